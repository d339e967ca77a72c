import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { getRequestListener } from '@hono/node-server';
import { Hono } from 'hono';
import { logHandler } from 'staxkit/logging';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { echo, filter, MASKED, recorder, SECRET, send, serve, TEXT_XML, XML } from '../support/http.js';

const WHOLE = { complete: true, size: XML.length, body: MASKED };
const CHUNKED = { ...TEXT_XML, 'transfer-encoding': 'chunked' };
const xml = (body, init) => new Response(body, { headers: TEXT_XML, ...init });
const post = (body, headers = TEXT_XML) =>
  new Request('http://localhost/', { method: 'POST', headers, body, duplex: 'half' });

async function* slowly(...texts) {
  for (const text of texts) yield await sleep(5, Buffer.from(text));
}

// Hono's server replaces these.
const globals = { Request, Response };
afterEach(() => {
  for (const [name, value] of Object.entries(globals)) Object.defineProperty(globalThis, name, { value });
});

describe.each([false, true])('on Hono, with overrideGlobalObjects %s', (overrideGlobalObjects) => {
  const listen = (handler) => serve(getRequestListener(handler, { overrideGlobalObjects }));
  async function start(route, options) {
    const log = recorder(options);
    const app = new Hono().all('/*', route);
    return { ...log, url: await listen(logHandler(app.fetch, log.options)), plain: await listen(app.fetch) };
  }
  const echoRoute = async (c) => c.body(await c.req.text(), 201, TEXT_XML);

  test.each([
    ['a length', TEXT_XML],
    ['chunks', CHUNKED],
  ])('it logs a request with %s, and its response', async (_, headers) => {
    const { url, take } = await start(echoRoute);
    expect(String((await send(`${url}/a?${SECRET}`, XML, headers)).body)).toBe(XML);
    expect(await take()).toMatchObject([
      { ...WHOLE, direction: 'request', method: 'POST', path: '/a' },
      { ...WHOLE, direction: 'response', status: 201 },
    ]);
  });

  test.each([
    ['text', () => xml(XML, { status: 500 }), { ...WHOLE, status: 500 }],
    ['bytes', () => xml(Buffer.from(XML)), WHOLE],
    ['an empty text', () => xml(''), { bodyStatus: 'empty', complete: true }],
    ['a stream', () => xml(ReadableStream.from(slowly(XML.slice(0, 25), XML.slice(25)))), WHOLE],
    [
      'gzip',
      () => xml(gzipSync(XML), { headers: { ...TEXT_XML, 'content-encoding': 'gzip' } }),
      { body: MASKED },
    ],
    [
      'cookies',
      () =>
        xml(XML, { headers: [...Object.entries(TEXT_XML), ['set-cookie', 'a=1'], ['set-cookie', 'b=2']] }),
      WHOLE,
    ],
    ['JSON', (c) => c.json({ pin: SECRET }), { bodyStatus: 'not-xml', complete: true }],
    ['a redirect', (c) => c.redirect('/b'), { status: 302, complete: true }],
    ['no content', (c) => c.body(null, 204), { status: 204, bodyStatus: 'empty' }],
    ['a range', () => xml(SECRET, { status: 206 }), { bodyStatus: 'skipped' }],
  ])('the client gets %s as without the logger', async (_, route, record) => {
    const { url, plain, take } = await start(route);
    const [logged, expected] = [await send(url, XML), await send(plain, XML)];
    expect({ ...logged, headers: { ...logged.headers, date: expected.headers.date } }).toEqual(expected);
    // The route has not read the request.
    expect(await take()).toMatchObject([WHOLE, record]);
  });

  test.each([TEXT_XML, CHUNKED])(
    'a route can pass the request on, and return the answer',
    async (headers) => {
      const upstream = await serve((request, response) =>
        echo(request, Object.assign(response, { statusCode: 502 })),
      );
      const { url, take } = await start((c) =>
        fetch(upstream, { method: 'POST', headers: TEXT_XML, body: c.req.raw.body, duplex: 'half' }),
      );
      expect(await send(url, XML, headers)).toMatchObject({ status: 502, body: Buffer.from(XML) });
      expect(await take()).toMatchObject([WHOLE, { ...WHOLE, status: 502 }]);
    },
  );

  test('a client that leaves half way cancels the stream, which is not complete', async () => {
    const cancel = vi.fn();
    const { url, take } = await start(() =>
      xml(
        new ReadableStream({
          start: (controller) => controller.enqueue(Buffer.from(XML.slice(0, 27))),
          cancel,
        }),
      ),
    );
    const [response] = await once(http.get(url), 'response');
    await once(response, 'data');
    response.destroy();
    expect((await take())[1]).toMatchObject({ status: 200, complete: false, size: 27 });
    await vi.waitFor(() => expect(cancel).toHaveBeenCalledOnce());
  });

  test.each([{ ...TEXT_XML, 'content-length': 100 }, CHUNKED])(
    'an upload that breaks off is not complete',
    async (headers) => {
      const { url, take } = await start(async (c) => {
        const text = c.req.text();
        setTimeout(() => request.destroy(), 20);
        return xml(await text.catch(() => '<failed/>'));
      });
      const request = http.request(url, { method: 'POST', headers }).on('error', () => {});
      request.write(XML.slice(0, 27));
      expect(await take()).toMatchObject([{ complete: false }, { complete: false, body: '<failed/>' }]);
    },
  );

  test('an answer does not wait for an upload that stalls', async () => {
    const { url, take } = await start((c) => c.text('no', 401));
    const request = http.request(url, { method: 'POST', headers: { ...TEXT_XML, 'content-length': 100 } });
    request.on('error', () => {}).write(XML.slice(0, 27));
    expect((await once(request, 'response'))[0].statusCode).toBe(401);
    expect(await take()).toMatchObject([{ complete: false, size: 27 }, { status: 401 }]);
  });
});

test('the handler gets the same request, its this and its other arguments', async () => {
  const handler = vi.fn(async (request) => new Response(await request.text()));
  const server = { fetch: logHandler(handler, recorder().options) };
  const requests = [
    post(XML, { ...TEXT_XML, 'content-length': XML.length }),
    post('{}', {}),
    new Request('http://localhost/'),
  ];
  for (const request of requests) {
    const response = await server.fetch(request, 'env', 'context');
    expect(handler.mock.lastCall[0]).toBe(request);
    expect(handler.mock.lastCall.slice(1)).toEqual(['env', 'context']);
    expect(handler.mock.contexts.at(-1)).toBe(server);
    expect(response).toBe(handler.mock.settledResults.at(-1).value);
  }
});

test('a body of unknown length is read no faster than by the handler and the server', async () => {
  let pulls = 0;
  const pull = (controller) => controller.enqueue(Buffer.from(pulls++ ? '<a/>' : '<r>'));
  const { options, take } = recorder();
  const request = Object.assign(post(new ReadableStream({ pull }, { highWaterMark: 0 })), {
    params: { id: '7' },
  });
  const handler = logHandler(({ body, params }) => xml(body, { statusText: params.id }), options);
  const response = await handler(request);
  await sleep(20);
  expect([pulls, response.statusText]).toEqual([2, '7']);
  await response.body.cancel();
  expect(await take()).toMatchObject([{ complete: false }, { complete: false }]);
});

test('a body that is used up, or never read, is skipped', async () => {
  const { options, take } = recorder();
  const [request, response] = [post(XML), xml(XML)];
  await Promise.all([request.text(), response.text()]);
  const handler = logHandler(() => response, options);
  expect(await handler(request)).toBe(response);
  await handler(post(XML));
  expect((await take(4)).map(({ bodyStatus }) => bodyStatus)).toEqual(Array(4).fill('skipped'));
});

test('a stream that fails still fails, and is logged by its class', async () => {
  const { options, take } = recorder();
  const error = new RangeError(SECRET);
  const handler = logHandler(
    () => xml(new ReadableStream({ pull: (controller) => controller.error(error) })),
    options,
  );
  await expect((await handler(new Request('http://localhost/'))).text()).rejects.toBe(error);
  expect((await take())[1]).toMatchObject({ complete: false, error: 'RangeError' });
});

test('what a handler throws or leaves out is passed on, and HEAD has no body', async () => {
  const { options, take } = recorder();
  const error = new TypeError(SECRET);
  const run = (handler, method) => logHandler(handler, options)(new Request('http://localhost/', { method }));
  await expect(run(() => Promise.reject(error))).rejects.toBe(error);
  expect(await run(() => {})).toBeUndefined();
  await run(() => xml(XML), 'HEAD');
  expect((await take(6)).filter(({ direction }) => direction === 'response')).toMatchObject([
    { complete: false, error: 'TypeError' },
    { complete: false, bodyStatus: 'empty' },
    { complete: true, bodyStatus: 'empty' },
  ]);
});

test('log has the store of its request, and stops nothing if it throws', async () => {
  const storage = new AsyncLocalStorage();
  const stores = [];
  const log = () => {
    stores.push(storage.getStore());
    throw new Error();
  };
  const handler = logHandler(() => xml(ReadableStream.from(slowly(XML))), { filter, log });
  const response = await storage.run('own', () => handler(post(XML)));
  expect(await storage.run('other', () => response.text())).toBe(XML);
  await vi.waitFor(() => expect(stores).toEqual(['own', 'own']));
});

test('the body of a response that is not XML is not looked at', async () => {
  const { options, take } = recorder();
  const response = new Response(new Uint8Array(3), { headers: { 'content-length': '3' } });
  const body = vi.spyOn(response, 'body', 'get');
  expect(await logHandler(() => response, options)(new Request('http://localhost/'))).toBe(response);
  expect(body).not.toHaveBeenCalled();
  expect((await take())[1]).toMatchObject({ bodyStatus: 'not-xml', size: 3, complete: true });
});

test('a body that the server drops is skipped, not empty', async () => {
  const { options, take } = recorder();
  const body = new ReadableStream({ pull: (controller) => controller.error(new TypeError()) });
  await logHandler(() => xml(XML), options)(post(body, { ...TEXT_XML, 'content-length': 9 }));
  expect(await take()).toMatchObject([{ bodyStatus: 'skipped', size: 9, complete: false }, WHOLE]);
});

test('it says what it takes', async () => {
  expect(() => logHandler(new Hono(), recorder().options)).toThrow('takes a function');
  await expect(logHandler(() => {}, recorder().options)({ url: '/', headers: {} })).rejects.toThrow(
    'takes a Request',
  );
});
