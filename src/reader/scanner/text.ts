// Text (section 2.4), CDATA sections (2.7) and the blanks around the root. They keep their place across
// chunks, and where they are cut into pieces depends on their bytes alone.
import { matchLength } from '../../xml/bytes.js';
import { Byte } from '../../xml/characters.js';
import { EventType } from '../../xml/event-type.js';
import { Long } from '../kernel/memory-map.js';
import { hasPieces } from '../settings/options.js';
import { Flag, NameKind } from '../tape/layout.js';
import { nameTable } from '../tape/name-table.js';
import { beginValue, passValue } from './long-values.js';
import { type Scan, Stop } from './scan.js';
import { passCharacter, passReference, passSpace, Plain } from './units.js';

export const CDATA_OPEN = '<![CDATA[';
export const BYTE_ORDER_MARK = '\xef\xbb\xbf';
const CDATA_CLOSE = ']]>';

/** Returned for a unit that is the end of the text. */
const AT_END = -3;

export function scanText(scan: Scan, start: number, type: EventType): number {
  const { end, settings } = scan;
  const resumed = scan.resumedType !== 0;
  const from = type === EventType.CDATA && !resumed ? start + CDATA_OPEN.length : start;
  const place =
    type === EventType.CHARACTERS ? Plain.Text : type === EventType.CDATA ? Plain.CData : Plain.Space;
  const pieceEnd = from + scan.pieceSize;
  const longest = from + settings.limits.maxTextLength;
  const stop = Math.min(end, pieceEnd, longest + 1);
  const kind = type === EventType.CDATA ? Long.CData : Long.Text;
  if (scan.textProgress === 0) scan.flags = 0;
  let at = from + scan.textProgress;
  beginValue(scan, type === EventType.SPACE ? end : from);
  let after: number;

  for (;;) {
    at = passValue(scan, from, at, stop, place, kind);
    if (at > longest)
      throw scan.fault(
        start,
        'text-limit',
        `The text is longer than limits.maxTextLength${hasPieces(settings) ? '' : '; textPieceSize allows it'}`,
      );
    const { flags } = scan;
    if (at < end) after = passUnit(scan, at, type);
    else after = scan.final && type !== EventType.CDATA ? AT_END : Stop.Cut;
    if (after === Stop.Cut) {
      scan.textProgress = at - from;
      scan.flags = flags;
      return Stop.Cut;
    }
    if (after < 0) break;
    if (after > pieceEnd && at > from) {
      scan.flags = flags | Flag.Continued;
      break;
    }
    at = after;
  }

  scan.textProgress = 0;
  if (after === Stop.Entity) {
    scan.flags |= Flag.Entities;
    if (at === from) return appendEntityReference(scan, at);
  }
  const head = type | scan.valueFlags(from, at) | (resumed ? Flag.Resumed : 0);
  const tokenEnd = type === EventType.CDATA && after === AT_END ? at + CDATA_CLOSE.length : at;
  scan.resumedType = after >= 0 ? type : 0;
  scan.tape.append(head, start, tokenEnd, 0, from, at);
  return tokenEnd;
}

/** One character or reference; a piece never ends inside one. */
function passUnit(scan: Scan, at: number, type: EventType): number {
  const { bytes, end } = scan;
  const byte = bytes[at];
  if (byte === Byte.Less && type !== EventType.CDATA) return AT_END;
  if (type === EventType.SPACE) {
    const marked = scan.betweenDocuments ? matchLength(bytes, at, end, BYTE_ORDER_MARK) : 0;
    if (marked === BYTE_ORDER_MARK.length) return AT_END;
    if (marked > 0 && at + marked === end && !scan.final) return Stop.Cut;
    if (!isSpaceAt(scan, at)) throw scan.fault(at, 'text-outside-root', outsideRootReason(scan, at));
  } else if (byte === Byte.CloseBracket) {
    const matched = matchLength(bytes, at, end, CDATA_CLOSE);
    if (matched < CDATA_CLOSE.length) return at + matched === end && !scan.final ? Stop.Cut : at + 1;
    if (type === EventType.CDATA) return AT_END;
    throw scan.fault(at, 'cdata-end-in-text');
  } else if (byte === Byte.Ampersand && type !== EventType.CDATA) return passReference(scan, at);
  return passCharacter(scan, at);
}

function isSpaceAt(scan: Scan, at: number): boolean {
  const { end } = scan;
  scan.end = Math.min(end, at + 4);
  const found = passSpace(scan, at) > at;
  scan.end = end;
  return found;
}

function outsideRootReason(scan: Scan, at: number): string | undefined {
  if (scan.input.segment.locate(at).offset > 0) return undefined;
  return 'The input does not start with "<", so it is not an XML document';
}

function appendEntityReference(scan: Scan, start: number): number {
  const { bytes, referenceEnd: end } = scan;
  const nameId = nameTable.internBytes(bytes, start + 1, end - 1, NameKind.Plain);
  scan.tape.append(EventType.ENTITY_REFERENCE | Flag.Alone, start, end, nameId, start, start);
  return end;
}
