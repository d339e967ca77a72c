import { EventType } from '../../xml/event-type.js';
import type { Span } from '../tape/span.js';
import type { Token } from '../tape/token.js';
import type { Cursor, Mover } from './cursor.js';

/** The side of the events between two stages that the earlier stage writes to. */
export interface Link {
  /** The cursor of the later stage. */
  readonly cursor: Cursor & Mover;
  /** About how many bytes the events stand for that it has not read. */
  readonly waiting: number;
  /** Whether it can keep events of this cursor. The input of any other may be gone when the later stage runs. */
  keepsFrom(owner: object | undefined): boolean;
  /** Hands on events as the records that they are. `depth` elements are open after them. */
  keep(span: Span, depth: number): void;
  /** Takes back the last event, if it is still here and is a start tag or a text. It is good until the next call. */
  takeBack(type: EventType.START_ELEMENT | EventType.CHARACTERS): Token | undefined;
  /**
   * Takes the bytes of new events. Unless `allowRaw` was called, records are kept only after whole events. `unread`:
   * they may have as text a reference that was not read.
   */
  write(bytes: Uint8Array, unread: boolean): void;
  /** The bytes may be any part of a token from now on, so no more records are kept. */
  allowRaw(): void;
  /** Lets the reader have all so far, or all but the last event, which may yet be taken back. */
  publish(withLast: boolean): void;
  /** Lets the reader have all, new text at the end too. `depth` elements are open. */
  flush(depth: number): void;
  /** Makes sure that the reader gets the start of the document. */
  begin(): void;
  endDocument(last: boolean): void;
  /** The reader throws this after all that was written. */
  fail(error: unknown): void;
  /** For a link that pulls from the earlier stage's cursor: its own has to wait for input only if that one has. */
  followInput(): void;
}
