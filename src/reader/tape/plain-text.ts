// A short text of plain ASCII, as a tape. Most of what a stage writes anew is one: a mask, or the blanks that stood
// around something that was dropped. To start a scanner for it would cost several times as much.
import { Byte } from '../../xml/characters.js';
import { EventType } from '../../xml/event-type.js';
import { NO_DOCUMENT } from './document-info.js';
import type { Settings } from '../settings/options.js';
import { type Anchor, Segment } from '../input/segment.js';
import { Field, Flag } from './layout.js';
import { Tape } from './tape.js';

const LONGEST = 256;

/** The head of the record that these bytes make inside so many elements, or 0 if they have to be scanned. */
export function plainTextHead(bytes: Uint8Array, depth: number, { mode, textPieceSize }: Settings): number {
  if (bytes.length > Math.min(LONGEST, textPieceSize)) return 0;
  const outside = depth === 0 && mode !== 'fragment';
  let head = (outside ? EventType.SPACE : EventType.CHARACTERS) | Flag.Alone;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === Byte.Return) head |= Flag.Normalized;
    else if (byte === Byte.Space || byte === Byte.LineFeed || byte === Byte.Tab) continue;
    else if (outside || byte < Byte.Space || byte >= Byte.Delete) return 0;
    else if (byte === Byte.Less || byte === Byte.Greater || byte === Byte.Ampersand) return 0;
  }
  return head;
}

export function plainTextTape(head: number, bytes: Uint8Array, place: Anchor): Tape {
  const tape = new Tape(new Int32Array(Field.Size), [], Segment.apart(bytes, place), NO_DOCUMENT);
  tape.append(head, 0, bytes.length, 0, 0, bytes.length);
  return tape;
}
