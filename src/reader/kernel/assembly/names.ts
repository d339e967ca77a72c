// A cache in front of the host's name table. The host checks each new spelling, so a hit is a valid name.
import { Address } from '../memory-map';
import { state } from './records';
import { equals, loadFirst, sameBytes, splat } from './vectors';

/** The host's answer for these bytes, as `NameBits` lays it out, or -1. */
declare function intern(at: usize, length: usize, kind: u32): i32;

/** An entry: the first 16 bytes, then these. */
const KEY: usize = 16;
const ANSWER: usize = 20;
const REST: usize = 24;
const ENTRY_SHIFT: u32 = 5;
const SLOT_BITS: u32 = 14;
const SCATTER: u64 = 0x9e3779b97f4a7c15;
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

/** A name of the kind being scanned, if it is in the first place where it could be; otherwise -1. */
// @inline
export function lookUpCached(at: usize, length: usize): i32 {
  const first = loadFirst(at, min<usize>(length, 16));
  const key = keyOf(length, state.nameKind);
  const entry = entryAt(slotOf(first, key, at, length));
  if (length > state.maxNameLength) return -1;
  if (load<u32>(entry, KEY) != key) return -1;
  if (v128.any_true(v128.xor(v128.load(entry), first))) return -1;
  if (length > 16) if (!sameBytes(at + 16, load<u32>(entry, REST), length - 16)) return -1;
  return load<i32>(entry, ANSWER);
}

// @inline
function keyOf(length: usize, kind: u32): u32 {
  return ((<u32>length) << 2) + kind + 1;
}

// @inline
function slotOf(first: v128, key: u32, at: usize, length: usize): u32 {
  const last = select<u64>(load<u64>(at + length - 8), 0, length > 16);
  const mixed: u64 =
    i64x2.extract_lane(first, 0) + rotl<u64>(i64x2.extract_lane(first, 1), 23) + rotl<u64>(last, 41) + key;
  return <u32>(((mixed ^ (mixed >> 31)) * SCATTER) >> (64 - SLOT_BITS));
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

export function lookUp(at: usize, length: usize, kind: u32): i32 {
  if (length > LONGEST) return -1;
  const first = loadFirst(at, min<usize>(length, 16));
  const key = keyOf(length, kind);
  const slot = slotOf(first, key, at, length);
  let entry: usize = 0;
  for (let i: u32 = 0; i < PROBES; i++) {
    entry = entryAt((slot + i) & ((1 << SLOT_BITS) - 1));
    if (load<u32>(entry, KEY) == 0) break;
    if (holds(entry, first, key, at, length)) return moveFirst(entry, entryAt(slot));
  }
  const answer = intern(at, length, kind);
  if (answer < 0) return answer;
  if (length > 16) {
    if (spellingsEnd + 2 * LONGEST > <usize>Address.End) forgetNames();
    memory.copy(spellingsEnd, at + 16, length - 16);
    store<u32>(entry, spellingsEnd, REST);
    spellingsEnd += length - 16;
  }
  v128.store(entry, first);
  store<u32>(entry, key, KEY);
  store<i32>(entry, answer, ANSWER);
  return moveFirst(entry, entryAt(slot));
}

/** The hot loop looks in one place only, so the name that was used last gets that place. Returns its answer. */
function moveFirst(entry: usize, place: usize): i32 {
  for (let offset: usize = 0; entry != place && offset < 32; offset += 16) {
    const displaced = v128.load(place + offset);
    v128.store(place + offset, v128.load(entry + offset));
    v128.store(entry + offset, displaced);
  }
  return load<i32>(place, ANSWER);
}
