// Work on a stretch of input that the host has put in the scratch area.
import { Address, Long, Result } from '../memory-map';
import { validate } from './validate';
import { addressOf, flagsOf, passAttributeValue, passCommentOrCData, passText } from './values';
import { equals, splat } from './vectors';

/** How many bytes are a well-formed part of a value of this kind, which a piece may end after. */
export function passLongText(length: usize, kind: u32): usize {
  let end = validate(Address.Scratch, Address.Scratch + length);
  // What follows is unknown, so the last character is left, and so is what may start "]]>", "--" or CR LF.
  if (end > <usize>Address.Scratch) end--;
  while (end > <usize>Address.Scratch && (load<u8>(end) & 0xc0) == 0x80) end--;
  if (load<u8>(end - 1) == 0x5d) end -= load<u8>(end - 2) == 0x5d ? 2 : 1;
  else if (load<u8>(end - 1) == 0x0d) end--;
  while (kind == Long.Comment && end > <usize>Address.Scratch && load<u8>(end - 1) == 0x2d) end--;
  store<u8>(end, 0x3c);
  const text =
    kind == Long.Text
      ? passText(Address.Scratch)
      : kind > <u32>Long.Comment
        ? passAttributeValue(Address.Scratch, kind)
        : passCommentOrCData(Address.Scratch, end, kind == Long.Comment);
  store<u32>(Address.Results + Result.Flags * 4, flagsOf(text));
  return addressOf(text) - Address.Scratch;
}

/** Counts line ends, and leaves in the results how many characters follow the last one. */
export function countLines(length: usize): u32 {
  const end: usize = Address.Scratch + length;
  memory.fill(end, 0x80, 64);
  let lines: u32 = 0;
  let column: u32 = 0;
  let at: usize = (end + 63) & ~63;
  let ends: u64 = 0;
  // Backwards to the last line end, counting characters.
  while (at > <usize>Address.Scratch) {
    at -= 64;
    const lowest = i8x16.min_s(
      i8x16.min_s(v128.load(at), v128.load(at, 16)),
      i8x16.min_s(v128.load(at, 32), v128.load(at, 48)),
    );
    // Most blocks of a long line are ASCII with no controls.
    if (!v128.any_true(i8x16.lt_s(lowest, splat(0x0e)))) {
      column += 64;
      continue;
    }
    let starts: u64 = 0;
    for (let offset: usize = 0; offset < 64; offset += 16) {
      const bytes = v128.load(at + offset);
      ends |= (<u64>i8x16.bitmask(v128.or(equals(bytes, 0x0a), equals(bytes, 0x0d)))) << offset;
      starts |= (<u64>i8x16.bitmask(i8x16.gt_s(bytes, splat(0xbf)))) << offset;
    }
    if (ends == 0) column += <u32>popcnt(starts);
    else {
      column += <u32>popcnt((starts >> (63 - clz(ends))) >> 1);
      break;
    }
  }
  // From the start to there, counting line ends. A line feed right after a return is the same one.
  for (let block: usize = Address.Scratch; ends != 0 && block < at + 64; block += 32) {
    lines += popcnt(lineEndsAt(block) | (lineEndsAt(block + 16) << 16));
  }
  store<u32>(Address.Results + Result.Count * 4, column);
  return lines;
}

// @inline
function lineEndsAt(at: usize): u32 {
  const bytes = v128.load(at);
  const feeds = v128.andnot(equals(bytes, 0x0a), equals(v128.load(at - 1), 0x0d));
  return i8x16.bitmask(v128.or(feeds, equals(bytes, 0x0d)));
}

/** Counts the code points, and with `units` those from U+10000 up twice. A byte that UTF-8 never has counts once. */
export function countCodePoints(length: usize, units: bool): u32 {
  const end: usize = Address.Scratch + length;
  let count: u32 = 0;
  memory.fill(end, 0x80, 16);
  for (let at: usize = Address.Scratch; at < end; at += 16) {
    const bytes = v128.load(at);
    count += popcnt(i8x16.bitmask(i8x16.gt_s(bytes, splat(0xbf))));
    if (units) count += popcnt(i8x16.bitmask(equals(v128.and(bytes, splat(0xf8)), 0xf0)));
  }
  return count;
}

export function isAscii(length: usize): bool {
  const end: usize = Address.Scratch + length;
  let seen = splat(0);
  memory.fill(end, 0, 32);
  for (let at: usize = Address.Scratch; at < end; at += 32)
    seen = v128.or(seen, v128.or(v128.load(at), v128.load(at, 16)));
  return i8x16.bitmask(seen) == 0;
}
