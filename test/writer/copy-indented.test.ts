import fc from 'fast-check';
import { createReader, createWriter, EventType } from 'staxkit';
import { expect, test, vi } from 'vitest';
import * as quickly from '../../src/writer/copy-indented.js';
import { chunkSizes, documents } from '../support/documents.js';
import { cut, utf8 } from '../support/reading.js';

function indented(input, addsTo) {
  const reader = createReader(input);
  const writer = createWriter({ indent: 1 });
  for (const type of reader) {
    writer.copyEventFromReader(reader);
    if (type !== EventType.START_ELEMENT || reader.getLocalName() !== addsTo) continue;
    writer.writeAttribute('added', '1');
    if (reader.getDepth() % 2 === 0) writer.writeEmptyElement('child');
  }
  return writer.toString();
}

test('an indenting writer spells tags and text in one way, however the input does', () => {
  expect(
    indented(
      `<r><a k="1"/><a  k='>'></a ><a k="\t">x>&#65;</a><b xml:space="preserve"><c/></b><a k="1"><b>é</b></a></r>`,
    ),
  ).toBe(
    '<r>\n <a k="1"/>\n <a k="&gt;"></a>\n <a k=" ">x&gt;A</a>\n <b xml:space="preserve"><c/></b>\n <a k="1">\n  <b>é</b>\n </a>\n</r>',
  );
});

test('what it copies as bytes is what it would have written by value', () => {
  const part = fc.constantFrom(
    '<a/>',
    '<b k="1"/>',
    '<a k="é" id="]]"></a>',
    '<a k=">" />',
    '<é>x</é>',
    'x',
    '>',
    '\n',
    '<!---->',
  );
  const parts = fc.array(part, { maxLength: 5 }).map((all) => all.join(''));
  const tidy = fc.tuple(parts, parts, parts).map(([a, b, c]) => `<r>${a}<b>${b}</b>${c}</r>`);
  fc.assert(
    fc.property(
      fc.oneof(documents, tidy),
      chunkSizes,
      fc.constantFrom('', 'a', 'b'),
      (xml, sizes, addsTo) => {
        const never = vi.spyOn(quickly, 'copyIndented').mockReturnValue(false);
        const byValue = indented(xml, addsTo);
        expect(never).toHaveBeenCalled();
        never.mockRestore();
        expect(indented(xml, addsTo)).toBe(byValue);
        expect(indented(cut(utf8(xml), sizes), addsTo)).toBe(byValue);
      },
    ),
  );
});
