// Streaming conversions to UTF-8. What cannot be decoded becomes a byte that UTF-8 never has, so the
// scanner meets the fault in its place, after every event before it.
import { allocateScratch, concatenate, NO_BYTES, stringToUtf8, view } from '../../xml/bytes.js';
import { isHighSurrogate, isLowSurrogate, isScalar, Utf8, writeCodePoint } from '../../xml/utf8.js';

/** Keeps a character that the chunk cuts until the next call. */
export type Decoder = (chunk: Uint8Array, last: boolean) => Uint8Array;

const UNDECODABLE = 0xff;

export function singleByteDecoder(codeOf: (byte: number) => number): Decoder {
  return (chunk) => {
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
  return (chunk, last) => {
    const bytes = concatenate(held, chunk);
    const data = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const out = allocateScratch(bytes.length * 2);
    let length = 0;
    let at = 0;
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

export function platformDecoder(name: string): Decoder {
  const decoder = new TextDecoder(name);
  // Of these encodings only GB18030 can spell U+FFFD, so there a strict twin tells whether it means a fault.
  let twin = name === 'gb18030' ? new TextDecoder(name, { fatal: true }) : undefined;
  return (chunk, last) => {
    try {
      twin?.decode(chunk, { stream: !last });
    } catch {
      twin = undefined;
    }
    const text = decoder.decode(chunk, { stream: !last });
    return twin === undefined && text.includes('\ufffd')
      ? encodeMarking(text, Utf8.Replacement)
      : stringToUtf8(text);
  };
}

/** A string to UTF-8, with its lone surrogates marked. */
export function encodeString(text: string): Uint8Array {
  const wellFormed = (text as { isWellFormed?(): boolean }).isWellFormed?.() ?? false;
  return wellFormed ? stringToUtf8(text) : encodeMarking(text, -1);
}

function encodeMarking(text: string, fault: number): Uint8Array {
  const out = allocateScratch(text.length * 3);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.codePointAt(at)!;
    if (code > 0xffff) at++;
    length = put(out, length, code === fault ? -1 : code);
  }
  return view(out, 0, length);
}

function put(out: Uint8Array, at: number, code: number): number {
  if (isScalar(code)) return writeCodePoint(out, at, code);
  out[at] = UNDECODABLE;
  return at + 1;
}
