// What the bytes of a record's value tell without a string being made of them. The value is well-formed XML 1.0.
import { isSpace } from '../../xml/characters.js';
import { Field, Flag } from './layout.js';
import { countDecoded, cutBefore, passCodePoints } from './measure.js';
import type { Tape } from './tape.js';

const FOUR_SPACES = 0x20202020;

export function isBlankValue({ records, segment }: Tape, at: number): boolean {
  const { bytes } = segment;

  const to = records[at + Field.To];
  for (let index = records[at + Field.From]; index < to; index++) {
    if (!isSpace(bytes[index])) return false;
    // Indentation is half of many documents, and a validator asks about all of it.
    while (index + 4 < to && segment.words().getInt32(index + 1) === FOUR_SPACES) index += 4;
  }
  return true;
}

/** How many code points it has. */
export function countValue({ records, segment }: Tape, at: number): number {
  return countDecoded(segment, records[at + Field.From], records[at + Field.To], hasReferences(records, at));
}

/** The index after so many code points, and how many are left. Undefined if it has no more. */
export function cutValue(
  { records, segment, kernel }: Tape,
  at: number,
  count: number,
): { readonly end: number; readonly rest: number } | undefined {
  const from = records[at + Field.From];
  const to = records[at + Field.To];
  if (to - from <= count) return undefined;
  const references = hasReferences(records, at);
  const quick = kernel !== undefined && (records[at] & Flag.Alone) === 0;
  const end = quick ? kernel.cutValue(at, count) : passCodePoints(segment.bytes, from, to, references, count);
  if (end === to) return undefined;
  return { end, rest: quick ? kernel.rest() : countDecoded(segment, end, to, references) };
}

/** The last index up to `limit` at which it can be cut. Undefined if nothing would be left. */
export function cutValueBefore({ records, segment }: Tape, at: number, limit: number): number | undefined {
  const from = records[at + Field.From];
  const end = cutBefore(segment.bytes, from, records[at + Field.To], hasReferences(records, at), limit);
  return end > from ? end : undefined;
}

function hasReferences(records: Int32Array, at: number): boolean {
  return (records[at] & Flag.References) !== 0;
}
