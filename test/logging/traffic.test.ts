// What is sent and received is the same with a logger as without, for real clients and servers.
import http from 'node:http';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { getRequestListener } from '@hono/node-server';
import express from 'express';
import fc from 'fast-check';
import Fastify from 'fastify';
import { Hono } from 'hono';
import nodeFetch, { Request as NodeFetchRequest } from 'node-fetch';
import soap from 'soap';
import { logSoapClient, withXmlLogging } from 'staxkit/logging';
import { fastifyXmlLogger, xmlLogger } from 'staxkit/node';
import undici from 'undici';
import { expect, test } from 'vitest';
import { bytesOf, recorder, SECRET, send, serve, XML } from '../support/http.js';
import { cut } from '../support/reading.js';

/** Each run makes two real exchanges, and one that fails may wait long for a record, so none is shrunk. */
const RUNS = { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 4), endOnFailure: true };

const messages = fc
  .record({
    text: fc.constantFrom('', XML, `<r><pin>${SECRET}`, `<all>${XML.repeat(2000)}</all>`, '\xff\0é'),
    type: fc.constantFrom(
      'text/xml',
      'text/xml; charset=utf-7',
      'multipart/related; boundary=b',
      'image/png',
    ),
    coding: fc.constantFrom(undefined, undefined, 'gzip', 'gzip, identity', 'none'),
    size: fc.constantFrom(2, 5),
  })
  .map(({ text, type, coding, size }) => {
    const bytes = coding?.startsWith('gzip') ? gzipSync(text) : Buffer.from(text);
    const headers = { 'content-type': type, ...(coding && { 'content-encoding': coding }) };
    const chunks = () =>
      [...cut(bytes, [Math.ceil(bytes.length / size) || 1])].map((chunk) => Buffer.from(chunk));
    return { bytes, headers, chunks };
  });
const statuses = fc.constantFrom(200, 200, 201, 204, 206, 304, 404, 500, 999);

const BODIES = {
  bytes: ({ bytes }) => bytes,
  text: ({ bytes }) => bytes.toString('latin1'),
  blob: ({ bytes }) => new Blob([bytes]),
  web: ({ chunks }) => ReadableStream.from(chunks()),
  node: ({ chunks }) => Readable.from(chunks()),
  iterable: ({ chunks }) => ({
    async *[Symbol.asyncIterator]() {
      yield* chunks();
    },
  }),
};

const failure = ({ name, message, code, cause }) => ({ name, message, code: code ?? cause?.code });
const hex = (bytes) => Buffer.from(bytes).toString('hex');

/** A server that keeps what it receives, and gives the answer that is set. */
async function upstream() {
  const state = { answer: undefined, received: undefined, url: '' };
  state.url = await serve(async (request, response) => {
    const { status, message, fault } = state.answer;
    const { method, url, rawHeaders } = request;
    state.received = { method, url, rawHeaders, body: hex(await bytesOf(request)) };
    if (fault === 'hang-up') return response.destroy();
    response.sendDate = false;
    response.writeHead(status, message.headers);
    for (const chunk of message.chunks()) response.write(chunk);
    response.end();
  });
  return state;
}

const answers = fc.record({
  status: statuses,
  message: messages,
  fault: fc.constantFrom(...Array(7).fill(undefined), 'hang-up'),
});

test.each([
  ['fetch', fetch, Request],
  ['undici', undici.fetch, undici.Request],
  ['node-fetch', nodeFetch, NodeFetchRequest],
])('%s sends and receives the same with a logger', async (_, plain, OwnRequest) => {
  const server = await upstream();
  const calls = fc.record({
    message: messages,
    kind: fc.constantFrom(...Object.keys(BODIES)),
    inRequest: fc.boolean(),
    mistake: fc.constantFrom(...Array(6).fill({}), { method: 'GET' }, { signal: AbortSignal.abort() }),
  });
  // With no logger, node-fetch stalls on a large stream in a Request, and after an early abort both it and
  // undici, given an empty stream in a Request, throw errors that nobody can catch.
  const isSound = ({ message: { bytes }, kind, inRequest, mistake }) =>
    plain === nodeFetch
      ? !mistake.signal && !(inRequest && kind === 'node' && bytes.length > 16_000)
      : !(mistake.signal && inRequest && bytes.length === 0);
  async function exchange(client, { message, kind, inRequest, mistake }) {
    server.received = undefined;
    const init = { method: 'POST', headers: message.headers, body: BODIES[kind](message), duplex: 'half' };
    let got;
    try {
      const response = await (inRequest
        ? client(new OwnRequest(server.url, init), mistake)
        : client(server.url, { ...init, ...mistake }));
      const { status, statusText, ok, url, type, constructor } = response;
      got = { status, statusText, ok, url, type, constructor, headers: [...response.headers] };
      got.body = hex(await response.arrayBuffer());
    } catch (error) {
      got = { ...got, error: failure(error) };
    }
    return { sent: server.received, got };
  }
  await fc.assert(
    fc.asyncProperty(calls.filter(isSound), answers, async (call, answer) => {
      server.answer = answer;
      const log = recorder();
      expect(await exchange(withXmlLogging(plain, log.options), call)).toEqual(await exchange(plain, call));
      await log.take();
    }),
    RUNS,
  );
});

test.each([{}, { stream: true }])('soap sends and receives the same with a logger: %j', async (options) => {
  const server = await upstream();
  const wsdl = fileURLToPath(new URL('../../examples/quote.wsdl', import.meta.url));
  const client = await soap.createClientAsync(wsdl, { endpoint: server.url, ...options });
  const envelopes = fc
    .constantFrom(
      '<GetQuoteResponse><Price>1</Price></GetQuoteResponse>',
      '<s:Fault><faultstring>No</faultstring></s:Fault>',
    )
    .map(
      (body) =>
        `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${body}</s:Body></s:Envelope>`,
    )
    .map((text) => ({ headers: { 'content-type': 'text/xml' }, chunks: () => [text] }));
  async function exchange(Symbol) {
    const got = await client.GetQuoteAsync({ Symbol }).then(([result]) => result, failure);
    return { sent: server.received, got };
  }
  await fc.assert(
    fc.asyncProperty(fc.string(), answers, envelopes, async (symbol, answer, message) => {
      server.answer = { ...answer, message };
      const expected = await exchange(symbol);
      const log = recorder();
      const stop = logSoapClient(client, log.options);
      expect(await exchange(symbol).finally(stop)).toEqual(expected);
      await log.take();
    }),
    RUNS,
  );
});

/** Each makes a listener that gives `answer` the request's body, with a logger if it gets options. */
const SERVERS = {
  'node:http': (answer, options) =>
    behind(options, async (request, response) => {
      const { status, message } = answer(await bytesOf(request));
      Readable.from(message.chunks()).pipe(response.writeHead(status, message.headers));
    }),
  Express: (answer, options) =>
    express()
      .use(options ? xmlLogger(options) : (_request, _response, next) => next())
      .use(async (request, response) => {
        const { status, message } = answer(await bytesOf(request));
        response.status(status).set(message.headers).send(message.bytes);
      }),
  async Fastify(answer, options) {
    const app = Fastify();
    if (options) await app.register(fastifyXmlLogger, options);
    app.addContentTypeParser('*', { parseAs: 'buffer' }, (_, body, done) => done(null, body));
    app.post('/', (request, reply) => {
      const { status, message } = answer(request.body ?? '');
      return reply.code(status).headers(message.headers).send(message.bytes);
    });
    return (await app.ready()).routing;
  },
  Hono(answer, options) {
    const app = new Hono().post('/', async ({ req }) => {
      const { status, message } = answer(await req.arrayBuffer());
      return new Response([204, 304].includes(status) ? null : message.bytes, {
        status,
        headers: message.headers,
      });
    });
    return behind(options, getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  },
};

function behind(options, listener) {
  const server = http.createServer(listener);
  return options ? server.prependListener('request', xmlLogger(options)) : server;
}

test.each(Object.keys(SERVERS))('%s receives and sends the same with a logger', async (name) => {
  const log = recorder();
  let next, received;
  const answer = (body) => ((received = hex(body)), next);
  const plain = await serve(await SERVERS[name](answer));
  const logged = await serve(await SERVERS[name](answer, log.options));
  async function exchange(url, { bytes, headers }, chunked) {
    received = undefined;
    const got = await send(url, bytes, { ...headers, ...(chunked && { 'transfer-encoding': 'chunked' }) });
    return { received, ...got, headers: { ...got.headers, date: undefined }, body: hex(got.body) };
  }
  const usual = statuses.filter((status) => status < 600);
  await fc.assert(
    fc.asyncProperty(messages, fc.boolean(), usual, messages, async (request, chunked, status, message) => {
      next = { status, message };
      log.records.length = 0;
      expect(await exchange(logged, request, chunked)).toEqual(await exchange(plain, request, chunked));
      expect((await log.take()).find(({ direction }) => direction === 'response').status).toBe(status);
    }),
    RUNS,
  );
});
