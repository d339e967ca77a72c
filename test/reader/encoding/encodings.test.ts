import { expect, test } from 'vitest';
import { cut, latin1, outcome, read, readerAt, utf8 } from '../../support/reading.js';

const declared = (label, body) => `<?xml version="1.0" encoding="${label}"?><t>${body}</t>`;
const textOf = (input, options) => read(input, options)[1];
const utf16 = (text, littleEndian) =>
  littleEndian ? Buffer.from(text, 'utf16le') : Buffer.from(text, 'utf16le').swap16();

function utf32(text, littleEndian) {
  const bytes = Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
  return littleEndian ? bytes : bytes.swap32();
}

test('a byte order mark is dropped', () => {
  expect(read([latin1('\xef'), latin1('\xbb\xbf<t/>')])).toEqual(['<t>', '</t>']);
  expect(read('\ufeff<t>\ufeff</t>')).toEqual(['<t>', '"\ufeff"', '</t>']);
});

test.each([
  ['UTF-16LE', 'utf-16', (text) => utf16(text, true)],
  ['UTF-16BE', 'UTF-16', (text) => utf16(text, false)],
  ['UTF-32LE', 'utf-32', (text) => utf32(text, true)],
  ['UTF-32BE', 'UCS-4', (text) => utf32(text, false)],
])('%s is read with a mark or only declared, in 3-byte chunks', (name, label, encode) => {
  for (const xml of ['\ufeff<t>é🌱</t>', declared(label, 'é🌱'), `\ufeff${declared(name, 'é🌱')}`]) {
    expect(textOf(cut(encode(xml), [3]))).toBe('"é🌱"');
    expect(readerAt(encode(xml), 't').getEncoding()).toBe(name);
  }
  expect(outcome(encode('\ufeff<t>é🌱&</t>')).error).toMatchObject({
    column: 6,
    offset: encode('\ufeff<t>é🌱').length,
  });
  expect(outcome(encode('\ufeff<t>\ud800x</t>')).error).toMatchObject({ code: 'invalid-bytes', column: 4 });
});

test.each([
  ['windows-1252', '\x80\x93', '€“'],
  ['cp1252', '\x80', '€'],
  ['ISO-8859-1', '\x80\xe9', '\x80é'],
  ['ISO_8859-15', '\xa4', '€'],
  ['US-ASCII', 'a', 'a'],
  ['Shift-JIS', '\x83\x5d', 'ゾ'],
  ['EUC-JP', '\xa4\xa2', 'あ'],
  ['ISO-2022-JP', '\x1b$B$"\x1b(B', 'あ'],
  ['GB18030', '\xd6\xd0\x84\x31\xa4\x37', '中\ufffd'],
  ['Big5', '\xa4\xa4', '中'],
  ['KOI8-R', '\xc1', 'а'],
  ['cp1251', '\xe0', 'а'],
])('%s is read when declared or given, byte by byte', (label, bytes, text) => {
  expect(textOf(cut(latin1(declared(label, bytes))))).toBe(`"${text}"`);
  expect(textOf(latin1(`<t>${bytes}</t>`), { encoding: label })).toBe(`"${text}"`);
});

test('the second byte of a character is not taken for markup', () => {
  const [first, second] = declared('Shift-JIS', '<![CDATA[\x83¦\x5d]>x]]>').split('¦').map(latin1);
  expect(textOf([first, second])).toBe('cdata:ゾ]>x');
});

test('UTF-8 that declares UTF-16 is an error that names both, unless it is a string', () => {
  expect(outcome(utf8(declared('utf-16', 'é'))).error.message).toMatch(/utf-16.*UTF-8/);
  expect(textOf(declared('utf-16', 'é'))).toBe('"é"');
});

test('bad bytes are an error in their place, which names the likely cause', () => {
  expect(outcome(latin1('<t>p\xe2t\xe9</t>')).error).toMatchObject({
    code: 'invalid-bytes',
    offset: 4,
    message: expect.stringMatching(/ISO-8859-1.*encoding/),
  });
  expect(textOf(latin1('<t>p\xe2t\xe9</t>'), { encoding: 'latin1' })).toBe('"pâté"');
  for (const [label, bytes] of [
    ['US-ASCII', 'ab\xe9'],
    ['Shift_JIS', 'ab\x83 '],
    ['GB18030', 'ab\xff'],
  ]) {
    const xml = declared(label, bytes);
    expect(outcome(latin1(xml)).error).toMatchObject({
      code: 'invalid-bytes',
      column: xml.indexOf('ab') + 3,
      message: expect.stringContaining(label),
    });
  }
});

test('a mark outranks the option, and the option the declaration', () => {
  expect(textOf(utf8('\ufeff<t>é</t>'), { encoding: 'latin1' })).toBe('"é"');
  expect(textOf(utf8(declared('latin1', 'é')), { encoding: 'utf-8' })).toBe('"é"');
  expect(outcome(utf8(`\ufeff${declared('latin1', 'é')}`)).error.code).toBe('encoding-mismatch');
});

test('an option that is unknown, or that the bytes rule out, is an error', () => {
  expect(outcome(utf8('<t/>'), { encoding: 'nonesuch' }).error.code).toBe('unsupported-encoding');
  for (const input of [utf8('<t/>'), cut(utf8('<t/>'))])
    expect(outcome(input, { encoding: 'utf-16' }).error.code).toBe('encoding-mismatch');
});
