// How a built-in that a user's function calls finds the pipeline that the function stands in.
import type { Cursor } from '../../reader/wall.js';
import type { Markup } from '../../writer/wall.js';
import type { Run } from '../filter.js';
import type { CappedOutput } from '../size/capped-output.js';
import type { Part } from './parts.js';

/** What all filters on one input share. */
export class Job {
  /** Whether a filter has cut the document at a size. */
  truncated: boolean = false;
  /** Whether a length cap has begun to run. A pattern that starts later may meet a match that is cut in two. */
  capping: boolean = false;

  /** `output` is the last writer, unless that is a user's own. A job that `waits` gives its result only at the end. */
  constructor(
    readonly output: CappedOutput | undefined,
    readonly waits: boolean = false,
  ) {}
}

/** A filter that was called as `filter.filter(reader, writer)`, and may be called again with more input. */
export interface Call {
  filter: object;
  readonly key: () => string;
  readonly parts: readonly Part[];
  /** The user's functions in the filter that was called first, and in the one that was called last. */
  readonly functions: readonly unknown[];
  latest: ReadonlyMap<unknown, unknown> | undefined;
  readonly markup: Markup;
  readonly run: Run;
  /** The stage whose function called it last, if any has. */
  caller: object | undefined;
  active: boolean;
  /** Where it left the reader if it was waiting for input then, or -1. */
  waitsAt: number;
}

/** See `Run.flush`. A call's own functions may share its reader, and must not come back to it from there. */
export function flushCall(call: Call): void {
  if (call.active) return;
  call.active = true;
  try {
    call.run.flush();
  } finally {
    call.active = false;
  }
}

export interface ReaderState {
  readonly calls: Call[];
  /** The stage whose function is at work on the reader. */
  running: object | undefined;
  /** Takes the caps out of the pass that makes the reader's events, if that has not begun. */
  takeCaps?: () => readonly Part[];
}

export interface WriterState {
  readonly job: Job;
  /** Whether the stage that writes here has done nothing yet, with this reader or with the writer. */
  isUntouched(cursor: Cursor, markup: Markup): boolean;
  /** Moves to the stages after the writer those of the parts that would move there if no function were around them. */
  handOn(parts: readonly Part[], untouched: boolean): readonly Part[];
}

export function readerState(cursor: Cursor): ReaderState {
  return (cursor.filterState ??= { calls: [], running: undefined } satisfies ReaderState) as ReaderState;
}

export function writerState(markup: Markup): WriterState | undefined {
  return markup.filterState as WriterState | undefined;
}
