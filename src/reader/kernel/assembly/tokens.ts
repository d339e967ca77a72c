// Writes the tape for complete, well-formed tokens, and stops at the start of anything else.
import { EventType } from '../../../xml/event-type';
import { Field, Flag, NameKind } from '../../tape/layout';
import { Address, NameBits, Result } from '../memory-map';
import { findNameEnd, lookUp } from './names';
import { validate } from './validate';
import { addressOf, flagsOf, passAttributeValue, passText, passUntil } from './values';
import { sameBytes } from './vectors';

const RECORD: usize = Field.Size * 4;
/** An entry of the stack: the name's address, its length and its number. */
const OPEN_TAG: usize = 12;
const COMMENT_OPEN: u32 = 0x2d2d213c;
const CDATA_OPEN: u64 = 0x5b41544144435b21;
export const CDATA_CLOSE: u32 = 0x3e5d5d;

let windowEnd: usize = 0;
let validEnd: usize = 0;
/** Added to an address, it gives the index in the segment. */
let shift: usize = 0;
let nameKind: u32 = 0;
let maxNameLength: usize = 0;
let maxAttributes: u32 = 0;
let tagNumber: u32 = 0;

/** The host has put `length` bytes in the window, which lie at index `from` of their segment. */
export function openWindow(
  from: usize,
  length: usize,
  kind: u32,
  nameLimit: usize,
  attributeLimit: u32,
): void {
  windowEnd = Address.Window + length;
  store<u64>(windowEnd, 0x3c);
  validEnd = 0;
  shift = from - Address.Window;
  nameKind = kind;
  maxNameLength = nameLimit;
  maxAttributes = attributeLimit;
}

/** Scans from this index of the segment, and returns the index at which it stopped. It stops at depth 0. */
export function scan(index: usize, tapeLength: usize, depth: u32): usize {
  let at = index - shift;
  if (at >= validEnd) validEnd = validate(at, windowEnd);
  const end = validEnd;
  let record: usize = Address.Records + (tapeLength << 2);
  let stack: usize = Address.Stack;

  do {
    if (load<u8>(at) != 0x3c) {
      const text = passText(at);
      const to = addressOf(text);
      if (to >= end || load<u8>(to) != 0x3c) break;
      write(record, EventType.CHARACTERS | flagsOf(text), at, to, 0, at + shift, to + shift);
      record += RECORD;
      at = to;
    }
    if (at >= end) break;
    const second = load<u8>(at, 1);
    let after: usize;

    if (second == 0x2f) {
      const top = stack - OPEN_TAG;
      const length = load<u32>(top, 4);
      let id = load<i32>(top, 8);
      after = at + length + 3;
      const quick =
        stack != Address.Stack &&
        after <= end &&
        load<u8>(after - 1) == 0x3e &&
        sameBytes(at + 2, load<u32>(top), length);
      if (!quick) {
        const nameEnd = findNameEnd(at + 2);
        after = passBlanks(nameEnd) + 1;
        if (after > end || load<u8>(after - 1) != 0x3e) break;
        id = lookUpName(at + 2, nameEnd) >> NameBits.Shift;
        if (id < 0) break;
      }
      write(record, EventType.END_ELEMENT, at, after, id, 0, 0);
      record += RECORD;
      stack = select<usize>(top, stack, stack != Address.Stack);
      depth--;
    } else if (second == 0x21) {
      after = scanCommentOrCData(at, end, record);
      if (after == 0) break;
      record += RECORD;
    } else {
      const nameEnd = findNameEnd(at + 1);
      if (nameEnd >= end || second == 0x3f) break;
      const id = lookUpName(at + 1, nameEnd) >> NameBits.Shift;
      if (id < 0) break;
      let empty = false;
      if (load<u8>(nameEnd) == 0x3e) {
        after = nameEnd + 1;
        write(record, EventType.START_ELEMENT, at, after, id, 0, 0);
        record += RECORD;
      } else {
        after = scanTagRest(at, nameEnd, end, id, record);
        if (after == 0) break;
        empty = (load<u32>(record) & Flag.Empty) != 0;
        record +=
          (1 + load<u32>(record, Field.AttributeCount * 4) + load<u32>(record, Field.DeclarationCount * 4)) *
          RECORD;
      }
      if (empty) {
        write(record, EventType.END_ELEMENT | Flag.Empty, at, after, id, 0, 0);
        record += RECORD;
      } else {
        store<u32>(stack, at + 1);
        store<u32>(stack, nameEnd - at - 1, 4);
        store<i32>(stack, id, 8);
        stack += OPEN_TAG;
        depth++;
      }
    }
    at = after;
  } while (depth != 0);

  store<u32>(Address.Results + Result.TapeLength * 4, (record - Address.Records) >> 2);
  store<u32>(Address.Results + Result.Depth * 4, depth);
  return at + shift;
}

/** The attributes and the end of a start tag. Returns the address after it, or 0. */
// @inline
function scanTagRest(start: usize, at: usize, end: usize, id: i32, record: usize): usize {
  let head: u32 = EventType.START_ELEMENT;
  let next = record + RECORD;
  let declarations: usize = Address.Declarations;
  let count: u32 = 0;
  const tag = ++tagNumber;

  while (true) {
    const nameStart = passBlanks(at);
    const byte = load<u8>(nameStart);
    if (byte == 0x3e || byte == 0x2f) {
      at = nameStart + (byte == 0x2f ? 2 : 1);
      if (at > end || load<u8>(at - 1) != 0x3e) return 0;
      if (byte == 0x2f) head |= Flag.Empty;
      break;
    }
    if (nameStart == at || ++count > maxAttributes) return 0;
    const nameEnd = findNameEnd(nameStart);
    const equalsSign = passBlanks(nameEnd);
    if (equalsSign >= end || load<u8>(equalsSign) != 0x3d) return 0;
    const from = passBlanks(equalsSign + 1) + 1;
    const quote: u32 = load<u8>(from - 1);
    if (quote != 0x22 && quote != 0x27) return 0;
    const value = passAttributeValue(from, quote);
    const to = addressOf(value);
    if (to >= end || <u32>load<u8>(to) != quote) return 0;
    at = to + 1;
    head |= flagsOf(value) & Flag.References;

    const name = lookUpName(nameStart, nameEnd);
    if (name < 0) return 0;
    const nameId = name >> NameBits.Shift;
    const stamp: usize = Address.Stamps + (nameId << 2);
    if (load<u32>(stamp) == tag) return 0;
    store<u32>(stamp, tag);

    if ((name & NameBits.Declaration) == 0) {
      if ((name & NameBits.Prefixed) != 0) head |= Flag.PrefixedAttributes;
      write(next, EventType.ATTRIBUTE | flagsOf(value), nameStart, at, nameId, from + shift, to + shift);
      next += RECORD;
    } else {
      if (declarations == Address.Records) return 0;
      const uri = flagsOf(value) == 0 ? lookUp(from, to - from, NameKind.Uri) : -1;
      const flags = flagsOf(value) | (uri < 0 ? Flag.Alone : Flag.Interned);
      write(declarations, EventType.NAMESPACE | flags, nameStart, at, nameId, from + shift, to + shift);
      store<i32>(declarations, uri >> NameBits.Shift, Field.ValueIndex * 4);
      declarations += RECORD;
    }
  }

  const declared = (declarations - Address.Declarations) / RECORD;
  for (let from: usize = Address.Declarations; from < declarations; from += 16, next += 16) {
    v128.store(next, v128.load(from));
  }
  write(record, head, start, at, id, count - declared, declared);
  return at;
}

/** Returns the address after it, or 0. */
function scanCommentOrCData(start: usize, end: usize, record: usize): usize {
  const comment = load<u32>(start) == COMMENT_OPEN;
  if (!comment && load<u64>(start, 1) != CDATA_OPEN) return 0;
  const from = start + (comment ? 4 : 9);
  const value = comment ? passUntil(from, end, 0x2d2d, 0xffff) : passUntil(from, end, CDATA_CLOSE, 0xffffff);
  const to = addressOf(value);
  if (to + 3 > end || load<u8>(to, 2) != 0x3e) return 0;
  const type = comment ? EventType.COMMENT : EventType.CDATA;
  write(record, type | flagsOf(value), start, to + 3, 0, from + shift, to + shift);
  return to + 3;
}

// @inline
function lookUpName(from: usize, to: usize): i32 {
  return to - from > maxNameLength ? -1 : lookUp(from, to - from, nameKind);
}

/** Other controls pass too, but they lie past the valid end, which every token is checked against. */
// @inline
function passBlanks(at: usize): usize {
  while (load<u8>(at) <= 0x20) at++;
  return at;
}

// @inline
function write(record: usize, head: u32, start: usize, end: usize, name: i32, from: usize, to: usize): void {
  store<u32>(record, head, Field.Head * 4);
  store<u32>(record, start + shift, Field.Start * 4);
  store<u32>(record, end + shift, Field.End * 4);
  store<i32>(record, name, Field.Name * 4);
  store<u32>(record, from, Field.From * 4);
  store<u32>(record, to, Field.To * 4);
}

// @inline
export function addressOfIndex(index: usize): usize {
  return index - shift;
}
