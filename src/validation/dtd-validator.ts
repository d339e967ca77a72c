import { cursorOf } from '../reader/wall.js';
import { Expansion } from '../reader/dtd/expansion.js';
import { Dtd } from '../reader/dtd/model.js';
import { parseExternalSubset } from '../reader/dtd/parser.js';
import { type ReaderOptions, resolveSettings } from '../reader/settings/options.js';
import { FIRST_LOCATION } from '../reader/input/segment.js';
import type { ValidationError } from '../reader/api/validation-error.js';
import type { Validator } from '../reader/api/xml-stream-reader.js';
import { asChunk } from '../xml/bytes.js';
import type { Location } from '../xml/errors.js';
import { checkKeys, checkType, invalidOption } from '../xml/options.js';
import { DtdValidation } from './dtd-validation.js';
import { GivenDtd } from './grammar.js';

/** Options of `dtdValidator`. `resolveEntity` and `baseURI` serve the parameter entities of `dtd`. */
export interface DtdValidatorOptions extends Pick<ReaderOptions, 'resolveEntity' | 'baseURI'> {
  /**
   * The text of a DTD to validate against, in place of the document's own. It only validates: its defaults
   * and entities are not applied, and any element that it declares may be the root.
   */
  dtd?: string | Uint8Array | ArrayBuffer;
  /** Takes each problem. Without it the reader throws the first. */
  onInvalid?: (problem: ValidationError) => void;
}

/**
 * Validates against a DTD while reading.
 *
 * ```ts
 * for (const _ of createReader(xml, { validator: dtdValidator() }));
 * ```
 */
export function dtdValidator(options: DtdValidatorOptions = {}): Validator {
  checkKeys(options, ['dtd', 'onInvalid', 'resolveEntity', 'baseURI'], 'option');
  const given = options.dtd === undefined ? undefined : new GivenDtd(readDtd(options.dtd, options));
  return {
    onInvalid: checkType(options.onInvalid, 'function', 'onInvalid'),
    start: (reader, report) => new DtdValidation(cursorOf(reader), given, report),
  };
}

function readDtd(
  content: string | Uint8Array | ArrayBuffer,
  { resolveEntity, baseURI }: DtdValidatorOptions,
): Dtd {
  if (asChunk(content) === undefined) throw invalidOption('dtd', 'the text of a DTD, as a string or bytes');
  const expansion = new Expansion(
    resolveSettings({ resolveEntity, baseURI }),
    false,
    false,
    () => FIRST_LOCATION,
  );
  const text = expansion.decode(content);
  const dtd = new Dtd(text, (at) => locateIn(text, at));
  parseExternalSubset(dtd, expansion);
  return dtd;
}

function locateIn(text: string, at: number): Location {
  const lines = text.slice(0, at).split('\n');
  return {
    line: lines.length,
    column: [...lines.at(-1)!].length + 1,
    offset: new TextEncoder().encode(text.slice(0, at)).length,
  };
}
