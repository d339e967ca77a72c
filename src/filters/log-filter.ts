// Filters as data. The options are a stored format: a key, once released, keeps its meaning.
import type { PathOptions, Paths } from '../paths/parse.js';
import { XMLStreamError } from '../xml/errors.js';
import { checkKeys, checkType, invalidOption } from '../xml/options.js';
import { compose } from './compose.js';
import { type DocumentLengthOptions, maxDocumentLength } from './document-cap.js';
import type { XMLStreamFilter } from './filter.js';
import { compact, indent, type IndentOptions } from './layout.js';
import { countedPattern, type MaskPatternOptions } from './mask-pattern.js';
import { checkMask, type Mask } from './mask.js';
import { type AnonymizeOptions, cap, type Counter, masking, removal } from './rules/rules.js';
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

/** Each key turns on the filter of that name. `mask`, `except`, `innerXml` and the path options serve them all. */
export interface LogFilterOptions extends PathOptions {
  anonymize?: OneOrMany<string | AnonymizeRule>;
  prune?: Paths;
  skip?: Paths;
  maskPattern?: OneOrMany<string | RegExp | PatternRule>;
  mask?: Mask;
  except?: Paths;
  innerXml?: boolean;
  maxTextLength?: number;
  maxCDataLength?: number;
  maxAttributeLength?: number;
  maxCommentLength?: number;
  maxDocumentLength?: number | ({ length: number } & DocumentLengthOptions);
  stripComments?: boolean;
  stripDeclaration?: boolean;
  indent?: boolean | number | string | IndentOptions;
  compact?: boolean;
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
  'compact',
  'soapHeader',
  'innerXml',
  'ignoreCase',
] as const;
const KEYS = [
  'anonymize',
  'prune',
  'skip',
  'maskPattern',
  'mask',
  'except',
  'namespaces',
  'maxDocumentLength',
  'indent',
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
  return countedLogFilter(options, undefined);
}

export function countedLogFilter(options: LogFilterOptions, counter: Counter | undefined): XMLStreamFilter {
  checkKeys(options, KEYS, 'filter option');
  for (const key of SWITCHES) checkType(options[key], 'boolean', key);
  checkMask(options.mask);
  if (options.except !== undefined && options.anonymize === undefined)
    throw invalidOption('except', 'given with anonymize');
  const indents = options.indent !== undefined && options.indent !== false;
  if (indents && options.compact === true)
    throw new XMLStreamError('invalid-option', 'indent and compact exclude each other');

  // Comments go first, so that the markers of `prune` stay.
  const filters = options.stripComments === true ? [stripComments()] : [];
  filters.push(...pathRules(options, counter));
  filters.push(...list(options.maskPattern).map((rule) => patternRule(rule, options.mask, counter)));
  for (const [key, kind] of Object.entries(CAPS)) {
    const length = options[key as keyof typeof CAPS];
    if (length !== undefined) filters.push(cap(kind, length, counter?.(`${key} ${length}`)));
  }
  if (options.stripDeclaration === true) filters.push(stripDeclaration());
  if (indents) filters.push(indentRule(options.indent!));

  const whole = options.soapHeader === true ? [soapHeader(compose(...filters))] : filters;
  if (options.compact === true) whole.push(compact());
  if (options.maxDocumentLength !== undefined) whole.push(sizeRule(options.maxDocumentLength));
  return compose(...whole);
}

function pathRules(options: LogFilterOptions, counter: Counter | undefined): XMLStreamFilter[] {
  const { namespaces, ignoreCase, innerXml, mask, except } = options;
  const shared = { namespaces, ignoreCase, innerXml };
  const rules = list(options.anonymize);
  const plain = rules.filter((rule) => typeof rule === 'string');
  const filters = plain.length === 0 ? [] : [masking(plain, { ...shared, mask, except }, counter)];
  for (const rule of rules) {
    if (typeof rule === 'string') continue;
    checkKeys(rule, ['paths', 'mask', 'except', ...Object.keys(shared)], 'anonymize option');
    const { paths, ...own } = rule;
    filters.push(masking(paths, { ...shared, mask, except, ...own }, counter));
  }
  if (options.prune !== undefined) filters.push(removal('prune', options.prune, shared, counter));
  if (options.skip !== undefined)
    filters.push(removal('skip', options.skip, { ...shared, innerXml: false }, counter));
  return filters;
}

function patternRule(
  rule: string | RegExp | PatternRule,
  mask: Mask | undefined,
  counter: Counter | undefined,
): XMLStreamFilter {
  if (rule instanceof RegExp) return countedPattern(rule, { mask }, counter?.(`maskPattern ${rule.source}`));
  const given = typeof rule === 'string' ? { pattern: rule } : rule;
  checkKeys(given, ['pattern', 'flags', 'mask', 'maxMatchLength'], 'maskPattern option');
  const { pattern, flags, ...own } = given;
  if (typeof pattern !== 'string' || pattern === '')
    throw invalidOption('pattern', 'a regular expression, as a string');
  let expression: RegExp;
  try {
    expression = new RegExp(pattern, flags);
  } catch (error) {
    throw new XMLStreamError('invalid-option', `maskPattern: ${(error as Error).message}`);
  }
  return countedPattern(expression, { mask, ...own }, counter?.(`maskPattern ${pattern}`));
}

function indentRule(rule: NonNullable<LogFilterOptions['indent']>): XMLStreamFilter {
  return indent(typeof rule === 'boolean' ? {} : typeof rule === 'object' ? rule : { indent: rule });
}

function sizeRule(rule: NonNullable<LogFilterOptions['maxDocumentLength']>): XMLStreamFilter {
  if (typeof rule !== 'object') return maxDocumentLength(rule);
  checkKeys(rule, ['length', 'close'], 'maxDocumentLength option');
  return maxDocumentLength(rule.length, { close: rule.close });
}

function list<T>(value: OneOrMany<T> | undefined): readonly T[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value as T];
}
