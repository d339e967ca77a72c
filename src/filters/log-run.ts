import { openReader, readerOver, type XMLInput } from '../reader/create-reader.js';
import { type ReaderOptions, type Settings, type Warning, withSettings } from '../reader/options.js';
import type { Reader } from '../reader/reader.js';
import { ERRORS, XMLStreamError } from '../xml/errors.js';
import { checkCount } from '../xml/options.js';
import { filterSettings } from './drive.js';
import { type Filter, type Run, startFilter } from './filter.js';
import { LogText } from './log-text.js';
import { abortRun } from './pipeline.js';

/** Reader options, with every tolerance on unless `lenient` says otherwise. */
export interface LogOptions extends ReaderOptions {
  /** The most bytes of log text, cut as `maxDocumentLength` cuts. Default 1 MiB; `Infinity` for no cap. */
  maxLength?: number;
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
}

let defaults: LogSettings | undefined;

export function resolveLogSettings(options: LogOptions | undefined): LogSettings {
  if (options === undefined) return (defaults ??= resolveLogSettings({}));
  const { maxLength = DEFAULT_MAX_LENGTH, ...rest } = options;
  return {
    reader: filterSettings({ ...rest, lenient: rest.lenient ?? true }),
    maxLength: checkCount(maxLength, 'maxLength'),
  };
}

/**
 * Filters a whole input for a log. It reads leniently, and no input and no filter makes it throw: the result
 * says what went wrong. Only options that are not valid do.
 */
export function filterForLog(xml: XMLInput, filter: Filter, options?: LogOptions): LogResult {
  return new LogRun(filter, resolveLogSettings(options), xml).close();
}

/** Stands for an input that is yet to be fed. */
export const FED = Symbol('fed');

/** One input on its way to a log. */
export class LogRun {
  /** Whether more input would change nothing. */
  done: boolean = false;
  private readonly text: LogText;
  private readonly warnings: Warning[] = [];
  private reader: Reader | undefined = undefined;
  private run: Run | undefined = undefined;
  private error: XMLStreamError | undefined = undefined;
  private malformed: boolean = false;

  constructor(filter: Filter, { reader, maxLength }: LogSettings, input: XMLInput | typeof FED) {
    const fed = input === FED;
    const settings = withSettings(reader, { onWarning: (warning: Warning) => this.warn(warning, reader) });
    this.text = new LogText(reader, maxLength);
    this.text.writer.markup.output.brief = !fed;
    this.attempt(() => {
      this.reader = fed ? openReader(settings) : readerOver(input, settings);
      this.reader.closesSoon = true;
      this.run = startFilter(filter, this.reader, this.text.writer);
      return !fed && this.run.step();
    });
  }

  feed(chunk: Uint8Array | string): void {
    this.attempt(() => {
      this.reader!.feedInput(chunk);
      return this.run!.step();
    });
  }

  close(): LogResult {
    this.attempt(() => {
      this.reader!.endOfInput();
      this.run!.step();
      return true;
    });
    const { error, warnings } = this;
    const text = this.text.toString();
    if (error !== undefined)
      return { text, status: this.malformed ? 'malformed' : 'failed', error, warnings };
    return { text, status: this.isTruncated() ? 'truncated' : 'complete', warnings };
  }

  private attempt(work: () => boolean): void {
    if (this.done) return;
    try {
      this.text.carry(() => void (this.done = work()));
      if (this.done) this.text.end();
    } catch (error) {
      this.abort(error);
    }
    this.done ||= this.text.truncated;
    if (this.done) this.reader?.close();
  }

  private abort(thrown: unknown): void {
    const { text, run } = this;
    this.done = true;
    this.malformed = thrown instanceof XMLStreamError && thrown === this.reader?.failure?.error;
    quietly(() => text.carry(() => run?.release?.()));
    quietly(() => text.release());
    // Had the input come in smaller chunks, reading would have stopped before the fault.
    if (this.isTruncated()) return void quietly(() => text.end());
    const error = (this.error = scrub(thrown, this.malformed));
    const comment = this.malformed
      ? ` [MALFORMED XML: ${error.code} at ${error.line}:${error.column}] `
      : ' [FILTER FAILED] ';
    quietly(() => text.carry(() => abortRun(run, text.writer, comment)));
    quietly(() => text.end());
  }

  private isTruncated(): boolean {
    return this.text.truncated || this.run?.truncated === true;
  }

  private warn(warning: Warning, { onWarning }: Settings): void {
    if (!this.warnings.some(({ code }) => code === warning.code)) this.warnings.push(warning);
    onWarning?.(warning);
  }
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

/** While a failure is being wound up, a second one has nothing to add. */
function quietly(work: () => void): void {
  try {
    work();
  } catch {
    // The text ends where it is.
  }
}
