import type { Location } from '../../xml/errors.js';
import { type Limits, resolveLimits } from '../../xml/limits.js';
import { checkChoice, checkCount, checkKeys, checkType, invalidOption } from '../../xml/options.js';
import { checkValidator } from '../cursor/validator.js';
import type { Validator } from '../api/xml-stream-reader.js';

const TOLERANCES = [
  'blanks-before-declaration',
  'wrong-encoding-label',
  'invalid-bytes',
  'undeclared-prefix',
  'unknown-entity',
  'bare-ampersand',
  'control-characters',
  'surrogate-references',
  // It is always allowed, and listed so that the code of every warning can be given to `lenient`.
  'dropped-in-doubt',
] as const;

/** One kind of fault that a lenient reader lets pass. */
export type Tolerance = (typeof TOLERANCES)[number];

/**
 * One use of a tolerance. As `'unknown-entity'` it may also be a reference to an entity that was not read, and as
 * `'dropped-in-doubt'` it is an element that `skipElement` has removed though its test could not be decided. It holds
 * nothing of the input.
 */
export interface Warning extends Location {
  readonly code: Tolerance;
  readonly message: string;
}

/** One document, any content (several elements, text between them), or several documents back to back. */
export type Mode = 'document' | 'fragment' | 'documents';
export const MODES: readonly Mode[] = ['document', 'fragment', 'documents'];

/** An external entity or DTD that a document refers to. */
export interface EntityRequest {
  readonly publicId: string | undefined;
  /** As it is written. */
  readonly systemId: string;
  /** The system id, resolved against the entity that declares it and so against `baseURI`. */
  readonly url: string;
}

/** Gives the entity's content, or undefined to leave it unread. */
export type EntityResolver = (request: EntityRequest) => Uint8Array | ArrayBuffer | string | undefined;

/** The text of an entity, by its name. It is not read as XML. */
export type EntityLookup = (name: string) => string | undefined;

/** How a reader reads. An unknown option is an error. */
export interface ReaderOptions {
  /** Resolve and check namespaces. Default true. */
  namespaces?: boolean;
  /** Default `'document'`. */
  mode?: Mode;
  /** A transport charset. A byte order mark outranks it, and it outranks the declaration. */
  encoding?: string;
  /** All tolerances, or a list of them. Default false. */
  lenient?: boolean | readonly Tolerance[];
  /** Called for each use of a tolerance, and each reference to an entity that was not read. */
  onWarning?: (warning: Warning) => void;
  /** Give neighbouring text and CDATA as one `CHARACTERS` event. Default false. */
  coalescing?: boolean;
  /** If false, references to declared entities in content come as `ENTITY_REFERENCE`. Default true. */
  replaceEntities?: boolean;
  /** The text of entities that the document does not declare, such as `htmlEntities`. */
  entities?: Readonly<Record<string, string>> | ReadonlyMap<string, string> | EntityLookup;
  /** With `'refuse'` a DOCTYPE is an error, as SOAP demands. Default `'allow'`. */
  doctype?: 'allow' | 'refuse';
  /** Loads external entities and DTDs. Nothing external is loaded without it. */
  resolveEntity?: EntityResolver;
  /** What relative system ids are resolved against. */
  baseURI?: string | URL;
  /** Validates while reading. */
  validator?: Validator;
  /** Text and CDATA longer than this many bytes come in pieces. Default: never. */
  textPieceSize?: number;
  /** Use the SIMD kernel where it runs. Default true. */
  simd?: boolean;
  limits?: Partial<Limits>;
}

/** The options, checked and with their defaults. */
export interface Settings {
  readonly namespaces: boolean;
  readonly mode: Mode;
  readonly encoding: string | undefined;
  readonly tolerances: readonly Tolerance[];
  readonly onWarning: ((warning: Warning) => void) | undefined;
  readonly coalescing: boolean;
  readonly replaceEntities: boolean;
  readonly entities: EntityLookup | undefined;
  readonly refusesDoctype: boolean;
  readonly resolveEntity: EntityResolver | undefined;
  readonly baseURI: string | undefined;
  readonly validator: Validator | undefined;
  readonly textPieceSize: number;
  readonly simd: boolean;
  readonly limits: Limits;
  /** For a later stage, which reads what an earlier one wrote: the settings of the pipeline's input. */
  readonly ofInput: Settings | undefined;
}

export const READER_OPTION_KEYS: readonly (keyof ReaderOptions)[] = [
  'namespaces',
  'mode',
  'encoding',
  'lenient',
  'onWarning',
  'coalescing',
  'replaceEntities',
  'entities',
  'doctype',
  'resolveEntity',
  'baseURI',
  'validator',
  'textPieceSize',
  'simd',
  'limits',
];

export const DOCTYPE_REFUSED = "The option doctype: 'refuse' allows no DOCTYPE";

/** Long text comes to filters in pieces of this many bytes. */
export const PIECE_SIZE = 65536;

/** Longer than any text can be, and still a small integer to the engine. */
const NO_PIECES = 2 ** 30 - 1;
const NONE: readonly Tolerance[] = [];
const DEFAULTS = resolveSettings({});

export function resolveSettings(options: ReaderOptions | undefined): Settings {
  if (options === undefined) return DEFAULTS;
  checkKeys(options, READER_OPTION_KEYS, 'reader option');
  const { mode = 'document', doctype = 'allow', textPieceSize = NO_PIECES } = options;
  checkChoice(mode, MODES, 'mode');
  checkChoice(doctype, ['allow', 'refuse'], 'doctype');
  return {
    namespaces: checkType(options.namespaces, 'boolean', 'namespaces') ?? true,
    mode,
    encoding: checkType(options.encoding, 'string', 'encoding'),
    tolerances: resolveTolerances(options.lenient),
    onWarning: checkType(options.onWarning, 'function', 'onWarning'),
    coalescing: checkType(options.coalescing, 'boolean', 'coalescing') ?? false,
    replaceEntities: checkType(options.replaceEntities, 'boolean', 'replaceEntities') ?? true,
    entities: resolveLookup(options.entities),
    refusesDoctype: doctype === 'refuse',
    resolveEntity: checkType(options.resolveEntity, 'function', 'resolveEntity'),
    baseURI: options.baseURI?.toString(),
    validator: options.validator === undefined ? undefined : checkValidator(options.validator),
    textPieceSize: Math.min(checkCount(textPieceSize, 'textPieceSize', 1), NO_PIECES),
    simd: checkType(options.simd, 'boolean', 'simd') ?? true,
    limits: resolveLimits(options.limits),
    ofInput: undefined,
  };
}

export function hasPieces({ textPieceSize }: Settings): boolean {
  return textPieceSize !== NO_PIECES;
}

/** No token of this many bytes can break a limit on length, or need to be cut into pieces. */
export function longestPlainToken({ limits, textPieceSize }: Settings): number {
  return Math.min(limits.maxMarkupLength, limits.maxTextLength, textPieceSize);
}

/** Not a spread: each would have a shape of its own, and slow down every place that reads a setting. */
export function withSettings(base: Settings, changes: Partial<Settings>): Settings {
  const copy: Settings = {
    namespaces: base.namespaces,
    mode: base.mode,
    encoding: base.encoding,
    tolerances: base.tolerances,
    onWarning: base.onWarning,
    coalescing: base.coalescing,
    replaceEntities: base.replaceEntities,
    entities: base.entities,
    refusesDoctype: base.refusesDoctype,
    resolveEntity: base.resolveEntity,
    baseURI: base.baseURI,
    validator: base.validator,
    textPieceSize: base.textPieceSize,
    simd: base.simd,
    limits: base.limits,
    ofInput: base.ofInput,
  };
  return Object.assign(copy, changes);
}

function resolveTolerances(lenient: ReaderOptions['lenient']): readonly Tolerance[] {
  if (lenient === undefined || typeof lenient === 'boolean') return lenient ? TOLERANCES : NONE;
  if (!Array.isArray(lenient)) throw invalidOption('lenient', 'a boolean or a list of tolerances');
  for (const tolerance of lenient) checkChoice(tolerance, TOLERANCES, 'tolerance');
  return [...lenient];
}

function resolveLookup(entities: ReaderOptions['entities']): EntityLookup | undefined {
  if (entities === undefined) return undefined;
  if (
    entities === null ||
    Array.isArray(entities) ||
    (typeof entities !== 'object' && typeof entities !== 'function')
  )
    throw invalidOption('entities', 'an object, a Map or a function that gives the text for a name');
  return (name) => {
    let text: unknown;
    if (typeof entities === 'function') text = entities(name);
    else if (entities instanceof Map) text = entities.get(name);
    else if (Object.hasOwn(entities, name)) text = (entities as Record<string, unknown>)[name];
    // A function that looks into an object finds a method for "constructor".
    return typeof text === 'string' ? text : undefined;
  };
}
