import { XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import { nextEventAsSpan } from '../cursor/cursor.js';
import { moverOf, type TapeMover } from '../cursor/mover.js';
import { TapeCursor } from '../cursor/tape-cursor.js';
import type { Span } from '../tape/span.js';
import { Reader } from './reader.js';
import type { AsyncXMLStreamReader, XMLStreamReader } from './xml-stream-reader.js';

/**
 * A reader that gives only the events for which `accept` returns true, and always the last `END_DOCUMENT`.
 * The calls that take a whole element, such as `getElementText()`, see all of it.
 *
 * ```ts
 * const tags = createFilteredReader(createReader(xml), (reader) => reader.hasName());
 * ```
 */
export function createFilteredReader(
  reader: AsyncXMLStreamReader,
  accept: (reader: XMLStreamReader) => boolean,
): AsyncXMLStreamReader;
export function createFilteredReader(
  reader: XMLStreamReader,
  accept: (reader: XMLStreamReader) => boolean,
): XMLStreamReader;
export function createFilteredReader(
  reader: XMLStreamReader,
  accept: (reader: XMLStreamReader) => boolean,
): XMLStreamReader {
  if (typeof accept !== 'function')
    throw new XMLStreamError('invalid-argument', 'createFilteredReader() takes a reader and a function');
  return new Reader(new FilteringMover(moverOf(reader), () => accept(reader)));
}

/** Moves on until an event is accepted. */
class FilteringMover implements TapeMover {
  readonly cursor: TapeCursor;
  /** Whether `hasNext` has moved the cursor to the event that `next` is to give. */
  private ahead: boolean = false;
  /** The type of that event. The token says `INCOMPLETE` meanwhile, so that no getter takes it for the current one. */
  private type: EventType = EventType.INCOMPLETE;
  /** What `hasNext` met on the way, for `next` to throw. */
  private failure: { error: unknown } | undefined = undefined;

  constructor(
    private readonly beneath: TapeMover,
    private readonly accepts: () => boolean,
  ) {
    this.cursor = beneath.cursor;
  }

  current(): TapeCursor {
    if (!this.ahead) return this.cursor;
    const reason = 'A filtered reader that is fed has no current event between hasNext() and next()';
    throw this.cursor.fault('wrong-state', reason);
  }

  next(): EventType {
    const { ahead, failure } = this;
    this.ahead = false;
    this.failure = undefined;
    if (failure !== undefined) throw failure.error;
    if (!ahead) return this.seek();
    this.cursor.notice(this.type);
    return this.type;
  }

  nextSpan(): Span | undefined {
    return nextEventAsSpan(this);
  }

  hasNext(): boolean {
    if (this.ahead) return true;
    if (!this.beneath.hasNext()) return false;
    // With all input at hand the last event is sure to come. Otherwise only moving can tell.
    if (this.cursor.isComplete()) return true;
    try {
      // A filter would take a move for somebody else's, and drop what it holds.
      this.type = this.cursor.unnoticed(() => this.seek());
      this.cursor.token.type = EventType.INCOMPLETE;
      return (this.ahead = this.type !== EventType.INCOMPLETE);
    } catch (error) {
      this.failure = { error };
      return (this.ahead = true);
    }
  }

  isFinished(): boolean {
    return !this.ahead && this.beneath.isFinished();
  }

  close(): void {
    this.ahead = false;
    this.failure = undefined;
    this.beneath.close();
  }

  private seek(): EventType {
    const { beneath } = this;
    for (;;) {
      const type = beneath.next();
      if (type === EventType.INCOMPLETE || beneath.isFinished() || this.accepts() || beneath.isFinished())
        return type;
    }
  }
}
