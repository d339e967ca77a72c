import type { Cursor, Span } from '../../reader/wall.js';
import { Markup } from '../../writer/wall.js';

/** Whatever a step hands its spans to: the next step, or the writer. */
export interface Receiver {
  take(span: Span): void;
}

/**
 * One built-in at work on one input. It takes the spans of the input in order, marks their records, and hands on as
 * much as it has decided. An `Outbox` does the handing on for a step that waits or inserts.
 */
export interface Step extends Receiver {
  /** Hands on what it holds, if that is safe without knowing what comes next. */
  flush?(): void;
  /** While it is dropping all of an element: that element's depth. The reader then need not keep a long text whole. */
  readonly removedDepth?: number;
}

/** Makes a step for one input. Whatever all inputs share is worked out before, when the filter is built. */
export type StepPlan = (next: Receiver, context: StepContext) => Step;

export interface StepContext {
  readonly cursor: Cursor;
  /** The writer that the pass ends in. */
  readonly markup: Markup;
  /** How many steps stand before it. Only for the first, which gets the reader's own events, a text never follows a text. */
  readonly index: number;
  readonly latest: Latest;
}

/**
 * Gives what stands for one of a user's functions now. A filter that is built anew for each chunk takes over the
 * steps of the one before it, and they then have to call its functions.
 */
export type Latest = <T>(given: T) => T;

export const AS_GIVEN: Latest = (given) => given;
