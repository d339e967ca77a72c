import { PATH_OPTION_KEYS, type PathOptions, type Paths } from '../../paths/parse.js';
import { cursorOf } from '../../reader/wall.js';
import type { ValidationError } from '../../reader/api/validation-error.js';
import type { Validator } from '../../reader/api/xml-stream-reader.js';
import { asChunk } from '../../xml/bytes.js';
import { XMLStreamError } from '../../xml/errors.js';
import { checkCount, checkKeys, checkType } from '../../xml/options.js';
import { compileSchema } from './components/compile.js';
import { loadDocuments, type SchemaResolver, type SchemaSource } from './loading/load.js';
import { compileAt } from './run/at.js';
import { Plans } from './run/plans.js';
import { type XsdSettings, XsdValidation } from './run/xsd-validation.js';

/** Options of `xsdValidator`. `namespaces` and `ignoreCase` serve `at`. */
export interface XsdValidatorOptions extends PathOptions {
  /** Validate each element that matches, alone, in place of the whole document. */
  at?: Paths;
  /** Loads includes and imports. Nothing is loaded without it. */
  resolve?: SchemaResolver;
  /** The schema's own address, which its includes and imports are resolved against. */
  baseURI?: string | URL;
  /** Takes each problem. Without it the reader throws the first. */
  onInvalid?: (problem: ValidationError) => void;
  /** The most bytes of tags and text that the document, or with `at` one element, may have. Default: any number. */
  maxLength?: number;
  /** The most bytes that are kept for the IDs and keys of one document, or with `at` of one element. Default 256 MiB. */
  maxKeyMemory?: number;
}

/** A compiled schema. */
export interface XsdValidator extends Validator {
  /** Lets go of the schema now, rather than when the validator is collected. It ends its use. */
  dispose(): void;
}

const KEYS = ['at', 'resolve', 'baseURI', 'onInvalid', 'maxLength', 'maxKeyMemory', ...PATH_OPTION_KEYS];
const DEFAULT_KEY_MEMORY = 256 << 20;
/** More would let a table outgrow the 2²⁴ entries that a `Map` can have. */
const LARGEST_KEY_MEMORY = 1 << 30;

/**
 * Compiles an XML Schema 1.0, given as its text, or a WSDL 1.1 with its schemas inside, or a list of those. The
 * validator checks each event as it is read, and its problems never quote a value of the input.
 *
 * ```ts
 * const validator = await xsdValidator(schema, { at: '/Envelope/Body/*' });
 * for (const _ of createReader(xml, { validator }));
 * ```
 */
export async function xsdValidator(
  schema: string | Uint8Array | ArrayBuffer | readonly (string | Uint8Array | ArrayBuffer)[],
  options: XsdValidatorOptions = {},
): Promise<XsdValidator> {
  const contents = (Array.isArray(schema) ? schema : [schema]).map(asChunk);
  if (contents.length === 0 || contents.includes(undefined))
    throw new XMLStreamError(
      'invalid-argument',
      'The schema must be its text, as a string or bytes, or a list of such',
    );
  checkKeys(options, KEYS, 'option');
  const base = options.baseURI?.toString();
  // The others stand beside the first, under addresses that differ from its own only by a fragment.
  const urlOf = (index: number): string | undefined =>
    index === 0 || base === undefined ? base : `${base}#${index + 1}`;
  return compileValidator(
    contents.map((content, index) => ({ content: content!, url: urlOf(index) })),
    options,
  );
}

/** The same for schemas that each have an address of their own. */
export async function compileValidator(
  sources: readonly SchemaSource[],
  options: XsdValidatorOptions,
): Promise<XsdValidator> {
  const onInvalid = checkType(options.onInvalid, 'function', 'onInvalid');
  const settings: XsdSettings = {
    plans: undefined,
    select: options.at === undefined ? undefined : compileAt(options.at, options),
    maxLength: checkCount(options.maxLength ?? Infinity, 'maxLength'),
    maxKeyMemory: Math.min(
      checkCount(options.maxKeyMemory ?? DEFAULT_KEY_MEMORY, 'maxKeyMemory'),
      LARGEST_KEY_MEMORY,
    ),
  };
  const loaded = await loadDocuments(sources, checkType(options.resolve, 'function', 'resolve'));
  settings.plans = new Plans(compileSchema(loaded));
  return {
    onInvalid,
    start: (reader, report) => new XsdValidation(cursorOf(reader), settings, report),
    dispose: () => void (settings.plans = undefined),
  };
}
