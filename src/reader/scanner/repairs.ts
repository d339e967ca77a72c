// Warnings for repaired tokens. They are reported once the batch is closed and the token's turn has come, so a
// token that is scanned twice warns once, and the callback is free to read other XML.
import { Byte } from '../../xml/characters.js';
import { EventType } from '../../xml/event-type.js';
import { Field, Flag } from '../tape/layout.js';
import { afterToken, type Tape } from '../tape/tape.js';
import { Scan, Stop } from './scan.js';
import { passCharacter, passPlain, passReference, Plain } from './units.js';

/** The repaired tokens of a scanner's last batch whose warnings have not been reported. */
export class Repairs {
  private readonly tokens: number[] = [];
  private reported: number = 0;
  /** The scanner's own may be in the middle of a text. */
  private readonly scan: Scan;

  constructor(private readonly scanning: Scan) {
    this.scan = new Scan(scanning.input, scanning.settings);
    this.scan.reporting = this.scan.final = true;
  }

  clear(): void {
    this.tokens.length = this.reported = 0;
  }

  add(token: number): void {
    this.tokens.push(token);
  }

  /** The index of the first of them, or the tape's length. */
  first(tape: Tape): number {
    return this.reported < this.tokens.length ? this.tokens[this.reported] : tape.length;
  }

  /** Reports the warnings of the first. If the callback throws, the tape ends with that error after the token. */
  report(tape: Tape): void {
    const { scan, scanning } = this;
    const at = this.tokens[this.reported++];
    scan.tape = tape;
    scan.bytes = tape.segment.bytes;
    scan.xml11 = scan.characters11 = scanning.xml11;
    scan.entities = scanning.entities;
    try {
      if ((tape.records[at] & Flag.TypeMask) !== EventType.START_ELEMENT) passValue(scan, at);
      else for (const record of repairedAttributes(tape.records, at)) passValue(scan, record);
    } catch (error) {
      const { records } = tape;
      tape.setLength(afterToken(records, at) + ((records[at] & Flag.Empty) === 0 ? 0 : Field.Size));
      tape.fail(error);
      this.clear();
    }
  }
}

/** In the order in which they are written. */
function repairedAttributes(records: Int32Array, at: number): number[] {
  const repaired: number[] = [];
  for (let record = at + Field.Size, end = afterToken(records, at); record < end; record += Field.Size)
    if ((records[record] & Flag.Repaired) !== 0) repaired.push(record);
  return repaired.sort((a, b) => records[a + Field.From] - records[b + Field.From]);
}

function passValue(scan: Scan, record: number): void {
  const { bytes } = scan;
  const { records } = scan.tape;
  const type = records[record] & Flag.TypeMask;
  const references =
    type === EventType.CHARACTERS || type === EventType.ATTRIBUTE || type === EventType.NAMESPACE;
  const to = (scan.end = records[record + Field.To]);
  for (let at = records[record + Field.From]; (at = passPlain(bytes, at, to, Plain.Text)) < to;) {
    at = references && bytes[at] === Byte.Ampersand ? passReference(scan, at) : passCharacter(scan, at);
    if (at === Stop.Entity) at = scan.referenceEnd;
  }
}
