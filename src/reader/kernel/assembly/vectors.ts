// Helpers for 16 bytes at a time.
import { Address } from '../memory-map';

const ONES_THEN_ZEROS = memory.data<u8>([
  255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 0, 0, 0, 0, 0, 0, 0, 0, 0,
  0, 0, 0, 0, 0, 0, 0,
]);

/** Sixteen copies of each byte value. */
const SPLATS: usize = Address.Splats;

export function prepareVectors(): void {
  for (let byte: u32 = 0; byte < 256; byte++) {
    v128.store(SPLATS + (byte << 4), i8x16.splat(<i8>byte));
    let lane: usize = Address.Gathers + (byte << 4);
    for (let bits = byte; bits != 0; bits &= bits - 1, lane += 2) store<u16>(lane, ctz(bits) * 0x202 + 0x100);
  }
}

/** V8 builds a vector constant anew at each use, which costs several times as much as loading it. */
// @inline
export function splat(byte: u32): v128 {
  return v128.load(SPLATS + (byte << 4));
}

// @inline
export function equals(bytes: v128, byte: u32): v128 {
  return i8x16.eq(bytes, splat(byte));
}

/** The first `length` bytes at `at`, up to 16, then zeros. */
// @inline
export function loadFirst(at: usize, length: usize): v128 {
  return v128.and(v128.load(at), v128.load(ONES_THEN_ZEROS + 16 - length));
}

/** `length` is at least 1. */
// @inline
export function sameBytes(a: usize, b: usize, length: usize): bool {
  for (; length > 16; length -= 16, a += 16, b += 16) {
    if (v128.any_true(v128.xor(v128.load(a), v128.load(b)))) return false;
  }
  return <usize>ctz(~i8x16.bitmask(i8x16.eq(v128.load(a), v128.load(b)))) >= length;
}
