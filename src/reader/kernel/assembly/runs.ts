// Rules out a pattern by the bytes of a batch, so that its values need not be decoded and searched.
import { Address } from '../memory-map';
import { addressOfIndex, state } from './records';
import { AMPERSAND, readReference } from './references';
import { equals, splat } from './vectors';

const HASH: u32 = 0x23;

/**
 * Whether the window, from this index on, has `length` bytes of a class in a row, at most 16, or a numeric reference
 * to one of them. The class is 16 bytes: ASCII character c is bit `c >> 4` of byte `c & 15`.
 */
export function mayHaveRun(index: u32, length: u32, a: i32, b: i32, c: i32, d: i32): bool {
  const columns = i32x4(a, b, c, d);
  const rows = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
  // Each shift at most doubles the length of the runs that are left, and together they make `length`.
  const second = min<u32>(length - 2, 2);
  const third = min<u32>(length - 2 - second, 4);
  const fourth = length - 2 - second - third;
  const end = state.end;
  let members: u64 = 0;
  let runs: u64 = 0;
  let references = splat(0);
  const start = <usize>max<isize>(addressOfIndex(index), Address.Window);
  for (let at = start; at < end; at += 48) {
    const others =
      othersAt(at, columns, rows) |
      (othersAt(at + 16, columns, rows) << 16) |
      (othersAt(at + 32, columns, rows) << 32);
    members = (members >> 48) | (~others << 16);
    let found = members & (members >> 1);
    found &= found >> second;
    found &= found >> third;
    runs |= found & (found >> fourth);
    references = v128.or(
      v128.or(references, referencesAt(at)),
      v128.or(referencesAt(at + 16), referencesAt(at + 32)),
    );
  }
  return runs != 0 || (v128.any_true(references) && refersToMember(start, end, columns));
}

/** A reference that the kernel cannot read counts too. */
function refersToMember(at: usize, end: usize, columns: v128): bool {
  for (; at < end; at += 16) {
    for (let marks = i8x16.bitmask(referencesAt(at)); marks != 0; marks &= marks - 1) {
      const code = readReference(at + ctz(marks)) >> 8;
      const column: u32 = i8x16.extract_lane_u(i8x16.swizzle(columns, splat(code & 0x0f)), 0);
      if (code == 0 || (code < 0x80 && ((column >> (code >> 4)) & 1) != 0)) return true;
    }
  }
  return false;
}

/** A bit for each of 16 bytes that is not in the class. */
// @inline
function othersAt(at: usize, columns: v128, rows: v128): u64 {
  const bytes = v128.load(at);
  const low = i8x16.swizzle(columns, v128.and(bytes, splat(0x0f)));
  const high = i8x16.swizzle(rows, v128.and(i16x8.shr_u(bytes, 4), splat(0x0f)));
  return <u32>i8x16.bitmask(i8x16.eq(v128.and(low, high), splat(0)));
}

// @inline
function referencesAt(at: usize): v128 {
  return v128.and(equals(v128.load(at), AMPERSAND), equals(v128.load(at, 1), HASH));
}
