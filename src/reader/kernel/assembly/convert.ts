// Legacy encodings to UTF-8, by a table that is filled from the host's as characters are met.
import { Address, Entry, Result } from '../memory-map';
import { storeUnit } from './encode';

/** The host's `Entry` or code unit for one byte from 0x80 up, or for two as one number. */
declare function entryOf(sequence: u32): u32;

/** The table has the entries of 128 single bytes, then those of the pairs. */
const PAIRS: usize = Address.Characters + 0x100;
let hasPairs: bool = false;

export function forgetCharacters(): void {
  memory.fill(Address.Characters, 0, hasPairs ? 0x10100 : 0x100);
  hasPairs = false;
}

/**
 * Converts the scratch area, as far as the table reaches, into the area of decoded values. Returns the bytes written,
 * and leaves in the results how many it has read.
 */
export function convertStretch(length: usize): usize {
  const end: usize = Address.Scratch + length;
  let at: usize = Address.Scratch;
  let out: usize = Address.Chars;
  // A byte that is not ASCII ends the search for one.
  store<u8>(end, 0x80);
  while (true) {
    const bytes = v128.load(at);
    const others = i8x16.bitmask(bytes);
    v128.store(out, bytes);
    if (others == 0) {
      at += 16;
      out += 16;
      continue;
    }
    at += ctz(others);
    out += ctz(others);
    for (let lead: u32 = load<u8>(at); lead >= 0x80 && at < end; lead = load<u8>(at)) {
      let entry = lookUp(Address.Characters + ((lead & 0x7f) << 1), lead);
      let size: usize = 1;
      if (entry == <u32>Entry.Lead && at + 1 < end) {
        const pair = (lead << 8) | (<u32>load<u8>(at, 1));
        entry = lookUp(PAIRS + ((pair & 0x7fff) << 1), pair);
        size = 2;
      }
      if (entry < 0x80) return finish(at, out);
      out = storeUnit(out, entry);
      at += size;
    }
    if (at == end) return finish(at, out);
  }
}

// @inline
function lookUp(address: usize, sequence: u32): u32 {
  if (load<u16>(address) == 0) {
    store<u16>(address, entryOf(sequence));
    if (sequence > 0xff) hasPairs = true;
  }
  return load<u16>(address);
}

function finish(at: usize, out: usize): usize {
  store<u32>(Address.Results + Result.Count * 4, at - Address.Scratch);
  return out - Address.Chars;
}
