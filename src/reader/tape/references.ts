// Character references and the five predefined entities (XML 1.0, sections 4.1 and 4.6).
import { startsWith } from '../../xml/bytes.js';
import { Byte } from '../../xml/characters.js';

/** What the last successful `readReference` found. */
export const reference = { code: 0 };

/**
 * Reads the reference whose "&" is at `at`. Returns the index after it, or -1 if the bytes up to `end`
 * hold no such reference. The code point may be one that XML forbids.
 */
export function readReference(bytes: Uint8Array, at: number, end: number): number {
  if (end - at < 4) return -1;
  switch (bytes[at + 1]) {
    case 0x6c:
    case 0x67:
      reference.code = bytes[at + 1] === 0x6c ? Byte.Less : Byte.Greater;
      return bytes[at + 2] === 0x74 && bytes[at + 3] === Byte.Semicolon ? at + 4 : -1;
    case 0x71:
      return predefined(bytes, at, end, '&quot;', Byte.Quote);
    case 0x61:
      return bytes[at + 2] === 0x6d
        ? predefined(bytes, at, end, '&amp;', Byte.Ampersand)
        : predefined(bytes, at, end, '&apos;', Byte.Apostrophe);
    case Byte.Hash:
      return bytes[at + 2] === Byte.LowerX
        ? numeric(bytes, at + 3, end, 16)
        : numeric(bytes, at + 2, end, 10);
    default:
      return -1;
  }
}

/** The longest reference to half of a surrogate pair that is joined with the other. */
export const LONGEST_HALF = 12;

/** After a reference to a high surrogate: reads one to a low surrogate at `at`, and makes `reference` their character. */
export function readLowSurrogate(bytes: Uint8Array, at: number, end: number): number {
  const high = reference.code;
  const after =
    bytes[at] === Byte.Ampersand ? readReference(bytes, at, Math.min(end, at + LONGEST_HALF)) : -1;
  const low = reference.code;
  const pairs = after >= 0 && low >= 0xdc00 && low <= 0xdfff;
  reference.code = pairs ? 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00) : high;
  return pairs ? after : -1;
}

function predefined(bytes: Uint8Array, at: number, end: number, spelling: string, code: number): number {
  reference.code = code;
  return startsWith(bytes, at, end, spelling) ? at + spelling.length : -1;
}

function numeric(bytes: Uint8Array, from: number, end: number, radix: number): number {
  let code = 0;
  for (let at = from; at < end; at++) {
    const byte = bytes[at];
    if (byte === Byte.Semicolon) {
      reference.code = code;
      return at > from ? at + 1 : -1;
    }
    const letter = (byte | 0x20) - 0x61;
    const digit = byte >= 0x30 && byte <= 0x39 ? byte - 0x30 : letter >= 0 ? letter + 10 : radix;
    if (digit >= radix) return -1;
    code = Math.min(code * radix + digit, 0x110000);
  }
  return -1;
}
