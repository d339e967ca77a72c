// The hot loop: plain text, and tags whose names are cached. It calls nothing and branches only by `if`, since
// otherwise V8 keeps its variables in memory. It stops at the start of any other token.
import { EventType } from '../../../xml/event-type';
import { Field, Flag } from '../../tape/layout';
import { NameBits } from '../memory-map';
import { findNameEnd, lookUpCached } from './names';
import { hasUsedPrefixes, noteStartTag, OPEN_TAG, pair, pushOpenTag, recordOf } from './nesting';
import { isRepeated, passBlanks, RECORD, state, write } from './records';
import { equals, sameBytes, splat } from './vectors';

/** It closes no tag at or below `floor` on the stack. */
export function scanPlainTokens(at: usize, floor: usize): usize {
  const shift = state.shift;
  let record = state.record;
  let stack = state.stack;
  while (true) {
    if (load<u8>(at) != 0x3c) {
      let to = at;
      let returns: u32 = 0;
      while (true) {
        const bytes = v128.load(to);
        const stops = i8x16.bitmask(
          v128.or(v128.or(equals(bytes, 0x3c), equals(bytes, 0x26)), equals(bytes, 0x5d)),
        );
        returns |= i8x16.bitmask(equals(bytes, 0x0d)) & (stops ^ (stops - 1));
        if (stops != 0) {
          to += ctz(stops);
          break;
        }
        to += 16;
      }
      if (load<u8>(to) != 0x3c) break;
      if (to == state.end) break;
      const flags = select<u32>(Flag.Normalized | Flag.Checked, Flag.Checked, returns != 0);
      write(record, EventType.CHARACTERS | flags, at + shift, to + shift, 0, at + shift, to + shift);
      record += RECORD;
      at = to;
    }
    if (at == state.end) break;

    if (load<u8>(at, 1) == 0x2f) {
      if (stack == floor) break;
      const top = stack - OPEN_TAG;
      const length = load<u32>(top, 4);
      if (load<u8>(at + length, 2) != 0x3e) break;
      if (!sameBytes(at + 2, load<u32>(top), length)) break;
      const id = load<i32>(recordOf(top), Field.Name * 4);
      write(record, EventType.END_ELEMENT | Flag.Checked, at + shift, at + length + 3 + shift, id, 0, 0);
      pair(recordOf(top), record);
      record += RECORD;
      stack = top;
      at += length + 3;
      continue;
    }

    let to = findNameEnd(at + 1);
    const name = lookUpCached(at + 1, to - at - 1);
    if (name < 0) break;
    if (stack >= state.ceiling) break;
    const id = name >> NameBits.Shift;
    pushOpenTag(stack, at + 1, to - at - 1, record);
    write(record, EventType.START_ELEMENT, at + shift, to + 1 + shift, id, 0, 0);
    if (load<u8>(to) == 0x3e) {
      store<u32>(record, EventType.START_ELEMENT | noteStartTag(record, id));
      record += RECORD;
      stack += OPEN_TAG;
      at = to + 1;
      continue;
    }

    let next = record + RECORD;
    let bits: u32 = 0;
    state.tagNumber++;
    while (load<u8>(to) <= 0x20) {
      const start = passBlanks(to + 1);
      const sign = findNameEnd(start);
      to = start;
      if (load<u16>(sign) != 0x223d) break;
      const attribute = lookUpCached(start, sign - start);
      if ((attribute & NameBits.Declaration) != 0) break;
      const quote = findValueStop(sign + 2);
      if (load<u8>(quote) != 0x22) break;
      if (isRepeated(attribute >> NameBits.Shift, state.tagNumber)) break;
      bits |= attribute;
      to = quote + 1;
      write(
        next,
        EventType.ATTRIBUTE | Flag.Checked,
        start + shift,
        to + shift,
        attribute >> NameBits.Shift,
        sign + 2 + shift,
        quote + shift,
      );
      next += RECORD;
    }
    const count = (next - record) / RECORD - 1;
    const empty = u32(load<u8>(to) == 0x2f);
    if (load<u8>(to + empty) != 0x3e) break;
    if (count > state.maxAttributes) break;
    to += empty + 1;
    let head = EventType.START_ELEMENT | (empty * Flag.Empty) | noteStartTag(record, id);
    if ((bits & NameBits.Prefixed) != 0) {
      head |= Flag.PrefixedAttributes;
      if (!hasUsedPrefixes(record + RECORD, next)) head = (head & ~Flag.Checked) | Flag.Paired;
    }
    store<u32>(record, head);
    pair(record, next);
    store<u32>(record, to + shift, Field.End * 4);
    store<u32>(record, count, Field.AttributeCount * 4);
    record = next;
    if (empty == 0) stack += OPEN_TAG;
    else {
      write(record, EventType.END_ELEMENT | Flag.Empty | Flag.Checked, at + shift, to + shift, id, 0, 0);
      record += RECORD;
    }
    at = to;
  }
  state.record = record;
  state.stack = stack;
  return at;
}

/** The first double quote, "&", "<" or control. */
// @inline
function findValueStop(at: usize): usize {
  while (true) {
    const bytes = v128.load(at);
    const controls = i8x16.eq(i8x16.min_u(bytes, splat(0x0d)), bytes);
    const stops = i8x16.bitmask(
      v128.or(v128.or(equals(v128.or(bytes, splat(4)), 0x26), equals(bytes, 0x3c)), controls),
    );
    if (stops != 0) return at + ctz(stops);
    at += 16;
  }
}
