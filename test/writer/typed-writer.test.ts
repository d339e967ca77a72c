import fc from 'fast-check';
import { createWriter } from 'staxkit';
import { expect, test } from 'vitest';
import { chunkSizes } from '../support/documents.js';
import { cut, readerAt, thrownBy } from '../support/reading.js';
import { inRoot, written } from '../support/writing.js';

const long = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });

test.each([
  ['Boolean', fc.boolean()],
  ['Int', fc.integer()],
  ['Long', long],
  ['Integer', fc.bigInt()],
  ['Float', fc.float()],
  ['Double', fc.double()],
  ['Decimal', fc.stringMatching(/^-?\d{1,30}\.\d{0,30}$/)],
  ['Binary', fc.uint8Array()],
  ['IntArray', fc.array(fc.integer())],
  ['LongArray', fc.array(long)],
  ['FloatArray', fc.array(fc.float())],
  ['DoubleArray', fc.array(fc.double())],
])('any %s reads back the same, from an attribute and from an element', (type, values) => {
  fc.assert(
    fc.property(values, (value) => {
      const reader = readerAt(
        inRoot((w) => (w[`write${type}Attribute`]('a', value), w[`write${type}`](value))),
        'r',
      );
      expect(reader[`getAttributeAs${type}`]('a')).toEqual(value);
      expect(reader[`getElementAs${type}`]()).toEqual(value);
    }),
  );
});

test('numbers are spelled as XML Schema does', () => {
  expect(inRoot((w) => w.writeFloatArray([0.1, -Infinity, NaN, -0]))).toBe('<r>0.1 -INF NaN -0</r>');
});

test.each([
  ['writeBoolean', 'yes', 'invalid-value'],
  ['writeInt', 1.5, 'invalid-value'],
  ['writeInt', 2 ** 31, 'value-out-of-range'],
  ['writeLong', 2n ** 63n, 'value-out-of-range'],
  ['writeInteger', 1e21, 'value-out-of-range'],
  ['writeFloat', 1e39, 'value-out-of-range'],
  ['writeDouble', '1', 'invalid-value'],
  ['writeDecimal', '1e3', 'invalid-value'],
  ['writeBinary', 'abc', 'invalid-value'],
  ['writeIntArray', 1, 'invalid-value'],
  ['writeQName', { localName: 'a:b' }, 'invalid-value'],
])('%s refuses %s', (method, value, code) => {
  expect(thrownBy(() => inRoot((w) => w[method](value))).code).toBe(code);
});

test('binary that is written in pieces is one base64 text', () => {
  fc.assert(
    fc.property(
      fc.uint8Array({ minLength: 1, maxLength: 40 }),
      chunkSizes,
      fc.constantFrom('base64', 'base64url'),
      (bytes, sizes, variant) => {
        const writer = createWriter();
        writer.writeStartElement('r');
        for (const piece of cut(bytes, sizes)) {
          writer.writeBinary(piece, variant);
          writer.flush();
        }
        const xml = `<r>${Buffer.from(bytes).toString(variant)}</r>`;
        expect(writer.toString()).toBe(xml);
        writer.close();
        expect(writer.toString()).toBe(xml);
      },
    ),
  );
});

test('the namespace of a QName is declared, and no name changes its meaning for it', () => {
  const xml = written((w) => {
    w.writeStartElement('p:r', 'urn:r');
    w.writeQNameAttribute('a', { prefix: 'p', localName: 'A', namespaceURI: 'urn:a' });
    w.writeQName({ prefix: 'b', localName: 'B', namespaceURI: 'urn:b' });
  });
  expect(xml).toBe('<p:r xmlns:p="urn:r" xmlns:ns1="urn:a" a="ns1:A" xmlns:b="urn:b">b:B</p:r>');
});

test('a QName that cannot mean its namespace there throws', () => {
  expect(
    thrownBy(() => written((w) => (w.writeStartElement('r', 'urn:r'), w.writeQName({ localName: 'a' }))))
      .code,
  ).toBe('invalid-namespace');
  expect(
    thrownBy(() =>
      inRoot((w) => (w.writeComment(''), w.writeQName({ localName: 'a', namespaceURI: 'urn:a' }))),
    ).code,
  ).toBe('undeclared-prefix');
});
