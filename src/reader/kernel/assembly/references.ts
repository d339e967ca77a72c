// Character references and the five predefined entities.

/** The bytes of each spelling after its "&", read as a little-endian number. */
const LT: u32 = 0x3b746c;
const GT: u32 = 0x3b7467;
const AMP: u32 = 0x3b706d61;
const QUOT: u32 = 0x746f7571;
const APOS: u32 = 0x736f7061;
export const AMPERSAND: u32 = 0x26;
export const SEMICOLON: u32 = 0x3b;

/**
 * The reference whose "&" is at `at`, as its code point shifted left by 8 plus its length; 0 for anything
 * that is not plainly a reference to an allowed character.
 */
// @inline
export function readReference(at: usize): u32 {
  const word = load<u32>(at, 1);
  const short = word & 0xffffff;
  if (short == LT) return (0x3c << 8) | 4;
  if (short == GT) return (0x3e << 8) | 4;
  if (word == AMP) return (0x26 << 8) | 5;
  if (word == QUOT && load<u8>(at, 5) == SEMICOLON) return (0x22 << 8) | 6;
  if (word == APOS && load<u8>(at, 5) == SEMICOLON) return (0x27 << 8) | 6;
  if ((word & 0xff) != 0x23) return 0;

  const hex = load<u8>(at, 2) == 0x78;
  const radix: u32 = hex ? 16 : 10;
  const first: u32 = hex ? 3 : 2;
  let length = first;
  let code: u32 = 0;
  for (; length < first + 7; length++) {
    const byte: u32 = load<u8>(at + length);
    const letter = (byte | 0x20) - 0x61;
    const digit: u32 = byte - 0x30 < 10 ? byte - 0x30 : letter < 6 ? letter + 10 : radix;
    if (digit >= radix) break;
    code = code * radix + digit;
  }
  const allowed =
    code - 0x20 < 0xd800 - 0x20 ||
    code - 9 < 2 ||
    code == 13 ||
    code - 0xe000 < 0xfffe - 0xe000 ||
    code - 0x10000 < 0x100000;
  return allowed && load<u8>(at + length) == SEMICOLON ? (code << 8) | (length + 1) : 0;
}
