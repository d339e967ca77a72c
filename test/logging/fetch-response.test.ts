import { AsyncLocalStorage } from 'node:async_hooks';
import { getEventListeners, once } from 'node:events';
import tls from 'node:tls';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { createAdaptorServer } from '@hono/node-server';
import { Hono } from 'hono';
import nodeFetch from 'node-fetch';
import { withXmlLogging } from 'staxkit/logging';
import undici from 'undici';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { MASKED, recorder, SECRET, send, serve, TEXT_XML, XML } from '../support/http.js';

const answering = (status, headers, body) =>
  serve((_, response) => response.writeHead(status, { ...TEXT_XML, ...headers }).end(body));

test('a Hono route that returns the response passes its status on', async () => {
  // The adapter replaces these two globals.
  vi.stubGlobal('Request', Request).stubGlobal('Response', Response);
  onTestFinished(() => vi.unstubAllGlobals());
  const log = recorder();
  const upstream = await answering(500, {}, XML);
  const app = new Hono().post('/', ({ req }) =>
    withXmlLogging(fetch, log.options)(new Request(upstream, req.raw)),
  );
  const { status, body } = await send(await serve(createAdaptorServer(app)), XML);
  expect([status, String(body)]).toEqual([500, XML]);
  expect(await log.take()).toMatchObject([{ body: MASKED }, { status: 500, body: MASKED }]);
});

test('the status is real, for a server that reads it past the properties of the object', async () => {
  const response = await withXmlLogging(fetch, recorder().options)(await answering(503, {}, XML));
  expect(['status', 'statusText'].map((key) => Reflect.get(Response.prototype, key, response))).toEqual([
    503,
    'Service Unavailable',
  ]);
});

test.each([XML, ''])(
  'an abort after the headers fails the body %j, though it was read ahead',
  async (body) => {
    const log = recorder();
    const url = await answering(200, {}, body);
    const abort = new AbortController();
    const plain = await fetch(url, { signal: abort.signal });
    const logged = await withXmlLogging(fetch, log.options)(url, { signal: abort.signal });
    await log.take();
    abort.abort();
    for (const response of [plain, logged])
      await expect(response.text()).rejects.toMatchObject({ name: 'AbortError' });
  },
);

test('a body that has been read leaves no listener on the signal', async () => {
  const { signal } = new AbortController();
  const logged = withXmlLogging(async () => new Response(XML), recorder().options);
  expect(await (await logged('/', { signal })).text()).toBe(XML);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('a TLS failure is logged by its code', async () => {
  // Without a certificate, no handshake succeeds.
  const server = tls.createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const log = recorder();
  const url = `https://127.0.0.1:${server.address().port}`;
  const { cause } = await withXmlLogging(fetch, log.options)(url).catch((error) => error);
  expect(cause.code).toMatch(/^ERR_SSL_/);
  expect((await log.take())[1].error).toBe(cause.code);
});

test('a zstd body that fetch has inflated is filtered', async () => {
  const log = recorder();
  const inflating = async () => new Response(XML, { headers: { ...TEXT_XML, 'content-encoding': 'zstd' } });
  await withXmlLogging(inflating, log.options)('/');
  expect((await log.take())[1].body).toBe(MASKED);
});

describe.each([
  ['fetch', fetch],
  ['undici', undici.fetch],
  ['node-fetch', nodeFetch],
])('%s', (_, plain) => {
  test.each([
    [{ 'content-encoding': 'gzip' }, gzipSync(XML)],
    [{ 'content-encoding': 'GZIP' }, gzipSync(XML)],
    [{ 'content-encoding': 'br' }, brotliCompressSync(XML)],
    [{ 'content-encoding': 'gzip, identity' }, gzipSync(XML)],
    [{ 'content-encoding': 'identity, deflate' }, deflateSync(XML)],
    [{ 'content-encoding': 'none' }, XML],
    [{ 'content-type': ['text/xml; charset=utf-8', 'text/xml; charset=utf-8'] }, XML],
  ])('a response with %j is logged, though nobody reads it', async (headers, body) => {
    const log = recorder();
    await withXmlLogging(plain, log.options)(await answering(200, headers, body));
    expect((await log.take())[1]).toMatchObject({ body: MASKED, bodyStatus: 'complete', complete: true });
  });

  test('a range without its start is skipped', async () => {
    const log = recorder();
    const url = await answering(206, { 'content-range': 'bytes 5-30/99' }, `<digits>${SECRET}</digits>`);
    await withXmlLogging(plain, log.options)(url);
    expect((await log.take())[1].bodyStatus).toBe('skipped');
  });

  test('log runs in the async context of the call, whoever reads the body', async () => {
    const storage = new AsyncLocalStorage();
    const log = recorder({ log: () => log.records.push(storage.getStore()) });
    const url = await answering(200, {}, XML.repeat(20_000));
    for (const name of ['a', 'b']) {
      const response = await storage.run(name, withXmlLogging(plain, log.options), url);
      await storage.run('reader', () => response.text());
    }
    expect(await log.take(4)).toEqual(['a', 'a', 'b', 'b']);
  });
});
