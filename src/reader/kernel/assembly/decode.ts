// Values to UTF-16. They were checked when they were scanned.
import { EventType } from '../../../xml/event-type';
import { Field, Flag } from '../../tape/layout';
import { Address } from '../memory-map';
import { readReference } from './references';
import { addressOfIndex } from './records';
import { validate } from './validate';
import { equals, splat } from './vectors';

const LINE_FEED: u16 = 0x0a;

/** Decodes the values of the tape, with a line feed after each, and returns the bytes written. */
export function decodeBatch(length: usize): usize {
  const last: usize = Address.Records + (length << 2);
  let out: usize = Address.Chars;
  for (let record: usize = Address.Records; record < last; record += Field.Size * 4) {
    const head = load<u32>(record);
    if ((head & Flag.TypeMask) <= <u32>EventType.END_ELEMENT || (head & (Flag.Alone | Flag.Interned)) != 0)
      continue;
    const from = addressOfIndex(load<u32>(record, Field.From * 4));
    const to = addressOfIndex(load<u32>(record, Field.To * 4));
    store<u32>(record, (out - Address.Chars) >> 1, Field.CharsFrom * 4);
    out = decodeValue(from, to, out, head);
    store<u32>(record, (out - Address.Chars) >> 1, Field.CharsTo * 4);
    store<u16>(out, LINE_FEED);
    out += 2;
  }
  return out - Address.Chars;
}

/** Decodes the scratch area as a value with these flags. Returns the bytes written, or a negative number. */
export function decodeStretch(length: usize, head: u32): i32 {
  const to: usize = Address.Scratch + length;
  // The space shows a character that the end cuts short.
  store<u8>(to, 0x20);
  if (validate(Address.Scratch, to + 1) <= to) return -1;
  return decodeValue(Address.Scratch, to, Address.Chars, head) - Address.Chars;
}

// @inline
function decodeValue(from: usize, to: usize, out: usize, head: u32): usize {
  return (head & (Flag.References | Flag.Normalized)) == 0
    ? widen(from, to, out)
    : unescape(from, to, out, head);
}

// @inline
function widen(at: usize, to: usize, out: usize): usize {
  for (; at < to; at += 16) {
    const bytes = v128.load(at);
    const count = min<usize>(to - at, 16);
    const inside: u32 = (1 << count) - 1;
    if ((i8x16.bitmask(bytes) & inside) == 0) {
      v128.store(out, i16x8.extend_low_i8x16_u(bytes));
      v128.store(out, i16x8.extend_high_i8x16_u(bytes), 16);
      out += count << 1;
    } else out = widenMixed(at, inside, out);
  }
  return out;
}

/** Writes the characters that start in the marked lanes of these 16 bytes. They may end after them. */
function widenMixed(at: usize, inside: u32, out: usize): usize {
  const first = v128.load(at);
  let leads: u32 = i8x16.bitmask(i8x16.gt_s(first, splat(0xbf))) & inside;
  if (i8x16.bitmask(i8x16.sub_sat_u(first, splat(0x70))) != 0) {
    for (; leads != 0; leads &= leads - 1) out = storeCodePoint(out, codePointAt(at + ctz(leads)));
    return out;
  }
  // Each lane is decoded as if a character of up to three bytes started there; then the true ones are gathered.
  const second = v128.load(at, 1);
  const multiple = i8x16.lt_s(first, splat(0));
  const three = i8x16.gt_s(first, splat(0xdf));
  const middle = v128.bitselect(second, first, three);
  const last = v128.bitselect(v128.load(at, 2), second, three);
  const low = v128.bitselect(v128.bitselect(last, i16x8.shl(middle, 6), splat(0x3f)), first, multiple);
  const high = v128.and(
    v128.bitselect(i16x8.shr_u(middle, 2), v128.and(i16x8.shl(first, 4), three), splat(0x0f)),
    multiple,
  );
  const lower = i8x16.shuffle(low, high, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  const upper = i8x16.shuffle(low, high, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
  return gather(gather(out, lower, leads & 0xff), upper, leads >> 8);
}

// @inline
function gather(out: usize, units: v128, lanes: u32): usize {
  v128.store(out, i8x16.swizzle(units, v128.load(Address.Gathers + (lanes << 4))));
  return out + (popcnt(lanes) << 1);
}

// @inline
function codePointAt(at: usize): u32 {
  const word = load<u32>(at);
  if ((word & 0x80) == 0) return word & 0x7f;
  if ((word & 0x20) == 0) return ((word & 0x1f) << 6) | ((word >> 8) & 0x3f);
  if ((word & 0x10) == 0) return ((word & 0x0f) << 12) | ((word >> 2) & 0xfc0) | ((word >> 16) & 0x3f);
  return ((word & 7) << 18) | ((word << 4) & 0x3f000) | ((word >> 10) & 0xfc0) | ((word >> 24) & 0x3f);
}

/** Returns 0 at a reference that it does not know. */
function unescape(at: usize, to: usize, out: usize, head: u32): usize {
  const inAttribute =
    (head & Flag.TypeMask) == EventType.ATTRIBUTE || (head & Flag.TypeMask) == EventType.NAMESPACE;
  // A zero matches no byte of a value.
  const ampersand: u32 = (head & Flag.References) != 0 ? 0x26 : 0;
  const lowestControl: u32 = inAttribute ? 0x09 : 0x0d;
  while (at < to) {
    let plainEnd = at - 16;
    let marks: u32;
    do {
      plainEnd += 16;
      const bytes = v128.load(plainEnd);
      const controls = i8x16.eq(i8x16.max_u(i8x16.min_u(bytes, splat(0x0d)), splat(lowestControl)), bytes);
      marks = i8x16.bitmask(v128.or(equals(bytes, ampersand), controls));
    } while (marks == 0 && plainEnd < to);
    plainEnd = min<usize>(plainEnd + ctz(marks), to);
    out = widen(at, plainEnd, out);
    at = plainEnd;
    if (at == to) break;

    if (load<u8>(at) == 0x26) {
      const found = readReference(at);
      if (found == 0) return 0;
      out = storeCodePoint(out, found >> 8);
      at += found & 0xff;
    } else {
      out = storeCodePoint(out, inAttribute ? 0x20 : 0x0a);
      at += load<u16>(at) == 0x0a0d ? 2 : 1;
    }
  }
  return out;
}

// @inline
function storeCodePoint(out: usize, code: u32): usize {
  if (code < 0x10000) {
    store<u16>(out, code);
    return out + 2;
  }
  store<u32>(out, (0xd7c0 + (code >> 10)) | ((0xdc00 | (code & 0x3ff)) << 16));
  return out + 4;
}
