// Long strings to and from UTF-8. V8 does this at about 200 MB/s once a character is not ASCII.
import { asciiToString, utf16ToString, utf8ToString, writeUtf16 } from '../../xml/bytes.js';
import { returnMemory, takeMemory } from '../../xml/spare-memory.js';
import { isHighSurrogate } from '../../xml/utf8.js';
import type { Settings } from '../settings/options.js';
import { Batch, Flag } from '../tape/layout.js';
import { cutBefore } from '../tape/measure.js';
import { type Kernel, kernelFor } from './kernel.js';

/** Below this length the calls cost more than they save. */
const SHORT = 128;
const UNITS_AT_ONCE = Math.floor(Batch.Bytes / 3);

export function isWorthEncoding(text: string): boolean {
  return writeUtf16 !== undefined && text.length >= SHORT;
}

/** Gives the UTF-8 a part at a time, with lone surrogates marked as `encodeString` marks them. */
export function encodeInStretches(
  text: string,
  kernel: Kernel,
  take: (part: Uint8Array, unitsLeft: number) => void,
): void {
  for (let at = 0; at < text.length;) {
    let end = Math.min(text.length, at + UNITS_AT_ONCE);
    if (end < text.length && isHighSurrogate(text.charCodeAt(end - 1))) end--;
    take(kernel.encodeStretch(text.slice(at, (at = end))), text.length - end);
  }
}

export function bytesToString(bytes: Uint8Array, settings: Settings): string {
  return (
    decodeInStretches(bytes, 0, bytes.length, 0, kernelFor(settings)) ?? utf8ToString(bytes, 0, bytes.length)
  );
}

/** A value with the flags in `head`, or undefined if the kernel cannot or need not decode it. */
export function decodeInStretches(
  bytes: Uint8Array,
  from: number,
  to: number,
  head: number,
  kernel: Kernel | undefined,
): string | undefined {
  if (kernel === undefined || to - from < SHORT) return undefined;
  if ((head & (Flag.References | Flag.Normalized)) === 0 && kernel.isAscii(bytes, from, to))
    return asciiToString(bytes, from, to);
  if (to - from <= Batch.Bytes) {
    const size = kernel.decodeStretch(bytes, from, to, head);
    return size < 0 ? undefined : kernel.decodedString(size);
  }
  const units = takeMemory(2 * (to - from));
  let length = 0;
  while (from < to) {
    const end = cutBefore(bytes, from, to, (head & Flag.References) !== 0, from + Batch.Bytes);
    const size = end > from ? kernel.decodeStretch(bytes, from, end, head) : -1;
    if (size < 0) return undefined;
    units.set(kernel.decodedBytes(size), length);
    length += size;
    from = end;
  }
  const text = utf16ToString(units, 0, length);
  returnMemory(units);
  return text;
}
