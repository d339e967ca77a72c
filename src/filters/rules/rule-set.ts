// What rule filters are made of, and how several become one pass.
import { Automaton, type Target } from '../../paths/automaton.js';
import { Stage } from '../filter.js';
import type { Mask } from '../mask.js';
import { type Caps, NO_CAPS } from './caps.js';
import { RulePass } from './rule-pass.js';

/** What happens where a path matches. */
export interface Rule {
  readonly action: 'skip' | 'prune' | 'mask' | 'except';
  /** Shared by the paths and exceptions of one `anonymize`. */
  readonly masking?: { readonly mask: Mask };
  readonly reachesInside: boolean;
  readonly onMatch: (() => void) | undefined;
}

export interface Rules {
  readonly targets: readonly Target<Rule>[];
  readonly caps: Caps;
}

export function ruleStage(rules: Rules): Stage {
  let automaton: Automaton<Rule> | undefined;
  const hides = rules.targets.length > 0;
  return new Stage(
    (reader, writer) =>
      RulePass.start((automaton ??= new Automaton(rules.targets)), hides, rules.caps, reader, writer),
    { rules },
  );
}

export function rulesOf(stage: Stage): Rules | undefined {
  return stage.traits.rules as Rules | undefined;
}

export function mergeRules(stages: readonly Stage[]): Stage {
  const all = stages.map((stage) => rulesOf(stage)!);
  const tightest = (kind: keyof Caps): Caps[keyof Caps] =>
    all.map(({ caps }) => caps[kind]).reduce((a, b) => (b.length < a.length ? b : a));
  return ruleStage({
    targets: all.flatMap(({ targets }) => targets),
    caps: {
      text: tightest('text'),
      cdata: tightest('cdata'),
      attribute: tightest('attribute'),
      comment: tightest('comment'),
    },
  });
}

export function withoutCaps(stage: Stage): Stage[] {
  const { targets } = rulesOf(stage)!;
  return targets.length === 0 ? [] : [ruleStage({ targets, caps: NO_CAPS })];
}

export function capsOnly(stage: Stage): Stage[] {
  const { caps } = rulesOf(stage)!;
  return caps === NO_CAPS ? [] : [ruleStage({ targets: [], caps })];
}
