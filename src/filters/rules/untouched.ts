import type { Matcher } from '../../paths/matcher.js';
import type { Gate } from '../../reader/stride.js';
import { Field, Flag } from '../../reader/tape/layout.js';
import { EventType } from '../../xml/event-type.js';
import type { Name } from '../../xml/name.js';
import type { Caps } from './caps.js';

/** Without these flags a value can hold no "<" or "&", and so no inner XML. */
export const MAY_CARRY = Flag.References | Flag.Given | Flag.Rewritten | Flag.Defaults;

/** Lets through the events that no rule and no cap has anything to do with, and keeps the matcher in step. */
export class Untouched implements Gate {
  private readonly stopFlags: number;
  private readonly textLength: number;
  private readonly tagLength: number;
  /** The matcher's depth less the reader's. */
  private shift: number = 0;

  constructor(
    private readonly matcher: Matcher<unknown>,
    hides: boolean,
    caps: Caps,
  ) {
    this.stopFlags = (hides ? MAY_CARRY : Flag.Rewritten | Flag.Defaults) | Flag.Continued | Flag.Resumed;
    this.textLength = caps.text.length;
    this.tagLength = caps.attribute.length;
  }

  /** Call before a stride, with the reader's depth. */
  align(depth: number): void {
    this.shift = this.matcher.depth - depth;
  }

  /** Call after it. */
  settle(depth: number): void {
    this.matcher.depth = depth + this.shift;
  }

  enters(name: Name, records: Int32Array, at: number, depth: number): boolean {
    const { states, automaton } = this.matcher;
    const index = depth + this.shift;
    const state = states[index].children[automaton.nameSymbol(name)];
    if (state === undefined || !state.plain) return false;
    if (
      records[at + Field.AttributeCount] !== 0 &&
      (state.seeksAttributes || !this.sparesAttributes(records, at))
    )
      return false;
    states[index + 1] = state;
    return true;
  }

  /** Whether no attribute of this start tag can hold inner XML or be too long. */
  sparesAttributes(records: Int32Array, at: number): boolean {
    return (
      (records[at] & this.stopFlags) === 0 &&
      records[at + Field.End] - records[at + Field.Start] <= this.tagLength
    );
  }

  passes(records: Int32Array, at: number): boolean {
    const plain = (records[at] & (this.stopFlags | Flag.TypeMask)) === EventType.CHARACTERS;
    return plain && records[at + Field.To] - records[at + Field.From] <= this.textLength;
  }
}
