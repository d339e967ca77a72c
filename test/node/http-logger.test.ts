import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import compression from 'compression';
import express from 'express';
import Fastify from 'fastify';
import serverless from 'serverless-http';
import { compose, prune } from 'staxkit';
import { fastifyXmlLogger, xmlLogger } from 'staxkit/node';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  bytesOf,
  echo,
  filter,
  MASKED,
  recorder,
  SECRET,
  send,
  serve,
  TEXT_XML,
  XML,
} from '../support/http.js';

async function start(handler, options) {
  const log = recorder(options);
  const logger = xmlLogger(log.options);
  const url = await serve((request, response) => {
    logger(request, response);
    handler(request, response);
  });
  return { ...log, url };
}

function connect(url, text) {
  const socket = net.connect(new URL(url).port, '127.0.0.1').on('error', () => {});
  socket.write(text);
  return socket.resume();
}

const head = (length, target = '/') =>
  `POST ${target} HTTP/1.1\r\nHost: x\r\nContent-Type: text/xml\r\nContent-Length: ${length}\r\n\r\n`;
const fail = () => {
  throw new Error(SECRET);
};

describe('node:http', () => {
  test('a request and its response are two records, with no credential', async () => {
    const { url, take } = await start(echo);
    const headers = { ...TEXT_XML, authorization: `Bearer ${SECRET}`, cookie: SECRET };
    expect(String((await send(`${url}/a;jsessionid=${SECRET}/b?key=${SECRET}`, XML, headers)).body)).toBe(
      XML,
    );
    const [request, response] = await take();
    const shared = {
      id: request.id,
      method: 'POST',
      path: '/a/b',
      duration: expect.any(Number),
      complete: true,
      contentType: 'text/xml',
      size: XML.length,
      bodyStatus: 'complete',
      body: MASKED,
    };
    expect([request, response]).toEqual([
      { ...shared, direction: 'request' },
      { ...shared, direction: 'response', status: 200 },
    ]);
  });

  test('a target in absolute form loses its credentials', async () => {
    const { url, take } = await start(echo);
    connect(url, head(0, `http://me:${SECRET}@host.test/p?q`));
    expect((await take())[0]).toMatchObject({ path: '/p', bodyStatus: 'empty', size: 0 });
    connect(url, head(0, `//me:${SECRET}@host.test/p`));
    expect((await take(4))[2].path).toBe('/p');
    connect(url, head(0, '//a/b'));
    expect((await take(6))[4].path).toBe('//a/b');
  });

  test.each([
    [[{ 'Content-Type': 'text/xml' }]],
    [['Fine', ['Content-Type', 'text/xml']]],
    [[[['Content-Type', 'text/xml']]]],
  ])('headers given to writeHead as %j count, and so do the encodings of writes', async (rest) => {
    const { url, take } = await start((_, response) => {
      response.writeHead(201, ...rest).write(Buffer.from(XML.slice(0, 9)).toString('hex'), 'hex');
      response.write(Buffer.from(XML.slice(9)));
      response.end(() => {});
    });
    expect(String((await send(url)).body)).toBe(XML);
    expect((await take())[1]).toMatchObject({ status: 201, body: MASKED });
  });

  test('a body that is not sent, as for HEAD, is not logged', async () => {
    const { url, take } = await start((_, response) => response.writeHead(200, TEXT_XML).end(XML));
    await send(url, undefined, {}, { method: 'HEAD' });
    expect((await take())[1]).toMatchObject({ bodyStatus: 'empty', size: 0 });
  });

  test('two calls at once, answered in reverse, keep their own bodies and ids', async () => {
    const waiting = [];
    const { url, take } = await start(async (request, response) => {
      const body = await bytesOf(request);
      waiting.unshift(() => response.writeHead(200, TEXT_XML).end(body));
      if (waiting.length === 2) for (const answer of waiting) answer();
    });
    const answers = await Promise.all([send(url, '<a/>'), send(url, '<b/>')]);
    expect(answers.map(({ body }) => String(body))).toEqual(['<a/>', '<b/>']);
    const [first, second, ...responses] = (await take(4)).map(({ id, body }) => ({ id, body }));
    expect(first.id).not.toBe(second.id);
    expect(responses).toEqual([second, first]);
  });

  test('a 2 GB response under a 4 KB cap reaches the client whole, and is not read for the log', async () => {
    const rows = Buffer.from(XML.padEnd(64).repeat(16_384));
    let events = 0;
    const counting = (reader, writer) => {
      for (; reader.hasNext(); events++) {
        reader.next();
        writer.copyEventFromReader(reader);
      }
    };
    const { url, take } = await start(
      (_, response) =>
        pipeline(
          Readable.from(['<all>', ...Array(2048).fill(rows), '</all>']),
          response.writeHead(200, TEXT_XML),
        ),
      { maxLength: 4096, filter: compose(filter, counting) },
    );
    let size = 0;
    for await (const chunk of (await once(http.get(url), 'response'))[0]) size += chunk.length;
    expect(size).toBe(2 ** 31 + 11);
    const [, record] = await take();
    expect(record).toMatchObject({ size, bodyStatus: 'truncated', complete: true });
    expect(record.body.length).toBeLessThanOrEqual(4096);
    expect(events).toBeLessThan(50_000);
  });

  test.each([{ log: fail }, { log: async () => fail() }, { filterFor: fail }, { id: fail }])(
    'the request succeeds though a callback throws: %#',
    async (options) => {
      const onError = vi.fn(fail);
      const { url } = await start(echo, { ...options, onError });
      expect(String((await send(url, XML)).body)).toBe(XML);
      expect(onError).toHaveBeenCalled();
    },
  );

  test.each([{ filter: fail }, { filterFor: fail }, { filterFor: () => 'no filter' }])(
    'a filter that fails logs no body: %#',
    async (options) => {
      const { url, take } = await start(echo, options);
      expect(String((await send(url, XML)).body)).toBe(XML);
      expect((await take()).map(({ bodyStatus }) => bodyStatus)).toEqual(['failed', 'failed']);
    },
  );

  test('a filter and an id can be chosen for each request', async () => {
    const filterFor = ({ path, header }) => (path === '/none' ? false : header('SOAPAction') && prune('/r'));
    const { url, take } = await start(echo, { filterFor, id: ({ header }) => header('x-id') });
    await send(url, XML, { ...TEXT_XML, soapaction: 'a', 'x-id': 'my id' });
    await send(`${url}/none`, XML);
    await send(url, XML);
    const requests = (await take(6)).filter(({ direction }) => direction === 'request');
    expect(requests.map(({ body, bodyStatus }) => body ?? bodyStatus)).toEqual([
      '<r><!-- [SUBTREE REMOVED] --></r>',
      'skipped',
      MASKED,
    ]);
    expect(requests[0].id).toBe('my%20id');
  });

  test('a client that hangs up mid-body leaves two incomplete records', async () => {
    const { url, take } = await start((request) =>
      request.on('data', () => socket.destroy()).on('error', () => {}),
    );
    const socket = connect(url, `${head(500)}<r><pin>${SECRET}`);
    const [request, response] = await take();
    expect(request).toMatchObject({ complete: false, bodyStatus: 'malformed', size: 18 });
    expect([response.complete, response.status]).toEqual([false, undefined]);
  });

  test('a client that hangs up mid-response leaves an incomplete record', async () => {
    const { url, take } = await start((_, response) => response.end(Buffer.alloc(32 << 20)));
    const socket = connect(url, head(0)).once('data', () => socket.destroy());
    expect((await take())[1]).toMatchObject({ complete: false, status: 200 });
  });

  test('pipelined requests are all logged when the client hangs up', async () => {
    const { url, take } = await start((request) => request.resume());
    const socket = connect(url, (head(XML.length) + XML).repeat(15));
    await take(15);
    socket.destroy();
    expect((await take(30)).filter(({ complete }) => !complete)).toHaveLength(15);
  });

  test('a handler that never reads the body is logged with as much as came', async () => {
    const { url, take } = await start((_, response) => response.end('no'));
    connect(url, head(XML.length) + XML);
    expect((await take())[0]).toMatchObject({ body: MASKED, complete: true });
    const rows = XML.repeat(100_000);
    expect(String(await once(connect(url, head(rows.length) + rows), 'data'))).toMatch(/ 200 .*no$/s);
    expect((await take(4))[2]).toMatchObject({ direction: 'request', complete: false });
  });

  test('a handler that answers first and reads on gets the whole body, and so does the log', async () => {
    let body;
    const { url, take } = await start((request, response) => {
      body = bytesOf(request);
      response.end();
    });
    const socket = connect(url, head(XML.length) + XML.slice(0, 25));
    await take(1);
    socket.write(XML.slice(25));
    expect(String(await body)).toBe(XML);
    expect((await take())[1]).toMatchObject({ direction: 'request', body: MASKED, complete: true });
  });

  test('HTTP/2 is logged too', async () => {
    const log = recorder();
    const logger = xmlLogger(log.options);
    const server = http2.createServer((request, response) =>
      logger(request, response, () => echo(request, response)),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const client = http2.connect(`http://127.0.0.1:${server.address().port}`);
    onTestFinished(() => client.close(() => server.close()));
    expect(String(await bytesOf(client.request({ ':method': 'POST', ...TEXT_XML }).end(XML)))).toBe(XML);
    expect(await log.take()).toMatchObject(Array(2).fill({ body: MASKED, complete: true }));
  });

  test('the status is the one that was sent', async () => {
    const { url, take } = await start((_, response) => {
      response.setHeader('content-type', 'text/xml').write(XML.slice(0, 9));
      response.statusCode = 304;
      response.end(XML.slice(9));
    });
    expect((await send(url)).status).toBe(200);
    expect((await take())[1]).toMatchObject({ status: 200, body: MASKED });
  });

  test.each([
    [206, 'bytes 9-40/41', 'skipped'],
    [206, undefined, 'skipped'],
    [200, 'bytes 09-40/*', 'skipped'],
    [206, 'bytes 0-40/41', 'complete'],
    [416, 'bytes */41', 'complete'],
  ])('a %i response with the range %s is %s', async (status, range, bodyStatus) => {
    const body = bodyStatus === 'skipped' ? `<digits>${SECRET}</digits></pin>` : XML;
    const headers = { ...TEXT_XML, ...(range && { 'content-range': range }) };
    const { url, take } = await start((request, response) =>
      request.resume().on('end', () => response.writeHead(status, headers).end(body)),
    );
    await send(url, range && body, headers);
    expect(await take()).toMatchObject([
      { bodyStatus: range ? bodyStatus : 'empty' },
      { bodyStatus, size: body.length },
    ]);
  });

  test('log runs in the async context of its request, also if requests are pipelined', async () => {
    const storage = new AsyncLocalStorage();
    const seen = [];
    const logger = xmlLogger({ filter, log: ({ path }) => seen.push(`${path} ${storage.getStore()}`) });
    const waiting = [];
    const url = await serve((request, response) =>
      storage.run(request.url, logger, request, response, async () => {
        await bytesOf(request);
        if (waiting.push(response) === 2) for (const one of waiting) one.end();
      }),
    );
    connect(url, head(XML.length, '/a') + XML + head(XML.length, '/b') + XML);
    await vi.waitFor(() => expect(seen.sort()).toEqual(['/a /a', '/a /a', '/b /b', '/b /b']), 20_000);
  });

  test('bad options are refused', () => {
    expect(() => xmlLogger({ log() {} })).toThrow('filter or filterFor');
    expect(() => xmlLogger({ filter })).toThrow('log must be');
    expect(() => xmlLogger({ filter, log() {}, filterfor() {} })).toThrow('did you mean "filterFor"');
  });
});

describe('HTTP/2', () => {
  const POST = { ':method': 'POST', ...TEXT_XML };
  const LARGE = Buffer.from(`<all>${XML.repeat(50_000)}</all>`);

  async function open(handler) {
    const log = recorder();
    const logger = xmlLogger(log.options);
    const server = http2.createServer((request, response) =>
      logger(request, response, () => handler(request, response)),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const client = http2.connect(`http://127.0.0.1:${server.address().port}`);
    onTestFinished(() => void (client.destroy(), server.close()));
    const record = async (direction) => (await log.take()).find((one) => one.direction === direction);
    return { client, record, call: (headers) => client.request(headers).on('error', () => {}) };
  }

  test.each([{}, { 'content-length': LARGE.length }])(
    'a POST with %j that is answered unread is incomplete',
    async (headers) => {
      const { call, record } = await open((_, response) => response.end('no'));
      call({ ...POST, ...headers })
        .end(LARGE)
        .resume();
      expect((await record('request')).complete).toBe(false);
      expect((await record('response')).complete).toBe(true);
    },
  );

  test.each(['GET', 'HEAD'])('a %s and its response are complete', async (method) => {
    const { call, record } = await open((_, response) => response.end(LARGE));
    call({ ':method': method }).resume();
    expect([(await record('request')).complete, (await record('response')).complete]).toEqual([true, true]);
  });

  test.each([
    ['is cancelled', (stream) => stream.close(http2.constants.NGHTTP2_CANCEL)],
    ['is destroyed', (stream) => stream.destroy()],
    ['loses its session', (stream) => stream.session.destroy()],
  ])('a response that %s half way is incomplete', async (_, stop) => {
    const { call, record } = await open((_, response) => response.end(LARGE));
    const stream = call({}).once('data', () => stop(stream));
    expect(await record('response')).toMatchObject({ status: 200, complete: false });
  });
});

describe('Express', () => {
  const parser = express.text({ type: '*/*', limit: '9mb' });
  const serveApp = (...middleware) =>
    serve(
      express().use('/api', ...middleware, (request, response) =>
        response.type('text/xml').send(request.body),
      ),
    );

  test.each([
    ['before', 'gzip', gunzipSync],
    ['after', 'gzip', gunzipSync],
    ['before', 'br', brotliDecompressSync],
    ['after', 'br', brotliDecompressSync],
  ])('it works %s compression with %s, and before a body parser', async (order, coding, inflate) => {
    const log = recorder();
    const pair = [xmlLogger(log.options), compression({ threshold: 0 })];
    const url = await serveApp(...(order === 'before' ? pair : pair.reverse()), parser);
    const { body } = await send(`${url}/api/x`, XML, { ...TEXT_XML, 'accept-encoding': coding });
    expect(String(inflate(body))).toBe(XML);
    expect(await log.take()).toMatchObject(Array(2).fill({ path: '/api/x', body: MASKED, complete: true }));
  });

  test.each([1, 5000])('it sees %i rows that came while an earlier middleware waited', async (count) => {
    const log = recorder();
    const url = await serveApp(
      (_request, _response, next) => sleep(20).then(next),
      xmlLogger(log.options),
      parser,
    );
    const body = `<all>${XML.repeat(count)}</all>`;
    expect(String((await send(`${url}/api`, body)).body)).toBe(body);
    expect((await log.take())[0].body).toBe(`<all>${MASKED.repeat(count)}</all>`);
  });

  test.each([
    ['reads the stream', echo],
    ['reads nothing', (_, response) => response.type('text/xml').send(XML)],
  ])('behind serverless-http it logs the body for a route that %s', async (_, route) => {
    const log = recorder();
    const handle = serverless(express().use(xmlLogger(log.options), route));
    const event = {
      httpMethod: 'POST',
      path: '/',
      headers: TEXT_XML,
      body: XML,
      requestContext: { identity: {} },
    };
    expect((await handle(event, {})).body).toBe(XML);
    expect(await log.take()).toMatchObject(Array(2).fill({ body: MASKED, size: XML.length, complete: true }));
  });

  test('after a body parser it says that it missed the body', async () => {
    const log = recorder();
    await send(`${await serveApp(parser, xmlLogger(log.options))}/api`, XML);
    expect(await log.take()).toMatchObject([{ bodyStatus: 'skipped', size: XML.length }, { body: MASKED }]);
  });
});

describe('Fastify', () => {
  async function create() {
    const log = recorder();
    const app = Fastify();
    onTestFinished(() => app.close());
    await app.register(fastifyXmlLogger, log.options);
    app.addContentTypeParser('text/xml', { parseAs: 'string' }, (_, body, done) => done(null, body));
    app.post('/text', (request, reply) => reply.type('text/xml').send(request.body));
    app.post('/stream', (request, reply) => reply.type('text/xml').send(Readable.from([...request.body])));
    return { app, ...log };
  }

  test.each(['/text', '/stream'])('the plugin logs %s', async (path) => {
    const { app, take } = await create();
    const url = await app.listen({ host: '127.0.0.1', port: 0 });
    expect(String((await send(`${url}${path}?key=${SECRET}`, XML)).body)).toBe(XML);
    expect(await take()).toMatchObject(Array(2).fill({ path, body: MASKED, complete: true }));
  });

  test('the plugin logs an injected request', async () => {
    const { app, take } = await create();
    expect((await app.inject({ method: 'POST', url: '/text', headers: TEXT_XML, body: XML })).body).toBe(XML);
    expect(await take()).toMatchObject(Array(2).fill({ body: MASKED, complete: true }));
  });
});
