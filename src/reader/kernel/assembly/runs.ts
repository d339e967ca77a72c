// Rules out a pattern by the bytes of a batch, so that its values need not be decoded and searched.
import { Address } from '../memory-map';
import { addressOfIndex, state } from './records';
import { equals, splat } from './vectors';

const AMPERSAND: u32 = 0x26;
const HASH: u32 = 0x23;

/**
 * Whether the window, from this index on, has `length` bytes of a class in a row, at most 16, or a numeric reference,
 * which could stand for one of them. The class is 16 bytes: ASCII character c is bit `c >> 4` of byte `c & 15`.
 */
export function mayHaveRun(index: u32, length: u32, a: i32, b: i32, c: i32, d: i32): bool {
  const columns = i32x4(a, b, c, d);
  const rows = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
  // Each shift at most doubles the length of the runs that are left, and together they make `length`.
  const second = min<u32>(length - 2, 2);
  const third = min<u32>(length - 2 - second, 4);
  const fourth = length - 2 - second - third;
  let members: u32 = 0;
  for (let at = <usize>max<isize>(addressOfIndex(index), Address.Window); at < state.end; at += 16) {
    const bytes = v128.load(at);
    const found = v128.and(
      i8x16.swizzle(columns, v128.and(bytes, splat(0x0f))),
      i8x16.swizzle(rows, i8x16.shr_u(bytes, 4)),
    );
    members = (members >> 16) | (~i8x16.bitmask(i8x16.eq(found, splat(0))) << 16);
    let runs = members & (members >> 1);
    runs &= runs >> second;
    runs &= runs >> third;
    runs &= runs >> fourth;
    if ((runs | i8x16.bitmask(v128.and(equals(bytes, AMPERSAND), equals(v128.load(at, 1), HASH)))) != 0)
      return true;
  }
  return false;
}
