// How the document spells the tokens that entities or coalescing have made anew, so that a copy can keep that.
//
//   document   a&e;b                 where e is  x<i/>y
//   tokens     "ax"    <i/>   "yb"
//   spelling   "a&e;"  ""     "b"    the last two are inside what the first has begun
import { utf8ToString } from '../../xml/bytes.js';
import { Field, Flag } from './layout.js';
import type { Segment } from '../input/segment.js';

export interface Spelling {
  /** The part of the document that the token accounts for. Undefined if a copy cannot have that. */
  readonly text: string | undefined;
  /** Whether it begins inside an entity whose reference an earlier token accounts for. */
  readonly inside: boolean;
}

/** Gathers the document's text, and deals it out to the tokens that are made of it. */
export class Spellings {
  private text: string = '';
  private sound: boolean = true;
  private inEntity: boolean = false;
  private inside: boolean = false;
  private refers: boolean = false;

  /** Whether a reference is waiting for a token to account for it. */
  hasReference(): boolean {
    return this.refers;
  }

  /** Takes a text or CDATA token of the document. */
  addToken(records: Int32Array, segment: Segment, at: number, cdata: boolean): void {
    this.text += utf8ToString(segment.bytes, records[at + Field.Start], records[at + Field.End]);
    // A piece of a section is not whole markup.
    if ((records[at] & (Flag.Repaired | (cdata ? Flag.Continued | Flag.Resumed : 0))) !== 0) this.spoil();
  }

  /** Takes a reference in the document itself. */
  enterEntity(name: string): void {
    this.text += `&${name};`;
    this.inEntity = this.refers = true;
  }

  /** `dealt`: all of the entity's tokens have their spellings. */
  leaveEntity(dealt: boolean): void {
    this.inEntity = false;
    if (dealt) this.inside = false;
  }

  /** Says that the next token holds what only a tolerance or an option of this reader could read. */
  spoil(): void {
    this.sound = false;
  }

  /** The spelling of the next token, or undefined if that is just a token of the document. */
  take(): Spelling | undefined {
    const { text, inside, inEntity } = this;
    const spelling =
      inEntity || inside || text !== '' ? { text: this.sound ? text : undefined, inside } : undefined;
    this.text = '';
    this.refers = false;
    this.sound = true;
    this.inside = inEntity;
    return spelling;
  }
}
