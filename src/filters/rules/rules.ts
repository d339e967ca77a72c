// The rule filters. Neighbours in a `compose` merge into one.
import { parsePaths, PATH_OPTION_KEYS, type PathOptions, type Paths } from '../../paths/parse.js';
import type { Target } from '../../paths/steps.js';
import { isNamed, type OwnFunctions, type ParsedPath } from '../../paths/syntax.js';
import { checkCount, checkKeys, checkType } from '../../xml/options.js';
import { filterOf } from '../compose.js';
import type { XMLStreamFilter } from '../filter.js';
import { checkMask, type Mask } from '../mask.js';
import { checkCalled } from '../pipeline/parts.js';
import { type Caps, NO_CAPS, UNCAPPED } from './caps.js';
import type { Rule } from './rule-set.js';

/** Options of `prune`. */
export interface PruneOptions extends PathOptions {
  /** Follow the paths into XML that is carried in text, CDATA or an attribute. Default true. */
  innerXml?: boolean;
  /** Also mask the attributes of the elements that match. Default false. */
  attributes?: boolean;
}

/** Options of `anonymize`. */
export interface AnonymizeOptions extends PruneOptions {
  /** What stands in for a value. Default `[*****]`. */
  mask?: Mask;
  /** Elements and attributes that stay as they are, though they lie in what is masked. */
  except?: Paths;
}

/** Gives the function to call each time that the rule with this description changes something. */
export type Counter = (rule: string) => () => void;

/** What `logFilter` knows of a rule beyond its options. */
export interface RuleContext {
  readonly counter?: Counter;
  readonly warn?: (message: string) => void;
  /** Whether its `except` also serves other rules. */
  readonly sharesExcept?: boolean;
  /** For a built-in's own paths, on which the user's `namespaces` and `ignoreCase` then have no effect. */
  readonly functions?: OwnFunctions;
  /** See `Target`. */
  readonly attributeIsLandmark?: boolean;
}

/** Removes the elements, tags and all. Only with `innerXml: true` does it look into XML that is carried in text. */
export function skipElement(
  paths: Paths,
  options: PathOptions & { innerXml?: boolean } = {},
): XMLStreamFilter {
  checkCalled('skipElement', paths);
  checkKeys(options, [...PATH_OPTION_KEYS, 'innerXml'], 'option');
  return removal('skip', paths, { ...options, innerXml: options.innerXml ?? false });
}

/** Replaces the content of the elements with `<!-- [SUBTREE REMOVED] -->`. */
export function prune(paths: Paths, options: PruneOptions = {}): XMLStreamFilter {
  checkCalled('prune', paths);
  checkKeys(options, [...PATH_OPTION_KEYS, 'innerXml', 'attributes'], 'option');
  return removal('prune', paths, options);
}

/** Masks the attributes, and every value inside the elements, at any depth. */
export function anonymize(paths: Paths, options: AnonymizeOptions = {}): XMLStreamFilter {
  checkCalled('anonymize', paths);
  return masking(paths, options);
}

/** Cuts each text after this many code points, and says how many are gone: `abc...[TRUNCATED BY 46]`. */
export function maxTextLength(length: number): XMLStreamFilter {
  checkCalled('maxTextLength', length);
  return cap('text', length);
}

/** The same as `maxTextLength`, for CDATA sections. */
export function maxCDataLength(length: number): XMLStreamFilter {
  checkCalled('maxCDataLength', length);
  return cap('cdata', length);
}

/** The same as `maxTextLength`, for attribute values. Namespace declarations are left whole. */
export function maxAttributeLength(length: number): XMLStreamFilter {
  checkCalled('maxAttributeLength', length);
  return cap('attribute', length);
}

/** The same as `maxTextLength`, for comments. */
export function maxCommentLength(length: number): XMLStreamFilter {
  checkCalled('maxCommentLength', length);
  return cap('comment', length);
}

/** `mask` is for the attributes of what is pruned. */
export function removal(
  action: 'skip' | 'prune',
  paths: Paths,
  options: PruneOptions & { mask?: Mask },
  context: RuleContext = {},
): XMLStreamFilter {
  const own = options.attributes === true ? { mask: checkMask(options.mask) } : undefined;
  const parsed = parsePaths(paths, options, false);
  const rules = { targets: targets(action, parsed, options, own, context), caps: NO_CAPS };
  return filterOf({ kind: 'rules', rules, from: [action, paths, { ...options }] });
}

export function masking(paths: Paths, options: AnonymizeOptions, context: RuleContext = {}): XMLStreamFilter {
  checkKeys(options, [...PATH_OPTION_KEYS, 'innerXml', 'attributes', 'mask', 'except'], 'option');
  const shared = { mask: checkMask(options.mask) };
  const masks = targets(
    'mask',
    parsePaths(paths, context.functions === undefined ? options : {}, true, false, context.functions),
    options,
    shared,
    context,
  );
  const sharesExcept = context.sharesExcept === true || masks.length > 1;
  const lifts = targets('except', exceptions(options, context), options, shared, {
    ...context,
    sharesExcept,
  });
  const rules = { targets: [...masks, ...lifts], caps: NO_CAPS };
  return filterOf({ kind: 'rules', rules, from: ['mask', paths, { ...options }, sharesExcept] });
}

export function cap(kind: keyof Caps, length: number, onCut?: () => void): XMLStreamFilter {
  const checked = Math.min(checkCount(length, `The length for ${kind}`), UNCAPPED);
  const rules = { targets: [], caps: { ...NO_CAPS, [kind]: { length: checked, onCut } } };
  return filterOf({ kind: 'rules', rules, from: [kind, checked] });
}

/** Where prefixes are bound, one that is not is a slip, and to ignore it would show that name in every namespace. */
function exceptions(options: AnonymizeOptions, { counter, warn }: RuleContext): ParsedPath[] {
  return parsePaths(options.except ?? [], options, true).filter(({ source, unboundPrefix }) => {
    if (unboundPrefix === undefined || Object.keys(options.namespaces ?? {}).length === 0) return true;
    counter?.(`except ${source}`);
    warn?.(`except ${source} lifts nothing, since the prefix "${unboundPrefix}" is not bound`);
    return false;
  });
}

function targets(
  action: Rule['action'],
  paths: readonly ParsedPath[],
  options: PruneOptions,
  masking: Rule['masking'],
  { counter, sharesExcept, attributeIsLandmark }: RuleContext,
): Target<Rule>[] {
  const reachesInside = checkType(options.innerXml, 'boolean', 'innerXml') ?? true;
  const attributes = checkType(options.attributes, 'boolean', 'attributes') ?? false;
  const excepts = action === 'except';
  return paths.map((path) => {
    const named = isNamed(path.steps.at(-1)!);
    return {
      path,
      value: {
        action,
        masking,
        reachesInside,
        attributes: attributes && !excepts,
        named,
        yields: excepts && !named && sharesExcept === true,
        onMatch: counter?.(`${action === 'mask' ? 'anonymize' : action} ${path.source}`),
      },
      caution: excepts ? 'shows' : 'hides',
      attributeIsLandmark,
      givesUp: action !== 'skip',
      tellsDoubt: action === 'skip',
      reachesInside: reachesInside && !excepts,
    };
  });
}
