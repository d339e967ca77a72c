import { type ErrorCode, ERRORS, type Location, withIndex, XMLStreamError } from '../../xml/errors.js';
import type { Settings, Tolerance } from './options.js';

const MESSAGES: Record<Tolerance, string> = {
  'dropped-in-doubt':
    'An element was dropped though its test could not be decided; an edit drops only sure matches',
  'blanks-before-declaration': 'Blanks before the XML declaration were passed over',
  'wrong-encoding-label': 'An encoding label that is unknown or does not fit the bytes was ignored',
  'invalid-bytes': 'An invalid byte was read as U+FFFD',
  'undeclared-prefix': 'A name with an undeclared prefix was read as having no namespace',
  'unknown-entity': 'A reference to an undeclared entity was kept as text',
  'bare-ampersand': 'An "&" that starts no reference was kept as text',
  'control-characters': 'A character that XML forbids was kept',
  'surrogate-references': 'References to the two halves of a surrogate pair were read as one character',
};

/** The error for a fault that `tolerance` would have let pass. */
export function intolerable(
  tolerance: Tolerance,
  at: Location,
  code: ErrorCode,
  reason: string = ERRORS[code],
): XMLStreamError {
  return new XMLStreamError(code, `${reason}. The option lenient: ['${tolerance}'] allows it`, at);
}

export function warn(
  settings: Settings,
  code: Tolerance,
  at: Location,
  message: string = MESSAGES[code],
): void {
  const { line, column, offset } = at;
  settings.onWarning?.(withIndex({ code, message, line, column, offset }, at));
}

/** Warns if the tolerance is on, and throws if it is not. */
export function tolerate(
  settings: Settings,
  tolerance: Tolerance,
  at: Location,
  code: ErrorCode,
  reason?: string,
): void {
  if (!settings.tolerances.includes(tolerance)) throw intolerable(tolerance, at, code, reason);
  warn(settings, tolerance, at);
}

/** The tolerance for `&#55356;&#57137;`. Each half is also a character that XML forbids. */
export function toleranceOfPairs({ tolerances }: Settings): Tolerance {
  return tolerances.includes('control-characters') && !tolerances.includes('surrogate-references')
    ? 'control-characters'
    : 'surrogate-references';
}
