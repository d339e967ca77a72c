// Conversions between bytes and strings. Buffer's methods are several times faster than TextDecoder's,
// so they are used where the runtime has them.

type Slice = (this: Uint8Array, from: number, to: number) => string;
interface BufferMethods {
  utf8Slice?: Slice;
  ucs2Slice?: Slice;
  latin1Slice?: Slice;
  latin1Write?: (this: Uint8Array, text: string, at: number, length: number) => number;
  ucs2Write?: (this: Uint8Array, text: string, at: number, length: number) => number;
}

export const NodeBuffer = globalThis.Buffer as typeof Buffer | undefined;
const { utf8Slice, ucs2Slice, latin1Slice } = (NodeBuffer?.prototype ?? {}) as BufferMethods;

/** Copies a string's code units. Undefined where that cannot be done faster than by a loop. */
export const writeUtf16 = (NodeBuffer?.prototype as BufferMethods | undefined)?.ucs2Write;

/** The same for a string of ASCII, as bytes. */
export const writeAscii = (NodeBuffer?.prototype as BufferMethods | undefined)?.latin1Write;

/** Node's own search uses memchr, which is many times faster than that of a typed array. */
export const indexOfByte: Uint8Array['indexOf'] = (NodeBuffer?.prototype ?? Uint8Array.prototype).indexOf;

export const NO_BYTES: Uint8Array = new Uint8Array(0);

export function isBytes(value: unknown): value is Uint8Array {
  // The second test is for arrays of another realm, as under some test runners.
  return (
    value instanceof Uint8Array ||
    (ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array')
  );
}

/** A Uint8Array as it is, or a view of an ArrayBuffer. Undefined for anything else. */
export function asBytes(value: unknown): Uint8Array | undefined {
  if (isBytes(value)) return value;
  // Unlike `instanceof`, the tag also knows a buffer of another realm.
  const isBuffer = (value as ArrayBuffer | undefined)?.[Symbol.toStringTag] === 'ArrayBuffer';
  return isBuffer ? new Uint8Array(value as ArrayBuffer) : undefined;
}

/** The same, and a string as it is. */
export function asChunk(value: unknown): Uint8Array | string | undefined {
  return typeof value === 'string' ? value : asBytes(value);
}

/** Like `subarray`, which is slow on a Buffer. */
export function view(bytes: Uint8Array, from: number, to: number): Uint8Array {
  if (from === 0 && to === bytes.length) return bytes;
  return new Uint8Array(bytes.buffer, bytes.byteOffset + from, to - from);
}

export function wordsOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Memory that may hold old data and share its ArrayBuffer, so it must never reach a caller. */
export function allocateScratch(size: number): Uint8Array {
  return NodeBuffer === undefined ? new Uint8Array(size) : NodeBuffer.allocUnsafe(size);
}

export function copyBytes(
  source: Uint8Array,
  from: number,
  to: number,
  target: Uint8Array,
  at: number,
): void {
  // Below this length a loop is cheaper than making a view.
  if (to - from > 48) target.set(view(source, from, to), at);
  else while (from < to) target[at++] = source[from++];
}

/** The first index of the byte from `at` up to `end`, or `end`. */
export function findByte(bytes: Uint8Array, byte: number, at: number, end: number): number {
  // What is near is found sooner by a loop than by a call.
  for (const stop = Math.min(end, at + 64); at < stop; at++) if (bytes[at] === byte) return at;
  if (at >= end) return end;
  const found = indexOfByte.call(view(bytes, at, end), byte);
  return found < 0 ? end : at + found;
}

export function startsWith(bytes: Uint8Array, at: number, end: number, ascii: string): boolean {
  return matchLength(bytes, at, end, ascii) === ascii.length;
}

/** How many characters of `ascii` stand at `at`. */
export function matchLength(bytes: Uint8Array, at: number, end: number, ascii: string): number {
  let length = 0;
  while (length < ascii.length && at + length < end && bytes[at + length] === ascii.charCodeAt(length))
    length++;
  return length;
}

let utf8Decoder: TextDecoder | undefined;
let utf16Decoder: TextDecoder | undefined;
let encoder: TextEncoder | undefined;

export function utf8ToString(bytes: Uint8Array, from: number, to: number): string {
  if (utf8Slice !== undefined) return utf8Slice.call(bytes, from, to);
  utf8Decoder ??= new TextDecoder('utf-8', { ignoreBOM: true });
  return utf8Decoder.decode(view(bytes, from, to));
}

export function asciiToString(bytes: Uint8Array, from: number, to: number): string {
  return latin1Slice === undefined ? utf8ToString(bytes, from, to) : latin1Slice.call(bytes, from, to);
}

/** Reads little-endian code units. */
export function utf16ToString(bytes: Uint8Array, from: number, to: number): string {
  if (ucs2Slice !== undefined) return ucs2Slice.call(bytes, from, to);
  utf16Decoder ??= new TextDecoder('utf-16le', { ignoreBOM: true });
  return utf16Decoder.decode(view(bytes, from, to));
}

/** The result is scratch memory. A lone surrogate becomes U+FFFD. */
export function stringToUtf8(text: string): Uint8Array {
  return NodeBuffer === undefined ? (encoder ??= new TextEncoder()).encode(text) : NodeBuffer.from(text);
}

export function base64ToBytes(text: string): Uint8Array {
  return NodeBuffer?.from(text, 'base64') ?? Uint8Array.from(atob(text), (char) => char.charCodeAt(0));
}

/** The result is scratch memory, or `second` itself. */
export function concatenate(first: Uint8Array, second: Uint8Array): Uint8Array {
  if (first.length === 0) return second;
  const both = allocateScratch(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}
