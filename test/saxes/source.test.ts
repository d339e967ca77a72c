import fc from 'fast-check';
import * as staxkit from 'staxkit';
import { createSaxesReader } from 'staxkit/saxes';
import { expect, test } from 'vitest';
import { chunkSizes, documents } from '../support/documents.js';
import { brief, cut, describeEvent, describeWithPlace, latin1, outcome, utf8 } from '../support/reading.js';

const withSaxes = (chunks, options, describe = describeEvent) =>
  outcome(chunks, options, describe, createSaxesReader);
// saxes drops blanks at the very start, and its pieces are not cut where ours are.
const inRoot = (describe) => (reader) =>
  reader.getEventType() === staxkit.EventType.SPACE ? undefined : describe(reader);

test('it gives the events of our own engine, however the input is cut', () => {
  fc.assert(
    fc.property(
      documents,
      chunkSizes,
      fc.record({ namespaces: fc.boolean(), coalescing: fc.boolean() }),
      (xml, sizes, options) => {
        expect(withSaxes(cut(utf8(xml), sizes), options, inRoot(describeEvent))).toEqual(
          outcome(xml, options, inRoot(describeEvent)),
        );
      },
    ),
  );
});

test('it gives the same places', () => {
  const xml = '<?xml version="1.0"?>\n<a k="é">\n <!--c--><b/>🌱<![CDATA[x]]></a>';
  expect(withSaxes(cut(utf8(xml)), {}, describeWithPlace)).toEqual(outcome(xml));
});

test('the writer and the filters work on it', () => {
  const {
    anonymize,
    compose,
    indent,
    maskPattern,
    maxDocumentLength,
    maxTextLength,
    prune,
    skipElement,
    soapHeader,
  } = staxkit;
  const filters = [
    compose(),
    compose(anonymize(['//pin', '//@k']), prune('//b'), skipElement('/*//c'), maxTextLength(3)),
    compose(maskPattern(/xyz/), indent()),
    soapHeader(anonymize('//a')),
    maxDocumentLength(1e6),
  ];
  fc.assert(
    fc.property(documents, fc.constantFrom(...filters), (xml, filter) => {
      const reader = createSaxesReader();
      const writer = staxkit.createWriter();
      reader.feedInput(xml);
      reader.endOfInput();
      filter.filter(reader, writer);
      const meaning = (text) =>
        outcome(text, { coalescing: true }, (event) =>
          event.isWhiteSpace() ? undefined : describeEvent(event),
        );
      expect(meaning(writer.toString())).toEqual(meaning(staxkit.filterXml(xml, filter)));
    }),
  );
});

test('skipping and buffering work on it', () => {
  const reader = createSaxesReader();
  reader.feedInput('<r><a>1');
  reader.nextTag();
  reader.nextTag();
  expect(reader.bufferElement()).toBe(false);
  reader.feedInput('2</a><b><c>');
  reader.next();
  expect(reader.getElementText()).toBe('12');
  reader.next();
  reader.skipElement();
  reader.feedInput('</c></b><d/>');
  expect(Array.from(reader, () => brief(reader))).toEqual(['<d>', '</d>']);
});

test.each([
  ['<a><b></a>', 'mismatched-end-tag', ['<a>', '<b>']],
  ['<a>&zq9;</a>', 'undeclared-entity', ['<a>']],
  ['<a><zq9:b/></a>', 'undeclared-prefix', ['<a>']],
  ['<a>\xe9 </a>', 'invalid-bytes', ['<a>']],
  ['<a>', 'unexpected-end', ['<a>']],
])('%j is our error %s, after the events before it', (xml, code, before) => {
  const { events, error } = withSaxes([latin1(xml)], {}, brief);
  expect([events, error.code, error.line]).toEqual([before, code, 1]);
  expect(error.message).not.toContain('zq9');
});

test('an option that saxes cannot follow is refused', () => {
  expect(() => createSaxesReader({ lenient: true })).toThrow(/lenient/);
});
