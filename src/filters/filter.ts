import { engineOf } from '../reader/create-reader.js';
import type { XMLStreamReader } from '../reader/xml-stream-reader.js';
import type { XMLStreamWriter } from '../writer/xml-stream-writer.js';
import { XMLStreamError } from '../xml/errors.js';
import type { Search } from './patterns.js';

/**
 * Drains the events at hand and returns; it is called again when there are more. One that returns with
 * events left, or closes the reader, is done, and its output is closed.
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
  /** Works through what is at hand. Returns true once it wants no more. */
  step(): boolean;
  /**
   * No more will come, though the document has not ended. Writes what it holds back, if that is safe
   * without knowing the rest.
   */
  release?(): void;
  /** Ends a broken document's output with this comment, in place of the driver. */
  abort?(comment: string): void;
  /** Whether the output was cut at a size. */
  readonly truncated?: boolean;
}

export type Start = (reader: XMLStreamReader, writer: XMLStreamWriter) => Run;

/** A registered symbol, so that the ESM and CJS builds know each other's stages. */
const STAGE = Symbol.for('staxkit.stage');

/** What `compose` knows about a stage. */
export interface Traits {
  /** The stages that it is made of. */
  readonly parts?: readonly Stage[];
  /** The rules of a rule filter, whose type is the rule pass's concern. */
  readonly rules?: unknown;
  /** Those of a pattern filter. */
  readonly searches?: readonly Search[];
  /** Whether it looks for patterns, which no cap may cut first. */
  readonly findsPatterns?: boolean;
  /** Whether it takes all line breaks out, or puts them in. */
  readonly oneLine?: boolean;
  /** The size at which it cuts the document. */
  readonly documentLength?: number;
}

/** A filter whose state for each input is a `Run`. */
export class Stage implements XMLStreamFilter {
  readonly [STAGE] = true;
  readonly filter: FilterFunction;

  constructor(
    readonly start: Start,
    readonly traits: Traits = {},
  ) {
    const runs = new WeakMap<XMLStreamReader, Run>();
    this.filter = (reader, writer) => {
      let run = runs.get(reader);
      if (run === undefined) runs.set(reader, (run = start(reader, writer)));
      run.step();
    };
  }
}

/**
 * A filter with state. `create` is called once for each input.
 *
 * ```ts
 * const counted = defineFilter(() => {
 *   let count = 0;
 *   return (reader, writer) => {
 *     for (const type of reader) {
 *       writer.copyEventFromReader(reader);
 *       if (type === EventType.START_ELEMENT) writer.writeAttribute('n', String(++count));
 *     }
 *   };
 * });
 * ```
 */
export function defineFilter(create: () => Filter): XMLStreamFilter {
  if (typeof create !== 'function')
    throw new XMLStreamError('invalid-argument', 'defineFilter() takes a function');
  return new Stage((reader, writer) => startFilter(create(), reader, writer));
}

export function stageOf(filter: Filter): Stage {
  if (isStage(filter)) return filter;
  checkFilter(filter);
  return new Stage((reader, writer) => startFilter(filter, reader, writer));
}

export function startFilter(filter: Filter, reader: XMLStreamReader, writer: XMLStreamWriter): Run {
  if (isStage(filter)) return filter.start(reader, writer);
  checkFilter(filter);
  const step = (): boolean => {
    if (!reader.hasNext()) return reader.isFinished();
    const result: unknown =
      typeof filter === 'function' ? filter(reader, writer) : filter.filter(reader, writer);
    if (result instanceof Promise) {
      result.catch(() => {});
      throw new XMLStreamError(
        'invalid-argument',
        'A filter cannot be async: it is called again when there are more events',
      );
    }
    if (isStage(result as Filter)) {
      throw new XMLStreamError(
        'invalid-argument',
        'The function makes a filter, and has to be called first: compact(), not compact',
      );
    }
    const done = reader.isFinished() || reader.hasNext();
    // A filter that catches the reader's error must not make broken input look whole.
    const { failure } = engineOf(reader);
    if (failure !== undefined) throw failure.error;
    return done;
  };
  return { step };
}

export function checkFilter(filter: Filter): void {
  if (typeof filter !== 'function' && typeof filter?.filter !== 'function') {
    throw new XMLStreamError(
      'invalid-argument',
      'A filter must be a function (reader, writer), or an object with such a method filter',
    );
  }
  if (Array.isArray(filter))
    throw new XMLStreamError(
      'invalid-argument',
      'Several filters are joined with compose(a, b), not in an array',
    );
}

function isStage(filter: Filter): filter is Stage {
  return (filter as Stage | undefined)?.[STAGE] === true;
}
