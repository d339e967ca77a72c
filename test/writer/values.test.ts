import { compose, createWriter, filterForLog, filterXml, maxDocumentLength, anonymize } from 'staxkit';
import { describe, expect, test } from 'vitest';
import { readerAt, thrownBy } from '../support/reading.js';
import { inRoot } from '../support/writing.js';

describe('a surrogate pair that two calls share', () => {
  test.each([
    ['writeCharacters', '<r>a🌱b</r>'],
    ['writeRaw', '<r>a🌱b</r>'],
    ['writeCData', '<r><![CDATA[a]]><![CDATA[🌱b]]></r>'],
  ])('is joined by %s', (call, xml) => {
    expect(inRoot((w) => (w[call]('a\ud83c'), w[call]('\udf31b')))).toBe(xml);
  });

  test('outlasts a flush and an empty text, and becomes one reference', () => {
    const work = (w) => (
      w.writeCharacters('\ud83c'),
      w.flush(),
      w.writeCharacters(''),
      w.writeCharacters('\udf31')
    );
    expect(inRoot(work, { encoding: 'US-ASCII' })).toBe('<r>&#127793;</r>');
  });

  test.each([
    ['text', (w) => w.writeCharacters('b')],
    ['a first half', (w) => w.writeCharacters('\ud83c')],
    ['a tag', (w) => w.writeEmptyElement('b')],
    ['a copy', (w) => w.copyEventFromReader(readerAt('<b/>', 'b'))],
    ['base64', (w) => w.writeBinary(Uint8Array.of(1))],
    ['the end', (w) => w.close()],
    ['toString()', (w) => w.toString()],
  ])('is an error, or replaced, if %s comes in place of its second half', (_, next) => {
    const writer = createWriter();
    writer.writeStartElement('r');
    writer.writeCharacters('a\ud83c');
    expect(thrownBy(() => next(writer)).code).toBe('invalid-character');
    const work = (w) => (w.writeCharacters('a\ud83c'), next(w));
    expect(inRoot(work, { illegalCharacters: 'replace' })).toContain('<r>a\ufffd');
  });

  test('is joined in a filter, where a last half is not lost in silence', () => {
    const writing = (units) => (reader, writer) => {
      reader.skipElement(reader.nextTag());
      writer.writeStartElement('r');
      for (const unit of units.split('')) writer.writeCharacters(unit);
    };
    for (const after of [compose(), anonymize('//pin'), maxDocumentLength(1000)]) {
      expect(filterXml('<a/>', compose(writing('a🌱🌱'), after))).toBe('<r>a🌱🌱</r>');
      expect(filterForLog('<a/>', compose(writing('a\ud83c'), after)).status).toBe('failed');
    }
  });
});

test.each([
  ['writeAttribute', 'secret\0', 'invalid-character'],
  ['writeAttribute', ['secret'], 'invalid-argument'],
  ['writeIntAttribute', 'secret', 'invalid-value'],
  ['writeIntAttribute', 2 ** 40, 'value-out-of-range'],
  ['writeDecimalAttribute', 'secret', 'invalid-value'],
  ['writeDoubleArrayAttribute', ['secret'], 'invalid-value'],
  ['writeBinaryAttribute', 'secret', 'invalid-value'],
  ['writeQNameAttribute', { localName: 'a secret' }, 'invalid-value'],
])('an error of %s about %j names the attribute, and not the value', (call, value, code) => {
  const error = thrownBy(() => inRoot((w) => w[call]('size', value)));
  expect(error).toMatchObject({ code, message: expect.stringContaining('"size"') });
  expect(error.message).not.toContain('secret');
});

test('a long value is spelled as its characters are one by one', () => {
  const spelled = (text) => {
    const writer = createWriter({ illegalCharacters: 'replace' });
    writer.writeStartElement('a');
    writer.writeAttribute('k', text);
    writer.writeTextElement('b', text);
    return /^<a k="([^"]*)"><b>([^]*)<\/b><\/a>$/.exec(writer.toString()).slice(1);
  };
  const specials = [
    ...Array.from({ length: 0xa1 }, (_, code) => String.fromCharCode(code)),
    '€',
    '😀',
    '\ud800',
    '\uffff',
  ];
  for (const special of specials)
    for (const plain of ['x'.repeat(40), 'é'.repeat(8191)])
      expect(spelled(plain + special + plain)).toEqual(spelled(special).map((each) => plain + each + plain));
});

test('a text element is what its three calls write, and is checked as they are', () => {
  const writer = createWriter();
  writer.writeStartElement('p:r', 'u');
  writer.writeTextElement('p:é', '<');
  expect(() => writer.writeTextElement('a', '\0')).toThrow('not allowed in XML');
  expect(() => writer.writeTextElement('a b', '')).toThrow('not an XML name');
  expect(() => writer.writeTextElement('xmlns:a', '')).toThrow('cannot have the prefix');
  expect(() => writer.writeAttribute('late', '')).toThrow('right after its start tag');
  expect(writer.toString()).toBe('<p:r xmlns:p="u"><p:é>&lt;</p:é></p:r>');
  expect(() => writer.writeTextElement('q:a', '')).toThrow('"q" is not declared');
});

test('a tag with many attributes still refuses one twice', () => {
  const writer = createWriter();
  writer.writeStartElement('a');
  for (let count = 0; count < 40; count++) {
    writer.writeAttribute(`k${count}`, '');
    for (const name of ['k0', `k${count}`])
      expect(() => writer.writeAttribute(name, '')).toThrow('already has');
  }
});
