// Filters as data. The options are a stored format: a key, once released, keeps its meaning.
import { parsePaths, type PathOptions, type Paths } from '../paths/parse.js';
import { XMLStreamError } from '../xml/errors.js';
import { checkCount, checkKeys, checkType, invalidOption } from '../xml/options.js';
import { compose } from './compose.js';
import { type DocumentLengthOptions, maxDocumentLength } from './document-cap.js';
import type { XMLStreamFilter } from './filter.js';
import { compact, type CompactOptions, indent, type IndentOptions } from './layout/layout.js';
import { compilePattern, countedPattern, type MaskPatternOptions } from './mask-pattern.js';
import { checkMask, type Mask } from './mask.js';
import { checkCalled } from './pipeline/parts.js';
import {
  type AnonymizeOptions,
  cap,
  type Counter,
  masking,
  removal,
  type RuleContext,
} from './rules/rules.js';
import { type MaskSecretsOptions, secretMasking } from './secrets/mask-secrets.js';
import { soapHeader } from './soap-header.js';
import { stripComments, stripDeclaration } from './strip.js';

type OneOrMany<T> = T | readonly T[];

/** Paths with options of their own, which replace those at the top level. */
export interface AnonymizeRule extends AnonymizeOptions {
  paths: Paths;
}

/** A regular expression with options of its own. */
export interface PatternRule extends MaskPatternOptions {
  pattern: string;
  flags?: string;
}

/** Each key turns on the filter of that name. `mask`, `except`, `innerXml`, `attributes` and the path options serve them all. */
export interface LogFilterOptions extends PathOptions {
  maskSecrets?: boolean | MaskSecretsOptions;
  anonymize?: OneOrMany<string | AnonymizeRule>;
  prune?: Paths;
  skip?: Paths;
  maskPattern?: OneOrMany<string | RegExp | PatternRule>;
  mask?: Mask;
  except?: Paths;
  innerXml?: boolean;
  attributes?: boolean;
  maxTextLength?: number;
  maxCDataLength?: number;
  maxAttributeLength?: number;
  maxCommentLength?: number;
  maxDocumentLength?: number | ({ length: number } & DocumentLengthOptions);
  stripComments?: boolean;
  stripDeclaration?: boolean;
  indent?: boolean | number | string | IndentOptions;
  compact?: boolean | CompactOptions;
  /** Apply all but `compact` and `maxDocumentLength` to the SOAP header alone. */
  soapHeader?: boolean;
}

const CAPS = {
  maxTextLength: 'text',
  maxCDataLength: 'cdata',
  maxAttributeLength: 'attribute',
  maxCommentLength: 'comment',
} as const;
const SWITCHES = [
  'stripComments',
  'stripDeclaration',
  'attributes',
  'soapHeader',
  'innerXml',
  'ignoreCase',
] as const;
const KEYS = [
  'maskSecrets',
  'anonymize',
  'prune',
  'skip',
  'maskPattern',
  'mask',
  'except',
  'namespaces',
  'maxDocumentLength',
  'indent',
  'compact',
  ...Object.keys(CAPS),
  ...SWITCHES,
];

/**
 * Builds a filter from options that JSON can hold. An unknown key throws, since a mistyped rule is a leak.
 *
 * ```ts
 * logFilter({ anonymize: ['//Password'], prune: '//Attachment', maxTextLength: 1024 });
 * ```
 */
export function logFilter(options: LogFilterOptions): XMLStreamFilter {
  checkCalled('logFilter', options);
  return observedLogFilter(options, {});
}

export function observedLogFilter(options: LogFilterOptions, context: RuleContext): XMLStreamFilter {
  const { counter } = context;
  checkKeys(options, KEYS, 'filter option');
  for (const key of SWITCHES) checkType(options[key], 'boolean', key);
  checkMask(options.mask);
  const secrets = options.maskSecrets !== undefined && options.maskSecrets !== false;
  if (options.except !== undefined && options.anonymize === undefined && !secrets)
    throw invalidOption('except', 'given with anonymize or maskSecrets');
  const { namespaces, ignoreCase, except } = options;
  const matching = { namespaces, ignoreCase };
  // These serve several keys, and a fault in them must not be laid at the first.
  parsePaths([], matching, true);
  underKey('except', () => parsePaths(except ?? [], matching, true));
  const indents = options.indent !== undefined && options.indent !== false;
  const compacts = options.compact !== undefined && options.compact !== false;
  if (indents && compacts)
    throw new XMLStreamError('invalid-option', 'indent and compact exclude each other');

  // Comments go first, so that the markers of `prune` stay.
  const filters = options.stripComments === true ? [stripComments()] : [];
  filters.push(...pathRules(options, context));
  if (secrets) filters.push(underKey('maskSecrets', () => secretsRule(options, context)));
  filters.push(...eachOf(options.maskPattern, 'maskPattern', (rule) => patternRule(rule, options, counter)));
  for (const [key, kind] of Object.entries(CAPS)) {
    const length = options[key as keyof typeof CAPS];
    if (length !== undefined) filters.push(cap(kind, checkCount(length, key), counter?.(`${key} ${length}`)));
  }
  if (options.stripDeclaration === true) filters.push(stripDeclaration());
  if (indents) filters.push(underKey('indent', () => indentRule(options.indent!, matching)));

  const whole = options.soapHeader === true ? [soapHeader(compose(...filters))] : filters;
  if (compacts) whole.push(underKey('compact', () => compactRule(options.compact!, matching)));
  if (options.maxDocumentLength !== undefined)
    whole.push(underKey('maxDocumentLength', () => sizeRule(options.maxDocumentLength!)));
  return compose(...whole);
}

function pathRules(options: LogFilterOptions, context: RuleContext): XMLStreamFilter[] {
  const { namespaces, ignoreCase, innerXml, attributes, mask, except, prune, skip } = options;
  const shared = { namespaces, ignoreCase, innerXml, attributes, mask };
  const rules = list(options.anonymize);
  const plain = rules.filter((rule) => typeof rule === 'string');
  const sharing = { ...context, sharesExcept: rules.length > 1 };
  const filters =
    plain.length === 0 ? [] : [underKey('anonymize', () => masking(plain, { ...shared, except }, sharing))];
  const withOwnOptions = eachOf(options.anonymize, 'anonymize', (rule) => {
    if (typeof rule === 'string') return [];
    if (!isObject(rule)) throw invalidOption('A rule', 'a path, or an object with paths');
    checkKeys(rule, ['paths', 'except', ...Object.keys(shared)], 'anonymize option');
    const { paths, ...own } = rule;
    underKey('except', () => parsePaths(own.except ?? [], {}, true));
    return [masking(paths, { ...shared, except, ...own }, 'except' in own ? context : sharing)];
  });
  filters.push(...withOwnOptions);
  if (prune !== undefined) filters.push(underKey('prune', () => removal('prune', prune, shared, context)));
  if (skip !== undefined) {
    const own = { namespaces, ignoreCase, innerXml: innerXml === true };
    filters.push(underKey('skip', () => removal('skip', skip, own, context)));
  }
  return filters;
}

function secretsRule(options: LogFilterOptions, context: RuleContext): XMLStreamFilter {
  const { maskSecrets: own, mask, except, anonymize, namespaces, ignoreCase, innerXml, attributes } = options;
  if (own !== true && !isObject(own)) throw invalidOption('maskSecrets', 'a boolean or an object');
  // The exceptions of an allow-list say what is wanted, and not that it has no secrets.
  const shared = {
    mask,
    except: anonymize === undefined ? except : undefined,
    namespaces,
    ignoreCase,
    innerXml,
    attributes,
  };
  return secretMasking(own === true ? shared : { ...shared, ...own }, context);
}

function patternRule(
  rule: string | RegExp | PatternRule,
  { mask, ignoreCase }: LogFilterOptions,
  counter: Counter | undefined,
): XMLStreamFilter[] {
  const { expression, source, own } = readPattern(rule);
  const options = { mask, ...own };
  const onMatch = counter?.(`maskPattern ${source}`);
  if (ignoreCase !== true || expression.ignoreCase) return [countedPattern(expression, options, onMatch)];
  // The flag can also make an expression match less, as it does [^a-z], so the one without it stays.
  const anyCase = new RegExp(expression, `${expression.flags}i`);
  return [countedPattern(anyCase, options, onMatch), countedPattern(expression, options, undefined)];
}

function readPattern(rule: string | RegExp | PatternRule): {
  expression: RegExp;
  source: string;
  own: MaskPatternOptions;
} {
  if (rule instanceof RegExp) return { expression: rule, source: rule.source, own: {} };
  const given = typeof rule === 'string' ? { pattern: rule } : rule;
  if (!isObject(given)) throw invalidOption('A rule', 'a regular expression, or an object with a pattern');
  checkKeys(given, ['pattern', 'flags', 'mask', 'maxMatchLength'], 'maskPattern option');
  const { pattern, flags, ...own } = given;
  return { expression: compilePattern(pattern, flags), source: pattern, own };
}

function indentRule(rule: NonNullable<LogFilterOptions['indent']>, matching: PathOptions): XMLStreamFilter {
  if (typeof rule !== 'object') return indent(typeof rule === 'boolean' ? {} : { indent: rule });
  return indent(isObject(rule) ? { ...matching, ...rule } : rule);
}

function compactRule(rule: boolean | CompactOptions, matching: PathOptions): XMLStreamFilter {
  if (rule === true) return compact();
  if (!isObject(rule)) throw invalidOption('compact', 'a boolean or an object');
  return compact({ ...matching, ...rule });
}

function sizeRule(rule: NonNullable<LogFilterOptions['maxDocumentLength']>): XMLStreamFilter {
  if (typeof rule !== 'object') return maxDocumentLength(rule);
  checkKeys(rule, ['length', 'close'], 'maxDocumentLength option');
  return maxDocumentLength(rule.length, { close: rule.close });
}

/** Builds the filters for each item under a key. */
function eachOf<T>(
  value: OneOrMany<T> | undefined,
  key: string,
  build: (item: T) => XMLStreamFilter[],
): XMLStreamFilter[] {
  return list(value).flatMap((item, index) =>
    underKey(Array.isArray(value) ? `${key}[${index}]` : key, () => build(item)),
  );
}

/** Makes an error say which key it concerns. */
function underKey<T>(key: string, build: () => T): T {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof XMLStreamError) || error.reason.startsWith(`${key} `)) throw error;
    const named = new XMLStreamError(error.code, `${key}: ${error.reason}`, error);
    // The place of a bad path is in its reason already.
    named.message = named.reason;
    throw named;
  }
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function list<T>(value: OneOrMany<T> | undefined): readonly T[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value as T];
}
