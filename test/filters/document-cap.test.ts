import fc from 'fast-check';
import {
  compose,
  filterForLog,
  filterStream,
  filterXml,
  filterXmlToBytes,
  indent,
  maxDocumentLength,
  stripComments,
} from 'staxkit';
import { expect, test } from 'vitest';
import { chunkSizes, documents, documentsWithDtd } from '../support/documents.js';
import { logOfChunks } from '../support/filtering.js';
import { cut, outcome, utf8 } from '../support/reading.js';

const MARKER = '<!-- [TRUNCATED] -->';
const XML = `<r><a>${'x'.repeat(100)}</a></r>`;

test('it fills the size, marks the cut and closes the tags, or does not', () => {
  expect(filterXml(XML, maxDocumentLength(40))).toBe(`<r><a>xxxxxx${MARKER}</a></r>`);
  expect(filterXml(XML, maxDocumentLength(40, { close: false }))).toBe(`<r><a>xxxxxxxxxxxxxx${MARKER}`);
});

test('a document that just fits is unchanged, and a size too small for the marker gives nothing', () => {
  expect(filterForLog(XML, maxDocumentLength(XML.length))).toMatchObject({ text: XML, status: 'complete' });
  expect(filterForLog(XML, maxDocumentLength(19))).toMatchObject({ text: '', status: 'truncated' });
});

test('the output is never too long, is well-formed, and does not depend on the chunks', () => {
  fc.assert(
    fc.property(
      fc.oneof(documents, documentsWithDtd),
      fc.nat(600),
      chunkSizes,
      fc.constantFrom(undefined, 5),
      (xml, length, sizes, textPieceSize) => {
        const whole = filterXml(xml, compose(), { textPieceSize });
        const result = filterForLog(xml, maxDocumentLength(length), { textPieceSize });
        expect(utf8(result.text).length).toBeLessThanOrEqual(length);
        if (utf8(whole).length <= length) expect(result).toMatchObject({ text: whole, status: 'complete' });
        else
          expect([result.status, outcome(result.text).error?.code ?? 'missing-root']).toEqual([
            'truncated',
            'missing-root',
          ]);
        expect(logOfChunks(cut(utf8(xml), sizes), maxDocumentLength(length), { textPieceSize })).toEqual(
          result,
        );
        expect(logOfChunks(cut(utf8(xml), sizes), compose(), { maxLength: length, textPieceSize })).toEqual(
          result,
        );
      },
    ),
  );
});

test('it holds wherever it stands in a compose', () => {
  const text = filterXml(
    `<r>${'<a/>'.repeat(50)}</r>`,
    compose(maxDocumentLength(60), indent(), stripComments()),
  );
  expect([text.length <= 60, text.endsWith(`${MARKER}</r>`)]).toEqual([true, true]);
});

test('it stops all further reading', () => {
  let pulled = 0;
  function* endless() {
    for (yield utf8('<r>'); ; pulled++) yield utf8('<a>1</a>');
  }
  expect(filterXmlToBytes(endless(), maxDocumentLength(100)).length).toBeLessThanOrEqual(100);
  expect(pulled).toBeLessThan(30);
  expect(filterXml(`${XML}<<<`, maxDocumentLength(40))).toContain(MARKER);
});

test('the marker of broken input counts too', () => {
  expect(filterForLog('<r><a>1</a><', maxDocumentLength(45))).toMatchObject({
    text: `<r><a>1</a>${MARKER}</r>`,
    status: 'malformed',
  });
});

test('a stream that just fits is whole, though its prolog has left before the root came', async () => {
  const xml = `<!--${'x'.repeat(70_000)}--><root-with-a-long-name k="1"></root-with-a-long-name>`;
  const stream = ReadableStream.from([utf8(xml)]).pipeThrough(filterStream(maxDocumentLength(xml.length)));
  expect((await new Response(stream).text()) === xml).toBe(true);
});

test('called by a function, it keeps even a single byte before a fault', () => {
  const wrapped = (reader, writer) => maxDocumentLength(200).filter(reader, writer);
  expect(filterForLog('x<', wrapped, { mode: 'fragment' }).text).toBe(
    filterForLog('x<', maxDocumentLength(200), { mode: 'fragment' }).text,
  );
  expect(filterForLog(' ', wrapped).text).toBe(' <!-- [MALFORMED XML: missing-root at 1:2] -->');
});
