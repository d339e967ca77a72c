// What a layout needs to know about each token.
import { EventType } from '../../../xml/event-type';
import { Field, Flag } from '../../tape/layout';
import { Address } from '../memory-map';
import { addressOfIndex, RECORD, state } from './records';
import { equals, splat } from './vectors';

const SPACE: u32 = 0x20;
const DELETE: u32 = 0x7f;
const EMPTY_START_MASK: u32 = Flag.TypeMask | Flag.Empty;
const EMPTY_START: u32 = EventType.START_ELEMENT | Flag.Empty;

/** Sets `Blank` and `LineBreak` on the records in this range. False if their bytes are not all in the window. */
export function markBlanks(first: usize, last: usize): bool {
  let record: usize = Address.Records + (first << 2);
  const end: usize = Address.Records + (last << 2);
  const start = addressOfIndex(load<u32>(record, Field.Start * 4));
  const stop = endOfToken(end - RECORD);
  if (<isize>start < <isize>Address.Window || stop > state.end) return false;
  // Most tokens have no line break, and one search passes them all.
  let nextBreak = findBreak(start, stop);
  while (record < end) {
    let head = load<u32>(record);
    const from = addressOfIndex(load<u32>(record, Field.Start * 4));
    const to = addressOfIndex(load<u32>(record, Field.End * 4));
    if (<u32>load<u8>(from) <= SPACE && findVisible(from, to) >= to) head |= Flag.Blank;
    if (nextBreak < to) {
      head |= Flag.LineBreak;
      // The end of `<a/>` has the same bytes.
      if ((head & EMPTY_START_MASK) != EMPTY_START) nextBreak = findBreak(to, stop);
    }
    store<u32>(record, head);
    const items = load<u32>(record, Field.AttributeCount * 4) + load<u32>(record, Field.DeclarationCount * 4);
    record += RECORD * (1 + select<u32>(items, 0, (head & Flag.TypeMask) == EventType.START_ELEMENT));
  }
  return true;
}

/** Of the token that this record belongs to, which may be that of an attribute. */
function endOfToken(record: usize): usize {
  while (<u32>load<u8>(record) == EventType.ATTRIBUTE || <u32>load<u8>(record) == EventType.NAMESPACE)
    record -= RECORD;
  return addressOfIndex(load<u32>(record, Field.End * 4));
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

/** The first line break or control character from `at`. If there is none before `end`, that or a later address. */
// @inline
function findBreak(at: usize, end: usize): usize {
  for (; at < end; at += 16) {
    const bytes = v128.load(at);
    // Plus one and as signed numbers, controls, U+007F and all beyond ASCII are at most the space.
    const odd: u32 = i8x16.bitmask(i8x16.lt_s(i8x16.add(bytes, splat(1)), splat(SPACE + 1)));
    if (odd == 0) continue;
    let breaks: u32 = i8x16.bitmask(i8x16.eq(i8x16.min_u(bytes, splat(SPACE - 1)), bytes));
    if (odd != breaks) breaks |= rareBreaks(at);
    if (breaks != 0) return at + ctz(breaks);
  }
  return end;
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
