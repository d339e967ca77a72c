// The smallest parts of a token: characters, blanks, names and references.
import { startsWith, utf8ToString } from '../../xml/bytes.js';
import { Byte, isCharacter, isLiteralCharacter, isName, isSpace } from '../../xml/characters.js';
import { encodedLength, readCodePoint, Utf8 } from '../../xml/utf8.js';
import { Flag, NameKind } from '../tape/layout.js';
import { nameTable } from '../tape/name-table.js';
import { LONGEST_HALF, readLowSurrogate, readReference, reference } from '../tape/references.js';
import { toleranceOfPairs } from '../settings/tolerances.js';
import { type Scan, Stop } from './scan.js';

/** Bits of `PLAIN`: the places in which an ASCII byte needs no attention. */
export const enum Plain {
  Text = 1,
  Attribute = 2,
  CData = 4,
  Comment = 8,
  Instruction = 16,
  Space = 32,
  Name = 64,
}

export const PLAIN: Uint8Array = new Uint8Array(256);
PLAIN.fill(
  Plain.Text | Plain.Attribute | Plain.CData | Plain.Comment | Plain.Instruction,
  Byte.Space,
  Byte.Delete,
);
mark('\t\n ', Plain.Text | Plain.CData | Plain.Comment | Plain.Instruction | Plain.Space, 0);
mark('<&', 0, Plain.Text | Plain.Attribute);
mark('"\'', 0, Plain.Attribute);
mark(']', 0, Plain.Text | Plain.CData);
mark('-', 0, Plain.Comment);
mark('?', 0, Plain.Instruction);
mark('ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_:.-', Plain.Name, 0);

function mark(characters: string, set: number, clear: number): void {
  for (let i = 0; i < characters.length; i++) {
    PLAIN[characters.charCodeAt(i)] = (PLAIN[characters.charCodeAt(i)] | set) & ~clear;
  }
}

/** A reference longer than this is searched for its end before it is read. */
const SHORT_REFERENCE = 32;
const HALVES = 'The references name the halves of a surrogate pair, not its character';

export function passPlain(bytes: Uint8Array, at: number, end: number, place: Plain): number {
  const plain = PLAIN;
  while (at < end && (plain[bytes[at]] & place) !== 0) at++;
  return at;
}

/** Char, section 2.2. A line end of two characters is passed whole. */
export function passCharacter(scan: Scan, at: number): number {
  const { bytes, end, xml11 } = scan;
  const lead = bytes[at];
  if (lead === Byte.Return) return passReturn(scan, at);
  const code = lead < 0x80 ? lead : readCodePoint(bytes, at, end);
  if (code === Utf8.Cut && !scan.final) return Stop.Cut;
  if (code < 0) {
    scan.tolerate('invalid-bytes', at, 'invalid-bytes', invalidBytesReason(scan));
    return at + 1;
  }
  const allowed = scan.replacementText
    ? isCharacter(code, scan.characters11)
    : isLiteralCharacter(code, xml11);
  if (!allowed) scan.tolerate('control-characters', at, 'invalid-character');
  else if (xml11 && isLineEnd11(code)) scan.flags |= Flag.Normalized;
  return at + encodedLength(code);
}

function passReturn(scan: Scan, at: number): number {
  const { bytes, end, xml11 } = scan;
  scan.flags |= Flag.Normalized;
  if (at + 1 === end || (xml11 && at + 2 === end && bytes[at + 1] === 0xc2))
    return scan.final ? at + 1 : Stop.Cut;
  if (bytes[at + 1] === Byte.LineFeed) return at + 2;
  return xml11 && startsWith(bytes, at + 1, end, '\xc2\x85') ? at + 3 : at + 1;
}

function invalidBytesReason({ input }: Scan): string {
  if (input.evidence === 'string') return 'The string has a lone surrogate';
  const name = input.encodingName();
  if (input.evidence === 'option')
    return `The bytes are not valid ${name}, which the option encoding says they are`;
  if (input.evidence === 'mark')
    return `The bytes are not valid ${name}, which the byte order mark says they are`;
  const likely = name === 'UTF-8' ? 'ISO-8859-1 or windows-1252' : 'another encoding';
  return `The bytes are not valid ${name}. The input is likely in ${likely}: give that as the option encoding, or declare it`;
}

function isLineEnd11(code: number): boolean {
  return code === 0x85 || code === 0x2028;
}

/** S, section 2.3, if there is any. Returns `end` if the input may go on with more. */
export function passSpace(scan: Scan, at: number): number {
  const { bytes, end } = scan;
  while (at < end) {
    if (isSpace(bytes[at])) at++;
    else if (bytes[at] < 0x80 || !scan.xml11) break;
    else {
      const code = readCodePoint(bytes, at, end);
      if (code === Utf8.Cut && !scan.final) return end;
      if (!isLineEnd11(code)) break;
      at += encodedLength(code);
    }
  }
  return at;
}

/** Name, section 2.3. Leaves its number in `scan.nameId`. A byte always follows it. */
export function scanName(scan: Scan, from: number, kind: NameKind): number {
  const { bytes, end } = scan;
  const plain = PLAIN;
  const { maxNameLength } = scan.settings.limits;
  const stop = Math.min(end, from + maxNameLength + 1);
  let hash = 0;
  let at = from;
  while (at < stop) {
    const byte = bytes[at];
    if ((plain[byte] & Plain.Name) !== 0) {
      hash = (Math.imul(hash, 31) + byte) | 0;
      at++;
      continue;
    }
    if (byte < 0x80) break;
    const code = readCodePoint(bytes, at, end);
    if (code === Utf8.Cut) return Stop.Cut;
    // Never tolerated: a rule could no longer tell which name this is.
    if (code < 0) throw scan.fault(at, 'invalid-bytes', invalidBytesReason(scan));
    if (scan.xml11 && isLineEnd11(code)) break;
    hash = (Math.imul(hash, 31) + code) | 0;
    at += encodedLength(code);
  }
  if (at - from > maxNameLength) throw scan.fault(from, 'name-limit');
  if (at === end) return Stop.Cut;
  scan.nameId = nameTable.lookUp(bytes, from, at, hash, kind);
  if (scan.nameId < 0) throw nameFault(scan, from, at);
  return at;
}

function nameFault(scan: Scan, from: number, to: number): Error {
  if (isName(utf8ToString(scan.bytes, from, to))) return scan.fault(from, 'invalid-qname');
  const hint = scan.bytes[from - 1] === Byte.Less ? '; a "<" in text is written "&lt;"' : '';
  return scan.fault(from, 'invalid-name', `An XML name was expected${hint}`);
}

/** Reference, section 4.1, with its "&" at `at`. */
export function passReference(scan: Scan, at: number): number {
  const { bytes, end } = scan;
  let after = readReference(bytes, at, Math.min(end, at + SHORT_REFERENCE));
  if (after < 0) {
    const last = findReferenceEnd(scan, at);
    if (last === Stop.Cut) return Stop.Cut;
    if (last === end || bytes[last] !== Byte.Semicolon) return passBareAmpersand(scan, at);
    after = readReference(bytes, at, last + 1);
    if (after < 0) return passEntityReference(scan, at, last);
  }
  scan.referenceProgress = 0;
  scan.flags |= Flag.References;
  if (reference.code >= 0xd800 && reference.code < 0xdc00) {
    const pairEnd = readLowSurrogate(bytes, after, end);
    if (pairEnd >= 0) {
      scan.tolerate(toleranceOfPairs(scan.settings), at, 'invalid-character', HALVES);
      return pairEnd;
    }
    if (
      !scan.final &&
      end - after < LONGEST_HALF &&
      /^(?:&(?:#\w*)?)?$/.test(utf8ToString(bytes, after, end))
    )
      return Stop.Cut;
  }
  if (!isCharacter(reference.code, scan.characters11)) {
    scan.tolerate(
      'control-characters',
      at,
      'invalid-character',
      'The reference names a character that XML forbids',
    );
  }
  return after;
}

/** The first byte after `at` that no reference has inside it. */
function findReferenceEnd(scan: Scan, at: number): number {
  const { bytes, end } = scan;
  const longest = Math.max(scan.settings.limits.maxMarkupLength, SHORT_REFERENCE);
  let last = at + 1 + scan.referenceProgress;
  while (last < end && (bytes[last] >= 0x80 || bytes[last] === Byte.Hash || PLAIN[bytes[last]] & Plain.Name))
    last++;
  if (last - at > longest)
    throw scan.fault(at, 'markup-limit', 'The reference is longer than limits.maxMarkupLength');
  const cut = last === end && !scan.final;
  scan.referenceProgress = cut ? last - at - 1 : 0;
  return cut ? Stop.Cut : last;
}

function passEntityReference(scan: Scan, at: number, semicolon: number): number {
  const { bytes, settings } = scan;
  if (!spellsName(bytes, at + 1, semicolon)) return passBareAmpersand(scan, at);
  if (semicolon - at - 1 > settings.limits.maxNameLength) throw scan.fault(at + 1, 'name-limit');
  if (scan.knowsEntities()) {
    scan.referenceEnd = semicolon + 1;
    return Stop.Entity;
  }
  const reason =
    'The entity is not declared; without a DTD there are only lt, gt, amp, apos and quot, and those of the option entities';
  scan.tolerate('unknown-entity', at, 'undeclared-entity', reason);
  return semicolon + 1;
}

function spellsName(bytes: Uint8Array, from: number, to: number): boolean {
  // A name that starts with an ASCII letter and has only ASCII needs no string to be made of it.
  const letter = (bytes[from] | 0x20) - 0x61;
  if (letter >= 0 && letter < 26 && passPlain(bytes, from, to, Plain.Name) === to) return true;
  for (let at = from; at < to;) {
    const code = bytes[at] < 0x80 ? bytes[at] : readCodePoint(bytes, at, to);
    if (code < 0) return false;
    at += encodedLength(code);
  }
  return isName(utf8ToString(bytes, from, to));
}

function passBareAmpersand(scan: Scan, at: number): number {
  scan.tolerate('bare-ampersand', at, 'malformed-reference');
  return at + 1;
}
