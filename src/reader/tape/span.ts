import { Name } from '../../xml/name.js';
import { Scope } from '../../xml/namespaces.js';
import { Segment } from '../input/segment.js';
import type { RequiredCharacters } from '../kernel/kernel.js';
import type { DocumentInfo } from './document-info.js';
import { Flag } from './layout.js';
import type { Token } from './token.js';

/** A new event, which goes in before the record at `at`. An end tag has the name of the start tag at `startTag`. */
export interface Insertion {
  readonly at: number;
  readonly head: number;
  readonly value: string;
  readonly startTag?: number;
}

/**
 * Records that follow one another on a tape, and have passed the check. This is what a step works on. `layout.ts`
 * says what a record holds, and `marks.ts` changes one. A span is good during the call that it is given to, and
 * after that only while it is held.
 */
export interface Span {
  readonly from: number;
  readonly to: number;
  /** The indexes stay, but the array may be another after any call that reads XML or runs a user's code. */
  readonly records: Int32Array;
  readonly names: readonly Name[];
  readonly segment: Segment;
  readonly document: DocumentInfo;
  /** The cursor that it comes from. */
  readonly owner: object | undefined;
  /** False only if no record on its tape has any of these flags. */
  mayHave(flags: Flag): boolean;
  tokenAt(at: number): Token;
  /** The index of the last event that is not dropped, or -1. */
  lastEvent(): number;
  /** For a start tag, the index of its end tag. -1 if that is not known to be in the span. */
  endOf(at: number): number;
  /** The index of the first tag from `at` on whose partner does not lie between `at` and the span's end, or that end. */
  nextEdge(at: number): number;
  /** For an event that is no start tag, whether the very next record is a tag. A text is then the last of its run. */
  isBeforeTag(at: number): boolean;
  /** For a start tag, the namespaces around it. */
  outerScope(at: number): Scope;
  slice(from: number, to: number): Span;
  hold(): void;
  release(): void;

  /** Drops the records in this range. */
  drop(from: number, to: number): void;
  /** Makes the record at `at` a new event, as `replaceValue` does. */
  replace(at: number, head: number, value: string): void;
  /** A copy on a tape of its own, with new records among those. The caller has to release it. */
  withInsertions(insertions: readonly Insertion[]): Span;

  // Searching all of it at once

  /** Whether a `NameSieve` can pass anything. */
  readonly skips: boolean;

  /**
   * Spares a loop the records that it would only pass over. Returns an index from `at` up to `to`, before which there
   * are only tags, attributes and texts, with no mark, none of these flags, and no value of more than `longest` bytes.
   */
  skipPlain(at: number, to: number, flags: number, longest?: number): number;

  /** Sets `Flag.Blank` on the texts that have only blanks. */
  markBlanks(): void;
  /** The values that are decoded together, each followed by a line feed. See `Field.CharsFrom`. */
  batchedValues(): string;
  /** False only if no such value from `at` on has this run of characters. */
  mayHaveRun(at: number, run: RequiredCharacters): boolean;
  /** False only if no value on its tape is written with an escape of URLs or JSON that could hide markup. */
  mayHaveEscapes(): boolean;
}
