// Lengths and cuts in a well-formed XML 1.0 value as it is written, without making a string of it.
import { Byte } from '../../xml/characters.js';
import { isContinuation } from '../../xml/utf8.js';
import type { Segment } from '../input/segment.js';
import { Batch } from './layout.js';
import { readReference } from './references.js';

/** Below this length a loop is cheaper than a call into the kernel. */
const WORTH_THE_KERNEL = 96;

/** The index after `count` decoded code points, or `to`. */
export function passCodePoints(
  bytes: Uint8Array,
  at: number,
  to: number,
  references: boolean,
  count: number,
): number {
  for (; count > 0 && at < to; count--) {
    const byte = bytes[at];
    at = byte > Byte.Ampersand && byte < 0x80 ? at + 1 : passUnit(bytes, at, to, references);
  }
  return at;
}

export function countDecoded(
  { bytes, input }: Segment,
  from: number,
  to: number,
  references: boolean,
): number {
  let count = 0;
  while (from < to) {
    const stop = cutBefore(bytes, from, to, references, from + Batch.Bytes);
    const counted =
      stop - from < WORTH_THE_KERNEL
        ? -1
        : (input.kernel?.countCharacters(bytes, from, stop, references) ?? -1);
    if (counted >= 0) {
      count += counted;
      from = stop;
    } else {
      do {
        from = passUnit(bytes, from, to, references);
        count++;
      } while (from < stop);
    }
  }
  return count;
}

/** The last index up to `limit` that is not inside a character, a reference or a line end. */
export function cutBefore(
  bytes: Uint8Array,
  from: number,
  to: number,
  references: boolean,
  limit: number,
): number {
  if (limit >= to) return to;
  let at = Math.max(from, limit);
  while (at > from && isContinuation(bytes[at])) at--;
  if (at > from && bytes[at - 1] === Byte.Return) at--;
  for (
    let back = at - 1;
    references && back >= from && bytes[back] !== Byte.Semicolon && bytes[back] > Byte.Space;
    back--
  ) {
    if (bytes[back] === Byte.Ampersand) return back;
  }
  return at;
}

function passUnit(bytes: Uint8Array, at: number, to: number, references: boolean): number {
  const byte = bytes[at];
  if (byte === Byte.Ampersand && references) return readReference(bytes, at, to);
  if (byte === Byte.Return && at + 1 < to && bytes[at + 1] === Byte.LineFeed) return at + 2;
  return at + (byte < 0x80 ? 1 : byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4);
}
