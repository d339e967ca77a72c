import { XMLStreamError } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import { engineOf } from './create-reader.js';
import { EventIterator, moveToTag, Reader } from './reader.js';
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
  if (!('getText' in FilteredReader.prototype)) delegate();
  return new FilteredReader(reader, accept) as unknown as XMLStreamReader;
}

/** Only moving differs from the reader beneath; `delegate` adds every other method. */
class FilteredReader {
  readonly engine: Reader;
  /** Whether `hasNext` has moved the engine to the event that `next` is to give. */
  private ahead: boolean = false;
  /** What `hasNext` met on the way, for `next` to throw. */
  private failure: { error: unknown } | undefined = undefined;

  constructor(
    private readonly reader: XMLStreamReader,
    private readonly accept: (reader: XMLStreamReader) => boolean,
  ) {
    this.engine = engineOf(reader);
  }

  [Symbol.iterator](): Iterator<EventType> {
    return new EventIterator(this);
  }

  next(): EventType {
    const { ahead, failure } = this;
    this.ahead = false;
    this.failure = undefined;
    if (failure !== undefined) throw failure.error;
    return ahead ? this.engine.eventType : this.seek();
  }

  hasNext(): boolean {
    if (this.ahead) return true;
    if (!this.reader.hasNext()) return false;
    // With all input at hand the last event is sure to come. Otherwise only moving can tell.
    if (this.engine['complete']) return true;
    try {
      return (this.ahead = this.seek() !== EventType.INCOMPLETE);
    } catch (error) {
      this.failure = { error };
      return (this.ahead = true);
    }
  }

  needMoreInput(): boolean {
    return !this.isFinished() && !this.hasNext();
  }

  isFinished(): boolean {
    return !this.ahead && this.reader.isFinished();
  }

  nextTag(): EventType {
    return moveToTag(this, this.engine);
  }

  close(): void {
    this.ahead = false;
    this.failure = undefined;
    this.reader.close();
  }

  /** The engine, unless it has left the event that the caller knows of. */
  current(call: string): Reader {
    if (!this.ahead || call === 'feedInput' || call === 'endOfInput') return this.engine;
    throw this.engine.fault(
      'wrong-state',
      `${call}() cannot come between hasNext() and next() on a filtered reader that is fed`,
    );
  }

  private seek(): EventType {
    const { reader, accept } = this;
    for (;;) {
      const type = reader.next();
      if (type === EventType.INCOMPLETE || reader.isFinished() || accept(reader) || reader.isFinished())
        return type;
    }
  }
}

type Methods = Record<string, (...args: unknown[]) => unknown>;

function delegate(): void {
  const target = FilteredReader.prototype;
  for (
    let owner: object = Reader.prototype;
    owner !== Object.prototype;
    owner = Object.getPrototypeOf(owner)
  ) {
    for (const name of Object.getOwnPropertyNames(owner)) {
      if (name in target) continue;
      (target as unknown as Methods)[name] = function (this: FilteredReader, ...args): unknown {
        return (this.current(name) as unknown as Methods)[name](...args);
      };
    }
  }
}
