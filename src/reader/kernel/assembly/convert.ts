// Legacy encodings to UTF-8, by a table that is filled from the host's as characters are met.
import { Address, Entry, Result } from '../memory-map';
import { storeUnit } from './encode';

/** The host's `Entry` or code unit for one byte from 0x80 up, or for two as one number. */
declare function entryOf(sequence: u32): u32;

/** The table has the entries of 128 single bytes, then those of the pairs. */
const PAIRS: usize = Address.Characters + 0x100;
let hasPairs: bool = false;
/** How far the conversion has read and written. */
let at: usize = 0;
let out: usize = 0;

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
  at = Address.Scratch;
  out = Address.Chars;
  // A byte that is not ASCII ends the search for one.
  store<u8>(end, 0x80);
  for (let sequence = convertKnown(end); sequence != 0; sequence = convertKnown(end)) {
    store<u16>(sequence > 0xff ? addressOfPair(sequence) : addressOfByte(sequence), entryOf(sequence));
    if (sequence > 0xff) hasPairs = true;
  }
  store<u32>(Address.Results + Result.Count * 4, at - Address.Scratch);
  return out - Address.Chars;
}

/** Returns the sequence that it stopped at if the table lacks that, or else 0. A loop with no calls runs faster. */
function convertKnown(end: usize): u32 {
  let from = at;
  let to = out;
  let missing: u32 = 0;
  while (from < end) {
    let sequence: u32 = load<u8>(from);
    if (sequence < 0x80) {
      const bytes = v128.load(from);
      const count: usize = ctz(i8x16.bitmask(bytes) | 0x10000);
      v128.store(to, bytes);
      from += count;
      to += count;
      continue;
    }
    let entry: u32 = load<u16>(addressOfByte(sequence));
    if (entry == <u32>Entry.Lead) {
      if (from + 1 == end) break;
      sequence = (sequence << 8) | (<u32>load<u8>(from, 1));
      entry = load<u16>(addressOfPair(sequence));
    }
    if (entry < 0x80) {
      missing = select<u32>(sequence, 0, entry == 0);
      break;
    }
    to = storeUnit(to, entry);
    from += 1 + usize(sequence > 0xff);
  }
  at = from;
  out = to;
  return missing;
}

// @inline
function addressOfByte(byte: u32): usize {
  return Address.Characters + ((byte & 0x7f) << 1);
}

// @inline
function addressOfPair(pair: u32): usize {
  return PAIRS + ((pair & 0x7fff) << 1);
}
