// Values to UTF-16, or to ASCII, which is quicker to make a string of. They were checked when they were scanned.
import { EventType } from '../../../xml/event-type';
import { Field, Flag } from '../../tape/layout';
import { Address, Result } from '../memory-map';
import { AMPERSAND, readReference } from './references';
import { addressOfIndex, RECORD } from './records';
import { validate } from './validate';
import { equals, splat } from './vectors';

const LINE_FEED: u32 = 0x0a;
const RETURN: u32 = 0x0d;
const SPACE: u32 = 0x20;

/**
 * Decodes the values of the tape, with a line feed after each, and returns the bytes written. They are ASCII if all
 * the values are, and otherwise UTF-16. The results say which.
 */
export function decodeBatch(length: usize): usize {
  const last: usize = Address.Records + (length << 2);
  let record: usize = Address.Records;
  let out: usize = Address.Chars;
  for (; record < last; record += RECORD) {
    const head = load<u32>(record);
    if (!isBatched(head)) continue;
    const from = addressOfIndex(load<u32>(record, Field.From * 4));
    const to = addressOfIndex(load<u32>(record, Field.To * 4));
    const end = isVerbatim(head) ? copyAscii(from, to, out) : unescapeAscii(from, to, out, head);
    if (end == 0) break;
    store<u32>(record, out - Address.Chars, Field.CharsFrom * 4);
    store<u32>(record, end - Address.Chars, Field.CharsTo * 4);
    store<u8>(end, LINE_FEED);
    out = end + 1;
  }
  store<u32>(Address.Results + Result.Wide * 4, u32(record < last));
  return (record < last ? decodeWide(record, last, widenInPlace(out - Address.Chars)) : out) - Address.Chars;
}

function decodeWide(record: usize, last: usize, out: usize): usize {
  for (; record < last; record += RECORD) {
    const head = load<u32>(record);
    if (!isBatched(head)) continue;
    const from = addressOfIndex(load<u32>(record, Field.From * 4));
    const to = addressOfIndex(load<u32>(record, Field.To * 4));
    store<u32>(record, (out - Address.Chars) >> 1, Field.CharsFrom * 4);
    out = decodeValue(from, to, out, head);
    store<u32>(record, (out - Address.Chars) >> 1, Field.CharsTo * 4);
    store<u16>(out, LINE_FEED);
    out += 2;
  }
  return out;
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
function isBatched(head: u32): bool {
  return (head & Flag.TypeMask) > <u32>EventType.END_ELEMENT && (head & (Flag.Alone | Flag.Interned)) == 0;
}

// @inline
function isVerbatim(head: u32): bool {
  return (head & (Flag.References | Flag.Normalized)) == 0;
}

// @inline
function decodeValue(from: usize, to: usize, out: usize, head: u32): usize {
  return isVerbatim(head) ? widen(from, to, out) : unescapeWide(from, to, out, head);
}

/** Returns 0 if the value is not ASCII. */
// @inline
function copyAscii(at: usize, to: usize, out: usize): usize {
  let others: u32 = 0;
  for (; at + 16 < to; at += 16, out += 16) {
    const bytes = v128.load(at);
    v128.store(out, bytes);
    others |= i8x16.bitmask(bytes);
  }
  const last = v128.load(at);
  v128.store(out, last);
  others |= i8x16.bitmask(last) & ((1 << u32(to - at)) - 1);
  return select<usize>(out + to - at, 0, others == 0);
}

/** Makes code units of so many decoded bytes, and returns the address after them. */
function widenInPlace(length: usize): usize {
  for (let at = (length + 15) & ~15; at > 0;) {
    at -= 16;
    storeWide(Address.Chars + (at << 1), v128.load(Address.Chars + at));
  }
  return Address.Chars + (length << 1);
}

// @inline
function storeWide(out: usize, ascii: v128): void {
  v128.store(out, i16x8.extend_low_i8x16_u(ascii));
  v128.store(out, i16x8.extend_high_i8x16_u(ascii), 16);
}

// @inline
function widen(at: usize, to: usize, out: usize): usize {
  for (; at < to; at += 16) {
    const bytes = v128.load(at);
    const count = min<usize>(to - at, 16);
    const inside: u32 = (1 << count) - 1;
    if ((i8x16.bitmask(bytes) & inside) == 0) {
      storeWide(out, bytes);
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

function unescapeAscii(at: usize, to: usize, out: usize, head: u32): usize {
  return unescape(at, to, out, head, false);
}

function unescapeWide(at: usize, to: usize, out: usize, head: u32): usize {
  return unescape(at, to, out, head, true);
}

/** Returns 0 at a reference that it does not know, and unless it is `wide` at a character that is not ASCII. */
// @inline
function unescape(at: usize, to: usize, out: usize, head: u32, wide: bool): usize {
  const inAttribute =
    (head & Flag.TypeMask) == EventType.ATTRIBUTE || (head & Flag.TypeMask) == EventType.NAMESPACE;
  // A zero matches no byte of a value.
  const ampersands = splat((head & Flag.References) != 0 ? AMPERSAND : 0);
  // The only bytes below the space are blanks, which in an attribute become spaces.
  const lowest = splat(inAttribute ? SPACE : 0);
  while (at < to) {
    const written = v128.load(at);
    const bytes = i8x16.max_u(written, lowest);
    const others: u32 = i8x16.bitmask(written);
    const marks: u32 = i8x16.bitmask(v128.or(i8x16.eq(written, ampersands), equals(written, RETURN)));
    if (wide) storeWide(out, bytes);
    else v128.store(out, bytes);
    if ((marks | others) == 0 && at + 16 <= to) {
      at += 16;
      out += wide ? 32 : 16;
      continue;
    }
    let count = min<usize>(ctz(marks | 0x10000), to - at);
    if (<usize>ctz(others) >= count) out += wide ? count << 1 : count;
    else if (!wide) return 0;
    else {
      count = min<usize>(count, ctz(i8x16.bitmask(i8x16.ne(bytes, written))));
      out = widenMixed(at, (1 << (<u32>count)) - 1, out);
    }
    at += count;
    if (at == to || count == 16) continue;

    let code: u32 = inAttribute ? SPACE : LINE_FEED;
    if (load<u8>(at) == AMPERSAND) {
      const found = readReference(at);
      code = found >> 8;
      if (found == 0 || (!wide && code >= 0x80)) return 0;
      at += found & 0xff;
    } else at += load<u16>(at) == 0x0a0d ? 2 : 1;
    if (wide) out = storeCodePoint(out, code);
    else store<u8>(out++, code);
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
