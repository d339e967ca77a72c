import { NO_BYTES } from '../../xml/bytes.js';
import { type ErrorCode, type XMLStreamError } from '../../xml/errors.js';
import type { Input } from '../input/input.js';
import type { Settings, Tolerance } from '../settings/options.js';
import { Flag } from '../tape/layout.js';
import type { Tape } from '../tape/tape.js';
import { intolerable, warn } from '../settings/tolerances.js';

/** What the functions that scan return in place of the index after what they scanned. */
export const enum Stop {
  /** The input so far ends inside the token. */
  Cut = -1,
  /** A reference to an entity that a DTD may declare; it ends at `referenceEnd`. */
  Entity = -2,
}

/** A value longer than this is not built unless it is asked for. */
export const LONGEST_BATCHED_VALUE = 8192;

/** The state that the functions for each kind of token share. */
export class Scan {
  bytes: Uint8Array = NO_BYTES;
  /** How far the current token may be read. */
  end: number = 0;
  /** Whether `end` ends a text, as the end of a fragment does. */
  final: boolean = false;
  /** Whether another document may begin here. */
  betweenDocuments: boolean = false;
  tape!: Tape;
  /** Whether line ends, and the characters allowed, are those of XML 1.1. */
  xml11: boolean = false;
  characters11: boolean = false;
  /** Whether this is an entity's text, where what a reference named stands as itself. */
  replacementText: boolean = false;
  /** Whether a DOCTYPE was seen, so that entities other than the predefined ones may exist. */
  entities: boolean = false;

  /** Text longer than this is cut into pieces. */
  pieceSize: number = 0;

  /** What has been found in the current value. */
  flags: number = 0;
  /** The index from which the kernel takes the current value. */
  handOver: number = 0;
  /** Results of the last name and the last entity reference. */
  nameId: number = 0;
  referenceEnd: number = 0;

  /** How many bytes of an unfinished text, and of an unfinished reference in it, need no second look. */
  textProgress: number = 0;
  referenceProgress: number = 0;
  /** The type of the text whose next piece is due, or 0. */
  resumedType: number = 0;
  /** Whether it goes over repaired tokens again, to report their warnings. */
  reporting: boolean = false;

  constructor(
    readonly input: Input,
    readonly settings: Settings,
  ) {}

  /** Whether a DTD or the option `entities` may have an entity that is not predefined. */
  knowsEntities(): boolean {
    return this.entities || this.settings.entities !== undefined;
  }

  fault(at: number, code: ErrorCode, reason?: string): XMLStreamError {
    return this.input.segment.error(at, code, reason);
  }

  /** Marks the value as repaired if the tolerance is on, and throws if it is not. */
  tolerate(tolerance: Tolerance, at: number, code: ErrorCode, reason?: string): void {
    const { settings, input } = this;
    if (!settings.tolerances.includes(tolerance)) {
      throw intolerable(tolerance, input.segment.locate(at), code, reason);
    }
    this.flags |= Flag.Repaired | Flag.Rewritten;
    if (tolerance === 'unknown-entity' || tolerance === 'bare-ampersand') this.flags |= Flag.Unread;
    if (this.reporting) warn(settings, tolerance, this.tape.segment.locate(at));
  }

  /** The flags for the record of the value just scanned. The kernel decodes only what it scanned itself. */
  valueFlags(from: number, to: number): number {
    const alone = to - from > LONGEST_BATCHED_VALUE || (this.input.kernel !== undefined && !this.xml11);
    return alone ? this.flags | Flag.Alone : this.flags;
  }
}
