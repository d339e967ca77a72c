import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { deflateSync, gzipSync } from 'node:zlib';
import { createExchangeLogger } from 'staxkit/logging';
import { expect, test } from 'vitest';
import { filter, MASKED, recorder, SECRET, TEXT_XML, XML } from '../support/http.js';

function begin(head, options) {
  const log = recorder(options);
  const exchange = createExchangeLogger(log.options)({
    method: 'POST',
    url: '/',
    headers: TEXT_XML,
    ...head,
  });
  return { ...log, exchange };
}

async function requestRecord(head, ...chunks) {
  const { exchange, take } = begin(head);
  for (const chunk of chunks) exchange.request.write(chunk);
  exchange.request.end();
  return (await take(1))[0];
}

test('heads and chunks become two records, once', async () => {
  const { exchange, take } = begin({
    url: new URL(`https://u:${SECRET}@example.org/a;s=${SECRET}?${SECRET}`),
  });
  exchange.request.write(Buffer.from(XML.slice(0, 25)));
  exchange.request.end(new TextEncoder().encode(XML.slice(25)).buffer);
  exchange.respond({ status: 201, headers: TEXT_XML }).write(XML);
  exchange.respond({ status: 500 }).end();
  exchange.request.end(XML);
  exchange.fail(new Error());
  const both = {
    id: exchange.id,
    method: 'POST',
    path: '/a',
    complete: true,
    size: XML.length,
    body: MASKED,
  };
  expect(await take()).toMatchObject([
    { ...both, direction: 'request' },
    { ...both, direction: 'response', status: 201 },
  ]);
});

test.each([
  ['an object', { 'Content-TYPE': 'text/xml', 'content-range': undefined }],
  ['lists of values', { 'content-type': ['text/xml', 'text/xml'] }],
  ['Headers', new Headers(TEXT_XML)],
  ['a Map', new Map([['Content-Type', 'text/xml']])],
  ['pairs', [['Content-Type', 'text/xml']]],
  ['one list of bytes', ['a', 'content-type', 'Content-Type', 'text/xml'].map((text) => Buffer.from(text))],
  ['a function', (name) => TEXT_XML[name]],
])('headers may be %s', async (_, headers) => {
  expect(await requestRecord({ headers }, XML)).toMatchObject({ contentType: 'text/xml', body: MASKED });
});

test('a head cannot forge a line, and headers that throw show no body', async () => {
  const headers = () => expect.unreachable();
  const record = await requestRecord({ method: 'A\nB', url: '/a\nb', headers }, XML);
  expect(record).toMatchObject({ method: 'A%0aB', path: '/a%0ab', bodyStatus: 'not-xml' });
});

test('a string is decoded text, wherever it is cut, and bytes are in the charset', async () => {
  const headers = { 'content-type': 'text/xml; charset=iso-8859-1' };
  expect((await requestRecord({ headers }, '<a>é\ud83c', '\udf31</a>')).body).toBe('<a>é🌱</a>');
  expect((await requestRecord({ headers }, Buffer.from('<a>é</a>', 'latin1'))).body).toBe('<a>é</a>');
  expect((await requestRecord({ headers: { ...headers, 'content-encoding': 'gzip' } }, XML)).body).toBe(
    MASKED,
  );
});

test.each([
  ['UTF-16', Buffer.from(XML, 'utf16le')],
  ['UTF-16 with a mark', Buffer.from(`\ufeff${XML}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${XML}`, 'utf16le').swap16()],
])('a string that is %s read as UTF-8 shows nothing', async (_, bytes) => {
  const { body } = await requestRecord({}, bytes.toString());
  expect(body.replace(/<!--.*?-->/g, '')).not.toMatch(/z[^]*q[^]*9/);
  expect(body).toMatch(/^<r><city>Oz<\/city><pin>\[\*{5}\]<\/pin><\/r>$|MALFORMED XML|NOT XML/);
});

test('after a gap nothing is shown', async () => {
  const gap = await requestRecord({}, '<r>', { parsed: '<pin>' }, `${SECRET}</r>`);
  expect(gap).toMatchObject({ bodyStatus: 'skipped', complete: true });
  expect(gap).not.toHaveProperty('size');
  const { exchange, take } = begin();
  exchange.request.skip(70);
  exchange.request.end(SECRET);
  exchange.respond({ status: 206, headers: TEXT_XML }).end(`<a>${SECRET}</a>`);
  expect(await take()).toMatchObject([{ bodyStatus: 'skipped', size: 70 }, { bodyStatus: 'skipped' }]);
});

test('a failure ends both messages, and only its code is logged', async () => {
  const { exchange, take } = begin();
  exchange.request.write(XML.slice(0, 27));
  exchange.fail(Object.assign(new Error(SECRET), { code: 'EPIPE' }));
  expect(await take()).toMatchObject([
    { complete: false, bodyStatus: 'malformed' },
    { complete: false, error: 'EPIPE', bodyStatus: 'empty' },
  ]);
});

test('logged() waits for inflation and for an async log, also one that fails', async () => {
  const seen = [];
  const log = async ({ direction, body }) => {
    await sleep(5);
    seen.push(body);
    throw direction;
  };
  const errors = [];
  const headers = { ...TEXT_XML, 'content-encoding': 'gzip' };
  const { exchange } = begin({ headers }, { log, onError: (error) => errors.push(error) });
  exchange.request.end(gzipSync(XML));
  exchange.respond({ status: 200, headers, maybeInflated: true }).end(Buffer.from(XML));
  await exchange.logged();
  expect([seen, errors]).toEqual([
    [MASKED, MASKED],
    ['request', 'response'],
  ]);
  await exchange.logged();
});

test('log runs in the context in which the exchange began', async () => {
  const storage = new AsyncLocalStorage();
  const stores = [];
  const start = createExchangeLogger({ filter, log: () => stores.push(storage.getStore()) });
  const exchange = storage.run('own', () => start({ method: 'GET', url: '/' }));
  storage.run('other', () => exchange.fail(new Error()));
  await exchange.logged();
  expect(stores).toEqual(['own', 'own']);
});

test('the options are checked at once', () => {
  expect(() => createExchangeLogger({ log() {} })).toThrow('filter');
});

test.each([
  ['still deflated', deflateSync(`xml=${encodeURIComponent(XML)}`)],
  ['inflated by the client', Buffer.from(`xml=${encodeURIComponent(XML)}`)],
])('a form under Content-Encoding: deflate is read when it is %s', async (_, body) => {
  const { exchange, take } = begin({}, { findXml: true });
  const headers = { 'content-type': 'application/x-www-form-urlencoded', 'content-encoding': 'deflate' };
  exchange.request.end();
  exchange.respond({ status: 200, headers, maybeInflated: true }).end(body);
  expect((await take(2))[1].body).toBe(MASKED);
});

test('a response may be begun with null for its head', async () => {
  const { exchange, take } = begin();
  exchange.request.end();
  exchange.respond(null).end();
  expect((await take(2))[1].bodyStatus).toBe('empty');
});
