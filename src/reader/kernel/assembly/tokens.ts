// Writes the tape for complete, well-formed tokens, and stops at the start of anything else.
import { EventType } from '../../../xml/event-type';
import { Field, Flag, NameKind } from '../../tape/layout';
import { Address, NameBits, Result } from '../memory-map';
import { findNameEnd, lookUp } from './names';
import { hasUsedPrefixes, noteStartTag, OPEN_TAG, pair, pushOpenTag, recordOf, unpair } from './nesting';
import { scanPlainTokens } from './plain-tokens';
import { addressOfIndex, isRepeated, passBlanks, RECORD, state, write } from './records';
import { AMPERSAND, SEMICOLON } from './references';
import { validate } from './validate';
import { addressOf, flagsOf, passAttributeValue, passCommentOrCData, passText } from './values';

const COMMENT_OPEN: u32 = 0x2d2d213c;
const CDATA_OPEN: u64 = 0x5b41544144435b21;

let windowEnd: usize = 0;
/** How many elements are open that are not on the stack. */
let outerDepth: u32 = 0;
/** Whether entities other than the predefined ones may exist. */
let hasEntities: bool = false;
/** The stack up to and with the innermost open tag that declares namespaces. Its end begins a region. */
let declaring: usize = 0;

/** The host has put `length` bytes in the window, which lie at index `from` of their segment. */
export function openWindow(
  from: usize,
  length: usize,
  kind: u32,
  nameLimit: usize,
  attributeLimit: u32,
): void {
  windowEnd = Address.Window + length;
  state.end = 0;
  state.shift = from - Address.Window;
  state.nameKind = kind;
  state.maxNameLength = nameLimit;
  state.maxAttributes = attributeLimit;
}

export function restoreWindow(from: usize, length: usize): void {
  state.end = windowEnd = Address.Window + length;
  state.shift = from - Address.Window;
}

/**
 * Scans from this index of the segment, and returns the index at which it stopped. It stops at depth 0, and
 * goes at most `room` elements deeper. The tape has `regions` so far.
 */
export function scan(
  index: usize,
  tapeLength: usize,
  depth: u32,
  room: u32,
  regions: u32,
  entities: bool,
): usize {
  let at = addressOfIndex(index);
  if (at >= state.end) state.end = validate(at, windowEnd);
  const covered = load<u8>(state.end);
  store<u8>(state.end, 0x3c);
  state.record = Address.Records + (tapeLength << 2);
  state.stack = declaring = Address.Stack;
  state.ceiling = Address.Stack + room * OPEN_TAG;
  state.firstRegion = state.region++ - regions;
  outerDepth = depth;
  hasEntities = entities;
  store<u32>(Address.Results + Result.Flags * 4, 0);
  store<u32>(Address.Results + Result.TextCut * 4, 0);

  do {
    // The root's tags are left to the loop here, which knows the depth.
    if (depth != 0)
      at = scanPlainTokens(at, max(declaring, Address.Stack + (outerDepth == 0 ? OPEN_TAG : 0)));
    const after = at == state.end ? 0 : scanToken(at);
    depth = outerDepth + (state.stack - Address.Stack) / OPEN_TAG;
    if (after == 0) break;
    at = after;
  } while (depth != 0);

  store<u8>(state.end, covered);
  for (let entry: usize = Address.Stack; entry < state.stack; entry += OPEN_TAG) unpair(recordOf(entry));
  store<u32>(Address.Results + Result.Regions * 4, state.region - state.firstRegion);
  store<u32>(Address.Results + Result.TapeLength * 4, (state.record - Address.Records) >> 2);
  store<u32>(Address.Results + Result.Depth * 4, depth);
  return at + state.shift;
}

/** Like the functions below, it returns the address after the token, or 0. */
function scanToken(at: usize): usize {
  if (load<u8>(at) != 0x3c) return scanText(at);
  const second = load<u8>(at, 1);
  if (second == 0x2f) return scanEndTag(at);
  if (second == 0x21) return scanCommentOrCData(at);
  return second == 0x3f ? 0 : scanStartTag(at);
}

function scanText(start: usize): usize {
  const text = passText(start);
  const to = addressOf(text);
  store<u32>(Address.Results + Result.TextCut * 4, u32(to == windowEnd));
  if (hasEntities && load<u8>(to) == AMPERSAND) return scanEntityReference(start, to, flagsOf(text));
  if (to == state.end || load<u8>(to) != 0x3c) return 0;
  return append(EventType.CHARACTERS | Flag.Checked | flagsOf(text), start, to, 0, start, to);
}

/** The reference at `at`, after the text from `start` if there is any. */
function scanEntityReference(start: usize, at: usize, textFlags: u32): usize {
  let end = at + 1;
  // Of the bytes up to "<", names have only those from "-" to ":".
  while (<u32>load<u8>(end) > 0x3c || <u32>load<u8>(end) - 0x2d <= 0x3a - 0x2d) end++;
  const length = end - at - 1;
  if (load<u8>(end) != SEMICOLON || length > state.maxNameLength) return 0;
  const name = lookUp(at + 1, length, NameKind.Plain);
  if (name < 0) return 0;
  store<u32>(Address.Results + Result.Flags * 4, Flag.Entities);
  if (at > start) append(EventType.CHARACTERS | Flag.Entities | textFlags, start, at, 0, start, at);
  return append(EventType.ENTITY_REFERENCE | Flag.Alone, at, end + 1, name >> NameBits.Shift, at, at);
}

function scanEndTag(start: usize): usize {
  const nameEnd = findNameEnd(start + 2);
  const last = passBlanks(nameEnd);
  const name = load<u8>(last) == 0x3e ? lookUpName(start + 2, nameEnd) : -1;
  if (name < 0) return 0;
  const id = name >> NameBits.Shift;
  return append(EventType.END_ELEMENT | closeElement(id), start, last + 1, id, start, start);
}

/** Takes the innermost open element off the stack, and returns `Checked` if this name ends it as it should. */
function closeElement(id: i32): u32 {
  if (state.stack == Address.Stack) {
    outerDepth--;
    state.region++;
    return 0;
  }
  const startTag = recordOf(state.stack - OPEN_TAG);
  const declares = state.stack == declaring;
  state.stack -= OPEN_TAG;
  if (declares) {
    declaring = load<u32>(startTag, Field.EndDistance * 4);
    state.region++;
  } else if (load<i32>(startTag, Field.Name * 4) == id) {
    pair(startTag, state.record);
    return Flag.Checked;
  }
  unpair(startTag);
  return 0;
}

function scanStartTag(start: usize): usize {
  const shift = state.shift;
  const nameEnd = findNameEnd(start + 1);
  const id = nameEnd == state.end ? -1 : lookUpName(start + 1, nameEnd) >> NameBits.Shift;
  if (id < 0 || state.stack >= state.ceiling) return 0;
  let head: u32 = EventType.START_ELEMENT;
  let next = state.record + RECORD;
  let declarations: usize = Address.Declarations;
  let count: u32 = 0;
  let at = nameEnd;
  state.tagNumber++;

  while (true) {
    const nameStart = passBlanks(at);
    const byte = load<u8>(nameStart);
    if (byte == 0x3e || byte == 0x2f) {
      at = nameStart + (byte == 0x2f ? 2 : 1);
      if (load<u8>(at - 1) != 0x3e) return 0;
      if (byte == 0x2f) head |= Flag.Empty;
      break;
    }
    if (nameStart == at || ++count > state.maxAttributes) return 0;
    const attributeEnd = findNameEnd(nameStart);
    const sign = passBlanks(attributeEnd);
    if (load<u8>(sign) != 0x3d) return 0;
    const from = passBlanks(sign + 1) + 1;
    const quote: u32 = load<u8>(from - 1);
    if (quote != 0x22 && quote != 0x27) return 0;
    const value = passAttributeValue(from, quote);
    const to = addressOf(value);
    if (<u32>load<u8>(to) != quote) return 0;
    at = to + 1;
    head |= flagsOf(value) & Flag.References;

    const name = lookUpName(nameStart, attributeEnd);
    if (name < 0 || isRepeated(name >> NameBits.Shift, state.tagNumber)) return 0;
    let flags = EventType.ATTRIBUTE | Flag.Checked | flagsOf(value);
    let record = next;
    if ((name & NameBits.Declaration) == 0) {
      if ((name & NameBits.Prefixed) != 0) head |= Flag.PrefixedAttributes;
      next += RECORD;
    } else {
      if (declarations == Address.Records) return 0;
      const uri = flagsOf(value) == 0 ? lookUp(from, to - from, NameKind.Uri) : -1;
      flags = EventType.NAMESPACE | flagsOf(value) | (uri < 0 ? Flag.Alone : Flag.Interned);
      record = declarations;
      store<i32>(record, uri >> NameBits.Shift, Field.ValueIndex * 4);
      declarations += RECORD;
    }
    write(record, flags, nameStart + shift, at + shift, name >> NameBits.Shift, from + shift, to + shift);
  }

  const declared = (declarations - Address.Declarations) / RECORD;
  for (let from: usize = Address.Declarations; from < declarations; from += 16, next += 16)
    v128.store(next, v128.load(from));
  const record = state.record;
  if (declared != 0) state.region++;
  const known = noteStartTag(record, id);
  if (declared != 0) head |= Flag.Declares;
  else head |= hasUsedPrefixes(record + RECORD, next) ? known : <u32>Flag.Paired;
  write(record, head, start + shift, at + shift, id, count - declared, declared);
  state.record = next;
  pushOpenTag(state.stack, start + 1, nameEnd - start - 1, record);
  state.stack += OPEN_TAG;
  if (declared != 0) {
    // The host works out this tag's distance, so the field is free to keep the outer value meanwhile.
    store<u32>(record, declaring, Field.EndDistance * 4);
    declaring = state.stack;
  }
  if ((head & Flag.Empty) == 0) return at;
  return append(EventType.END_ELEMENT | Flag.Empty | closeElement(id), start, at, id, start, start);
}

function scanCommentOrCData(start: usize): usize {
  const end = state.end;
  const comment = load<u32>(start) == COMMENT_OPEN;
  if (!comment && load<u64>(start, 1) != CDATA_OPEN) return 0;
  const from = start + (comment ? 4 : 9);
  const value = passCommentOrCData(from, end, comment);
  const to = addressOf(value);
  if (to + 3 > end || load<u8>(to, 2) != 0x3e) return 0;
  return append((comment ? EventType.COMMENT : EventType.CDATA) | flagsOf(value), start, to + 3, 0, from, to);
}

function lookUpName(from: usize, to: usize): i32 {
  return to - from > state.maxNameLength ? -1 : lookUp(from, to - from, state.nameKind);
}

/** Takes addresses, and returns `end`. */
// @inline
function append(head: u32, start: usize, end: usize, name: i32, from: usize, to: usize): usize {
  const shift = state.shift;
  write(state.record, head, start + shift, end + shift, name, from + shift, to + shift);
  state.record += RECORD;
  return end;
}
