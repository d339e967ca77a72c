// What rule filters are made of, and how several become one.
import { Automaton } from '../../paths/automaton.js';
import type { Target } from '../../paths/steps.js';
import type { Mask } from '../mask.js';
import type { Search } from '../patterns/search.js';
import { type Caps, NO_CAPS } from './caps.js';

/** Shared by the paths and exceptions of one `anonymize`. */
export interface Masking {
  readonly mask: Mask;
  /** Patterns that stand before the rule and run after it. The mask's function gets a value as they leave it. */
  readonly guards?: readonly Search[];
}

/** What happens where a path matches. */
export interface Rule {
  readonly action: 'skip' | 'prune' | 'mask' | 'except';
  readonly masking?: Masking;
  readonly reachesInside: boolean;
  /** Whether `masking` also covers the attributes of the element that it matches. */
  readonly attributes: boolean;
  /** Whether its path ends in a name, and not in `*`. */
  readonly named: boolean;
  /** For an exception: whether it leaves the mask on a node that a `named` rule matches. */
  readonly yields: boolean;
  readonly onMatch: (() => void) | undefined;
}

type Targets = readonly Target<Rule>[];

export interface Rules {
  readonly targets: Targets;
  readonly caps: Caps;
}

const NO_TARGETS: Targets = [];

// A plan with a `defineFilter` in it is made for each input, and must find its automata again with their states.
const automata = new WeakMap<Targets, Automaton<Rule>>();
const joined = new WeakMap<Targets, WeakMap<Targets, Targets>>();

export function automatonOf({ targets }: Rules): Automaton<Rule> {
  if (!automata.has(targets)) automata.set(targets, new Automaton(targets));
  return automata.get(targets)!;
}

export function mergeRules(all: readonly Rules[]): Rules {
  const tightest = (kind: keyof Caps): Caps[keyof Caps] =>
    all.map(({ caps }) => caps[kind]).reduce((a, b) => (b.length < a.length ? b : a));
  const caps = {
    text: tightest('text'),
    cdata: tightest('cdata'),
    attribute: tightest('attribute'),
    comment: tightest('comment'),
  };
  return {
    targets: all.map(({ targets }) => targets).reduce(join),
    caps: all.some(hasCaps) ? caps : NO_CAPS,
  };
}

export const hasCaps = ({ caps }: Rules): boolean => caps !== NO_CAPS;
export const withoutCaps = ({ targets }: Rules): Rules => ({ targets, caps: NO_CAPS });
export const capsOf = ({ caps }: Rules): Rules => ({ targets: NO_TARGETS, caps });

/**
 * For rules that run before patterns which stand before them. A mask's function may keep a part of a match, which the
 * pattern would then not find, so it gets the value as the patterns leave it.
 */
export function guardMasks(rules: Rules, searches: readonly Search[]): Rules {
  const guarded = new Map<Masking | undefined, Masking>();
  for (const { value } of searches.length === 0 ? [] : rules.targets) {
    const mask = value.masking?.mask;
    if (typeof mask === 'function' && !guarded.has(value.masking))
      guarded.set(value.masking, { mask, guards: searches });
  }
  if (guarded.size === 0) return rules;
  const targets = rules.targets.map((target) => {
    const masking = guarded.get(target.value.masking);
    return masking === undefined ? target : { ...target, value: { ...target.value, masking } };
  });
  return { targets, caps: rules.caps };
}

function join(first: Targets, second: Targets): Targets {
  if (first.length === 0 || second.length === 0) return first.length === 0 ? second : first;
  const bySecond = joined.get(first) ?? new WeakMap<Targets, Targets>();
  joined.set(first, bySecond);
  if (!bySecond.has(second)) bySecond.set(second, [...first, ...second]);
  return bySecond.get(second)!;
}
