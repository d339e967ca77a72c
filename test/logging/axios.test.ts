import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import http2 from 'node:http2';
import { Readable } from 'node:stream';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import axios, { Axios } from 'axios';
import { logAxios } from 'staxkit/logging';
import { describe, expect, onTestFinished, test } from 'vitest';
import { bytesOf, echo, MASKED, recorder, SECRET, serve, TEXT_XML, XML } from '../support/http.js';

async function connect(handler = echo, defaults = {}, options = {}) {
  const log = recorder(options);
  const all = { baseURL: `${await serve(handler)}/api`, headers: TEXT_XML, proxy: false, ...defaults };
  const client = axios.create(all);
  return { ...log, client, plain: axios.create(all), stop: logAxios(client, log.options) };
}

const answer = (status, headers, body) => (request, response) =>
  request.resume().on('end', () => response.writeHead(status, headers).end(body));
const breakOff = (request, response) =>
  request
    .resume()
    .on('end', () => response.writeHead(200, TEXT_XML).write(XML.slice(0, 27), () => response.destroy()));
const WHOLE = { complete: true, size: XML.length, body: MASKED };

describe.each(['http', 'fetch'])('with the %s adapter', (adapter) => {
  test.each([
    ['a string', () => XML],
    ['a Buffer', () => Buffer.from(XML)],
    ['an ArrayBuffer', () => new TextEncoder().encode(XML).buffer],
    ['a Blob', () => new Blob([XML], { type: 'text/xml' })],
    ['a stream', () => Readable.from([XML.slice(0, 25), XML.slice(25)].map((text) => Buffer.from(text)))],
  ])('it logs %s and its answer', async (_, body) => {
    const { client, take } = await connect(echo, { adapter });
    expect((await client.post('quote', body(), { params: { key: SECRET } })).data).toBe(XML);
    expect(await take()).toMatchObject([
      { ...WHOLE, direction: 'request', method: 'POST', path: '/api/quote' },
      { ...WHOLE, direction: 'response', status: 200 },
    ]);
  });

  test.each(['text', 'arraybuffer', 'stream', 'blob'])(
    'it logs a response of type %s',
    async (responseType) => {
      const { client, take } = await connect(echo, { adapter, responseType });
      const { data } = await client.post('/', XML);
      // A small stream is logged before anybody reads it.
      expect(await take()).toMatchObject([WHOLE, WHOLE]);
      expect(await new Response(data).text()).toBe(XML);
    },
  );

  test('a status that is rejected has its whole body', async () => {
    const { client, take } = await connect(answer(500, TEXT_XML, XML), { adapter });
    await expect(client.get('/')).rejects.toMatchObject({ status: 500, response: { data: XML } });
    const [request, response] = await take();
    expect([request, response]).toMatchObject([{ bodyStatus: 'empty' }, { ...WHOLE, status: 500 }]);
    expect(response).not.toHaveProperty('error');
  });

  test('a hang-up is logged by its code', async () => {
    const { client, take } = await connect((request) => request.destroy(), { adapter });
    await expect(client.post('/', XML)).rejects.toMatchObject({ isAxiosError: true });
    expect(await take()).toMatchObject([
      WHOLE,
      { complete: false, error: expect.stringMatching(/^[A-Z_]+$/) },
    ]);
  });
});

test.each([
  ['UTF-8 with a mark', 'utf-8', Buffer.from(`\ufeff<r>é<pin>${SECRET}</pin></r>`)],
  ['Latin-1', 'iso-8859-1', Buffer.from(`<r>é<pin>${SECRET}</pin></r>`, 'latin1')],
  ['UTF-16', 'utf-16', Buffer.from(`\ufeff<r>é<pin>${SECRET}</pin></r>`, 'utf16le')],
])('%s is logged by its charset, and the caller gets what axios makes of it', async (_, charset, bytes) => {
  const { client, plain, take } = await connect(
    answer(200, { 'content-type': `text/xml;charset=${charset}` }, bytes),
  );
  const encodings = [undefined, 'utf8', 'utf-8', 'latin1', 'utf16le', 'base64'];
  for (const responseEncoding of encodings)
    expect((await client.get('/', { responseEncoding })).data).toBe(
      (await plain.get('/', { responseEncoding })).data,
    );
  for (const record of (await take(12)).filter(({ status }) => status))
    expect(record).toMatchObject({ body: '<r>é<pin>[*****]</pin></r>', size: bytes.length });
});

test.each([
  ['gzip', gzipSync, true],
  ['br', brotliCompressSync, true],
  ['gzip', gzipSync, false],
  ['gzip, identity', gzipSync, true],
])('%s is read, whether axios inflates it or not', async (coding, compress, decompress) => {
  const { client, take } = await connect(
    answer(200, { ...TEXT_XML, 'content-encoding': coding }, compress(XML)),
  );
  await client.get('/', { decompress });
  expect((await take())[1].body).toBe(MASKED);
});

test.each([
  ['breaks off', breakOff, {}],
  ['is too long', answer(200, TEXT_XML, XML), { maxContentLength: 5 }],
  ['stalls', (_, response) => response.writeHead(200, TEXT_XML).write('<r>'), { timeout: 500 }],
])('a response that %s is not complete', async (_, handler, config) => {
  const { client, plain, take } = await connect(handler, config);
  const { code: error } = await plain.get('/').catch((thrown) => thrown);
  await expect(client.get('/')).rejects.toMatchObject({ code: error });
  expect((await take())[1]).toMatchObject({ status: 200, complete: false, error, bodyStatus: 'skipped' });
});

test('a stream that breaks off or is destroyed is not complete', async () => {
  const broken = await connect(breakOff, { responseType: 'stream' });
  await expect(bytesOf((await broken.client.get('/')).data)).rejects.toThrow();
  const left = await connect((_, response) => response.writeHead(200, TEXT_XML).write('<r>'), {
    responseType: 'stream',
  });
  (await left.client.get('/')).data.destroy();
  for (const { take } of [broken, left])
    expect((await take())[1]).toMatchObject({ status: 200, complete: false });
});

test('an abort is still a cancellation, and ends an upload', async () => {
  const controller = new AbortController();
  const { client, take } = await connect(() => controller.abort());
  const body = new Readable({ read() {} });
  body.push(XML.slice(0, 27));
  expect(
    axios.isCancel(await client.post('/', body, { signal: controller.signal }).catch((error) => error)),
  ).toBe(true);
  expect(await take()).toMatchObject([{ complete: false }, { complete: false, error: 'ERR_CANCELED' }]);
});

test('a stream that has been read from is sent as it is, and not shown', async () => {
  const { client, take } = await connect(answer(204));
  const body = Readable.from(['<r><pin>', `${SECRET}</pin></r>`]);
  await once(body, 'readable');
  body.read();
  await client.post('/', body);
  expect((await take())[0].bodyStatus).toBe('skipped');
});

test.each([
  ['JSON', { data: { a: 'é' }, headers: { 'content-type': 'application/json' } }],
  ['a header that is turned off', { data: XML, headers: { 'User-Agent': false, Accept: null } }],
  ['credentials and parameters', { auth: { username: 'u', password: SECRET }, params: { a: [1, 2] } }],
  [
    'a transform',
    { data: 'x', transformRequest: [(data) => `<a>${data}</a>`], transformResponse: [(data) => [data]] },
  ],
  ['a body that is refused', { data: 7, transformRequest: [] }],
  ['a bad URL', { url: 'http:nowhere' }],
  ['no URL', { baseURL: null, url: undefined }],
  ['an unknown adapter', { adapter: 'none' }],
  ['an unknown encoding', { data: XML, responseEncoding: 'none' }],
  ['a data URL', { method: 'get', baseURL: '', url: 'data:text/xml,é', responseType: 'text' }],
])('%s is the same as without the logger', async (_, config) => {
  let received;
  const { client, plain, take } = await connect((request, response) => {
    received = [request.url, request.rawHeaders];
    response.sendDate = false;
    echo(request, response);
  });
  const outcome = async (instance) => {
    received = undefined;
    const result = await instance.request({ method: 'post', url: '/', ...config }).catch((error) => error);
    const { data, status, headers, name, code, message } = result;
    return { received, data, status, headers, name, code, message, config: result.config };
  };
  expect(await outcome(client)).toEqual(await outcome(plain));
  await take();
});

test('a form has its own type', async () => {
  const { client, take } = await connect(answer(204));
  const form = new FormData();
  form.set('pin', SECRET);
  await client.post('/', form);
  await client.postForm('/', { pin: SECRET });
  const [first, , second] = await take(4);
  for (const record of [first, second])
    expect(record).toMatchObject({
      contentType: 'multipart/form-data',
      bodyStatus: 'not-xml',
      complete: true,
    });
});

test('each try is logged once, as it is sent, whatever interceptors do', async () => {
  let tries = 0;
  const { client, take, stop, options } = await connect((...pair) => (tries++ ? echo : answer(503))(...pair));
  stop();
  client.interceptors.request.use((config) => ({ ...config, data: XML }));
  client.interceptors.response.use(
    (response) => response.data ?? response,
    (error) => client.request(error.config),
  );
  logAxios(client, options);
  expect(await client.post('/', 'replaced')).toBe(XML);
  expect(await take(4)).toMatchObject([WHOLE, { status: 503 }, WHOLE, { ...WHOLE, status: 200 }]);
});

test('it serves a custom adapter and the class Axios, and can be stopped', async () => {
  const log = recorder();
  const client = new Axios({
    adapter: async (config) => ({ status: 200, headers: TEXT_XML, data: XML, config }),
  });
  const stop = logAxios(client, log.options);
  await client.get('/a');
  stop();
  await client.get('/b');
  expect(await log.take()).toMatchObject([{ path: '/a' }, WHOLE]);
  expect(() => logAxios({}, log.options)).toThrow('takes an axios instance');
});

test('it logs HTTP/2', async () => {
  const server = http2.createServer(answer(200, TEXT_XML, `<r>é<pin>${SECRET}</pin></r>`));
  server.on('session', (session) => onTestFinished(() => void session.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const { client, take } = await connect(echo, {
    httpVersion: 2,
    baseURL: `http://127.0.0.1:${server.address().port}`,
  });
  expect((await client.post('/', XML)).data).toBe(`<r>é<pin>${SECRET}</pin></r>`);
  expect(await take()).toMatchObject([WHOLE, { body: '<r>é<pin>[*****]</pin></r>' }]);
});

test('log has the store of its request, id has its headers, and a log that throws stops nothing', async () => {
  const storage = new AsyncLocalStorage();
  const seen = [];
  const log = ({ id }) => {
    seen.push(`${id} ${storage.getStore()}`);
    throw new Error();
  };
  const { client } = await connect(echo, {}, { log, id: ({ header }) => header('X-Id') });
  const post = (id) => storage.run(id, () => client.post('/', XML, { headers: { 'x-id': id } }));
  await Promise.all([post('a'), post('b')]);
  expect(seen.sort()).toEqual(['a a', 'a a', 'b b', 'b b']);
});
