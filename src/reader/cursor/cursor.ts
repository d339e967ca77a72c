import { type ErrorCode, type Location, XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import { Name } from '../../xml/name.js';
import { Scope } from '../../xml/namespaces.js';
import type { Encoding } from '../encoding/encodings.js';
import type { Settings } from '../settings/options.js';
import type { Span } from '../tape/span.js';
import { spanOf } from '../tape/tape-span.js';
import type { Token } from '../tape/token.js';
import { Copies } from './copies.js';

/** Longer than any token, and further than any index. */
export const UNBOUNDED = 2 ** 30 - 1;

/** A reader as the other layers know it: where it is in the document, and how to move it. */
export interface Cursor {
  readonly settings: Settings;

  // Where it is

  /** The current event. It is always the same object. */
  readonly token: Token;
  /** How many elements are open after the current event. */
  readonly depth: number;
  /** Changes whenever the cursor is moved, but not while it goes on skipping by itself, or looks ahead. */
  readonly progress: number;
  /** The index on its tape after the current event. */
  readonly following: number;
  /** Of the open element at this depth, counted from 1. */
  openName(depth: number): Name;
  /** The scopes inside the open elements, outermost first, but for those that are being skipped. */
  openScopes(): Scope[];
  /** The names of the open elements, as `/a/b`. */
  openPath(): string;
  location(): Location;
  /** An error at the current event. */
  fault(code: ErrorCode, reason?: string): XMLStreamError;

  // Moving

  next(): EventType;
  hasNext(): boolean;
  skipElement(): void;
  /** Throws unless the element of the current start tag has arrived. `call` is the user's, for the error. */
  needWholeElement(call: string): void;
  /** On a start tag: if one plain text or nothing is known to lie before its end tag, moves there and gives that. */
  passLeaf(): string | undefined;
  /** The events after the current one that are checked already. The cursor stays where it is. */
  spanAhead(): Span;

  // Its input

  feedInput(chunk: Uint8Array | ArrayBuffer | string): void;
  endOfInput(): void;
  /** Whether it never has to wait for input. */
  isComplete(): boolean;
  /** Whether the rest of its input is in memory. */
  hasAllInput(): boolean;
  /** The bytes that it scans, unless it gets its tokens in another way. */
  readonly input: ScannedInput | undefined;
  /** For a caller that has to see what entities hold, whatever the options say. */
  replaceEntities(): void;
  /** For a caller that copies what entities hold as their references: from now on such tokens have a `spelling()`. */
  keepSpellings(): void;
  /** From now on it runs dry only between elements, or inside those of at least `bounds.smallElement` bytes. */
  waitForSmallElements(): void;
  /**
   * Stops parsing, and passes on the input from the start of the current event, as far as it has come. Call
   * it right after `next()`, and again after each chunk. The cursor is finished once the input is.
   */
  takeUnparsed(take: (bytes: Uint8Array) => void): void;

  // Its end

  isFinished(): boolean;
  /**
   * Makes every loop over the events end, as nobody wants what it writes. Unlike after `close()`, code that is in
   * the middle of an element can still read on, and so meets no exception.
   */
  halt(): void;
  close(): void;
  /** For an owner that closes the cursor as soon as it is finished, which spares the work of letting go of the input. */
  promiseToClose(): void;
  /** What the input failed with. It stays after `close()`, so that nobody can make broken input look whole. */
  readonly failure: { readonly error: unknown } | undefined;
  /** Makes the cursor throw this from now on, and returns it. */
  fail(error: unknown): unknown;

  // For writers and filters

  /** The writers that are copying its events. */
  readonly copies: Copies;
  /** What filters keep with this reader. A `WeakMap` would make the collector keep it all alive for longer. */
  filterState: object | undefined;
}

/** What moves a reader along: its cursor itself, or something that passes over some of the cursor's events. */
export interface Mover {
  readonly cursor: Cursor;
  next(): EventType;
  /** Moves over as many events as it has at hand, and gives them. The caller may mark them, and has to release them. */
  nextSpan(): Span | undefined;
  hasNext(): boolean;
  isFinished(): boolean;
  close(): void;
}

/** What other layers may know of the bytes that a cursor scans. `Input` documents the members. */
export interface ScannedInput {
  readonly encoding: Encoding | undefined;
  readonly evidence: string | undefined;
  readonly marked: boolean;
  readonly declaration: string | undefined;
  endText(): void;
  limitBatches(length: number): void;
  skipFrom(depth: number): void;
}

/** `Mover.nextSpan`, one event at a time. */
export function nextEventAsSpan(mover: Mover): Span | undefined {
  if (mover.next() === EventType.INCOMPLETE) return undefined;
  const span = spanOf(mover.cursor.token);
  span.hold();
  return span;
}
