import { Readable } from 'node:stream';
import { deflateRawSync, gzipSync } from 'node:zlib';
import { withXmlLogging } from 'staxkit/logging';
import { expect, onTestFinished, test, vi } from 'vitest';
import { bytesOf, echo, MASKED, recorder, SECRET, serve, TEXT_XML, XML } from '../support/http.js';
import { cut, utf8 } from '../support/reading.js';

async function start(handler, options) {
  const log = recorder(options);
  return { ...log, url: await serve(handler), logged: withXmlLogging(fetch, log.options) };
}

const post = (body, headers = TEXT_XML) => ({ method: 'POST', headers, body, duplex: 'half' });
const stream = () => ReadableStream.from(cut(utf8(XML), [7]));
const redirecting = (request, response) =>
  request.url === '/new' ? echo(request, response) : response.writeHead(307, { location: '/new' }).end();

test.each([
  ['a string', (url) => [url, post(XML)]],
  ['bytes', (url) => [new URL(url), post(Buffer.from(XML))]],
  ['an ArrayBuffer', (url) => [url, post(utf8(XML).buffer)]],
  ['a Blob', (url) => [url, post(new Blob([XML], { type: 'text/xml' }), {})]],
  ['a web stream', (url) => [url, post(stream())]],
  ['a Node stream', (url) => [url, post(Readable.from(cut(Buffer.from(XML), [7])))]],
  ['a Request', (url) => [new Request(url, post(XML))]],
  ['a Request with a stream', (url) => [new Request(url, post(stream()))]],
  ['a Request as the init', (url) => [url, new Request(url, post(XML))]],
  ['headers in an iterator', (url) => [url, post(XML, new Map(Object.entries(TEXT_XML)).entries())]],
])('%s is sent just as without logging, and logged', async (_, make) => {
  const received = [];
  const { url, logged, take } = await start((request, response) => {
    received.push(request.headers);
    echo(request, response);
  });
  await (await fetch(...make(url))).text();
  const copies = [vi.spyOn(Response.prototype, 'clone'), vi.spyOn(Request.prototype, 'clone')];
  onTestFinished(() => vi.restoreAllMocks());
  expect(await (await logged(...make(`${url}/p?key=${SECRET}`))).text()).toBe(XML);
  expect(received[1]).toEqual(received[0]);
  const shared = { path: '/p', method: 'POST', body: MASKED, size: XML.length, complete: true };
  expect(await take()).toMatchObject([
    { ...shared, direction: 'request' },
    { ...shared, status: 200 },
  ]);
  for (const copy of copies) expect(copy).not.toHaveBeenCalled();
});

test('the response, and a clone of it, keep what fetch said', async () => {
  const { url, logged } = await start(redirecting);
  const response = await logged(new Request(`${url}/old`, post(XML)));
  for (const one of [response.clone(), response]) {
    expect(one).toBeInstanceOf(Response);
    expect([one.url, one.redirected, one.type, one.status, one.statusText, one.ok]).toEqual([
      `${url}/new`,
      true,
      'basic',
      200,
      'OK',
      true,
    ]);
    expect(() => one.headers.set('a', 'b')).toThrow('immutable');
    const blob = await one.blob();
    expect([blob.type, await blob.text(), one.bodyUsed]).toEqual(['text/xml', XML, true]);
  }
});

test.each([204, 999])('the status %i passes', async (status) => {
  const { url, logged, take } = await start((_, response) => response.writeHead(status).end());
  expect((await logged(url)).status).toBe(status);
  expect((await take())[1]).toMatchObject({ method: 'GET', status, bodyStatus: 'empty' });
});

test('the body can be read into a buffer of the caller', async () => {
  const { url, logged } = await start(echo);
  const reader = (await logged(url, post(XML))).body.getReader({ mode: 'byob' });
  let text = '';
  for (let next; !(next = await reader.read(new Uint8Array(9))).done;) text += Buffer.from(next.value);
  expect(text).toBe(XML);
});

test.each([
  ['gzip', gzipSync],
  ['deflate', deflateRawSync],
])('a %s request is inflated, and the response is not inflated twice', async (coding, compress) => {
  const { url, logged, take } = await start(echo);
  expect(
    await (await logged(url, post(compress(XML), { ...TEXT_XML, 'content-encoding': coding }))).text(),
  ).toBe(XML);
  expect(await take()).toMatchObject([{ direction: 'request', body: MASKED }, { body: MASKED }]);
});

test('a corrupt request body logs a placeholder', async () => {
  const { url, logged, take } = await start((_, response) => response.end());
  await logged(url, post(XML, { ...TEXT_XML, 'content-encoding': 'gzip' }));
  expect((await take())[0].body).toBe('[CORRUPT CONTENT ENCODING]');
});

test('forms are logged by type', async () => {
  const { url, logged, take } = await start(echo);
  const form = new FormData();
  form.set('pin', SECRET);
  for (const body of [form, new URLSearchParams({ pin: SECRET })])
    expect((await (await logged(url, { method: 'POST', body })).formData()).get('pin')).toBe(SECRET);
  expect(await take(4)).toMatchObject(Array(4).fill({ bodyStatus: 'not-xml' }));
});

test('a small response is logged though nobody reads it', async () => {
  const { url, logged, take } = await start(echo);
  const response = await logged(url, post(XML));
  expect((await take())[1].body).toBe(MASKED);
  expect(await response.text()).toBe(XML);
});

test('a large response passes whole under a small cap', async () => {
  const body = `<all>${XML.repeat(200_000)}</all>`;
  const { url, logged, take } = await start((_, response) => response.writeHead(200, TEXT_XML).end(body), {
    maxLength: 4096,
  });
  expect((await bytesOf((await logged(url)).body)).equals(Buffer.from(body))).toBe(true);
  expect((await take())[1]).toMatchObject({ size: body.length, bodyStatus: 'truncated' });
});

test.each(['cancel', 'abort', 'hang-up'])(
  'a response that ends by %s is logged as incomplete',
  async (way) => {
    let answer;
    const { url, logged, take } = await start((_, response) =>
      (answer = response).writeHead(200, TEXT_XML).write(`<r><pin>${SECRET}`),
    );
    const abort = new AbortController();
    const reader = (await logged(url, { signal: abort.signal })).body.getReader();
    await reader.read();
    if (way === 'cancel') await reader.cancel();
    else {
      if (way === 'abort') abort.abort();
      else answer.destroy();
      await expect(reader.read()).rejects.toThrow(way === 'abort' ? 'aborted' : 'terminated');
    }
    expect((await take())[1]).toMatchObject({ complete: false, status: 200, bodyStatus: 'malformed' });
    await vi.waitFor(() => expect(answer.destroyed).toBe(true));
  },
);

test('a failure is thrown as it is, and logged without its message', async () => {
  const { url, logged, take } = await start((request) => request.socket.destroy());
  await expect(logged(url.replace('//', `//me:${SECRET}@`))).rejects.toThrow(SECRET);
  await expect(logged(`not a url ${SECRET}`)).rejects.toThrow(SECRET);
  await expect(logged(url)).rejects.toThrow('fetch failed');
  await logged(`data:,${SECRET}`);
  const responses = (await take(8)).filter(({ direction }) => direction === 'response');
  expect(responses.map(({ error }) => error)).toEqual([
    'TypeError',
    'ERR_INVALID_URL',
    'UND_ERR_SOCKET',
    undefined,
  ]);
});

test("a mock's chunks keep their memory, and a logger that throws changes nothing", async () => {
  const chunk = Buffer.from(XML);
  const mock = async () => new Response(ReadableStream.from([chunk]), { headers: TEXT_XML });
  const logged = withXmlLogging(mock, recorder({ log: () => JSON.parse('') }).options);
  expect(await (await logged('/relative')).text()).toBe(XML);
  expect(String(chunk)).toBe(XML);
});
