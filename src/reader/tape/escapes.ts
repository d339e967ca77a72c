// A quick look at a batch's bytes for the escapes of URLs and JSON, such as %3C and \u003c, which can hide XML.
import { indexOfByte, view } from '../../xml/bytes.js';
import { Byte } from '../../xml/characters.js';
import { EventType } from '../../xml/event-type.js';
import type { Segment } from '../input/segment.js';
import { Field, Flag } from './layout.js';

const PERCENT = 0x25;
const BACKSLASH = 0x5c;

/** False only if no value on the tape has such an escape, or ends in a part of one. `Given` values are not looked at. */
export function mayHaveEscapes(
  records: Int32Array,
  length: number,
  segment: Segment,
  ordered: boolean,
): boolean {
  let from = segment.length;
  let to = 0;
  for (let at = length - Field.Size; at >= 0; at -= Field.Size) {
    const start = records[at + Field.Start];
    const end = records[at + Field.End];
    if (start < 0 || end <= start) continue;
    from = Math.min(from, start);
    to = Math.max(to, end);
    // Tokens that follow one another lie between the first and the last tag.
    if (ordered && (records[at] & Flag.TypeMask) <= EventType.END_ELEMENT) {
      from = Math.max(0, records[Field.Start]);
      break;
    }
  }
  const bytes = view(segment.bytes, from, Math.max(from, to));
  return occurs(bytes, PERCENT, followsPercent) || occurs(bytes, BACKSLASH, followsBackslash);
}

function occurs(
  bytes: Uint8Array,
  byte: number,
  follows: (bytes: Uint8Array, at: number) => boolean,
): boolean {
  for (let at = 0; (at = indexOfByte.call(bytes, byte, at) + 1) > 0;) if (follows(bytes, at)) return true;
  return false;
}

function followsPercent(bytes: Uint8Array, at: number): boolean {
  if (!isOneOf(bytes[at], '235')) return mayBeCut(bytes, at);
  return isOneOf(bytes[at + 1], '56cC') || mayBeCut(bytes, at + 1);
}

function followsBackslash(bytes: Uint8Array, at: number): boolean {
  return isOneOf(bytes[at], 'uxUX') || mayBeCut(bytes, at);
}

/** Whether a value may end here while its run of text goes on, in a further piece or past a CDATA border or comment. */
function mayBeCut(bytes: Uint8Array, at: number): boolean {
  return at >= bytes.length || (isOneOf(bytes[at], '<&]') && bytes[at + 1] !== Byte.Slash);
}

function isOneOf(byte: number, characters: string): boolean {
  return characters.includes(String.fromCharCode(byte));
}
