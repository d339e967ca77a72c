// A writer works in UTF-8. Other encodings are made from that as the output leaves.
import { encodedLength, readCodePoint } from '../xml/utf8.js';

export interface OutputEncoding {
  /** As a declaration spells it. */
  readonly name: string;
  /** The highest code point that it has. */
  readonly highest: number;
  /** Makes new memory from whole characters of UTF-8. `first` is true at the start of the output. */
  readonly encode: (utf8: Uint8Array, first: boolean) => Uint8Array;
}

export const UTF_8_OUTPUT: OutputEncoding = {
  name: 'UTF-8',
  highest: 0x10ffff,
  encode: (utf8) => new Uint8Array(utf8),
};

/** By the name that the reader knows the encoding under. */
export function outputEncoding(name: string | undefined): OutputEncoding | undefined {
  switch (name) {
    case 'UTF-8':
      return UTF_8_OUTPUT;
    case 'US-ASCII':
      return { name, highest: 0x7f, encode: UTF_8_OUTPUT.encode };
    case 'ISO-8859-1':
      return { name, highest: 0xff, encode: toLatin1 };
    case 'UTF-16LE':
    case 'UTF-16BE':
      return {
        name: 'UTF-16',
        highest: 0x10ffff,
        encode: (utf8, first) => toUtf16(utf8, first, name === 'UTF-16LE'),
      };
    default:
      return undefined;
  }
}

function toLatin1(utf8: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(utf8.length);
  let length = 0;
  forEachCodePoint(utf8, (code) => void (bytes[length++] = code));
  return bytes.slice(0, length);
}

function toUtf16(utf8: Uint8Array, withMark: boolean, littleEndian: boolean): Uint8Array {
  const data = new DataView(new ArrayBuffer(2 * utf8.length + 2));
  let length = 0;
  const put = (unit: number): void => {
    data.setUint16(length, unit, littleEndian);
    length += 2;
  };
  if (withMark) put(0xfeff);
  forEachCodePoint(utf8, (code) => {
    if (code > 0xffff) put(0xd7c0 + (code >> 10));
    put(code > 0xffff ? 0xdc00 | (code & 0x3ff) : code);
  });
  return new Uint8Array(data.buffer.slice(0, length));
}

function forEachCodePoint(utf8: Uint8Array, take: (code: number) => void): void {
  for (let at = 0; at < utf8.length;) {
    const code = utf8[at] < 0x80 ? utf8[at] : readCodePoint(utf8, at, utf8.length);
    take(code);
    at += encodedLength(code);
  }
}
