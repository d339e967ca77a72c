// Checks that bytes are UTF-8 and hold only characters that XML 1.0 allows, ahead of finding tokens in them.
import { equals, splat } from './vectors';

const IS_BLANK_CONTROL = memory.data<u8>([0, 0, 0, 0, 0, 0, 0, 0, 0, 255, 255, 0, 0, 255, 0, 0], 16);

/** The first byte at which something is wrong, or `end`. The character before it may be unfinished. */
export function validate(at: usize, end: usize): usize {
  const blanks = v128.load(IS_BLANK_CONTROL);
  const space = splat(0x20);
  while (at < end) {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    // As signed numbers, controls and the bytes of other characters than ASCII are all below the space.
    const oddFirst = v128.andnot(i8x16.lt_s(first, space), i8x16.swizzle(blanks, first));
    const oddSecond = v128.andnot(i8x16.lt_s(second, space), i8x16.swizzle(blanks, second));
    if (v128.any_true(v128.or(oddFirst, oddSecond)) || (load<u32>(at - 4) & 0x80808000) != 0) {
      const faults = findFaults(at, first, oddFirst) | (findFaults(at + 16, second, oddSecond) << 16);
      if (faults != 0) return min(at + ctz(faults), end);
    }
    at += 32;
  }
  return end;
}

// @inline
function findFaults(at: usize, bytes: v128, odd: v128): u32 {
  const back1 = v128.load(at - 1);
  const back2 = v128.load(at - 2);
  const back3 = v128.load(at - 3);
  // Only the top bit of each lane counts. Saturating subtraction sets it for leads of at least that length.
  const afterLongLead = v128.or(i8x16.sub_sat_u(back2, splat(0x60)), i8x16.sub_sat_u(back3, splat(0x70)));
  const mustContinue = v128.or(i8x16.sub_sat_u(back1, splat(0x40)), afterLongLead);
  let faults = v128.xor(mustContinue, i8x16.lt_s(bytes, splat(0xc0)));
  faults = v128.or(faults, v128.andnot(odd, bytes));
  faults = v128.or(faults, equals(v128.and(bytes, splat(0xfe)), 0xc0));

  if (i8x16.bitmask(v128.or(afterLongLead, i8x16.sub_sat_u(back1, splat(0x60)))) != 0) {
    const belowA0 = i8x16.lt_s(bytes, splat(0xa0));
    const below90 = i8x16.lt_s(bytes, splat(0x90));
    const overlong = v128.or(v128.and(equals(back1, 0xe0), belowA0), v128.and(equals(back1, 0xf0), below90));
    const surrogate = v128.andnot(equals(back1, 0xed), belowA0);
    const tooLarge = v128.or(v128.andnot(equals(back1, 0xf4), below90), i8x16.sub_sat_u(back1, splat(0x75)));
    const fffeOrFfff = v128.and(
      v128.and(equals(back2, 0xef), equals(back1, 0xbf)),
      equals(v128.or(bytes, splat(1)), 0xbf),
    );
    faults = v128.or(faults, v128.or(v128.or(overlong, surrogate), v128.or(tooLarge, fffeOrFfff)));
  }
  return i8x16.bitmask(faults);
}
