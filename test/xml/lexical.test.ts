import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDouble, parseFloat32, parseInt32 } from '../../src/xml/lexical.js';

test('a number has the value that JavaScript gives it, however many digits it has', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^[+-]?\d{1,10}(\.\d{0,10})?$/), (text) => {
      expect([parseDouble(text), parseFloat32(text)]).toEqual([Number(text), Math.fround(Number(text))]);
      if (/^[+-]?\d{1,9}$/.test(text)) expect(parseInt32(text)).toBe(Number(text) | 0);
    }),
  );
});

test.each(['', '-', '.', '-.', '1.2.3', '1-', '--1', '1:', '/1'])('%j is no number', (text) => {
  expect(() => parseDouble(text)).toThrow('not a valid double');
  expect(() => parseInt32(text)).toThrow('not a valid int');
});

test('an int has no point', () => {
  expect(() => parseInt32('1.0')).toThrow('not a valid int');
});
