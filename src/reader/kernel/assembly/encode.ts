// UTF-16 to UTF-8.
import { Address } from '../memory-map';

/** Encodes this many code units into the scratch area, and returns the bytes written. */
export function encodeStretch(length: usize): usize {
  const end: usize = Address.Chars + (length << 1);
  const notAscii = i16x8.splat(<i16>0xff80);
  let out: usize = Address.Scratch;
  let at: usize = Address.Chars;
  store<u16>(end, 0);
  while (at < end) {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    if (at + 32 <= end && !v128.any_true(v128.and(v128.or(first, second), notAscii))) {
      v128.store(out, i8x16.narrow_i16x8_u(first, second));
      at += 32;
      out += 16;
      continue;
    }
    for (const stop = min(at + 32, end); at < stop; at += 2) {
      const unit: u32 = load<u16>(at);
      if ((unit & 0xf800) != 0xd800) out = storeUnit(out, unit);
      else if (unit < 0xdc00 && (load<u16>(at, 2) & 0xfc00) == 0xdc00) {
        at += 2;
        const code = ((unit - 0xd7c0) << 10) | (load<u16>(at) & 0x3ff);
        store<u32>(
          out,
          0x808080f0 |
            (code >> 18) |
            ((code & 0x3f000) >> 4) |
            ((code & 0xfc0) << 10) |
            ((code & 0x3f) << 24),
        );
        out += 4;
      } else store<u8>(out++, 0xff);
    }
  }
  return out - Address.Scratch;
}

/** Makes this many big-endian code units little-endian. */
export function swapUnits(length: usize): void {
  const end: usize = Address.Chars + (length << 1);
  for (let at: usize = Address.Chars; at < end; at += 16) {
    const units = v128.load(at);
    v128.store(at, v128.or(i16x8.shl(units, 8), i16x8.shr_u(units, 8)));
  }
}

/** Writes a unit that is no surrogate. It has no branches, since text that mixes lengths would mispredict them. */
// @inline
export function storeUnit(out: usize, unit: u32): usize {
  const two = 0x80c0 | (unit >> 6) | ((unit & 0x3f) << 8);
  const three = 0x8080e0 | (unit >> 12) | ((unit & 0xfc0) << 2) | ((unit & 0x3f) << 16);
  store<u32>(out, select(unit, select(two, three, unit < 0x800), unit < 0x80));
  return out + 1 + u32(unit >= 0x80) + u32(unit >= 0x800);
}
