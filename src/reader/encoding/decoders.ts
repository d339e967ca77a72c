// Streaming conversions to UTF-8. What cannot be decoded becomes a byte that UTF-8 never has, so the
// scanner meets the fault in its place, after every event before it.
import { allocateScratch, concatenate, NO_BYTES, stringToUtf8, view } from '../../xml/bytes.js';
import { sizes } from '../../xml/sizes.js';
import { isHighSurrogate, isLowSurrogate, isScalar, writeCodePoint } from '../../xml/utf8.js';
import type { CharacterTable, Kernel } from '../kernel/kernel.js';
import { Entry } from '../kernel/memory-map.js';

/** Takes UTF-8 that is good only during the call, unless it is the chunk itself. About `more` bytes follow at once. */
export type Take = (part: Uint8Array, more: number) => void;

/** Keeps a character that the chunk cuts until the next call. */
export type Decoder = (chunk: Uint8Array, last: boolean, kernel: Kernel | undefined, take: Take) => void;

/** Converts the characters that start from `at` up to `stop`. Returns the index after them, or that of one that is cut. */
type Conversion = (at: number, stop: number) => number;

/** The kernel is not worth calling for fewer bytes than these. */
const SHORTEST_STRETCH = 32;

const UNDECODABLE = 0xff;

/**
 * Has the kernel convert bytes of a legacy encoding a stretch at a time, and `convert` the rest of each stretch that
 * it stops in. Returns the index of a character that the end cuts, or the end.
 */
export function convertLegacy(
  bytes: Uint8Array,
  characters: CharacterTable,
  kernel: Kernel | undefined,
  take: Take,
  convert: Conversion,
): number {
  const { length } = bytes;
  if (kernel === undefined || length < SHORTEST_STRETCH) return convert(0, length);
  if (kernel.isAscii(bytes, 0, length)) {
    take(bytes, 0);
    return length;
  }
  for (let at = 0; at < length;) {
    const stop = Math.min(length, at + sizes.converted);
    const part = kernel.convert(bytes, at, stop, characters);
    at += kernel.converted();
    take(part, length - at);
    if (at < stop && (at = convert(at, stop)) < stop) return at;
  }
  return length;
}

/** What the kernel's table has for a code point, or for a negative number that stands for none. */
export function entryOf(code: number): number {
  return code >= 0x80 && code <= 0xffff && isScalar(code) ? code : Entry.Other;
}

export function singleByteDecoders(codeOf: (byte: number) => number): () => Decoder {
  const characters: CharacterTable = (byte) => entryOf(codeOf(byte));
  return () => (chunk, _last, kernel, take) =>
    convertLegacy(chunk, characters, kernel, take, (at, stop) => {
      const out = allocateScratch((stop - at) * 3);
      let length = 0;
      for (; at < stop; at++) {
        const byte = chunk[at];
        if (byte < 0x80) out[length++] = byte;
        else length = put(out, length, codeOf(byte));
      }
      take(view(out, 0, length), chunk.length - stop);
      return stop;
    });
}

/** UTF-16 or UTF-32. */
export function wideDecoder(width: 2 | 4, littleEndian: boolean): Decoder {
  let held = NO_BYTES;
  return (chunk, last, kernel, take) => {
    const bytes = concatenate(held, chunk);
    const data = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let at = 0;
    while (kernel !== undefined && width === 2 && bytes.length - at >= SHORTEST_STRETCH) {
      let to = at + Math.min((bytes.length - at) & ~1, sizes.converted);
      if (isHighSurrogate(data.getUint16(to - 2, littleEndian))) to -= 2;
      take(kernel.encodeUnits(bytes, at, to, littleEndian), (bytes.length - to) >> 1);
      at = to;
    }
    const out = allocateScratch((bytes.length - at) * 2);
    let length = 0;
    for (; at + width <= bytes.length; at += width) {
      let code = width === 2 ? data.getUint16(at, littleEndian) : data.getInt32(at, littleEndian);
      if (width === 2 && isHighSurrogate(code)) {
        if (at + 4 > bytes.length) break;
        const low = data.getUint16(at + 2, littleEndian);
        if (isLowSurrogate(low)) {
          code = ((code - 0xd7c0) << 10) | (low & 0x3ff);
          at += 2;
        }
      }
      length = put(out, length, code);
    }
    held = restOf(bytes, at);
    if (last && held.length > 0) out[length++] = UNDECODABLE;
    take(view(out, 0, length), 0);
  };
}

/** A copy of the bytes from `at` on. */
export function restOf(bytes: Uint8Array, at: number): Uint8Array {
  return at === bytes.length ? NO_BYTES : new Uint8Array(view(bytes, at, bytes.length));
}

/** A string to UTF-8, with its lone surrogates marked. */
export function encodeString(text: string): Uint8Array {
  const wellFormed = (text as { isWellFormed?(): boolean }).isWellFormed?.() ?? false;
  return wellFormed ? stringToUtf8(text) : encodeMarking(text);
}

function encodeMarking(text: string): Uint8Array {
  const out = allocateScratch(text.length * 3);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.codePointAt(at)!;
    if (code > 0xffff) at++;
    length = put(out, length, code);
  }
  return view(out, 0, length);
}

/** Writes a code point, or marks what is none. Returns the index after it. */
export function put(out: Uint8Array, at: number, code: number): number {
  if (isScalar(code)) return writeCodePoint(out, at, code);
  out[at] = UNDECODABLE;
  return at + 1;
}
