// UTF-16 to UTF-8.
import { Address } from '../memory-map';
import { splat } from './vectors';

let hasPacks: bool = false;

/** Encodes this many code units into the scratch area, and returns the bytes written. */
export function encodeStretch(length: usize): usize {
  const end: usize = Address.Chars + (length << 1);
  if (!hasPacks) preparePacks();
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
    if (at + 32 <= end && !v128.any_true(v128.or(surrogatesIn(first), surrogatesIn(second)))) {
      out = storeUnits(storeUnits(out, first), second);
      at += 32;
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

// @inline
function surrogatesIn(units: v128): v128 {
  return i16x8.eq(i16x8.shr_u(units, 11), i16x8.shr_u(splat(0xdb), 11));
}

/** Writes eight units that are no surrogates. Each gets a 32-bit lane for its bytes, and the lanes are then packed. */
// @inline
function storeUnits(out: usize, units: v128): usize {
  const zero = splat(0);
  const ascii = i16x8.eq(i16x8.shr_u(units, 7), zero);
  const short = i16x8.eq(i16x8.shr_u(units, 11), zero);
  const last = v128.bitselect(units, splat(0x80), splat(0x3f));
  const middle = v128.bitselect(i16x8.shr_u(units, 6), splat(0x80), splat(0x3f));
  const three = v128.or(v128.or(i16x8.shr_u(units, 12), i16x8.shr_u(splat(0xe0), 8)), i16x8.shl(middle, 8));
  const two = v128.or(v128.or(i16x8.shr_u(units, 6), i16x8.shr_u(splat(0xc0), 8)), i16x8.shl(last, 8));
  const starts = v128.bitselect(units, v128.bitselect(two, three, short), ascii);
  // Two bits for each unit, each of which makes it a byte shorter than three.
  const shorter: u32 = i8x16.bitmask(v128.or(i16x8.shr_u(ascii, 8), i16x8.shl(short, 8)));
  const lower = i16x8.shuffle(starts, last, 0, 8, 1, 9, 2, 10, 3, 11);
  const upper = i16x8.shuffle(starts, last, 4, 12, 5, 13, 6, 14, 7, 15);
  return pack(pack(out, lower, shorter & 0xff), upper, shorter >> 8);
}

// @inline
function pack(out: usize, lanes: v128, shorter: u32): usize {
  v128.store(out, i8x16.swizzle(lanes, v128.load(Address.Packs + (shorter << 4))));
  return out + 12 - popcnt(shorter);
}

function preparePacks(): void {
  for (let shorter: u32 = 0; shorter < 256; shorter++) {
    let at: usize = Address.Packs + (shorter << 4);
    for (let lane: u32 = 0; lane < 4; lane++) {
      const length: u32 = 3 - popcnt((shorter >> (2 * lane)) & 3);
      for (let byte: u32 = 0; byte < length; byte++) store<u8>(at++, 4 * lane + byte);
    }
  }
  hasPacks = true;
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
