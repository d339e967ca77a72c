import { isBlank } from '../../xml/characters.js';
import { XMLStreamError } from '../../xml/errors.js';
import { EventType, isText } from '../../xml/event-type.js';
import { isReader, moverOf } from '../cursor/mover.js';
import { TapeCursor } from '../cursor/tape-cursor.js';
import type { ReaderOptions } from '../settings/options.js';
import { readElementText, readRestOfText } from '../typed/decoding.js';
import { createReader, type XMLInput } from './create-reader.js';
import { nextEvent, type XMLEvent } from './events.js';
import type { XMLStreamReader } from './xml-stream-reader.js';

/** Gives events as objects, and can look one ahead. */
export interface XMLEventReader extends Iterable<XMLEvent> {
  /** Whether `nextEvent()` has an event, or an error, to give now. */
  hasNext(): boolean;
  /** Throws `wrong-state` if there is none. */
  nextEvent(): XMLEvent;
  /** The event that `nextEvent()` will give, or undefined if there is none now. */
  peek(): XMLEvent | undefined;
  /** The next start or end tag, past the prolog, blanks, comments and processing instructions. */
  nextTag(): XMLEvent;
  /** After a start tag, gives the text of an element that has no child elements, and takes its end tag. */
  getElementText(): string;
  /** Stops reading and releases the input. */
  close(): void;
}

/**
 * An event reader over input that is at hand, or over what a reader has yet to give.
 *
 * ```ts
 * const events = createEventReader('<a>1</a>');
 * for (const event of events) if (event.type === EventType.CHARACTERS) console.log(event.text);
 * ```
 */
export function createEventReader(
  input: XMLInput | XMLStreamReader,
  options?: ReaderOptions,
): XMLEventReader {
  if (!isReader(input)) return new EventReader(createReader(input as XMLInput, options));
  if (options !== undefined)
    throw new XMLStreamError(
      'invalid-argument',
      'A reader has its options already; give them when it is made',
    );
  return new EventReader(input as XMLStreamReader);
}

class EventReader implements XMLEventReader {
  private readonly cursor: TapeCursor;
  private last: XMLEvent | undefined = undefined;
  private ahead: XMLEvent | undefined = undefined;

  constructor(private readonly reader: XMLStreamReader) {
    this.cursor = moverOf(reader).cursor;
  }

  /** Not a generator, which costs as much as making an event does. */
  [Symbol.iterator](): IterableIterator<XMLEvent> {
    const iterator: IterableIterator<XMLEvent> = {
      next: () => {
        const done = this.peek() === undefined;
        return { done, value: done ? undefined : this.nextEvent() } as IteratorResult<XMLEvent>;
      },
      [Symbol.iterator]: () => iterator,
    };
    return iterator;
  }

  hasNext(): boolean {
    return this.ahead !== undefined || this.reader.hasNext();
  }

  peek(): XMLEvent | undefined {
    return (this.ahead ??= nextEvent(this.reader));
  }

  nextEvent(): XMLEvent {
    const event = this.peek();
    if (event === undefined) throw this.cursor.fault('wrong-state', 'There is no event to give now');
    this.ahead = undefined;
    return (this.last = event);
  }

  nextTag(): XMLEvent {
    for (;;) {
      const event = this.nextEvent();
      const { type } = event;
      if (type <= EventType.END_ELEMENT) return event;
      const content = isText(type)
        ? !isBlank((event as { text: string }).text)
        : type === EventType.ENTITY_REFERENCE;
      if (content || this.cursor.isFinished())
        throw this.cursor.fault(
          'unexpected-event',
          `nextTag() expected a start or end tag, but met ${EventType[type]}`,
        );
    }
  }

  getElementText(): string {
    const { cursor } = this;
    if (this.last?.type !== EventType.START_ELEMENT)
      throw cursor.fault('wrong-state', 'getElementText() needs the last event to be START_ELEMENT');
    const peeked = this.ahead !== undefined;
    this.ahead = undefined;
    const text = peeked ? readRestOfText(cursor) : readElementText(cursor, 'getElementText');
    this.last = undefined;
    return text;
  }

  close(): void {
    this.ahead = undefined;
    this.reader.close();
  }
}
