// Values as they are written, to strings: references resolved, line ends and attribute blanks normalized.
import { utf16ToString, utf8ToString } from '../../xml/bytes.js';
import { Byte, isCharacter, isSpace } from '../../xml/characters.js';
import { EventType } from '../../xml/event-type.js';
import { encodedLength, readCodePoint, Utf8 } from '../../xml/utf8.js';
import type { DocumentInfo } from './document-info.js';
import { decodeInStretches } from '../kernel/strings.js';
import type { Segment } from '../input/segment.js';
import { Batch, Field, Flag } from './layout.js';
import { readLowSurrogate, readReference, reference } from './references.js';

/** What decoding needs of a tape. */
interface Records {
  readonly records: Int32Array;
  readonly length: number;
  readonly segment: Segment;
  readonly document: DocumentInfo;
}

const enum Lines {
  Next = 0x85,
  Separator = 0x2028,
}

let scratch: { units: Uint16Array; bytes: Uint8Array } | undefined;

function unitsFor(length: number): { units: Uint16Array; bytes: Uint8Array } {
  if (scratch !== undefined && length <= scratch.units.length) return scratch;
  const units = new Uint16Array(Math.max(length, 2 * Batch.Bytes));
  const memory = { units, bytes: new Uint8Array(units.buffer) };
  if (length <= 2 * Batch.Bytes) scratch = memory;
  return memory;
}

/** Making strings is the cost of reading, so a batch makes one, and its values are slices of it. */
export function decodeBatch(tape: Records): string {
  const { records, length } = tape;
  const input = tape.segment.bytes;
  let size = 0;
  for (let at = 0; at < length; at += Field.Size) {
    if (isBatched(records[at])) size += records[at + Field.To] - records[at + Field.From] + 1;
  }
  const { units, bytes } = unitsFor(size);
  let filled = 0;
  for (let at = 0; at < length; at += Field.Size) {
    if (!isBatched(records[at])) continue;
    records[at + Field.CharsFrom] = filled;
    const to = records[at + Field.To];
    records[at + Field.CharsTo] = filled = isVerbatim(records[at])
      ? widen(units, filled, input, records[at + Field.From], to)
      : decodeInto(units, filled, tape, at);
    units[filled++] = Byte.LineFeed;
  }
  return utf16ToString(bytes, 0, 2 * filled);
}

export function decodeAlone(tape: Records, at: number): string {
  const from = tape.records[at + Field.From];
  const to = tape.records[at + Field.To];
  const head = tape.records[at];
  const { segment, document } = tape;
  const regular = (head & Flag.Repaired) === 0 && !document.xml11;
  const text = regular ? decodeInStretches(segment.bytes, from, to, head, segment.input.kernel) : undefined;
  if (text !== undefined) return text;
  if (isVerbatim(head)) return utf8ToString(segment.bytes, from, to);
  const { units, bytes } = unitsFor(to - from);
  return utf16ToString(bytes, 0, 2 * decodeInto(units, 0, tape, at));
}

/** Whether the value's bytes are simply its UTF-8. */
export function isVerbatim(head: number): boolean {
  return (head & (Flag.References | Flag.Normalized | Flag.Repaired | Flag.Given)) === 0;
}

export function isBatched(head: number): boolean {
  return (
    (head & Flag.TypeMask) > EventType.END_ELEMENT && (head & (Flag.Alone | Flag.Given | Flag.Interned)) === 0
  );
}

/** For well-formed UTF-8. */
function widen(units: Uint16Array, filled: number, bytes: Uint8Array, at: number, to: number): number {
  while (at < to) {
    const lead = bytes[at++];
    if (lead < 0x80) units[filled++] = lead;
    else if (lead < 0xe0) units[filled++] = ((lead & 0x1f) << 6) | (bytes[at++] & 0x3f);
    else if (lead < 0xf0) units[filled++] = (lead << 12) | ((bytes[at++] & 0x3f) << 6) | (bytes[at++] & 0x3f);
    else {
      filled = putPair(units, filled, readCodePoint(bytes, at - 1, to));
      at += 3;
    }
  }
  return filled;
}

function putPair(units: Uint16Array, filled: number, code: number): number {
  units[filled] = 0xd7c0 + (code >> 10);
  units[filled + 1] = 0xdc00 | (code & 0x3ff);
  return filled + 2;
}

/** No value has more code units than bytes. What a tolerance let pass is kept, or becomes U+FFFD. */
function decodeInto(units: Uint16Array, filled: number, tape: Records, record: number): number {
  const { records } = tape;
  const { bytes } = tape.segment;
  const head = records[record];
  const to = records[record + Field.To];
  const type = head & Flag.TypeMask;
  const inAttribute = type === EventType.ATTRIBUTE || type === EventType.NAMESPACE;
  const { xml11, replacementText } = tape.document;

  for (let at = records[record + Field.From]; at < to;) {
    let code = bytes[at];
    if (code >= Byte.Space && code < 0x80 && code !== Byte.Ampersand) {
      units[filled++] = code;
      at++;
      continue;
    }
    if (code === Byte.Ampersand) {
      let after = (head & Flag.References) === 0 ? -1 : readReference(bytes, at, to);
      if (after >= 0 && reference.code >= 0xd800 && reference.code < 0xdc00)
        after = Math.max(after, readLowSurrogate(bytes, after, to));
      if (after >= 0)
        code =
          reference.code < Byte.Space || isCharacter(reference.code, false)
            ? reference.code
            : Utf8.Replacement;
      at = after < 0 ? at + 1 : after;
    } else {
      if (code >= 0x80) code = readCodePoint(bytes, at, to);
      at += code < 0 ? 1 : encodedLength(code);
      if (code < 0) code = Utf8.Replacement;
      else if (code === Byte.Return && !replacementText) {
        if (at < to && bytes[at] === Byte.LineFeed) at++;
        else if (xml11 && at + 1 < to && bytes[at] === 0xc2 && bytes[at + 1] === Lines.Next) at += 2;
        code = Byte.LineFeed;
      } else if (xml11 && (code === Lines.Next || code === Lines.Separator)) code = Byte.LineFeed;
      if (inAttribute && isSpace(code)) code = Byte.Space;
    }
    if (code > 0xffff) filled = putPair(units, filled, code);
    else units[filled++] = code;
  }
  return filled;
}
