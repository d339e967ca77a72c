import { createAsyncReader, EventType } from 'staxkit';
import { expect, test } from 'vitest';
import { readerAt, thrownBy } from '../../support/reading.js';

const holding = (text) => readerAt(`<r xmlns="urn:d" xmlns:p="urn:p">\n <v a="${text}">${text}</v></r>`, 'v');

test.each([
  ['Boolean', '1', true],
  ['Boolean', ' false\n', false],
  ['Int', '+007', 7],
  ['Int', '-0', 0],
  ['Int', '-2147483648', -(2 ** 31)],
  ['Long', '9223372036854775807', 2n ** 63n - 1n],
  ['Integer', '+123456789012345678901234567890', 123456789012345678901234567890n],
  ['Float', '0.1', Math.fround(0.1)],
  ['Double', '.5E1', 5],
  ['Double', 'INF', Infinity],
  ['Double', '-INF', -Infinity],
  ['Double', 'NaN', NaN],
  ['Decimal', ' 0.10000000000000000001 ', '0.10000000000000000001'],
  ['QName', 'p:T', { prefix: 'p', localName: 'T', namespaceURI: 'urn:p' }],
  ['QName', 'T', { prefix: '', localName: 'T', namespaceURI: 'urn:d' }],
  ['Binary', 'AQ\nID /w==', Uint8Array.of(1, 2, 3, 255)],
  ['IntArray', ' 1\t2  3 ', [1, 2, 3]],
  ['DoubleArray', '', []],
])('%s reads %j', (type, text, value) => {
  const reader = holding(text);
  expect(reader[`getAttributeAs${type}`](0)).toEqual(value);
  expect(reader[`getElementAs${type}`]()).toEqual(value);
  expect(reader.getEventType()).toBe(EventType.END_ELEMENT);
});

const REFUSED = {
  'invalid-value': {
    Boolean: ['TRUE', ''],
    Int: ['0x10', '', '1.0', '1e3', '1 2', '\xa01', '١'],
    Long: ['0b1', ''],
    Integer: ['', '1n'],
    Double: ['Infinity', '', '0x10', '.', '1e', 'inf'],
    Decimal: ['1e3', 'NaN', ''],
    QName: ['z:T', 'a:b:c', ''],
    Binary: ['AQ', 'AQ=', 'AR==', 'A===', 'AQ==AQ==', '_w==', '===='],
    IntArray: ['1,2'],
  },
  'value-out-of-range': {
    Int: ['2147483648'],
    Long: ['-9223372036854775809', '9'.repeat(400)],
    Float: ['1e39'],
    Double: ['1e309'],
  },
};

test.each(
  Object.entries(REFUSED).flatMap(([code, types]) => Object.entries(types).map((entry) => [code, ...entry])),
)('%s for %s comes with the position', (code, type, texts) => {
  for (const text of texts) {
    expect(thrownBy(() => holding(text)[`getAttributeAs${type}`]('a'))).toMatchObject({
      code,
      line: 2,
      column: 5,
    });
    expect(thrownBy(() => holding(text)[`getElementAs${type}`]())).toMatchObject({
      code,
      line: 2,
      column: 2,
    });
  }
});

test('the position is that of the start tag even if the text spans chunks', () => {
  const reader = readerAt(['<r>\n<v>1', '\n'.repeat(1000), 'x</v></r>'], 'v');
  expect(thrownBy(() => reader.getElementAsInt())).toMatchObject({ line: 2, column: 1 });
  expect(reader.nextTag()).toBe(EventType.END_ELEMENT);
});

test('an absent attribute is undefined by name, and an error by index', () => {
  expect(holding('1').getAttributeAsInt('b')).toBeUndefined();
  expect(holding('1').getAttributeAsInt('a', 'urn:p')).toBeUndefined();
  expect(thrownBy(() => holding('1').getAttributeAsInt(-1)).code).toBe('invalid-argument');
});

test('the URL-safe form needs no padding', () => {
  expect(holding('_w').getElementAsBinary('base64url')).toEqual(Uint8Array.of(255));
  expect(holding('_w==').getAttributeAsBinary('a', 'base64url')).toEqual(Uint8Array.of(255));
});

test('a decoder gets trimmed text, and its error is the cause of one that does not quote it', () => {
  expect(holding(' p ').getElementAs((text, namespaces) => namespaces.getNamespaceURI(text))).toBe('urn:p');
  const error = thrownBy(() => holding('secret').getAttributeAs('a', (text) => BigInt(text)));
  expect(error).toMatchObject({ code: 'invalid-value', line: 2, cause: expect.any(SyntaxError) });
  expect(error.message).not.toContain('secret');
});

test('an element that has not arrived is an error that names bufferElement', () => {
  const reader = createAsyncReader();
  reader.feedInput('<v>1');
  reader.nextTag();
  expect(() => reader.getElementAsInt()).toThrow('bufferElement');
  expect(() => reader.readElement()).toThrow('bufferElement');
  reader.feedInput('2</v>');
  expect(reader.getElementAsInt()).toBe(12);
});
