// Puts parts in the order in which they run, and groups the built-ins into passes.
import { patternPlan } from '../patterns/pattern-step.js';
import type { Search } from '../patterns/search.js';
import { UNCAPPED } from '../rules/caps.js';
import { capsOf, guardMasks, hasCaps, mergeRules, withoutCaps } from '../rules/rule-set.js';
import { rulePlans } from '../rules/rule-step.js';
import { callsFunction, findsPatterns, type Part, type SizeCap, someDeep } from './parts.js';
import { PassPlan } from './pass.js';
import type { StepPlan } from './step.js';

/** A pass of built-ins, a user's function, or a wrapper. */
export interface Stage {
  readonly parts: readonly Part[];
  readonly pass: PassPlan | undefined;
  /** Whether the last layout up to its end takes all line breaks out. Undefined if there is none. */
  readonly oneLine: boolean | undefined;
  /** Whether it has length caps. */
  readonly capping: boolean;
  readonly next: Stage | undefined;
  /** The parts of the stages after it, and whether there is a pattern, or a user's function, among those. */
  readonly later: readonly Part[];
  readonly patternsLater: boolean;
  readonly functionLater: boolean;
}

export interface Plan {
  readonly first: Stage;
  /** That of its last stage. */
  readonly oneLine: boolean | undefined;
  /** It applies to the output of the last stage. */
  readonly size: SizeCap | undefined;
  /** Whether a part has to see what entities hold, which the input's own reader then has to replace. */
  readonly needsEntities: boolean;
}

/** `oneLine` is that of what stands before the parts. `afterCaps`: a cap has run that could not be moved behind them. */
export function planOf(parts: readonly Part[], oneLine: boolean | undefined, afterCaps: boolean): Plan {
  const ordered = merge(delayCaps(delayPatterns(parts.filter(({ kind }) => kind !== 'size'))));
  const sizes = parts.filter((part) => part.kind === 'size');
  const stages = toStages(ordered, oneLine, afterCaps);
  return {
    first: stages[0],
    oneLine: stages.at(-1)!.oneLine,
    size: sizes.sort((a, b) => a.length - b.length).at(0),
    needsEntities: someDeep(parts, needsEntities),
  };
}

/** The parts without their length caps, and those caps. */
export function splitCaps(parts: readonly Part[]): [rest: Part[], caps: Part[]] {
  const rest: Part[] = [];
  const caps: Part[] = [];
  for (const part of parts) {
    if (!isCapping(part)) rest.push(part);
    else {
      if (part.rules.targets.length > 0) rest.push({ kind: 'rules', rules: withoutCaps(part.rules) });
      caps.push({ kind: 'rules', rules: capsOf(part.rules) });
    }
  }
  return [rest, caps];
}

export function isCapping(part: Part): part is Part & { kind: 'rules' } {
  return part.kind === 'rules' && hasCaps(part.rules);
}

function isBuiltIn({ kind }: Part): boolean {
  return kind === 'rules' || kind === 'patterns' || kind === 'step';
}

function sharesPass(part: Part): boolean {
  return isBuiltIn(part) && !(part.kind === 'step' && part.alone === true);
}

function needsEntities(part: Part): boolean {
  if (part.kind === 'rules') return part.rules.targets.length > 0;
  return part.kind === 'patterns' || (part.kind === 'step' && part.oneLine === true);
}

/** A pattern could mask a name or a key that the rules next to it need, so it runs after them. */
function delayPatterns(parts: readonly Part[]): Part[] {
  const ordered: Part[] = [];
  let waiting: Part[] = [];
  let searches: Search[] = [];
  for (const part of parts) {
    if (part.kind === 'patterns') {
      waiting.push(part);
      searches = [...searches, ...part.searches];
    } else if (part.kind === 'rules')
      ordered.push({ kind: 'rules', rules: guardMasks(part.rules, searches) });
    else {
      ordered.push(...waiting, part);
      [waiting, searches] = [[], []];
    }
  }
  return [...ordered, ...waiting];
}

/** A cap could cut a match in two, and the half that is left would not be found. */
function delayCaps(parts: readonly Part[]): Part[] {
  const after = parts.findLastIndex((part) => findsPatterns([part])) + 1;
  return [...splitCaps(parts.slice(0, after)).flat(), ...parts.slice(after)];
}

function merge(parts: readonly Part[]): Part[] {
  return groups(parts, (a, b) => a.kind === b.kind && (a.kind === 'rules' || a.kind === 'patterns')).map(
    (group) => {
      if (group.length === 1) return group[0];
      if (group[0].kind === 'rules')
        return {
          kind: 'rules',
          rules: mergeRules(group.flatMap((part) => (part.kind === 'rules' ? part.rules : []))),
        };
      return {
        kind: 'patterns',
        searches: group.flatMap((part) => (part.kind === 'patterns' ? part.searches : [])),
      };
    },
  );
}

function toStages(parts: readonly Part[], oneLine: boolean | undefined, afterCaps: boolean): Stage[] {
  let compacts = false;
  const together = groups(parts, (last, part) => {
    compacts ||= last.kind === 'step' && last.oneLine === true;
    // The writer is what spells line breaks as references, and these two would notice if it had not done so yet.
    const sees =
      (part.kind === 'step' && part.oneLine === false) ||
      (part.kind === 'rules' && part.rules.caps.cdata.length < UNCAPPED);
    const joins = sharesPass(last) && sharesPass(part) && !(compacts && sees);
    compacts &&= joins;
    return joins;
  });
  const lines = together.map(
    (group) =>
      (oneLine = group.reduce(
        (last, part) => (part.kind === 'step' ? (part.oneLine ?? last) : last),
        oneLine,
      )),
  );
  const stages: Stage[] = [];
  for (let index = Math.max(together.length, 1) - 1; index >= 0; index--) {
    const group = together[index] ?? [];
    const later = together.slice(index + 1).flat();
    const steps = group.every(isBuiltIn) ? group.flatMap((part) => stepsOf(part, afterCaps)) : undefined;
    const own = together.length === 0 ? oneLine : lines[index];
    stages.unshift({
      parts: group,
      pass: steps && { steps, oneLine: own },
      oneLine: own,
      capping: group.some(isCapping),
      next: stages.at(0),
      later,
      patternsLater: findsPatterns(later),
      functionLater: callsFunction(later),
    });
  }
  return stages;
}

function stepsOf(part: Part, afterCaps: boolean): readonly StepPlan[] {
  if (part.kind === 'rules') return rulePlans(part.rules);
  return part.kind === 'patterns'
    ? [patternPlan(part.searches, afterCaps)]
    : (part as Part & { kind: 'step' }).plans;
}

/** Cuts the list wherever a part does not join the one before it. */
function groups(parts: readonly Part[], joins: (last: Part, part: Part) => boolean): Part[][] {
  const result: Part[][] = [];
  parts.forEach((part, index) => {
    if (index > 0 && joins(parts[index - 1], part)) result.at(-1)!.push(part);
    else result.push([part]);
  });
  return result;
}
