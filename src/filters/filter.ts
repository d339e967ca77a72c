import type { XMLStreamReader } from '../reader/api/xml-stream-reader.js';
import type { XMLStreamWriter } from '../writer/xml-stream-writer.js';

/**
 * Works through the events at hand and returns. Given a string or bytes it is called once; if the input arrives in
 * chunks, again whenever there are more events. One that returns with events left, or closes the reader, is done,
 * and its output is closed.
 */
export type FilterFunction = (reader: XMLStreamReader, writer: XMLStreamWriter) => void;

/** A filter is a value: one object serves any number of inputs at once. */
export interface XMLStreamFilter {
  filter: FilterFunction;
}

/** A filter, or a bare function. */
export type Filter = XMLStreamFilter | FilterFunction;

/** One filter at work on one input. */
export interface Run {
  /**
   * Works through what is at hand, and returns true once it wants no more. If the input breaks, it writes what it
   * safely can, and throws the input's error.
   */
  step(): boolean;
  /** Writes what it holds back, if that is safe without knowing what comes next. */
  flush(): void;
}
