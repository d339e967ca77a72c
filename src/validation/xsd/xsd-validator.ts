import { Automaton } from '../../paths/automaton.js';
import { parsePaths, PATH_OPTION_KEYS, type PathOptions, type Paths } from '../../paths/parse.js';
import { testsContent } from '../../paths/syntax.js';
import { engineOf } from '../../reader/engine.js';
import type { ValidationError } from '../../reader/validation-error.js';
import type { Validator } from '../../reader/xml-stream-reader.js';
import { asChunk } from '../../xml/bytes.js';
import { XMLStreamError } from '../../xml/errors.js';
import { checkCount, checkKeys, checkType, invalidOption } from '../../xml/options.js';
import { type CompiledSchema, type Finding, type Libxml2, loadLibxml2 } from './libxml2.js';
import { type SchemaResolver, SchemaSet } from './schema-set.js';
import { type XsdSettings, XsdValidation } from './xsd-validation.js';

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
  /** The most bytes that are held of the document, or with `at` of one element. Default 32 MiB. */
  maxLength?: number;
}

/** A compiled schema. */
export interface XsdValidator extends Validator {
  /** Frees the schema's native memory now, rather than when the validator is collected. It ends its use. */
  dispose(): void;
}

const KEYS = ['at', 'resolve', 'baseURI', 'onInvalid', 'maxLength', ...PATH_OPTION_KEYS];
const DEFAULT_MAX_LENGTH = 32 << 20;
/** A tree takes several times the size of its text, and WebAssembly has 2 GiB. */
const LARGEST_MAX_LENGTH = 128 << 20;

let unreachable: FinalizationRegistry<[Libxml2, CompiledSchema]> | undefined;

/**
 * Compiles an XML Schema 1.0, given as its text. It needs the package libxml2-wasm. Problems are found at the
 * end tag of the element that is validated, and never quote a value of the input.
 *
 * ```ts
 * const validator = await xsdValidator(schema, { at: '/Envelope/Body/*' });
 * for (const _ of createReader(xml, { validator }));
 * ```
 */
export async function xsdValidator(
  schema: string | Uint8Array | ArrayBuffer,
  options: XsdValidatorOptions = {},
): Promise<XsdValidator> {
  const content = asChunk(schema);
  if (content === undefined)
    throw new XMLStreamError('invalid-argument', 'The schema must be its text, as a string or bytes');
  checkKeys(options, KEYS, 'option');
  const onInvalid = checkType(options.onInvalid, 'function', 'onInvalid');
  const paths = options.at === undefined ? undefined : compilePaths(options.at, options);
  const maxLength = Math.min(
    checkCount(options.maxLength ?? DEFAULT_MAX_LENGTH, 'maxLength'),
    LARGEST_MAX_LENGTH,
  );
  const set = new SchemaSet(checkType(options.resolve, 'function', 'resolve'));

  const libxml2 = await loadLibxml2();
  await set.load(content, options.baseURI?.toString());
  const settings = new Schema(libxml2, set.compile(libxml2), paths, maxLength);
  return {
    onInvalid,
    start: (reader, report) => new XsdValidation(engineOf(reader), settings, report),
    dispose: () => settings.dispose(),
  };
}

class Schema implements XsdSettings {
  constructor(
    private readonly libxml2: Libxml2,
    private compiled: CompiledSchema | undefined,
    readonly paths: Automaton<true> | undefined,
    readonly maxLength: number,
  ) {
    unreachable ??= new FinalizationRegistry(([owner, schema]) => owner.free(schema));
    unreachable.register(this, [libxml2, compiled!], this);
  }

  validate(document: Uint8Array): Finding[] {
    if (this.compiled === undefined)
      throw new XMLStreamError('wrong-state', 'The validator has been disposed');
    return this.libxml2.validate(this.compiled, document);
  }

  dispose(): void {
    if (this.compiled === undefined) return;
    unreachable!.unregister(this);
    this.libxml2.free(this.compiled);
    this.compiled = undefined;
  }
}

function compilePaths(at: Paths, options: PathOptions): Automaton<true> {
  const paths = parsePaths(at, options, false);
  if (paths.length === 0) throw invalidOption('at', 'one or more paths');
  if (paths.some(({ steps }) => steps.some(testsContent)))
    throw invalidOption('at', "a path that is decided at the start tag, without a test of a child's text");
  return new Automaton(paths.map((path) => ({ path, value: true })));
}
