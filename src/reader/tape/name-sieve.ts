import { Name } from '../../xml/name.js';
import { Field, Flag, Mark } from './layout.js';
import type { Span } from './span.js';
import { TapeSpan } from './tape-span.js';
import { isEvent } from './tape.js';

/** A name has two marks for each sieve, which say that it passes and that it does not. */
const SIEVES_AT_ONCE = 16;

/** How many sieves have been given marks. When all marks are taken, they are cleared and given out again. */
let given = 0;

/** Passes over the records whose names nobody has asked for, as most of a document has only those. */
export class NameSieve {
  /** How many more elements are open after the last call than before it. */
  opened: number = 0;
  private number: number = -1;

  constructor(private readonly isWanted: (name: Name) => boolean) {}

  /**
   * Returns the index of an event from `at` up to `to`. Before it there are only tags and texts without any of these
   * flags and without a wanted name, and the element that `at` is in does not end. Only for a span that `skips`.
   */
  pass(span: Span, at: number, to: number, flags: number): number {
    const { records, names } = span;
    const kernel = (span as TapeSpan).tape.kernel!;
    this.opened = 0;
    const marks = kernel.nameMarks;
    const passes = this.markIn(marks);
    for (;;) {
      at = kernel.skipMarkedNames(at, to, flags, passes);
      this.opened += kernel.rest();
      if (at >= to) break;
      const id = records[at + Field.Name];
      if ((records[at] & (flags | Flag.Checked)) !== Flag.Checked || (marks[id] & (3 * passes)) !== 0) break;
      marks[id] |= this.isWanted(names[id]) ? 2 * passes : passes;
    }
    // A start tag is passed with all its attributes or not at all.
    if (at === span.to || isEvent(records[at]) || (records[at] & Flag.TypeMask) === Mark.Dropped) return at;
    while (!isEvent(records[at])) at -= Field.Size;
    this.opened--;
    return at;
  }

  private markIn(marks: Int32Array): number {
    const round = (number: number): number => Math.floor(number / SIEVES_AT_ONCE);
    if (this.number < 0 || round(this.number) !== round(given - 1)) {
      if (given % SIEVES_AT_ONCE === 0) marks.fill(0);
      this.number = given++;
    }
    return 1 << (2 * (this.number % SIEVES_AT_ONCE));
  }
}
