import fc from 'fast-check';
import * as staxkit from 'staxkit';
import { expect, test } from 'vitest';
import { anyBytes, chunkSizes, documents } from '../support/documents.js';
import { copyAll, logOfChunks } from '../support/filtering.js';
import { cut, decode, outcome, thrownBy, utf8 } from '../support/reading.js';

const {
  anonymize,
  compose,
  createAsyncReader,
  createWriter,
  defineFilter,
  EventType,
  filterForLog,
  filterXml,
} = staxkit;

const numbered = defineFilter(() => {
  let count = 0;
  return (reader, writer) => {
    for (const type of reader) {
      writer.copyEventFromReader(reader);
      if (type === EventType.START_ELEMENT)
        writer.writeAttribute(`n${reader.getAttributeCount()}`, String(++count));
    }
  };
});

function upperCase(reader, writer) {
  for (const type of reader) {
    if (type === EventType.CHARACTERS)
      writer.writeCharacters(
        reader
          .getText()
          .toUpperCase()
          .replace(/[^\P{Cc}\s]|[\v\f\ufffe\uffff]/gu, ''),
      );
    else if (type === EventType.START_ELEMENT && reader.getLocalName() === 'c' && reader.getDepth() > 1)
      reader.skipElement();
    else writer.copyEventFromReader(reader);
  }
}

const stages = fc.array(
  fc.constantFrom(
    numbered,
    upperCase,
    copyAll,
    anonymize(['//pin', '//@k']),
    anonymize("//a[b='xyz']/*", { mask: (value) => String(value.length) }),
    staxkit.prune('//b'),
    staxkit.skipElement('/*/*[2]'),
    staxkit.maxTextLength(3),
    staxkit.maxCDataLength(2),
    staxkit.maxAttributeLength(2),
    staxkit.maxCommentLength(2),
    staxkit.maxDocumentLength(300),
    staxkit.maskPattern(/xyz|a+/),
    staxkit.maskPattern(/z.|long/),
    staxkit.indent({ innerXml: true }),
    staxkit.compact(),
    staxkit.stripComments(),
    staxkit.soapHeader(numbered),
  ),
  { maxLength: 4 },
);

test('any pipeline gives the same log whole, in chunks, byte by byte and without the kernel', () => {
  fc.assert(
    fc.property(
      anyBytes,
      stages,
      chunkSizes,
      fc.constantFrom(undefined, 4),
      (bytes, filters, sizes, textPieceSize) => {
        const filter = compose(...filters);
        const whole = filterForLog(bytes, filter, { textPieceSize });
        // How far the input was read before the cut depends on the chunks, and so may the warnings.
        const expected = whole.status === 'truncated' ? { ...whole, warnings: expect.anything() } : whole;
        expect(whole.status).not.toBe('failed');
        expect(logOfChunks(cut(bytes), filter, { textPieceSize })).toEqual(expected);
        expect(logOfChunks(cut(bytes, sizes), filter, { textPieceSize, simd: false })).toEqual(expected);
        expect(outcome(whole.text, { lenient: ['undeclared-prefix'] }).error?.code ?? 'missing-root').toBe(
          'missing-root',
        );
      },
    ),
    { numRuns: 3 * fc.readConfigureGlobal().numRuns },
  );
});

test('stages that do not merge give what running them one after the other gives', () => {
  const apart = fc.array(
    fc.constantFrom(numbered, upperCase, compose(anonymize('//pin'), copyAll), staxkit.indent()),
    { maxLength: 3 },
  );
  fc.assert(
    fc.property(
      documents,
      apart,
      (xml, filters) =>
        void expect(filterXml(xml, compose(...filters))).toBe(
          filters.reduce((text, filter) => filterXml(text, filter), xml),
        ),
    ),
  );
});

test('one filter serves several inputs at once, driven by hand', () => {
  const { filter } = compose(anonymize('//pin'), numbered);
  const runs = ['<a><pin>1</pin></a>', '<pin><b>2</b><c/></pin>'].map((xml) => ({
    xml,
    reader: createAsyncReader(),
    writer: createWriter(),
  }));
  for (let at = 0; at < 30; at++) {
    for (const { xml, reader, writer } of runs) {
      if (at < xml.length) reader.feedInput(xml[at]);
      else reader.endOfInput();
      filter(reader, writer);
    }
  }
  expect(runs.map(({ writer }) => writer.toString())).toEqual([
    '<a n0="1"><pin n0="2">[*****]</pin></a>',
    '<pin n0="1"><b n0="2">[*****]</b><c n0="3"/></pin>',
  ]);
});

test('a filter that returns with events left is done, and its output is closed', () => {
  const untilStop = (reader, writer) => {
    for (const type of reader) {
      if (type === EventType.START_ELEMENT && reader.getLocalName() === 'stop') return;
      writer.copyEventFromReader(reader);
    }
  };
  for (const filter of [untilStop, compose(copyAll, untilStop), compose(untilStop, copyAll)]) {
    expect(filterXml('<r><a>1<stop/>2</a><<<', filter)).toBe('<r><a>1</a></r>');
  }
});

test('a filter that closes its reader is done, wherever the chunks end', () => {
  const firstChild = (reader, writer) => {
    for (const type of reader) {
      writer.copyEventFromReader(reader);
      if (type === EventType.END_ELEMENT) reader.close();
    }
  };
  for (const filter of [firstChild, compose(copyAll, firstChild, copyAll)]) {
    expect(logOfChunks(cut('<r><a/><b/>z</r>'), filter)).toMatchObject({
      text: '<r><a/></r>',
      status: 'complete',
    });
  }
});

test('a filter may be an object whose method uses this', () => {
  const renamer = {
    name: 'b',
    filter(reader, writer) {
      for (const type of reader) if (type === EventType.START_ELEMENT) writer.writeEmptyElement(this.name);
    },
  };
  expect(filterXml('<a/>', compose(renamer, copyAll))).toBe('<b/>');
});

test('a long input flows through every stage as it is read', () => {
  const seen = [];
  let pulled = 0;
  function* rows() {
    for (yield utf8('<r>'); pulled < 100; pulled++) yield utf8('<a>1</a>'.repeat(1000));
    yield utf8('</r>');
  }
  filterXml(
    rows(),
    compose(copyAll, (reader) => void (seen.push(pulled), Array.from(reader))),
  );
  expect(seen[0]).toBeLessThan(20);
});

test('filterXml is strict, and lets the errors of filters through', () => {
  const error = new Error('mine');
  expect(thrownBy(() => filterXml('<a>&</a>', compose(copyAll, copyAll)))).toMatchObject({
    code: 'malformed-reference',
    column: 4,
  });
  expect(
    thrownBy(() =>
      filterXml(
        '<a/>',
        compose(copyAll, () => {
          throw error;
        }),
      ),
    ),
  ).toBe(error);
  for (const filter of [undefined, staxkit.compact, [copyAll], async () => {}])
    expect(thrownBy(() => filterXml('<a/>', filter)).code).toBe('invalid-argument');
});

test('the output is UTF-8 and says so, in memory of its own', () => {
  const bytes = staxkit.filterXmlToBytes(
    Buffer.from('<?xml version="1.0" encoding="latin1"?><a>\xe9</a>', 'latin1'),
    compose(),
  );
  expect(decode(bytes)).toBe('<?xml version="1.0" encoding="UTF-8"?><a>é</a>');
  expect(bytes.buffer.byteLength).toBe(bytes.length);
});

test('fragments and several documents are filtered as such', () => {
  expect(
    filterXml('x<pin>1</pin>y<pin>2</pin>', compose(anonymize('/pin'), copyAll), { mode: 'fragment' }),
  ).toBe('x<pin>[*****]</pin>y<pin>[*****]</pin>');
  const two = (value) => `<?xml version="1.0"?><pin>${value}</pin>\n`.repeat(2);
  expect(filterXml(two(1), compose(anonymize('/pin'), copyAll), { mode: 'documents' })).toBe(two('[*****]'));
});
