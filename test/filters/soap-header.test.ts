import {
  anonymize,
  compact,
  compose,
  createAsyncReader,
  createWriter,
  filterForLog,
  filterXml,
  indent,
  maxDocumentLength,
  prune,
  soapHeader,
} from 'staxkit';
import { expect, test } from 'vitest';
import { copyAll, logOfChunks } from '../support/filtering.js';
import { cut, utf8 } from '../support/reading.js';

const SOAP_11 = 'http://schemas.xmlsoap.org/soap/envelope/';
const SOAP_12 = 'http://www.w3.org/2003/05/soap-envelope';
const envelope = (content, uri = SOAP_11) => `<s:Envelope xmlns:s="${uri}">${content}</s:Envelope>`;
const message = (secret, body, uri) =>
  envelope(`\n<s:Header><pin>${secret}</pin></s:Header>\n<s:Body>${body}</s:Body>`, uri);
const filter = soapHeader(anonymize('/Envelope//pin'));

test.each([SOAP_11, SOAP_12])(
  'the header of %s is filtered, and the body copied unparsed, in any chunks',
  (uri) => {
    const body = `<pin>1</pin><not well-formed & ${'é'.repeat(50_000)}`;
    const expected = { text: message('[*****]', body, uri), status: 'complete', warnings: [] };
    const bytes = utf8(message('7351', body, uri));
    expect(filterForLog(bytes, filter)).toEqual(expected);
    for (const size of [1, 150, 40_000]) {
      expect(logOfChunks(cut(bytes, [size]), filter)).toEqual(expected);
      expect(filterXml(cut(bytes, [size]), filter)).toBe(expected.text);
    }
  },
);

test.each([
  message('7351', '<pin>7351</pin>', 'urn:other'),
  envelope('<Body><pin>7351</pin></Body>'),
  envelope('<other/><s:Body><pin>7351</pin></s:Body>'),
  envelope('<s:Header><s:Body><pin>7351</pin></s:Body></s:Header>'),
  `<!DOCTYPE x>${message('7351', '<pin>7351</pin>')}`,
])('what is no such envelope is filtered whole (%#)', (xml) => {
  expect(filterXml(xml, filter)).toBe(xml.replaceAll('7351', '[*****]'));
});

test('a filter that removes the envelope removes the body', () => {
  expect(filterXml(message('1', '7351'), soapHeader(prune('/Envelope')))).toBe(
    envelope('<!-- [SUBTREE REMOVED] -->'),
  );
});

test('a filter that holds events back lets go of them before the body', () => {
  expect(filterXml(message('1', '<a/>'), soapHeader(compose(anonymize('pin'), indent())))).toBe(
    envelope('\n  <s:Header>\n    <pin>[*****]</pin>\n  </s:Header><s:Body><a/></s:Body>'),
  );
});

test('a broken header is broken input, and a cap on size still holds', () => {
  expect(filterForLog(envelope('<s:Header><pin>7351</s:Header>'), filter)).toMatchObject({
    status: 'malformed',
    text: expect.not.stringContaining('7351'),
  });
  const { text, status } = filterForLog(
    message('1', '<a>1</a>'.repeat(100)),
    compose(filter, maxDocumentLength(200)),
  );
  expect([status, text.length <= 200]).toEqual(['truncated', true]);
});

test('a character of the body that a chunk cuts reaches a writer of UTF-16 whole', () => {
  const chunks = [];
  const reader = createAsyncReader();
  const writer = createWriter({ encoding: 'UTF-16LE', sink: (chunk) => void chunks.push(chunk) });
  for (const byte of utf8(message('7351', 'é€😀'))) {
    reader.feedInput(Uint8Array.of(byte));
    filter.filter(reader, writer);
    writer.flush();
  }
  expect(Buffer.concat(chunks).toString('utf16le')).toContain('<s:Body>é€😀</s:Body>');
});

test('a function inside is called once if a layout has the whole message filtered', () => {
  let calls = 0;
  const counted = (reader, writer) => {
    calls++;
    copyAll(reader, writer);
  };
  filterXml(message('7351', '<a/>'), soapHeader(compose(counted, compact())));
  expect(calls).toBe(1);
});

test('in a log, a function in it leaves the body alone too', () => {
  const pin = anonymize('//pin');
  const body = '<pin>1</pin><broken>';
  for (const inner of [compose(pin, copyAll), compose(copyAll, pin), compose(copyAll, pin, copyAll)]) {
    const expected = { status: 'complete', text: message('[*****]', body) };
    expect(filterForLog(message('7351', body), soapHeader(inner))).toMatchObject(expected);
    expect(logOfChunks(cut(message('7351', body), [7]), soapHeader(inner))).toMatchObject(expected);
  }
});
