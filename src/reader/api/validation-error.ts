import { type ErrorCode, type Location, nameErrorClass, XMLStreamError } from '../../xml/errors.js';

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
