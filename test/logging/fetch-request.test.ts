import { Readable } from 'node:stream';
import nodeFetch, { Blob as NodeFetchBlob, Request as NodeFetchRequest } from 'node-fetch';
import { withXmlLogging } from 'staxkit/logging';
import undici from 'undici';
import { expect, test } from 'vitest';
import { echo, MASKED, recorder, SECRET, serve, TEXT_XML, XML } from '../support/http.js';

const post = (body, headers = TEXT_XML) => ({ method: 'POST', headers, body, duplex: 'half' });
const chunks = (text = XML) => [Buffer.from(text.slice(0, 23)), Buffer.from(text.slice(23))];

test.each([
  ['node-fetch, a Node stream', nodeFetch, (url) => [url, post(Readable.from(chunks()))]],
  [
    'node-fetch, its Blob',
    nodeFetch,
    (url) => [url, post(new NodeFetchBlob([XML], { type: 'text/xml' }), {})],
  ],
  ['node-fetch, its Request', nodeFetch, (url) => [new NodeFetchRequest(url, post(Readable.from(chunks())))]],
  ['undici, its Request', undici.fetch, (url) => [new undici.Request(url, post(XML))]],
  [
    'undici, its Request with a stream',
    undici.fetch,
    (url) => [new undici.Request(url, post(ReadableStream.from(chunks())))],
  ],
])('%s: the XML is sent and logged, and the response is of the same class', async (_, plain, make) => {
  const log = recorder();
  const url = await serve(echo);
  const expected = await plain(...make(url));
  const response = await withXmlLogging(plain, log.options)(...make(url));
  expect(response.constructor).toBe(expected.constructor);
  expect([await response.text(), await expected.text()]).toEqual([XML, XML]);
  expect(await log.take()).toMatchObject(Array(2).fill({ body: MASKED, complete: true }));
});

async function readWeb(count) {
  const stream = ReadableStream.from(chunks());
  const reader = stream.getReader();
  while (count-- > 0) await reader.read();
  reader.releaseLock();
  return stream;
}

function halfReadNode() {
  const stream = new Readable({ read() {} });
  stream.push(`<pin><digits>${SECRET}</digits></pin>`);
  stream.push(null);
  stream.read(5);
  return stream;
}

test.each([
  ['a web stream that is half read', () => readWeb(1)],
  ['a web stream that is used up', () => readWeb(3)],
  ['a Node stream that is half read', halfReadNode],
])('%s is refused, as without logging', async (_, make) => {
  const log = recorder();
  const url = await serve(echo);
  for (const one of [fetch, withXmlLogging(fetch, log.options)])
    await expect(one(url, post(await make()))).rejects.toThrow('disturbed or locked');
  expect((await log.take())[0]).toMatchObject({ bodyStatus: 'skipped', complete: false });
});

test('the rest of a half read stream, which node-fetch sends, is not shown', async () => {
  const log = recorder();
  const url = await serve((request, response) => request.pipe(response));
  const response = await withXmlLogging(nodeFetch, log.options)(url, post(halfReadNode()));
  expect(await response.text()).toBe(`<digits>${SECRET}</digits></pin>`);
  expect((await log.take())[0].bodyStatus).toBe('skipped');
});

test('a stream that is refused for lack of duplex can be sent again', async () => {
  const logged = withXmlLogging(fetch, recorder().options);
  const url = await serve(echo);
  const body = ReadableStream.from(chunks());
  await expect(logged(url, { method: 'POST', body })).rejects.toThrow('duplex');
  expect(body.locked).toBe(false);
  expect(await (await logged(url, post(body))).text()).toBe(XML);
});

test('an upload of a range without its start is skipped', async () => {
  const log = recorder();
  const url = await serve((_, response) => response.end());
  const headers = { ...TEXT_XML, 'content-range': 'bytes 5-30/99' };
  await withXmlLogging(fetch, log.options)(url, post(`<digits>${SECRET}</digits>`, headers));
  expect((await log.take())[0].bodyStatus).toBe('skipped');
});
