import { EventType } from '../xml/event-type.js';
import type { Name } from '../xml/name.js';
import { Field, Flag } from './tape/layout.js';
import type { Tape } from './tape/tape.js';
import type { TapeToken, Token } from './tape/token.js';

/** Takes events that were copied one after the other, as one stride. It must not run any other code. */
export interface Copier {
  copyRun(first: Token, last: Token, closed: number, opened: readonly Name[]): void;
}

/** A token with any of these ends a run. */
const UNUSUAL = Flag.Rewritten | Flag.Continued | Flag.Resumed | Flag.Declares;
/** So many writers of one reader can have a run at once. Any more copy event by event. */
const MOST_RUNS = 4;

/**
 * The events that a user's loop has copied since its writer last had to look at one. Most loops copy nearly every
 * event, so noting one here is all that `copyEventFromReader` usually does. The writer gets them when it is next
 * used in any other way, or when the cursor leaves their tape.
 */
export class CopyRun {
  private copier: Copier | undefined = undefined;
  /** The index of the run's first event, its last, and the one that would extend it. */
  private from: number = 0;
  private last: number = 0;
  private to: number = -1;
  private floor: number = 0;
  /** How many elements are open before the run, at its lowest, and after it. */
  private before: number = 0;
  private lowest: number = 0;
  private depth: number = 0;
  /** The run of one more writer that copies the same events. */
  private other: CopyRun | undefined = undefined;

  constructor(
    private readonly token: TapeToken,
    private readonly othersLeft: number = MOST_RUNS - 1,
  ) {}

  /** Whether the cursor's event, after which it is at `next` and `depth`, has become a part of the copier's run. */
  extend(copier: Copier, next: number, depth: number): boolean {
    if (copier !== this.copier) return this.other !== undefined && this.other.extend(copier, next, depth);
    const { token } = this;
    const { at } = token;
    if (at !== this.to || token.has(UNUSUAL) || token.type === EventType.INCOMPLETE) return false;
    if (depth < this.lowest) {
      if (depth < this.floor) return false;
      this.lowest = depth;
    }
    this.depth = depth;
    this.last = at;
    this.to = next;
    return true;
  }

  /** Begins a run at `next` and `depth` that ends no element at or below the depth `floor`, if there is room for one. */
  begin(copier: Copier, next: number, depth: number, floor: number): boolean {
    if (this.copier !== undefined && this.to >= this.token.at)
      return (
        this.othersLeft > 0 &&
        (this.other ??= new CopyRun(this.token, this.othersLeft - 1)).begin(copier, next, depth, floor)
      );
    this.end(this.copier ?? copier);
    this.copier = copier;
    this.from = this.to = next;
    this.before = this.lowest = this.depth = depth;
    this.floor = floor;
    return true;
  }

  /** Gives this copier its run, or without one each copier its own. */
  end(only?: Copier): void {
    this.other?.end(only);
    const { copier, from, to, token } = this;
    if (copier === undefined || (only !== undefined && only !== copier)) return;
    this.copier = undefined;
    this.to = -1;
    if (from === to) return;
    const opened = openedBefore(token.tape, to, this.depth - this.lowest);
    copier.copyRun(token.forkAt(from), token.forkAt(this.last), this.before - this.lowest, opened);
  }
}

/** The names of the innermost `count` elements that are open at this index, whose start tags are on the tape. */
function openedBefore(tape: Tape, at: number, count: number): Name[] {
  const { records } = tape;
  const names = new Array<Name>(count);
  for (let closed = 0; count > 0;) {
    const type = records[(at -= Field.Size)] & Flag.TypeMask;
    if (type === EventType.END_ELEMENT) closed++;
    else if (type !== EventType.START_ELEMENT) continue;
    else if (closed > 0) closed--;
    else names[--count] = tape.name(at);
  }
  return names;
}
