// Comments (section 2.5), processing instructions (2.6) and the DOCTYPE as one token (2.8).
import { Byte } from '../../xml/characters.js';
import { EventType } from '../../xml/event-type.js';
import { Long } from '../kernel/memory-map.js';
import { Flag, NameKind } from '../tape/layout.js';
import { beginValue, passValue } from './long-values.js';
import { type Scan, Stop } from './scan.js';
import { passCharacter, passPlain, passSpace, Plain, scanName } from './units.js';

export const COMMENT_OPEN = '<!--';

export function scanComment(scan: Scan, start: number): number {
  const from = start + COMMENT_OPEN.length;
  const to = passUntil(scan, from, Plain.Comment, Byte.Dash, Byte.Dash);
  if (to < 0 || to + 2 === scan.end) return Stop.Cut;
  if (scan.bytes[to + 2] !== Byte.Greater) throw scan.fault(to, 'malformed-comment');
  scan.tape.append(EventType.COMMENT | scan.valueFlags(from, to), start, to + 3, 0, from, to);
  return to + 3;
}

export function scanInstruction(scan: Scan, start: number): number {
  const { bytes, end, tape } = scan;
  const targetEnd = scanName(scan, start + 2, NameKind.Plain);
  if (targetEnd < 0) return Stop.Cut;
  const { nameId } = scan;
  checkTarget(scan, start, tape.names[nameId].text);

  const from = passSpace(scan, targetEnd);
  if (from === targetEnd) {
    if (bytes[from] === Byte.Question && from + 1 === end) return Stop.Cut;
    if (bytes[from] !== Byte.Question || bytes[from + 1] !== Byte.Greater) {
      throw scan.fault(from, 'malformed-pi', 'A blank or "?>" was expected after the target');
    }
  }
  const to = passUntil(scan, from, Plain.Instruction, Byte.Question, Byte.Greater);
  if (to < 0) return Stop.Cut;
  tape.append(EventType.PROCESSING_INSTRUCTION | scan.valueFlags(from, to), start, to + 2, nameId, from, to);
  return to + 2;
}

/** Checks the characters of a DOCTYPE whose end is known. What they say is the DTD parser's concern. */
export function scanDoctype(scan: Scan, start: number, end: number): number {
  checkCharacters(scan, start, end);
  scan.tape.append(EventType.DTD | scan.flags | Flag.Alone, start, end, 0, start, end);
  return end;
}

export function checkCharacters(scan: Scan, at: number, end: number): void {
  scan.end = end;
  scan.final = true;
  while (at < end) {
    at = passPlain(scan.bytes, at, end, Plain.Text);
    if (at < end) at = passCharacter(scan, at);
  }
}

function checkTarget(scan: Scan, start: number, target: string): void {
  if (target === 'xml') {
    const reason =
      'The XML declaration must be at the very start of the input. ' +
      "The option lenient: ['blanks-before-declaration'] allows blanks before it, and mode: 'documents' a second document";
    throw scan.fault(start, 'misplaced-declaration', reason);
  }
  if (target.length === 3 && target.toLowerCase() === 'xml') {
    throw scan.fault(start + 2, 'malformed-pi', 'The target "xml" is reserved, in any letter case');
  }
  if (scan.settings.namespaces && target.includes(':')) {
    throw scan.fault(
      start + 2,
      'invalid-qname',
      'The target of a processing instruction cannot have a colon',
    );
  }
}

/** Checks characters up to the first pair of these two bytes, and returns its index. */
function passUntil(scan: Scan, at: number, place: Plain, first: Byte, second: Byte): number {
  const { bytes, end } = scan;
  const from = at;
  scan.flags = 0;
  beginValue(scan, from);
  while (at >= 0) {
    at =
      place === Plain.Comment
        ? passValue(scan, from, at, end, place, Long.Comment)
        : passPlain(bytes, at, end, place);
    if (at === end) break;
    if (bytes[at] === first && at + 1 < end && bytes[at + 1] === second) return at;
    at = passCharacter(scan, at);
  }
  return Stop.Cut;
}
