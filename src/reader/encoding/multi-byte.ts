// Streaming decoders for the encodings of Chinese, Japanese and Korean.
import { allocateScratch, concatenate, NO_BYTES, view } from '../../xml/bytes.js';
import { writeString } from '../../xml/utf8.js';
import type { CharacterTable } from '../kernel/kernel.js';
import { Entry } from '../kernel/memory-map.js';
import { type CodePage, NO_CHARACTER, TWO_CHARACTERS } from './code-page.js';
import { convertLegacy, type Decoder, entryOf, put, restOf, type Take } from './decoders.js';

export function multiByteDecoders(page: CodePage): () => Decoder {
  const characters: CharacterTable = (sequence) => {
    if (sequence > 0xff)
      return mayFollow(sequence & 0xff, 1, 2) ? entryOf(page.codeOf(sequence)) : Entry.Other;
    const size = page.encoding.lengthOf!(sequence);
    return size === 1 ? entryOf(page.codeOf(sequence)) : size === 2 ? Entry.Lead : Entry.Other;
  };
  return () => {
    let held = NO_BYTES;
    return (chunk, last, kernel, take) => {
      const bytes = concatenate(held, chunk);
      const convert = (at: number, stop: number): number => convertRange(page, bytes, at, stop, last, take);
      held = restOf(bytes, convertLegacy(bytes, characters, kernel, take, convert));
    };
  };
}

/** Converts the characters that start from `at` up to `stop`, and returns the index after the last whole one. */
function convertRange(
  page: CodePage,
  bytes: Uint8Array,
  at: number,
  stop: number,
  last: boolean,
  take: Take,
): number {
  const { lengthOf, fourBytes = false } = page.encoding;
  // The last character may end after `stop`.
  const out = allocateScratch((stop - at + 3) * 3);
  let length = 0;
  while (at < stop) {
    let sequence = bytes[at];
    if (sequence < 0x80) {
      out[length++] = sequence;
      at++;
      continue;
    }
    let size = lengthOf!(sequence);
    if (fourBytes && size === 2 && at + 1 < bytes.length && isDigit(bytes[at + 1])) size = 4;
    let end = at + 1;
    for (; end < at + size && end < bytes.length && mayFollow(bytes[end], end - at, size); end++)
      sequence = sequence * 256 + bytes[end];
    if (end < at + size && end === bytes.length && !last) break;
    const code = end === at + size ? page.codeOf(sequence) : NO_CHARACTER;
    if (code === TWO_CHARACTERS) length = writeString(out, length, page.textOf(sequence));
    else length = put(out, length, code);
    // A bad byte must not swallow ASCII, which may be markup.
    if (code !== NO_CHARACTER || (size === 4 && end === at + size)) at = end;
    else for (at++; at < end && bytes[at] >= 0x80;) at++;
  }
  take(view(out, 0, length), bytes.length - at);
  return at;
}

const ESCAPE = 0x1b;

const enum Shift {
  Ascii,
  Roman,
  Katakana,
  Kanji,
}

const SHIFTS: Record<string, Shift | undefined> = {
  '(B': Shift.Ascii,
  '(J': Shift.Roman,
  '(I': Shift.Katakana,
  $B: Shift.Kanji,
  '$@': Shift.Kanji,
};

/** ISO-2022-JP (RFC 1468) has the characters of EUC-JP, with escapes in place of the high bits. */
export function iso2022JpDecoder(eucJp: CodePage): Decoder {
  let held = NO_BYTES;
  let shift = Shift.Ascii;
  return (chunk, last, _kernel, take) => {
    const bytes = concatenate(held, chunk);
    const out = allocateScratch(bytes.length * 3);
    let length = 0;
    let at = 0;
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      const size = byte === ESCAPE ? 3 : shift === Shift.Kanji && isGraphic(byte) ? 2 : 1;
      const cut = at + size > bytes.length;
      if (cut && !last) break;
      let code = NO_CHARACTER;
      if (byte === ESCAPE) {
        const next = cut ? undefined : SHIFTS[String.fromCharCode(bytes[at + 1], bytes[at + 2])];
        if (next !== undefined) {
          shift = next;
          at += 2;
          continue;
        }
      } else if (size === 2) {
        if (!cut && isGraphic(bytes[at + 1])) code = eucJp.codeOf(0x8080 | (byte << 8) | bytes[++at]);
      } else if (byte === 0x0a || byte === 0x0d) {
        // Some encoders do not shift back before the end of a line.
        if (shift !== Shift.Roman) shift = Shift.Ascii;
        code = byte;
      } else if (shift === Shift.Katakana) {
        if (isGraphic(byte)) code = eucJp.codeOf(0x8e80 | byte);
      } else if (shift === Shift.Roman && (byte === 0x5c || byte === 0x7e))
        code = byte === 0x5c ? 0xa5 : 0x203e;
      else if (shift !== Shift.Kanji && byte < 0x80) code = byte;
      length = put(out, length, code);
    }
    held = restOf(bytes, at);
    take(view(out, 0, length), 0);
  };
}

/** Whether the byte can stand at this index of a character of `size` bytes. */
function mayFollow(byte: number, index: number, size: number): boolean {
  if (size === 4) return index === 2 ? byte > 0x80 && byte < 0xff : isDigit(byte);
  return byte >= 0x40;
}

function isDigit(byte: number): boolean {
  return byte >= 0x30 && byte <= 0x39;
}

function isGraphic(byte: number): boolean {
  return byte > 0x20 && byte < 0x7f;
}
