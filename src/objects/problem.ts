// What is wrong with a record or a value, and the error that says so.
import { ValidationError } from '../reader/api/validation-error.js';
import { type ErrorCode, type Location, NOWHERE, XMLStreamError } from '../xml/errors.js';

/** No error yet, since many problems are never reported, and a stack trace is costly. It quotes no value. */
export interface Problem {
  readonly code: ErrorCode;
  readonly reason: string;
  readonly at: Location;
  /** As `/item/@id`. It grows at its start while the problem is handed outwards. */
  readonly path: string;
  readonly expected?: readonly string[];
  readonly cause?: unknown;
}

const LONGEST_SHOWN_PATH = 200;

export function errorOf({ code, reason, at, path, expected, cause }: Problem): ValidationError {
  const shown = path.length > LONGEST_SHOWN_PATH ? `…${path.slice(-LONGEST_SHOWN_PATH)}` : path;
  const error = new ValidationError(code, `At ${shown || '/'}: ${reason}`, at, path, expected);
  if (cause !== undefined)
    Object.defineProperty(error, 'cause', { value: cause, writable: true, configurable: true });
  return error;
}

/** An error about a value that was being written, with its path. One of a sink or a getter stays as it is. */
export function withPath(error: unknown, path: string, expected?: readonly string[]): unknown {
  const isAboutValue = error instanceof XMLStreamError && error.line === 0 && error.code !== 'wrong-state';
  if (!isAboutValue || error instanceof ValidationError) return error;
  const { code, reason, cause } = error;
  return errorOf({ code, reason, at: NOWHERE, path, expected, cause });
}

export function cycleError(): XMLStreamError {
  return new XMLStreamError('invalid-value', 'The value holds itself, so its XML would have no end');
}

/**
 * The depth of the open value that one at this depth is compared with. A walk into a cycle repeats itself, so
 * looking back to the last power of two finds every cycle, at one comparison for a value (Brent's method).
 */
export function lookBack(depth: number): number {
  return (1 << (31 - Math.clz32(depth))) - 1;
}

export function misfit(wanted: string, value: unknown): XMLStreamError {
  const type = Object.prototype.toString.call(value).slice('[object '.length, -1);
  return new XMLStreamError('invalid-value', `The value must be ${wanted}, but its type is ${type}`);
}
