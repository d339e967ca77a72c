// A cache in front of the host's name table. The host checks each new spelling, so a hit is a valid name.
import { Address } from '../memory-map';
import { equals, loadFirst, sameBytes, splat } from './vectors';

/** The host's answer for these bytes, as `NameBits` lays it out, or -1. */
declare function intern(at: usize, length: usize, kind: u32): i32;

/** An entry: the first 16 bytes, then these. */
const KEY: usize = 16;
const ANSWER: usize = 20;
const REST: usize = 24;
const ENTRY_SHIFT: u32 = 5;
const SLOT_BITS: u32 = 12;
const PROBES: u32 = 4;
const LONGEST: usize = 512;

let spellingsEnd: usize = Address.Spellings;

export function forgetNames(): void {
  memory.fill(Address.Entries, 0, Address.Spellings - Address.Entries);
  spellingsEnd = Address.Spellings;
}

/** The first byte from `at` that is a blank, "/", "<", "=" or ">". */
// @inline
export function findNameEnd(at: usize): usize {
  let marks: u32;
  at -= 16;
  do {
    at += 16;
    const bytes = v128.load(at);
    const blanks = i8x16.eq(i8x16.min_u(bytes, splat(0x20)), bytes);
    marks = i8x16.bitmask(
      v128.or(v128.or(blanks, equals(bytes, 0x2f)), equals(v128.or(bytes, splat(3)), 0x3f)),
    );
  } while (marks == 0);
  return at + ctz(marks);
}

// @inline
export function lookUp(at: usize, length: usize, kind: u32): i32 {
  const first = loadFirst(at, select<usize>(length, 16, length < 16));
  const key = ((<u32>length) << 2) + kind + 1;
  const last: u64 = select<u64>(load<u64>(at + length - 8), 0, length > 16);
  const mixed =
    i64x2.extract_lane(first, 0) + rotl<u64>(i64x2.extract_lane(first, 1), 23) + rotl<u64>(last, 41) + key;
  const slot = <u32>(((mixed ^ (mixed >> 31)) * 0x9e3779b97f4a7c15) >> (64 - SLOT_BITS));
  const entry = entryAt(slot);
  return holds(entry, first, key, at, length)
    ? load<i32>(entry, ANSWER)
    : probe(slot, first, key, at, length);
}

// @inline
function entryAt(slot: u32): usize {
  return Address.Entries + (slot << ENTRY_SHIFT);
}

// @inline
function holds(entry: usize, first: v128, key: u32, at: usize, length: usize): bool {
  return (
    load<u32>(entry, KEY) == key &&
    !v128.any_true(v128.xor(v128.load(entry), first)) &&
    (length <= 16 || sameBytes(at + 16, load<u32>(entry, REST), length - 16))
  );
}

function probe(slot: u32, first: v128, key: u32, at: usize, length: usize): i32 {
  if (length > LONGEST) return -1;
  let entry: usize = 0;
  for (let i: u32 = 0; i < PROBES; i++) {
    entry = entryAt((slot + i) & ((1 << SLOT_BITS) - 1));
    if (load<u32>(entry, KEY) == 0) break;
    if (holds(entry, first, key, at, length)) return load<i32>(entry, ANSWER);
  }
  const answer = intern(at, length, (key - 1) & 3);
  if (answer < 0) return answer;
  if (length > 16) {
    if (spellingsEnd + LONGEST > <usize>Address.Stack) forgetNames();
    memory.copy(spellingsEnd, at + 16, length - 16);
    store<u32>(entry, spellingsEnd, REST);
    spellingsEnd += length - 16;
  }
  v128.store(entry, first);
  store<u32>(entry, key, KEY);
  store<i32>(entry, answer, ANSWER);
  return answer;
}
