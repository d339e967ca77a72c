import {
  cursorOver,
  type Cursor,
  openCursor,
  type ReaderOptions,
  type Settings,
  type Warning,
  withSettings,
  type XMLInput,
} from '../reader/wall.js';
import { ERRORS, XMLStreamError } from '../xml/errors.js';
import { checkCount } from '../xml/options.js';
import { compose } from './compose.js';
import { Driver, filterSettings } from './driver.js';
import type { Filter } from './filter.js';
import { WithinRun } from './within/within-run.js';
import { checkWithin, type Within } from './within/within.js';

/** Reader options, with every tolerance on unless `lenient` says otherwise. */
export interface LogOptions extends ReaderOptions {
  /** The most bytes of log text, cut as `maxDocumentLength` cuts. Default 1 MiB; `Infinity` for no cap. */
  maxLength?: number;
  /** The input is other text, or JSON, with XML in it. The XML is filtered, and the rest stays as it is. */
  within?: Within;
}

/** What a log gets of one input. Nothing in it but the filter's output comes from the input. */
export interface LogResult {
  readonly text: string;
  /** `'truncated'`: cut at a size. `'malformed'`: the input is broken. `'failed'`: a filter threw. */
  readonly status: 'complete' | 'truncated' | 'malformed' | 'failed';
  /** For `'malformed'` and `'failed'`. */
  readonly error?: XMLStreamError;
  /** The first use of each tolerance. */
  readonly warnings: readonly Warning[];
}

const DEFAULT_MAX_LENGTH = 1 << 20;

/** Checked options, which any number of inputs can share. */
export interface LogSettings {
  readonly reader: Settings;
  readonly maxLength: number;
  readonly within?: Within;
}

let defaults: LogSettings | undefined;
let defaultReader: Settings | undefined;

export function resolveLogSettings(options: LogOptions | undefined): LogSettings {
  if (options === undefined) return (defaults ??= resolveLogSettings({}));
  const { maxLength = DEFAULT_MAX_LENGTH, within, ...rest } = options;
  // To check the reader's options takes a good part of the time of a small message.
  const usual = Object.keys(rest).length === 0;
  return {
    reader: usual
      ? (defaultReader ??= filterSettings({ lenient: true }))
      : filterSettings({ ...rest, lenient: rest.lenient ?? true }),
    maxLength: checkCount(maxLength, 'maxLength'),
    within: within === undefined ? undefined : checkWithin(within),
  };
}

/**
 * Filters a whole input for a log. It reads leniently, and no input and no filter makes it throw: the result
 * says what went wrong. Only options that are not valid do.
 */
export function filterForLog(xml: XMLInput, filter: Filter, options?: LogOptions): LogResult {
  return startLog(filter, resolveLogSettings(options), xml).close();
}

/** Stands for an input that is yet to be fed. */
export const FED = Symbol('fed');

/** One input on its way to a log. Its methods never throw. */
export interface LogRun {
  /** Whether more input would change nothing. */
  readonly done: boolean;
  feed(chunk: Uint8Array | string): void;
  close(): LogResult;
}

export function startLog(filter: Filter, settings: LogSettings, input: XMLInput | typeof FED): LogRun {
  const { within } = settings;
  return within === undefined
    ? new XmlRun(filter, settings, input)
    : new TextRun(filter, settings, within, input);
}

/** The text around the XML is not expected to be well-formed, so it is never `'malformed'`. */
class TextRun implements LogRun {
  private readonly warnings: Warning[] = [];
  private readonly run: WithinRun;

  constructor(
    filter: Filter,
    { reader, maxLength }: LogSettings,
    within: Within,
    input: XMLInput | typeof FED,
  ) {
    this.run = new WithinRun(filter, notingWarnings(reader, this.warnings), within, maxLength);
    if (input !== FED) this.run.feedAll(input);
  }

  get done(): boolean {
    return this.run.done;
  }

  feed(chunk: Uint8Array | string): void {
    this.run.feed(chunk);
  }

  close(): LogResult {
    const { warnings } = this;
    const { text, truncated, failure } = this.run.close();
    if (failure !== undefined)
      return { text, status: 'failed', error: scrub(failure.error, false), warnings };
    return { text, status: truncated ? 'truncated' : 'complete', warnings };
  }
}

class XmlRun implements LogRun {
  private readonly warnings: Warning[] = [];
  private cursor: Cursor | undefined = undefined;
  private driver!: Driver;
  private error: XMLStreamError | undefined = undefined;
  private malformed: boolean = false;

  constructor(filter: Filter, log: LogSettings, input: XMLInput | typeof FED) {
    const settings = notingWarnings(log.reader, this.warnings);
    try {
      this.cursor = input === FED ? openCursor(settings) : cursorOver(input, settings);
      this.driver = new Driver(filter, this.cursor, undefined, log);
      if (input !== FED) this.driver.step();
    } catch (error) {
      // What is no input or no filter still gets a text that says so.
      this.driver ??= new Driver(compose(), openCursor(filterSettings(undefined)), undefined, log);
      this.abort(error);
    }
  }

  get done(): boolean {
    return this.error !== undefined || this.driver.done;
  }

  feed(chunk: Uint8Array | string): void {
    try {
      if (!this.done) this.driver.feed(chunk);
    } catch (error) {
      this.abort(error);
    }
  }

  close(): LogResult {
    try {
      if (!this.done) this.driver.end();
    } catch (error) {
      this.abort(error);
    }
    const { error, warnings, driver } = this;
    const text = driver.toString();
    if (error !== undefined)
      return { text, status: this.malformed ? 'malformed' : 'failed', error, warnings };
    return { text, status: driver.truncated ? 'truncated' : 'complete', warnings };
  }

  private abort(thrown: unknown): void {
    this.malformed = thrown instanceof XMLStreamError && thrown === this.cursor?.failure?.error;
    const { code, line, column } = (this.error = scrub(thrown, this.malformed));
    this.cursor?.close();
    this.driver.abort(
      this.malformed ? ` [MALFORMED XML: ${code} at ${line}:${column}] ` : ' [FILTER FAILED] ',
    );
  }
}

/** The same settings, which also put the first use of each tolerance in the list. */
function notingWarnings(settings: Settings, warnings: Warning[]): Settings {
  const { onWarning } = settings;
  return withSettings(settings, {
    onWarning(warning: Warning) {
      if (!warnings.some(({ code }) => code === warning.code)) warnings.push(warning);
      onWarning?.(warning);
    },
  });
}

/** A message may name something that was meant as text, and a filter's own error may quote anything. */
function scrub(error: unknown, malformed: boolean): XMLStreamError {
  if (error instanceof XMLStreamError) {
    const reason = ERRORS[error.code];
    return malformed
      ? new XMLStreamError(error.code, reason, error)
      : new XMLStreamError('filter-failed', `${ERRORS['filter-failed']}: ${error.code}`);
  }
  const kind = [TypeError, RangeError, SyntaxError, ReferenceError].find((type) => error instanceof type);
  return new XMLStreamError(
    'filter-failed',
    kind === undefined ? undefined : `A filter threw a ${kind.name}`,
  );
}
