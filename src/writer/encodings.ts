// A writer works in UTF-8. Other encodings are made from that as the output leaves.
import type { Alphabet } from '../output/escape.js';
import { encodedLength, readCodePoint } from '../xml/utf8.js';
import { type LegacyEncoding, type Speller, spellerOf } from './legacy-output.js';

export interface OutputEncoding extends Alphabet {
  /** As a declaration spells it. */
  readonly name: string;
  /** Whether a reader would take it for UTF-8 without a declaration. */
  readonly needsDeclaration?: boolean;
  /** Makes new memory from whole characters of UTF-8. `first` is true at the start of the output. */
  readonly encode: (utf8: Uint8Array, first: boolean) => Uint8Array;
}

export const UTF_8_OUTPUT: OutputEncoding = {
  name: 'UTF-8',
  highest: 0x10ffff,
  encode: (utf8) => new Uint8Array(utf8),
};

/** Undefined if the encoding cannot be written. */
export function outputEncoding(encoding: LegacyEncoding | undefined): OutputEncoding | undefined {
  if (encoding === undefined) return undefined;
  const { name } = encoding;
  switch (name) {
    case 'UTF-8':
      return UTF_8_OUTPUT;
    case 'US-ASCII':
      return { name, highest: 0x7f, encode: UTF_8_OUTPUT.encode };
    case 'ISO-8859-1':
      return { name, highest: 0xff, needsDeclaration: true, encode: toLatin1 };
    case 'UTF-16LE':
    case 'UTF-16BE':
      return {
        name: 'UTF-16',
        highest: 0x10ffff,
        encode: (utf8, first) => toUtf16(utf8, first, name === 'UTF-16LE'),
      };
    default: {
      const speller = spellerOf(encoding);
      return speller === undefined ? undefined : legacyOutput(name, speller);
    }
  }
}

function legacyOutput(name: string, speller: Speller): OutputEncoding {
  return {
    name,
    highest: 0x7f,
    needsDeclaration: true,
    hasAbove(code, referable) {
      const sequence = speller.sequenceOf(code);
      return sequence !== 0 && !(referable && speller.isDisputed(code, sequence));
    },
    encode: (utf8) => toLegacy(utf8, speller),
  };
}

/** The serializer has let only characters through that the encoding has. */
function toLegacy(utf8: Uint8Array, speller: Speller): Uint8Array {
  // GB18030 has four bytes for some characters that have two in UTF-8.
  const bytes = new Uint8Array(2 * utf8.length);
  let length = 0;
  forEachCodePoint(utf8, (code) => {
    const sequence = code < 0x80 ? code : speller.sequenceOf(code);
    for (let shift = 24; shift > 0; shift -= 8)
      if (sequence >>> shift !== 0) bytes[length++] = sequence >>> shift;
    bytes[length++] = sequence;
  });
  return bytes.slice(0, length);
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
