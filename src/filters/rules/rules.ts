// The rule filters. Neighbours in a `compose` merge into one.
import type { Target } from '../../paths/automaton.js';
import { parsePaths, PATH_OPTION_KEYS, type PathOptions, type Paths } from '../../paths/parse.js';
import { checkCount, checkKeys, checkType } from '../../xml/options.js';
import { filterOf } from '../compose.js';
import type { XMLStreamFilter } from '../filter.js';
import { checkMask, type Mask } from '../mask.js';
import { type Caps, NO_CAPS, UNCAPPED } from './caps.js';
import type { Rule } from './rule-set.js';

/** Options of `prune`. */
export interface PruneOptions extends PathOptions {
  /** Follow the paths into XML that is carried in text, CDATA or an attribute. Default true. */
  innerXml?: boolean;
}

/** Options of `anonymize`. */
export interface AnonymizeOptions extends PruneOptions {
  /** What stands in for a value. Default `[*****]`. */
  mask?: Mask;
  /** Elements and attributes that stay as they are, though they lie in what is masked. */
  except?: Paths;
}

/** Gives the function to call each time that the rule with this description applies. */
export type Counter = (rule: string) => () => void;

/** Removes the elements, tags and all. */
export function skipElement(paths: Paths, options: PathOptions = {}): XMLStreamFilter {
  checkKeys(options, PATH_OPTION_KEYS, 'option');
  return removal('skip', paths, { ...options, innerXml: false });
}

/** Replaces the content of the elements with `<!-- [SUBTREE REMOVED] -->`. */
export function prune(paths: Paths, options: PruneOptions = {}): XMLStreamFilter {
  checkKeys(options, [...PATH_OPTION_KEYS, 'innerXml'], 'option');
  return removal('prune', paths, options);
}

/** Masks the attributes, and every value inside the elements, at any depth. */
export function anonymize(paths: Paths, options: AnonymizeOptions = {}): XMLStreamFilter {
  return masking(paths, options);
}

/** Cuts each text after this many code points, and says how many are gone: `abc...[TRUNCATED BY 46]`. */
export function maxTextLength(length: number): XMLStreamFilter {
  return cap('text', length);
}

/** The same as `maxTextLength`, for CDATA sections. */
export function maxCDataLength(length: number): XMLStreamFilter {
  return cap('cdata', length);
}

/** The same as `maxTextLength`, for attribute values. Namespace declarations are left whole. */
export function maxAttributeLength(length: number): XMLStreamFilter {
  return cap('attribute', length);
}

/** The same as `maxTextLength`, for comments. */
export function maxCommentLength(length: number): XMLStreamFilter {
  return cap('comment', length);
}

export function removal(
  action: 'skip' | 'prune',
  paths: Paths,
  options: PruneOptions,
  counter?: Counter,
): XMLStreamFilter {
  const rules = { targets: targets(action, paths, options, undefined, counter), caps: NO_CAPS };
  return filterOf({ kind: 'rules', rules, from: [action, paths, { ...options }] });
}

export function masking(paths: Paths, options: AnonymizeOptions, counter?: Counter): XMLStreamFilter {
  checkKeys(options, [...PATH_OPTION_KEYS, 'innerXml', 'mask', 'except'], 'option');
  const shared = { mask: checkMask(options.mask) };
  const masks = targets('mask', paths, options, shared, counter);
  const rules = {
    targets: [...masks, ...targets('except', options.except ?? [], options, shared, counter)],
    caps: NO_CAPS,
  };
  return filterOf({ kind: 'rules', rules, from: ['mask', paths, { ...options }] });
}

export function cap(kind: keyof Caps, length: number, onCut?: () => void): XMLStreamFilter {
  const checked = Math.min(checkCount(length, `The length for ${kind}`), UNCAPPED);
  const rules = { targets: [], caps: { ...NO_CAPS, [kind]: { length: checked, onCut } } };
  return filterOf({ kind: 'rules', rules, from: [kind, checked] });
}

function targets(
  action: Rule['action'],
  paths: Paths,
  options: PruneOptions,
  masking: Rule['masking'],
  counter?: Counter,
): Target<Rule>[] {
  const reachesInside = checkType(options.innerXml, 'boolean', 'innerXml') ?? true;
  const excepts = action === 'except';
  return parsePaths(paths, options, masking !== undefined).map((path) => ({
    path,
    value: {
      action,
      masking,
      reachesInside,
      onMatch: counter?.(`${action === 'mask' ? 'anonymize' : action} ${path.source}`),
    },
    needsCertainty: excepts,
    reachesInside: reachesInside && !excepts,
  }));
}
