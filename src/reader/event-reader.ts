import { isBlank } from '../xml/characters.js';
import { XMLStreamError } from '../xml/errors.js';
import { EventType, isText } from '../xml/event-type.js';
import { createReader, engineOf, type XMLInput } from './create-reader.js';
import { nextEvent, type XMLEvent } from './events.js';
import type { ReaderOptions } from './options.js';
import type { Reader } from './reader.js';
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
  if ((input as Partial<Reader> | undefined)?.engine === undefined)
    return new EventReader(createReader(input as XMLInput, options));
  if (options !== undefined)
    throw new XMLStreamError(
      'invalid-argument',
      'A reader has its options already; give them when it is made',
    );
  return new EventReader(input as XMLStreamReader);
}

class EventReader implements XMLEventReader {
  private readonly engine: Reader;
  private last: XMLEvent | undefined = undefined;
  private ahead: XMLEvent | undefined = undefined;

  constructor(private readonly reader: XMLStreamReader) {
    this.engine = engineOf(reader);
  }

  *[Symbol.iterator](): Iterator<XMLEvent> {
    while (this.peek() !== undefined) yield this.nextEvent();
  }

  hasNext(): boolean {
    return this.ahead !== undefined || this.reader.hasNext();
  }

  peek(): XMLEvent | undefined {
    return (this.ahead ??= nextEvent(this.reader, this.engine));
  }

  nextEvent(): XMLEvent {
    const event = this.peek();
    if (event === undefined) throw this.engine.fault('wrong-state', 'There is no event to give now');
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
      if (content || this.engine.isFinished())
        throw this.engine.fault(
          'unexpected-event',
          `nextTag() expected a start or end tag, but met ${EventType[type]}`,
        );
    }
  }

  getElementText(): string {
    const { engine } = this;
    if (this.last?.type !== EventType.START_ELEMENT)
      throw engine.fault('wrong-state', 'getElementText() needs the last event to be START_ELEMENT');
    if (this.ahead === undefined) engine.needWholeElement('getElementText');
    let text = '';
    for (let event = this.nextEvent(); event.type !== EventType.END_ELEMENT; event = this.nextEvent()) {
      if (event.type === EventType.START_ELEMENT)
        throw engine.fault('unexpected-event', 'Only text was expected, but the element has a child element');
      if (event.type === EventType.COMMENT || !('text' in event)) continue;
      if (text.length + event.text.length > engine.settings.limits.maxTextLength)
        throw engine.fail(engine.fault('text-limit'));
      text += event.text;
    }
    return text;
  }

  close(): void {
    this.ahead = undefined;
    this.reader.close();
  }
}
