import { afterEach, expect, test, vi } from 'vitest';

const ICONV = '../../../src/reader/encoding/iconv.js';

/** A copy of the library that has opened no code page yet. */
async function load() {
  vi.resetModules();
  const { createReader, createWriter } = await import('staxkit');
  const textOf = (encoding, bytes) => {
    const reader = createReader(Buffer.from(`<t>${bytes}</t>`, 'latin1'), { encoding });
    reader.nextTag();
    return reader.getElementText();
  };
  return { textOf, createWriter };
}

afterEach(() => {
  vi.doUnmock(ICONV);
  vi.unstubAllGlobals();
});

test('without iconv-lite, what TextDecoder lacks or gets wrong is refused by name', async () => {
  vi.doMock(ICONV, () => ({ loadIconv: () => undefined }));
  vi.stubGlobal(
    'TextDecoder',
    class extends TextDecoder {
      decode(bytes) {
        return this.encoding === 'euc-kr' ? '\x8cc' : super.decode(bytes);
      }
    },
  );
  const { textOf, createWriter } = await load();
  for (const label of ['cp949', 'IBM850']) expect(() => textOf(label, 'a')).toThrow(`"${label}"`);
  expect(textOf('Shift_JIS', '\x83\x5d')).toBe('ゾ');
  expect(() => createWriter({ encoding: 'Shift_JIS' })).toThrow('"Shift_JIS"');
  expect(createWriter({ encoding: 'windows-1251' }).getDepth()).toBe(0);
});

test('without TextDecoder, iconv-lite gives the same text', async () => {
  vi.stubGlobal('TextDecoder', undefined);
  const { textOf } = await load();
  expect(textOf('Shift_JIS', '\x83\x5d')).toBe('ゾ');
  expect(textOf('ISO-2022-JP', '\x1b$B$"\x1b(B')).toBe('あ');
  expect(textOf('MacRoman', '\xdb')).toBe('€');
});
