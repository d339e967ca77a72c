// The option findXml, on a real server that echoes each body.
import { deflateRawSync, gzipSync } from 'node:zlib';
import { anonymize } from 'staxkit';
import { withXmlLogging } from 'staxkit/logging';
import { xmlLogger } from 'staxkit/node';
import { expect, test } from 'vitest';
import { echo, recorder, send, serve } from '../support/http.js';

const XML = '<a k="é"><pin>73+51</pin></a>';
const MASKED = '<a k="é"><pin>[*****]</pin></a>';
const FOUND = { bodyStatus: 'complete', body: MASKED };
const OPTIONS = { filter: anonymize('/a/pin'), findXml: true };
const [TEXT, JSON_TYPE, FORM] = ['text/plain', 'application/json', 'application/x-www-form-urlencoded'];
const base64 = (value) => Buffer.from(value).toString('base64');
const form = (fields) => String(new URLSearchParams({ password: 'hunter2', ...fields, z: 'hunter2' }));
const fieldsOf = ({ bodyStatus, body }) => ({ bodyStatus, body });

async function logged(type, body, options = {}, headers = {}) {
  const log = recorder({ ...OPTIONS, ...options });
  const logger = xmlLogger(log.options);
  const url = await serve((request, response) => logger(request, response, () => echo(request, response)));
  const echoed = await send(url, body, { ...(type && { 'content-type': type }), ...headers });
  expect(echoed.body.equals(Buffer.from(body))).toBe(true);
  return fieldsOf((await log.take())[0]);
}

test.each([
  ['no type', undefined, XML],
  ['plain text', TEXT, `hunter2 < List<String> ${XML} hunter2`],
  ['text after a word in brackets', TEXT, `<hunter2> wrote ${XML} hunter2`],
  ['text in a charset', `${TEXT}; charset=iso-8859-1`, Buffer.from(XML, 'latin1')],
  ['base64', TEXT, base64(XML).replace(/.{8}/g, '$&\r\n')],
  ['a form', FORM, form({ xml: XML })],
  ['a form that is not escaped', FORM, `p=hunter2&xml=${XML}`],
  ['a form in a charset', `${FORM}; charset=iso-8859-1`, `x=${escape(XML)}`],
  ['a SAML response', FORM, form({ SAMLResponse: base64(XML) })],
  ['a deflated SAML request', FORM, form({ SAMLRequest: base64(deflateRawSync(XML)) })],
  ['JSON', JSON_TYPE, JSON.stringify({ p: 'hunter2', list: [{ x: `hunter2 ${XML}` }] })],
  ['JSON without a type', undefined, JSON.stringify({ x: base64(XML) })],
  ['JSON in JSON in a form', FORM, form({ j: JSON.stringify([JSON.stringify({ x: XML, p: 'hunter2' })]) })],
  ['gzip in base64url', 'application/problem+json', JSON.stringify([gzipSync(XML).toString('base64url')])],
  ['UTF-16 in base64', JSON_TYPE, JSON.stringify([base64(Buffer.from(`\ufeff${XML}`, 'utf16le'))])],
])('the XML in %s is logged, and nothing else', async (_, type, body) => {
  expect(await logged(type, body)).toEqual(FOUND);
});

test('each message of form-data gets a line, and other files are passed over', async () => {
  const data = new FormData();
  data.set('password', 'hunter2');
  data.set('xml', XML);
  data.set('SAMLResponse', base64(XML));
  data.set('file', new Blob([XML], { type: 'text/xml' }));
  data.set('image', new Blob(['<svg/>'], { type: 'image/png' }));
  const request = new Response(data);
  expect(await logged(request.headers.get('content-type'), Buffer.from(await request.arrayBuffer()))).toEqual(
    {
      bodyStatus: 'complete',
      body: [MASKED, MASKED, MASKED].join('\n'),
    },
  );
});

test.each([
  [TEXT, 'password <hunter2> a < b'],
  [FORM, form({ SAMLRequest: base64('no deflate') })],
  [JSON_TYPE, '{"a":"aHVudGVyMg=="}'],
  ['text/html', XML],
])('%s without XML has no body', async (type, body) => {
  expect(await logged(type, body)).toEqual({ bodyStatus: 'not-xml' });
});

test('without the option nothing is searched', async () => {
  expect(await logged(TEXT, XML, { findXml: undefined })).toEqual({ bodyStatus: 'not-xml' });
});

test.each([
  [TEXT, '<a><u>al</u><pin>73\nhunter2', '<a><u>al</u><pin></pin></a>'],
  [TEXT, '<a k="1"><u>al\nhunter2', '<a k="1"><u></u></a>'],
  [TEXT, 'hunter2</u><pin>7351</pin></a>', '<a><u></u><pin>[*****]</pin></a>'],
])('of broken XML, only text between an element’s own tags shows', async (type, text, body) => {
  expect(await logged(type, text)).toEqual({ bodyStatus: 'malformed', body });
});

test.each([
  ['a field', form({ big: 'x'.repeat(1_100_000), xml: XML }), `[TOO LARGE TO FILTER]\n${MASKED}`],
  [
    'inflation',
    form({ SAMLRequest: base64(deflateRawSync(XML + ' '.repeat(5_000_000))) }),
    '[TOO LARGE TO FILTER]',
  ],
  ['nesting', form({ x: Array(5).fill().reduce(base64, XML) }), '[NESTED TOO DEEPLY]'],
])('%s past its bound gets a placeholder', async (_, sent, body) => {
  expect(await logged(FORM, sent)).toEqual({ bodyStatus: 'truncated', body });
});

test('a compressed body is searched, also one that fetch has inflated, and the body of a Request', async () => {
  const json = JSON.stringify({ x: XML });
  expect(await logged(JSON_TYPE, gzipSync(json), {}, { 'content-encoding': 'gzip' })).toEqual(FOUND);
  const log = recorder(OPTIONS);
  const url = await serve((request, response) =>
    response
      .writeHead(200, { 'content-type': JSON_TYPE, 'content-encoding': 'deflate' })
      .end(deflateRawSync(json)),
  );
  await (await withXmlLogging(fetch, log.options)(new Request(url, { method: 'POST', body: json }))).text();
  expect((await log.take()).map(fieldsOf)).toEqual([FOUND, FOUND]);
});

test.each([
  [JSON_TYPE, JSON.stringify({ xml: '<r><item name="Wid', password: 'hunter2!' })],
  [FORM, 'xml=%3Cr%3E%3Citem+name%3D%22Wid&password=hunter2!'],
])('a value of %s that is cut off in an attribute does not go on in the next field', async (type, body) => {
  expect(await logged(type, body)).toEqual({
    bodyStatus: 'malformed',
    body: '<r><item name="Wid"></item></r>',
  });
});

test('a field that is too long gets its placeholder, though the form goes on unescaped', async () => {
  expect(await logged(FORM, `xml=%3Ca%3E${'x'.repeat(1 << 20)}<`)).toEqual({
    bodyStatus: 'truncated',
    body: '[TOO LARGE TO FILTER]',
  });
});
