import { filterSettings } from '../filters/driver.js';
import { type Cursor, openCursor } from '../reader/wall.js';
import { type ReaderOptions, type Settings, withSettings } from '../reader/settings/options.js';
import { checkValidator } from '../reader/cursor/validator.js';
import type { ValidationError } from '../reader/api/validation-error.js';
import type { Validator } from '../reader/api/xml-stream-reader.js';
import { asChunk } from '../xml/bytes.js';
import { ERRORS, XMLStreamError } from '../xml/errors.js';
import { checkCount, invalidOption } from '../xml/options.js';
import { guarded } from './guarded.js';
import type { StreamProcessor } from './processor.js';
import { smallChunks } from './small-chunks.js';

/** Options of `createValidationProcessor`. It reads strictly unless `lenient` says otherwise. */
export interface ValidationProcessorOptions extends Omit<ReaderOptions, 'validator'> {
  /** Validation stops at this many problems. Default 100. */
  maxProblems?: number;
}

/** What validation found in one input. */
export interface ValidationResult {
  /** Whether the input was read to its end, and has no problem. */
  readonly valid: boolean;
  readonly problems: readonly ValidationError[];
  /** What stopped the reading: XML that is not well-formed, a limit, or a validator that threw. */
  readonly error?: XMLStreamError;
}

export const DEFAULT_MAX_PROBLEMS = 100;

/** Validates an input that comes in chunks. No input makes it throw: the result says what is wrong. */
export function createValidationProcessor(
  validator: Validator,
  options: ValidationProcessorOptions = {},
): StreamProcessor<ValidationResult> {
  const { maxProblems = DEFAULT_MAX_PROBLEMS, ...rest } = options;
  if ('validator' in rest) throw invalidOption('validator', 'the first argument, not an option');
  return new ValidationProcessor(
    checkValidator(validator),
    filterSettings(rest),
    checkCount(maxProblems, 'maxProblems', 1),
  );
}

export class ValidationProcessor implements StreamProcessor<ValidationResult> {
  done: boolean = false;
  private reader: Cursor | undefined = undefined;
  private readonly problems: ValidationError[] = [];
  private error: XMLStreamError | undefined = undefined;
  private result: ValidationResult | undefined = undefined;

  constructor(
    private readonly validator: Validator,
    private readonly settings: Settings,
    private readonly maxProblems: number,
  ) {}

  payload(chunk: Uint8Array | ArrayBuffer | string): void {
    for (const small of smallChunks(asChunk(chunk) ?? (chunk as Uint8Array)))
      this.read((reader) => reader.feedInput(small));
  }

  close(): ValidationResult {
    this.read((reader) => reader.endOfInput());
    const { problems, error } = this;
    return (this.result ??=
      error === undefined ? { valid: problems.length === 0, problems } : { valid: false, problems, error });
  }

  private read(supply: (reader: Cursor) => void): void {
    if (this.done) return;
    try {
      const reader = (this.reader ??= this.open());
      supply(reader);
      while (!this.done && reader.hasNext()) reader.next();
      this.done ||= reader.isFinished();
    } catch (error) {
      this.done = true;
      // The message may name something that was meant as text, and this result is bound for a log.
      this.error =
        error instanceof XMLStreamError
          ? new XMLStreamError(error.code, ERRORS[error.code], error)
          : new XMLStreamError('invalid-argument', 'The validator threw an error', this.reader?.location());
    }
    if (!this.done) return;
    guarded(() => this.reader?.close());
    this.reader = undefined;
  }

  private open(): Cursor {
    const { validator } = this;
    const onInvalid = (problem: ValidationError): void => {
      if (this.done) return;
      this.done = this.problems.push(problem) >= this.maxProblems;
      guarded(() => validator.onInvalid?.(problem));
    };
    return openCursor(
      withSettings(this.settings, {
        validator: { start: (reader, report) => validator.start(reader, report), onInvalid },
      }),
    );
  }
}
