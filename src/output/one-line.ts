// Input that is copied to an output of one line. Its bytes stay as they are, references too, but for what breaks a line.
import { findByte } from '../xml/bytes.js';
import { Byte } from '../xml/characters.js';
import { encodedLength, readCodePoint } from '../xml/utf8.js';

/** A byte never becomes more than this many. */
export const MOST_GROWTH = '&quot;'.length;

/** The bytes that need a look: controls, two that are always escaped, and the starts of U+0080 on and U+2000 on. */
const SPECIAL = new Uint8Array(256).fill(1, 0, Byte.Space);
for (const byte of [Byte.Delete, Byte.Greater, Byte.Quote, 0xc2, 0xe2]) SPECIAL[byte] = 1;

/** A control character, or anything else that a log viewer may take for the end of a line. */
export function breaksLine(code: number): boolean {
  return code < Byte.Space || (code >= Byte.Delete && code <= 0x9f) || code === 0x2028 || code === 0x2029;
}

/** Bytes of UTF-8, which can also be read four at a time. */
export interface Utf8Input {
  readonly bytes: Uint8Array;
  words(): DataView;
}

/** `&#9;`, and the start of `&#10;`, as little-endian words. */
const TAB_REFERENCE = 0x3b392326;
const LINE_FEED_REFERENCE = 0x30312326;
const EACH_BYTE = 0x01010101;
const HIGH_BITS = 0x80808080 | 0;

/** Sets the high bit of a byte if any of these four is no printable ASCII. */
function unprintable(word: number): number {
  return (word - Byte.Space * EACH_BYTE) | word | (word + EACH_BYTE);
}

/** The same if any of four ASCII bytes is this one. */
function equal(word: number, byte: number): number {
  return (word ^ (byte * EACH_BYTE)) - EACH_BYTE;
}

/** Whether this range of well-formed input has a character that `breaksLine`. */
export function hasLineBreak(input: Utf8Input, at: number, to: number): boolean {
  const { bytes } = input;
  // Making the view costs more than looking at a short range does.
  const words = to - at > 64 ? input.words() : undefined;
  while (at < to) {
    while (words !== undefined && at + 4 <= to && (unprintable(words.getInt32(at, true)) & HIGH_BITS) === 0)
      at += 4;
    for (const end = Math.min(at + 8, to); at < end; at++) {
      const byte = bytes[at];
      if (SPECIAL[byte] !== 0 && breaksLine(byte < 0x80 ? byte : readCodePoint(bytes, at, to))) return true;
    }
  }
  return false;
}

/** Copies a well-formed text of XML 1.0, or a value for double quotes, to `length`. Returns the length after it. */
export function copyOnOneLine(
  input: Utf8Input,
  at: number,
  to: number,
  inAttribute: boolean,
  target: DataView,
  length: number,
): number {
  const { bytes } = input;
  const words = input.words();
  const quote = inAttribute ? Byte.Quote : Byte.Greater;
  while (at < to) {
    for (; at + 4 <= to; at += 4, length += 4) {
      const word = words.getInt32(at, true);
      const low = word & ~HIGH_BITS;
      const inAscii = unprintable(low) | equal(low, Byte.Greater) | equal(low, quote);
      // Without their high bits, 0xc2 and 0xe2 are "B" and "b".
      const beyondAscii = equal(low | (Byte.Space * EACH_BYTE), 0x62);
      if ((((inAscii & ~word) | (beyondAscii & word)) & HIGH_BITS) !== 0) break;
      target.setInt32(length, word, true);
    }
    for (const end = Math.min(at + 4, to); at < end;) {
      const byte = bytes[at++];
      if (SPECIAL[byte] === 0 || (byte === Byte.Quote && !inAttribute)) target.setUint8(length++, byte);
      else if (byte < Byte.Space) {
        if (byte === Byte.Return && at < to && bytes[at] === Byte.LineFeed) at++;
        // A reader takes these for a space in an attribute, and any line end for a line feed.
        if (inAttribute) target.setUint8(length++, Byte.Space);
        else {
          target.setInt32(length, byte === Byte.Tab ? TAB_REFERENCE : LINE_FEED_REFERENCE, true);
          target.setUint8(length + 4, Byte.Semicolon);
          length += byte === Byte.Tab ? 4 : 5;
        }
        break;
      } else if (byte === Byte.Greater || byte === Byte.Quote)
        length = writeAscii(target, length, byte === Byte.Quote ? '&quot;' : '&gt;');
      else {
        const code = byte < 0x80 ? byte : readCodePoint(bytes, at - 1, to);
        if (!breaksLine(code)) target.setUint8(length++, byte);
        else {
          length = writeAscii(target, length, `&#${code};`);
          at += encodedLength(code) - 1;
        }
      }
    }
  }
  return length;
}

/** The same for a tag, or the attributes of one. They get one space before each, and double quotes. */
export function copyTagOnOneLine(
  input: Utf8Input,
  at: number,
  to: number,
  target: DataView,
  length: number,
): number {
  const { bytes } = input;
  let afterBlank = false;
  while (at < to) {
    const byte = bytes[at++];
    if (byte === Byte.Quote || byte === Byte.Apostrophe) {
      const from = at;
      at = findByte(bytes, byte, at, to);
      target.setUint8(length, Byte.Quote);
      length = copyOnOneLine(input, from, at++, true, target, length + 1);
      target.setUint8(length++, Byte.Quote);
    } else if (byte > Byte.Space) {
      if (afterBlank && byte !== Byte.Equals && byte !== Byte.Slash && byte !== Byte.Greater)
        target.setUint8(length++, Byte.Space);
      target.setUint8(length++, byte);
    }
    afterBlank = byte <= Byte.Space;
  }
  return length;
}

function writeAscii(target: DataView, length: number, text: string): number {
  for (let index = 0; index < text.length; index++) target.setUint8(length++, text.charCodeAt(index));
  return length;
}
