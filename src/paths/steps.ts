// The steps of a path, with what follows from their place in it and from the use that is made of it.
import type { Name } from '../xml/name.js';
import { fitOf } from './names.js';
import {
  isLeaf,
  isNamed,
  type ParsedPath,
  type ParsedStep,
  termsOf,
  type Test,
  testsContent,
} from './syntax.js';
import { Truth } from './truth.js';

/** A path, and what its user wants back when it matches. */
export interface Target<T> {
  readonly path: ParsedPath;
  readonly value: T;
  /**
   * Without it, a path means what it does in XPath, however long that takes to tell. With it, a match waits only for
   * the content of its own element, and what is in doubt counts as a match if the path `hides`, but not if it `shows`.
   */
  readonly caution?: 'hides' | 'shows';
  /** Whether a wait that grows too long ends in a doubt, and not in an error. */
  readonly givesUp?: boolean;
  /** Whether its user wants to know of a match that rests on a doubt. See `Matcher.doubtful`. */
  readonly tellsDoubt?: boolean;
  /** Whether the path runs on into XML that is carried in text. */
  readonly reachesInside?: boolean;
  /** Whether, for a step such as `*[@name]`, only text that has the attribute counts as such XML, and not any tag. */
  readonly attributeIsLandmark?: boolean;
}

/** A step that is the next one to match. */
export interface PathStep<T> extends ParsedStep {
  readonly id: number;
  readonly first: boolean;
  readonly target: Target<T>;
  readonly next: PathStep<T> | undefined;
  /** The last step from here on that has a name: without that name, the path cannot match. */
  readonly landmark: ParsedStep | undefined;
  /** Whether it tests its element's content, and whether a match has to wait for the result. */
  readonly readsContent: boolean;
  readonly waits: boolean;
  /** How much its test may do for one event. */
  readonly mostWork: number;
}

/** A path with "//" in a predicate may be at work on this many nested elements. */
const MAX_OVERLAP = 32;

/** The steps of a target, last first, numbered from `id`. */
export function linkSteps<T>(target: Target<T>, id: number): PathStep<T>[] {
  const steps: PathStep<T>[] = [];
  for (const step of target.path.steps.toReversed()) steps.push(link(step, steps.at(-1), target, id++));
  return steps;
}

export function fits(step: PathStep<unknown>, name: Name, uri: string | undefined): boolean {
  return allows(fitOf(step, name, uri), step);
}

/** Whether a truth lets a path of this step go on. A doubt does so only for a path that hides. */
export function allows(truth: Truth, step: PathStep<unknown>): boolean {
  return truth === Truth.Doubt ? step.target.caution === 'hides' : truth !== Truth.No;
}

function testedAttribute({ test }: ParsedStep, target: Target<unknown>): ParsedStep | undefined {
  const step = target.attributeIsLandmark === true && test?.kind === 'nodes' ? test.step : undefined;
  return step?.attribute === true && isNamed(step) ? step : undefined;
}

function link<T>(
  step: ParsedStep,
  next: PathStep<T> | undefined,
  target: Target<T>,
  id: number,
): PathStep<T> {
  // By the time of a sibling the element has ended, and its test is decided.
  const needsResult =
    target.caution === undefined
      ? next?.sibling !== true
      : next === undefined || (isLeaf(next) && !next.descendant);
  return {
    ...step,
    id,
    first: step === target.path.steps[0],
    target,
    next,
    landmark: next?.landmark ?? (isNamed(step) ? step : testedAttribute(step, target)),
    readsContent: testsContent(step),
    waits: needsResult && testsContent(step),
    mostWork: MAX_OVERLAP * (sizeOf(step.before) + sizeOf(step.test)),
  };
}

/** An upper bound on the parts of a test, of which a path may repeat some, as a function's has to. */
function sizeOf(test: Test | undefined, seen: Set<Test> = new Set()): number {
  if (test === undefined || seen.has(test)) return 0;
  seen.add(test);
  const inner = (term: Test): number =>
    term.kind === 'nodes'
      ? sizeOf(term.step.before, seen) + sizeOf(term.step.test, seen) + sizeOf(term.then, seen)
      : 0;
  return termsOf(test).reduce((size, term) => size + 2 + inner(term), 0);
}
