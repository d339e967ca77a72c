// What a layout needs to know about each token.
import { EventType } from '../../../xml/event-type';
import { Field, Flag } from '../../tape/layout';
import { Address } from '../memory-map';
import { addressOfIndex, RECORD, state } from './records';
import { equals, splat } from './vectors';

const SPACE: u32 = 0x20;
const DELETE: u32 = 0x7f;

/** Sets `Blank` and `LineBreak` on the records in this range. False if their bytes are not all in the window. */
export function markBlanks(first: usize, last: usize): bool {
  let record: usize = Address.Records + (first << 2);
  const end: usize = Address.Records + (last << 2);
  const start = addressOfIndex(load<u32>(record, Field.Start * 4));
  if (
    <isize>start < <isize>Address.Window ||
    addressOfIndex(load<u32>(end - RECORD, Field.End * 4)) > state.end
  )
    return false;
  while (record < end) {
    const head = load<u32>(record);
    const to = addressOfIndex(load<u32>(record, Field.End * 4));
    let breaks: u32 = 0;
    let visible: u32 = 0;
    for (let at = addressOfIndex(load<u32>(record, Field.Start * 4)); at < to; at += 16) {
      const bytes = v128.load(at);
      const inside: u32 = (1 << min<usize>(to - at, 16)) - 1;
      const controls = i8x16.bitmask(i8x16.eq(i8x16.min_u(bytes, splat(SPACE - 1)), bytes));
      visible |= ~(controls | i8x16.bitmask(equals(bytes, SPACE))) & inside;
      breaks |= controls & inside;
      if ((i8x16.bitmask(v128.or(bytes, equals(bytes, DELETE))) & inside) != 0)
        breaks |= rareBreaks(at) & inside;
    }
    store<u32>(
      record,
      head | select<u32>(Flag.Blank, 0, visible == 0) | select<u32>(Flag.LineBreak, 0, breaks != 0),
    );
    const items = load<u32>(record, Field.AttributeCount * 4) + load<u32>(record, Field.DeclarationCount * 4);
    record += RECORD * (1 + select<u32>(items, 0, (head & Flag.TypeMask) == EventType.START_ELEMENT));
  }
  return true;
}

/** The lanes in which U+007F to U+009F, U+2028 or U+2029 starts. */
// @inline
function rareBreaks(at: usize): u32 {
  const first = v128.load(at);
  const second = v128.load(at, 1);
  const controls = v128.and(equals(first, 0xc2), i8x16.lt_s(second, splat(0xa0)));
  const separators = v128.and(
    v128.and(equals(first, 0xe2), equals(second, 0x80)),
    equals(v128.or(v128.load(at, 2), splat(1)), 0xa9),
  );
  return i8x16.bitmask(v128.or(equals(first, DELETE), v128.or(controls, separators)));
}
