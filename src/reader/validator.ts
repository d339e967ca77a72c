import { type ErrorCode, type Location, nameErrorClass, XMLStreamError } from '../xml/errors.js';
import type { EventType } from '../xml/event-type.js';
import { invalidOption } from '../xml/options.js';
import type { XMLStreamReader } from './xml-stream-reader.js';

/** One way in which a document is not valid. It is thrown, or given to the validator's `onInvalid`. */
export class ValidationError extends XMLStreamError {
  static {
    nameErrorClass(this, 'ValidationError');
  }

  constructor(
    code: ErrorCode,
    reason: string | undefined,
    at: Location,
    /** The element that it concerns, as `/order/item`; `''` outside the root. */
    readonly path: string,
    /** The names or values that would have been valid, if they can be listed. */
    readonly expected: readonly string[] = [],
  ) {
    super(code, reason, at);
  }
}

/** What a reader can validate against. A validator is a value: one serves any number of readers at once. */
export interface Validator {
  /** Takes each problem. Without it the reader throws the first. */
  readonly onInvalid?: ((problem: ValidationError) => void) | undefined;
  /** Called once for each reader. */
  start(reader: XMLStreamReader, report: (problem: ValidationError) => void): Validation;
}

/** One validator at work on one reader. */
export interface Validation {
  /** Called with the reader on each event, skipped ones too. It must not move the reader. */
  event(type: EventType): void;
  /** Called once, when the reader is finished, fails, is closed or stops validating. */
  close?(): void;
}

export function checkValidator(validator: Validator): Validator {
  if (typeof validator?.start === 'function') return validator;
  throw invalidOption('validator', 'a validator, such as dtdValidator() or await xsdValidator(schema)');
}

/** The validations that are attached to one reader. */
export class Validations {
  private readonly running = new Map<Validator, Validation>();

  /** False if it was attached already. */
  add(validator: Validator, reader: XMLStreamReader): boolean {
    if (this.running.has(validator)) return false;
    this.running.set(validator, validator.start(reader, validator.onInvalid ?? raise));
    return true;
  }

  remove(validator: Validator): void {
    const validation = this.running.get(validator);
    this.running.delete(validator);
    validation?.close?.();
  }

  event(type: EventType, only: Validator | undefined): void {
    if (only !== undefined) this.running.get(only)?.event(type);
    else for (const validation of this.running.values()) validation.event(type);
  }

  close(): void {
    for (const validator of this.running.keys()) this.remove(validator);
  }
}

function raise(problem: ValidationError): never {
  throw problem;
}
