// Lengths and cuts in decoded code points.
import { Field, Flag } from '../../tape/layout';
import { Address, Result } from '../memory-map';
import { readReference } from './references';
import { addressOfIndex } from './records';
import { equals, splat } from './vectors';

/** The code points in the scratch area; -1 if it has a reference that the kernel does not know. */
export function countCharacters(length: usize, references: bool): i32 {
  const cut = passCodePoints(Address.Scratch, Address.Scratch + length, references, 0);
  return cut == 0 ? -1 : load<i32>(Address.Results + Result.Count * 4);
}

/** The index in the segment after `count` code points of this record's value. The rest is counted too. */
export function cutValue(index: usize, count: u32): usize {
  const record: usize = Address.Records + (index << 2);
  const from = addressOfIndex(load<u32>(record, Field.From * 4));
  const to = addressOfIndex(load<u32>(record, Field.To * 4));
  return passCodePoints(from, to, (load<u32>(record) & Flag.References) != 0, count) - addressOfIndex(0);
}

/** Returns the address after `count` code points, or 0, and leaves how many follow in the results. */
function passCodePoints(from: usize, to: usize, references: bool, count: u32): usize {
  const ampersand: u32 = references ? 0x26 : 0;
  let cut = to;
  let total: u32 = 0;
  // The bytes that lie inside a reference, from this block on.
  let hidden: u32 = 0;
  for (let at = from; at < to; at += 16, hidden >>= 16) {
    const bytes = v128.load(at);
    const inside: u32 = (1 << min<usize>(to - at, 16)) - 1;
    for (let marks = i8x16.bitmask(equals(bytes, ampersand)) & inside; marks != 0; marks &= marks - 1) {
      const length = readReference(at + ctz(marks)) & 0xff;
      if (length == 0) return 0;
      hidden |= ((1 << length) - 2) << ctz(marks);
    }
    const secondOfPair = v128.and(equals(bytes, 0x0a), equals(v128.load(at - 1), 0x0d));
    let starts: u32 =
      i8x16.bitmask(v128.andnot(i8x16.gt_s(bytes, splat(0xbf)), secondOfPair)) & inside & ~hidden;
    let before = count - total;
    total += popcnt(starts);
    if (before < popcnt(starts)) {
      for (; before > 0; before--) starts &= starts - 1;
      cut = at + ctz(starts);
    }
  }
  store<u32>(Address.Results + Result.Count * 4, total - min(total, count));
  return cut;
}
