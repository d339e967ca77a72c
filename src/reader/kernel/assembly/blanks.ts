// Finds the texts that have only blanks, for a layout.
import { EventType } from '../../../xml/event-type';
import { Field, Flag } from '../../tape/layout';
import { Address } from '../memory-map';
import { addressOfIndex, RECORD, state } from './records';
import { splat } from './vectors';

const SPACE: u32 = 0x20;

/** Sets `Blank` on the records in this range. False if it has left a text whose bytes it lacks or cannot judge. */
export function markBlanks(first: usize, last: usize): bool {
  const end: usize = Address.Records + (last << 2);
  let all = true;
  for (let record: usize = Address.Records + (first << 2); record < end; record += RECORD) {
    const head = load<u32>(record);
    const kind = head & (Flag.TypeMask | Flag.References | Flag.Spliced);
    if (kind == EventType.SPACE) store<u32>(record, head | Flag.Blank);
    if (kind != EventType.CHARACTERS) continue;
    const from = addressOfIndex(load<u32>(record, Field.Start * 4));
    const to = addressOfIndex(load<u32>(record, Field.End * 4));
    if (<isize>from < <isize>Address.Window || to > state.end || (head & Flag.Rewritten) != 0) all = false;
    else if (findVisible(from, to) >= to) store<u32>(record, head | Flag.Blank);
  }
  return all;
}

/** The first byte from `at` that is no blank. If there is none before `end`, that or a later address. */
// @inline
function findVisible(at: usize, end: usize): usize {
  for (; at < end; at += 16) {
    const bytes = v128.load(at);
    const visible = ~i8x16.bitmask(i8x16.eq(i8x16.min_u(bytes, splat(SPACE)), bytes)) & 0xffff;
    if (visible != 0) return at + ctz(visible);
  }
  return end;
}
