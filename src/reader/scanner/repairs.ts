// Warnings for a repaired token. They are reported once the token is whole and its batch is closed, so a
// token that is scanned twice warns once, and the callback is free to read other XML.
import { Byte } from '../../xml/characters.js';
import { EventType } from '../../xml/event-type.js';
import { Field, Flag } from '../tape/layout.js';
import type { Tape } from '../tape/tape.js';
import { type Scan, Stop } from './scan.js';
import { passCharacter, passReference } from './units.js';

export function reportRepairs(scan: Scan, tape: Tape): void {
  const { records } = tape;
  const values: { type: EventType; from: number; to: number }[] = [];
  for (let at = 0; at < tape.length; at += Field.Size) {
    const type = records[at] & Flag.TypeMask;
    if ((records[at] & Flag.Repaired) === 0 || type === EventType.START_ELEMENT) continue;
    values.push({ type, from: records[at + Field.From], to: records[at + Field.To] });
  }
  values.sort((a, b) => a.from - b.from);

  scan.reporting = scan.final = true;
  for (const { type, from, to } of values) {
    const references =
      type === EventType.CHARACTERS || type === EventType.ATTRIBUTE || type === EventType.NAMESPACE;
    scan.end = to;
    for (let at = from; at < to;) {
      at =
        references && scan.bytes[at] === Byte.Ampersand ? passReference(scan, at) : passCharacter(scan, at);
      if (at === Stop.Entity) at = scan.referenceEnd;
    }
  }
  scan.reporting = false;
}
