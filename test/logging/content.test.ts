// How bodies of each type and coding are logged, on a real server that echoes them.
import zlib, { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { dtdValidator } from 'staxkit';
import { xmlLogger } from 'staxkit/node';
import { expect, test } from 'vitest';
import {
  echo,
  MASKED,
  multipart,
  recorder,
  SECRET,
  send,
  serve,
  TEXT_XML,
  XML,
  zstd,
} from '../support/http.js';

/** The request's record, after checking that the traffic was whole and that the response's says the same. */
async function logged(body, headers, options) {
  const log = recorder(options);
  const logger = xmlLogger(log.options);
  const url = await serve((request, response) => logger(request, response, () => echo(request, response)));
  expect((await send(url, body, headers)).body.equals(Buffer.from(body))).toBe(true);
  const [request, response] = await log.take();
  expect(request).toMatchObject({ direction: 'request', size: Buffer.byteLength(body), complete: true });
  expect(response).toEqual({ ...request, direction: 'response', status: 200, duration: expect.any(Number) });
  return request;
}

const coded = (coding) => ({ ...TEXT_XML, 'content-encoding': coding });
const typed = (type) => ({ 'content-type': type });
const RELATED = typed('multipart/related; type="application/xop+xml"; boundary="b1"');
const ROOT = [
  ['Content-Type: application/xop+xml; charset=UTF-8; type="text/xml"', 'Content-ID: <root>'],
  XML,
];
const BINARY = [['Content-Type: application/pdf'], Buffer.from(`\xff\x00${SECRET}`, 'latin1')];

test.each([
  ['gzip', gzipSync],
  ['X-GZIP', gzipSync],
  ['deflate', deflateSync],
  ['deflate', deflateRawSync],
  ['br', brotliCompressSync],
  ['identity', Buffer.from],
  ['none', Buffer.from],
  ['UTF-8', Buffer.from],
  ['gzip, identity', gzipSync],
])('a %s body is inflated, then filtered', async (coding, compress) => {
  expect(await logged(compress(XML), coded(coding))).toMatchObject({ body: MASKED, bodyStatus: 'complete' });
});

test('inflating stops at the cap', async () => {
  const body = gzipSync(`<r>${XML.repeat(200_000)}</r>`);
  const record = await logged(body, coded('gzip'), { maxInflatedLength: 5000 });
  expect(record.bodyStatus).toBe('truncated');
  expect(record.body).toMatch(/^<r><r><city>Oz.{4000,5000}<!-- \[TRUNCATED\] -->(<\/\w+>)+$/);
});

test('a compressed body larger than the cap is logged from its start', async () => {
  const record = await logged(gzipSync(`<r>${XML.repeat(500)}</r>`, { level: 0 }), coded('gzip'), {
    maxInflatedLength: 5000,
  });
  expect([record.bodyStatus, record.body.includes(MASKED)]).toEqual(['truncated', true]);
});

test.each(['compress', 'gzip, br', 'constructor'])('the coding %s logs a placeholder', async (coding) => {
  expect(await logged(XML, coded(coding))).toMatchObject({
    bodyStatus: 'undecodable',
    body: '[UNKNOWN CONTENT ENCODING]',
  });
});

test('no text of a corrupt stream is logged, though it inflates', async () => {
  const damaged = Buffer.from(
    gzipSync(XML + ' '.repeat(50_000), { level: 0 })
      .toString('latin1')
      .replaceAll('pin', 'pun'),
    'latin1',
  );
  for (const body of [damaged, XML, gzipSync(XML).subarray(0, 30)])
    expect(await logged(body, coded('gzip'))).toMatchObject({
      bodyStatus: 'undecodable',
      body: '[CORRUPT CONTENT ENCODING]',
    });
});

test('a quoted charset among other parameters decodes the body', async () => {
  const record = await logged(
    Buffer.from('<t>pâté</t>', 'latin1'),
    typed('text/xml; charset="iso-8859-1"; action="urn:a;charset=utf-8"'),
  );
  expect(record).toMatchObject({ body: '<t>pâté</t>', contentType: 'text/xml' });
});

test('UTF-16 is filtered', async () => {
  expect((await logged(Buffer.from(`\ufeff${XML}`, 'utf16le'), typed('application/soap+xml'))).body).toBe(
    MASKED,
  );
});

test('an unknown charset logs a placeholder', async () => {
  const record = await logged(`<r>+ADw-pin+AD4-${SECRET}</r>`, typed('text/xml; charset=utf-7'));
  expect(record).toMatchObject({ bodyStatus: 'undecodable', body: '[UNKNOWN CHARSET]' });
});

test.each([
  ['application/json', 'application/json'],
  [`text/plain; key=${SECRET}`, 'text/plain'],
  [SECRET, undefined],
])('of the type %s, only type and size are logged', async (type, shown) => {
  const { contentType, bodyStatus, body } = await logged(XML, typed(type));
  expect([contentType, bodyStatus, body]).toEqual([shown, 'not-xml', undefined]);
});

test.each([`{"pin":"${SECRET}"}`, `pin=${SECRET}`, gzipSync(XML, { level: 0 })])(
  'a body that only claims to be XML is not shown: %#',
  async (body) => {
    expect((await logged(body, TEXT_XML)).bodyStatus).toBe('malformed');
  },
);

test('of multipart/related the XML is filtered, and the other part is a type and a size', async () => {
  expect(await logged(multipart([ROOT, BINARY]), RELATED)).toMatchObject({
    contentType: 'multipart/related',
    body: MASKED,
    bodyStatus: 'complete',
    parts: [{ contentType: 'application/pdf', size: 12 }],
  });
});

test('the root is the part that start names, and an XML attachment is not shown', async () => {
  const body = gzipSync(multipart([[['Content-Type: text/xml'], `<a>${SECRET}</a>`], ROOT]));
  const record = await logged(body, {
    ...coded('gzip'),
    ...typed('multipart/related; start="<root>"; boundary=b1'),
  });
  expect(record).toMatchObject({ body: MASKED, parts: [{ contentType: 'text/xml', size: 17 }] });
});

test('a broken multipart body is malformed, and nothing of it is raw', async () => {
  const whole = multipart([ROOT, BINARY]);
  for (const [body, headers] of [
    [whole.subarray(0, whole.indexOf('</pin>')), RELATED],
    [whole, typed('multipart/related')],
  ])
    expect((await logged(body, headers)).bodyStatus).toBe('malformed');
});

const encodedRoot = (encoding, content) =>
  multipart([[[...ROOT[0], `Content-Transfer-Encoding: ${encoding}`], content], BINARY]);

test.each([
  ['BASE64', btoa(XML).replace(/.{10}/g, '$&\r\n')],
  ['quoted-printable', XML.replace('<pin>', '=3Cp=\r\nin=3e')],
])('a root in %s is decoded, then filtered', async (encoding, content) => {
  expect(await logged(encodedRoot(encoding, content), RELATED)).toMatchObject({
    body: MASKED,
    bodyStatus: 'complete',
    parts: [{ size: 12 }],
  });
});

test.each([
  ['x-uuencode', XML, '[UNKNOWN TRANSFER ENCODING]'],
  ['base64', `${btoa('<r>')}????${btoa(`${SECRET}</r>`)}`, '[CORRUPT TRANSFER ENCODING]'],
])('a root that cannot be read as %s logs a placeholder', async (encoding, content, body) => {
  expect(await logged(encodedRoot(encoding, content), RELATED)).toMatchObject({
    bodyStatus: 'undecodable',
    body,
  });
});

test.each([RELATED, typed('multipart/related')])(
  'plain XML under the type %j is filtered',
  async (headers) => {
    expect(await logged(XML, headers)).toMatchObject({ body: MASKED, bodyStatus: 'complete' });
  },
);

test('a preamble that looks like XML is not taken for the body', async () => {
  const body = Buffer.concat([Buffer.from(`<a>${SECRET}</a>\r\n`), multipart([ROOT, BINARY])]);
  expect((await logged(body, RELATED)).body).toBe(MASKED);
});

test.each(['\r\n', '<a/>\r\n', '<a>\r\n'])(
  'under a wrong boundary, no attachment shows after the preamble %j',
  async (preamble) => {
    const parts = multipart([
      [['Content-Type: text/xml'], XML],
      [['Content-Type: text/xml'], `<a>${SECRET}</a>`],
    ]);
    const record = await logged(preamble + parts, typed('multipart/related; boundary=other'));
    expect(record.bodyStatus).toBe('malformed');
  },
);

test('zstd is inflated if Node has it, and is a placeholder if not', async () => {
  expect((await logged(zstd(XML), coded('zstd'))).body).toBe(
    'createZstdDecompress' in zlib ? MASKED : '[UNKNOWN CONTENT ENCODING]',
  );
});

test('a validator sees the whole body, also past the cap on the text', async () => {
  const options = {
    validator: dtdValidator({ dtd: '<!ELEMENT r (a*)><!ELEMENT a EMPTY>' }),
    maxLength: 50,
    cacheSize: 0,
  };
  const rows = '<a/>'.repeat(50_000);
  expect(await logged(`<r>${rows}</r>`, TEXT_XML, options)).toMatchObject({
    valid: true,
    bodyStatus: 'truncated',
  });
  expect(await logged(`<r>${rows}\n<a>${SECRET}</a></r>`, TEXT_XML, options)).toMatchObject({
    valid: false,
    problems: [{ code: 'unexpected-text', path: '/r/a', line: 2 }],
  });
});
