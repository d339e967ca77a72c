import fc from 'fast-check';
import { expect, test } from 'vitest';
import { transferDecoder } from '../../src/logging/transfer-encoding.js';
import { cut } from '../support/reading.js';

function decode(encoding, text, sizes) {
  const decoder = transferDecoder(encoding);
  return Buffer.concat([...cut(Buffer.from(text), sizes)].map((chunk) => decoder.decode(chunk)));
}

const escaped = (byte) =>
  byte > 32 && byte < 127 && byte !== 61
    ? String.fromCharCode(byte)
    : `=${byte.toString(16).padStart(2, '0')}`;

test.each([
  ['base64', (bytes) => bytes.toString('base64').replace(/.{7}/g, '$&\r\n')],
  [
    'quoted-printable',
    (bytes) => [...bytes].map((byte, at) => escaped(byte) + ['', '=\r\n', '= \n'][at % 3]).join(''),
  ],
])('%s gives the bytes back, however it is cut', (encoding, encode) => {
  const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 60, size: 'max' }), sizes, (bytes, cuts) => {
      expect(decode(encoding, encode(Buffer.from(bytes)), cuts)).toEqual(Buffer.from(bytes));
    }),
  );
});

test('an equals sign that starts no escape stays', () => {
  expect(String(decode('quoted-printable', '<a b="1" c==41 d=4x e= f/>', [1]))).toBe(
    '<a b="1" c=A d=4x e= f/>',
  );
});
