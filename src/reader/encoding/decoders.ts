// Streaming conversions to UTF-8. What cannot be decoded becomes a byte that UTF-8 never has, so the
// scanner meets the fault in its place, after every event before it.
import { allocateScratch, concatenate, NO_BYTES, stringToUtf8, view } from '../../xml/bytes.js';
import { isHighSurrogate, isLowSurrogate, isScalar, writeCodePoint } from '../../xml/utf8.js';

/** What the kernel can do for a decoder. */
export interface Accelerator {
  isAscii(bytes: Uint8Array, from: number, to: number): boolean;
  encodeUnits(bytes: Uint8Array, from: number, to: number): Uint8Array;
}

/** Keeps a character that the chunk cuts until the next call. It may give the chunk itself. */
export type Decoder = (chunk: Uint8Array, last: boolean, kernel: Accelerator | undefined) => Uint8Array;

/** The kernel takes this many bytes of UTF-16 at a time. */
const UNITS_AT_ONCE = 2 * 10240;

const UNDECODABLE = 0xff;

export function singleByteDecoder(codeOf: (byte: number) => number): Decoder {
  return (chunk, _last, kernel) => {
    if (kernel?.isAscii(chunk, 0, chunk.length) === true) return chunk;
    const out = allocateScratch(chunk.length * 3);
    let length = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte < 0x80) out[length++] = byte;
      else length = put(out, length, codeOf(byte));
    }
    return view(out, 0, length);
  };
}

/** UTF-16 or UTF-32. */
export function wideDecoder(width: 2 | 4, littleEndian: boolean): Decoder {
  let held = NO_BYTES;
  return (chunk, last, kernel) => {
    const bytes = concatenate(held, chunk);
    const data = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const out = allocateScratch(bytes.length * 2);
    let length = 0;
    let at = 0;
    while (kernel !== undefined && width === 2 && littleEndian && bytes.length - at >= 64) {
      let to = at + Math.min((bytes.length - at) & ~1, UNITS_AT_ONCE);
      if (isHighSurrogate(data.getUint16(to - 2, true))) to -= 2;
      const part = kernel.encodeUnits(bytes, at, to);
      out.set(part, length);
      length += part.length;
      at = to;
    }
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
    held = new Uint8Array(view(bytes, at, bytes.length));
    if (last && held.length > 0) out[length++] = UNDECODABLE;
    return view(out, 0, length);
  };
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
