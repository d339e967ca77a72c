// Start tags and end tags (section 3.1). Whether they match is the cursor's concern.
import { Byte } from '../../xml/characters.js';
import { EventType } from '../../xml/event-type.js';
import { isVerbatim } from '../tape/decode.js';
import { Field, Flag, NameKind } from '../tape/layout.js';
import { kindOf, nameTable } from '../tape/name-table.js';
import { beginValue, passValue } from './long-values.js';
import { type Scan, Stop } from './scan.js';
import { passCharacter, passReference, passSpace, Plain, scanName } from './units.js';

const LONGEST_INTERNED_URI = 512;
/** After so many attributes the kernel is given those that follow. */
const MANY = 32;

let tagNumber = 0;

/** STag and EmptyElemTag. */
export function scanStartTag(scan: Scan, start: number): number {
  const { bytes, end, tape, settings } = scan;
  const kind = kindOf(settings);
  let at = scanName(scan, start + 1, kind);
  if (at < 0) return Stop.Cut;
  const { nameId } = scan;
  const record = tape.length;
  let next = record + Field.Size;
  let head: number = EventType.START_ELEMENT;
  let declarations = 0;
  let count = 0;
  let handOver = MANY;
  tagNumber++;

  for (;;) {
    const previous = at;
    at = passSpace(scan, at);
    if (at === end) return Stop.Cut;
    if (bytes[at] === Byte.Greater || bytes[at] === Byte.Slash) break;
    if (at === previous)
      throw scan.fault(at, 'malformed-tag', 'A blank, ">" or "/>" was expected in the tag');
    if (++count > settings.limits.maxAttributes) throw scan.fault(at, 'attribute-limit');
    at = scanAttribute(scan, at, kind, next);
    if (at < 0) return Stop.Cut;
    head |= scan.flags & (Flag.References | Flag.Repaired | Flag.Rewritten | Flag.Entities | Flag.Unread);
    head |= tape.records[next] & Flag.Alone;
    const name = tape.name(next);
    if (name.declares !== undefined) declarations++;
    else if (name.prefixed) head |= Flag.PrefixedAttributes;
    next += Field.Size;
    if (count < handOver) continue;
    const after = handOverAttributes(scan, at, next, settings.limits.maxAttributes - count);
    head |= scan.flags;
    count += (after - next) / Field.Size;
    handOver = after - next < MANY * Field.Size ? count + MANY : count;
    if (after > next) at = tape.records[after - Field.Size + Field.End];
    next = after;
  }
  if (bytes[at] === Byte.Slash) {
    if (++at === end) return Stop.Cut;
    if (bytes[at] !== Byte.Greater) throw scan.fault(at, 'malformed-tag', '">" was expected after "/"');
    head |= Flag.Empty;
  }
  at++;

  if (declarations > 0 && declarations < count) moveDeclarationsLast(scan, record + Field.Size, next);
  if (declarations > 0) head |= Flag.Declares;
  tape.write(record, head, start, at, nameId, count - declarations, declarations);
  tape.setLength(next);
  if ((head & Flag.Empty) !== 0) tape.append(EventType.END_ELEMENT | Flag.Empty, start, at, nameId, 0, 0);
  scan.flags = head;
  return at;
}

/** ETag. */
export function scanEndTag(scan: Scan, start: number): number {
  let at = scanName(scan, start + 2, kindOf(scan.settings));
  if (at < 0) return Stop.Cut;
  at = passSpace(scan, at);
  if (at === scan.end) return Stop.Cut;
  if (scan.bytes[at] !== Byte.Greater)
    throw scan.fault(at, 'malformed-tag', '">" was expected in the end tag');
  scan.tape.append(EventType.END_ELEMENT, start, at + 1, scan.nameId, 0, 0);
  return at + 1;
}

/** Attribute, written to the tape at `record`. */
function scanAttribute(scan: Scan, start: number, kind: NameKind, record: number): number {
  const { bytes, end, tape } = scan;
  let at = scanName(scan, start, kind);
  if (at < 0) return Stop.Cut;
  const { nameId } = scan;
  const name = tape.names[nameId];
  if (name.seenInTag === tagNumber) {
    throw scan.fault(start, 'duplicate-attribute', `The element has the attribute "${name.text}" twice`);
  }
  name.seenInTag = tagNumber;

  at = passSpace(scan, at);
  if (at === end) return Stop.Cut;
  if (bytes[at] !== Byte.Equals)
    throw scan.fault(at, 'malformed-attribute', '"=" was expected after the name');
  at = passSpace(scan, at + 1);
  if (at === end) return Stop.Cut;
  const quote = bytes[at];
  if (quote !== Byte.Quote && quote !== Byte.Apostrophe) {
    throw scan.fault(at, 'malformed-attribute', 'The value of an attribute must be in quotes');
  }
  const from = at + 1;
  const to = passAttributeValue(scan, from, quote);
  if (to < 0) return Stop.Cut;

  if (name.declares === undefined) {
    tape.write(record, EventType.ATTRIBUTE | scan.valueFlags(from, to), start, to + 1, nameId, from, to);
  } else {
    const interned =
      isVerbatim(scan.flags) &&
      !(scan.flags & Flag.Entities) &&
      to - from <= LONGEST_INTERNED_URI &&
      nameTable.takesUri();
    const head = EventType.NAMESPACE | scan.flags | (interned ? Flag.Interned : Flag.Alone);
    tape.write(record, head, start, to + 1, nameId, from, to);
    if (interned) tape.records[record + Field.ValueIndex] = internUri(bytes, from, to);
  }
  return to + 1;
}

/**
 * Has the kernel scan at most `room` attributes from `at`, and writes them to the tape at `record`. Returns the index
 * after them, and leaves in `scan.flags` what they add to the flags of their tag.
 */
function handOverAttributes(scan: Scan, at: number, record: number, room: number): number {
  const { tape, input } = scan;
  scan.flags = 0;
  if (input.kernel === undefined || scan.xml11) return record;
  const found = input.kernel.scanAttributes(scan.bytes, at, scan.end, tape.names, scan.settings);
  let length = 0;
  for (; length < found.length && room-- > 0; length += Field.Size) {
    const name = tape.names[found[length + Field.Name]];
    if (name.seenInTag === tagNumber) break;
    name.seenInTag = tagNumber;
    scan.flags |=
      (found[length] & Flag.References) | Flag.Alone | (name.prefixed ? Flag.PrefixedAttributes : 0);
    found[length] |= Flag.Alone;
  }
  tape.reserve(record + length).set(found.subarray(0, length), record);
  return record + length;
}

/** AttValue. Returns the index of the closing quote. */
function passAttributeValue(scan: Scan, at: number, quote: number): number {
  const { bytes, end } = scan;
  const from = at;
  scan.flags = 0;
  beginValue(scan, from);
  while (at >= 0) {
    at = passValue(scan, from, at, end, Plain.Attribute, quote);
    if (at === end) break;
    const byte = bytes[at];
    if (byte === quote) return at;
    if (byte === Byte.Less) {
      throw scan.fault(at, 'malformed-attribute', 'A "<" in an attribute value is written "&lt;"');
    } else if (byte === Byte.Ampersand) {
      at = passReference(scan, at);
      if (at === Stop.Entity) {
        scan.flags |= Flag.Entities;
        at = scan.referenceEnd;
      }
    } else {
      if (byte === Byte.Tab || byte === Byte.LineFeed) scan.flags |= Flag.Normalized;
      at = passCharacter(scan, at);
    }
  }
  // The tag is scanned afresh when more has come.
  scan.referenceProgress = 0;
  return Stop.Cut;
}

function internUri(bytes: Uint8Array, from: number, to: number): number {
  let hash = 0;
  for (let at = from; at < to; at++) hash = (Math.imul(hash, 31) + bytes[at]) | 0;
  return nameTable.lookUp(bytes, from, to, hash, NameKind.Uri);
}

function moveDeclarationsLast({ tape: { records } }: Scan, from: number, to: number): void {
  const declarations: number[] = [];
  let filled = from;
  for (let at = from; at < to; at += Field.Size) {
    const declaration = (records[at] & Flag.TypeMask) === EventType.NAMESPACE;
    for (let i = at; i < at + Field.Size; i++) {
      if (declaration) declarations.push(records[i]);
      else records[filled++] = records[i];
    }
  }
  for (const field of declarations) records[filled++] = field;
}
