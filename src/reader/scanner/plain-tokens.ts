// Without the kernel, this loop takes the most common tokens, and like the kernel stops at anything else.
import { Byte } from '../../xml/characters.js';
import { EventType } from '../../xml/event-type.js';
import { longestPlainToken } from '../settings/options.js';
import { Field, Flag } from '../tape/layout.js';
import { readReference, reference } from '../tape/references.js';
import type { Scan } from './scan.js';
import { scanStartTag } from './tags.js';
import { PLAIN, Plain } from './units.js';

/** The records of the start tags that the current call has left open. */
const open: number[] = [];

/** Moves the input along, inside an element. Returns how many more elements are open afterwards. */
export function scanPlainTokens(scan: Scan, batchEnd: number): number {
  const { input, tape, bytes } = scan;
  const end = (scan.end = Math.min(
    tape.segment.length,
    batchEnd,
    input.position + longestPlainToken(scan.settings),
  ));
  let depth = 0;
  scan.final = false;
  for (let at = input.position; at + 1 < end; input.position = at) {
    const record = tape.length;
    const second = bytes[at + 1];
    if (bytes[at] !== Byte.Less) at = scanPlainText(scan, at);
    else if (second === Byte.Slash) {
      at = depth === 0 ? -1 : scanMatchingEndTag(scan, at, open[depth - 1]);
      if (at >= 0) depth--;
    } else if (second !== Byte.Bang && second !== Byte.Question) {
      at = scanStartTag(scan, at);
      if ((scan.flags & (Flag.Repaired | Flag.Entities)) !== 0) at = -1;
      if (at >= 0 && (scan.flags & Flag.Empty) === 0) open[depth++] = record;
    } else break;
    if (at < 0) {
      tape.setLength(record);
      break;
    }
  }
  return depth;
}

function scanPlainText(scan: Scan, start: number): number {
  const { bytes, end } = scan;
  const plain = PLAIN;
  // The leads that are left out begin characters that need a closer look.
  const lowestLead = scan.characters11 ? 0x100 : 0xc2;
  scan.flags = 0;
  for (let at = start; at < end;) {
    const byte = bytes[at];
    if ((plain[byte] & Plain.Text) !== 0) at++;
    else if (byte === Byte.Less) {
      scan.tape.append(EventType.CHARACTERS | scan.valueFlags(start, at), start, at, 0, start, at);
      return at;
    } else if (byte === Byte.Ampersand) {
      at = readReference(bytes, at, end);
      if (at < 0 || reference.code < Byte.Space || reference.code >= 0xd800) break;
      scan.flags = Flag.References;
    } else if (byte < lowestLead || at + 2 >= end || (bytes[at + 1] & 0xc0) !== 0x80) break;
    else if (byte < 0xe0) at += 2;
    else if (byte > 0xe0 && byte < 0xed && (bytes[at + 2] & 0xc0) === 0x80) at += 3;
    else break;
  }
  return -1;
}

function scanMatchingEndTag({ bytes, end, tape }: Scan, start: number, opening: number): number {
  const { records } = tape;
  const back = start + 1 - records[opening + Field.Start];
  // A name that is not ASCII has more bytes than this, and is left to the scanner.
  const at = start + 2 + tape.name(opening).text.length;
  if (at >= end || bytes[at] !== Byte.Greater) return -1;
  for (let i = start + 2; i < at; i++) if (bytes[i] !== bytes[i - back] || bytes[i] >= 0x80) return -1;
  tape.append(EventType.END_ELEMENT, start, at + 1, records[opening + Field.Name], 0, 0);
  return at + 1;
}
