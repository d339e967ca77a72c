// The recipes of docs/logging.md, against the real packages.
import 'reflect-metadata';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { Body, Controller, Header, Module, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import express from 'express';
import Koa from 'koa';
import serverless from 'serverless-http';
import { xmlLogger } from 'staxkit/node';
import { Agent, request } from 'undici';
import { describe, expect, onTestFinished, test } from 'vitest';
import { logLambda } from '../../examples/lambda-logging.js';
import { loggingInterceptor } from '../../examples/undici-logging.js';
import { bytesOf, echo, MASKED, recorder, SECRET, send, serve, TEXT_XML, XML } from '../support/http.js';

const WHOLE = { complete: true, body: MASKED };
const GZIP = { ...TEXT_XML, 'content-encoding': 'gzip' };

test.each([
  ['bytes', (bytes) => bytes, { ...WHOLE, status: 200 }],
  ['a stream', (bytes) => Readable.from([bytes]), { ...WHOLE, status: 200 }],
  ['an error', (_, ctx) => ctx.throw(422), { status: 422, bodyStatus: 'not-xml' }],
])('Koa answers with %s', async (_, bodyOf, record) => {
  const { options, take } = recorder();
  const app = new Koa();
  const logger = xmlLogger(options);
  app.use((ctx, next) => {
    logger(ctx.req, ctx.res);
    return next();
  });
  app.use(async (ctx) => {
    ctx.type = 'text/xml';
    ctx.body = bodyOf(await bytesOf(ctx.req), ctx);
  });
  expect((await send(`${await serve(app.callback())}/a`, XML)).status).toBe(record.status);
  expect(await take()).toMatchObject([{ ...WHOLE, path: '/a' }, record]);
});

test('NestJS logs a route, and what its exception filter answers', async () => {
  class Quotes {
    quote(body) {
      return body;
    }
  }
  const method = [Quotes.prototype, 'quote', Object.getOwnPropertyDescriptor(Quotes.prototype, 'quote')];
  Body()(Quotes.prototype, 'quote', 0);
  Post('quote')(...method);
  Header('content-type', 'text/xml')(...method);
  Controller()(Quotes);
  class AppModule {}
  Module({ controllers: [Quotes] })(AppModule);

  const { options, take } = recorder();
  const app = await NestFactory.create(AppModule, { logger: false });
  app.use(xmlLogger(options));
  app.useBodyParser('text', { type: ['text/xml', 'application/xml', '+xml'] });
  const url = await serve((await app.init()).getHttpServer());
  expect(String((await send(`${url}/quote`, XML)).body)).toBe(XML);
  await send(`${url}/other`, XML, { 'content-type': 'application/soap+xml' });
  expect(await take(4)).toMatchObject([
    { ...WHOLE, path: '/quote' },
    { ...WHOLE, status: 201 },
    WHOLE,
    { status: 404 },
  ]);
});

describe('undici', () => {
  async function connect(handler) {
    const { options, take } = recorder();
    const agent = new Agent();
    onTestFinished(() => agent.destroy());
    const dispatcher = agent.compose(loggingInterceptor(options));
    const url = `${await serve(handler)}/a?${SECRET}`;
    return {
      take,
      post: (body, headers = TEXT_XML) => request(url, { dispatcher, method: 'POST', headers, body }),
    };
  }

  test.each([
    ['text', () => XML, TEXT_XML, WHOLE],
    ['gzip', () => gzipSync(XML), Object.entries(GZIP).flat(), WHOLE],
    ['a stream', () => Readable.from([XML]), TEXT_XML, { bodyStatus: 'skipped' }],
  ])('sends %s, and gets it back after early hints', async (_, body, headers, record) => {
    const { post, take } = await connect((incoming, response) => {
      response.writeEarlyHints({ link: '</a>; rel=preload' });
      echo(incoming, response);
    });
    const { length } = await bytesOf((await post(body(), headers)).body);
    expect(await take()).toMatchObject([
      { ...record, path: '/a' },
      { ...WHOLE, status: 200, size: length },
    ]);
  });

  test('a response that breaks off is not complete', async () => {
    const { post, take } = await connect((_, response) =>
      response.writeHead(200, TEXT_XML).write(XML.slice(0, 27), () => response.destroy()),
    );
    await expect(post(XML).then(({ body }) => body.text())).rejects.toMatchObject({ code: 'UND_ERR_SOCKET' });
    expect((await take())[1]).toMatchObject({ status: 200, complete: false, error: 'UND_ERR_SOCKET' });
  });
});

describe('Lambda', () => {
  const app = express().use(express.text({ type: 'text/xml' }), ({ body }, response) =>
    response.type('text/xml').send(body),
  );
  const V1 = { httpMethod: 'POST', path: '/a', requestContext: { identity: {} } };
  const V2 = {
    version: '2.0',
    rawPath: '/a',
    rawQueryString: SECRET,
    requestContext: { http: { method: 'POST' } },
  };

  test.each([
    ['format 1.0', { ...V1, headers: { 'Content-Type': 'text/xml' }, body: XML }],
    ['a load balancer', { ...V1, multiValueHeaders: { 'content-type': ['text/xml'] }, body: XML }],
    [
      'format 2.0, compressed',
      { ...V2, headers: GZIP, body: gzipSync(XML).toString('base64'), isBase64Encoded: true },
    ],
  ])('has logged an event of %s when it returns', async (_, event) => {
    const { options, records } = recorder();
    const result = await logLambda(serverless(app, { binary: true }), options)(event, {});
    expect(atob(result.body)).toBe(XML);
    expect(records).toMatchObject([
      { ...WHOLE, method: 'POST', path: '/a' },
      { ...WHOLE, status: 200 },
    ]);
  });

  test('logs a bare result and a failure', async () => {
    const { options, take } = recorder();
    expect(await logLambda(() => XML, options)(V2)).toBe(XML);
    await expect(logLambda(() => Promise.reject(new TypeError(SECRET)), options)(V2)).rejects.toThrow(SECRET);
    expect(await take(4)).toMatchObject([
      {},
      { status: 200, bodyStatus: 'not-xml' },
      {},
      { error: 'TypeError' },
    ]);
  });
});
