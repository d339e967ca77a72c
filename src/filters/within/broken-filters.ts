// What becomes of a filter where XML is broken, so that other text and other messages may stand in an element.
import { parsePaths } from '../../paths/parse.js';
import type { Target } from '../../paths/steps.js';
import { allOf, ANY_CHILD, isLeaf, type ParsedStep } from '../../paths/syntax.js';
import { filterOf } from '../compose.js';
import type { Filter } from '../filter.js';
import { instantiate, type Part, partsOf } from '../pipeline/parts.js';
import { splitCaps } from '../pipeline/plan.js';
import type { Rule } from '../rules/rule-set.js';
import { OWN_CONTENT, OWN_VALUES } from './tag-marks.js';

export interface BrokenFilters {
  /** All that hides, with paths that hold whichever of the open elements really belong to the message. */
  readonly hiding: Filter;
  /** The caps and the layout, if there are any. They must not reach the other text. */
  readonly shaping: Filter | undefined;
  readonly hasExceptions: boolean;
}

const known = new WeakMap<readonly Part[], BrokenFilters>();
const loosened = new WeakMap<readonly Target<Rule>[], Target<Rule>[]>();

export function filtersForBroken(filter: Filter): BrokenFilters {
  const parts = instantiate(partsOf(filter));
  let filters = known.get(parts);
  if (filters === undefined) {
    const [rest, caps] = splitCaps(parts.flatMap(unwrap));
    const shaping = [...caps, ...rest.filter(shapes)];
    filters = {
      hiding: filterOf(...rest.filter((part) => !shapes(part)).map(loosen)),
      shaping: shaping.length === 0 ? undefined : filterOf(...shaping),
      hasExceptions: rest.some((part) => part.kind === 'rules' && part.rules.targets.some(isException)),
    };
    known.set(parts, filters);
  }
  return filters;
}

/** Where the SOAP header ends cannot be told, so its filters apply to all. */
function unwrap(part: Part): Part[] {
  return part.kind === 'wrapper' ? part.parts.flatMap(unwrap) : [part];
}

function shapes(part: Part): boolean {
  return part.kind === 'size' || (part.kind === 'step' && part.oneLine !== undefined);
}

function loosen(part: Part): Part {
  if (part.kind !== 'rules') return part;
  const { targets, caps } = part.rules;
  if (!loosened.has(targets))
    loosened.set(
      targets,
      targets.flatMap((target) => (isException(target) ? tighten(target) : loosenTarget(target))),
    );
  return { kind: 'rules', rules: { targets: loosened.get(targets)!, caps } };
}

/** `/a/b[2]` becomes `//a//b`, in any namespace. */
function loosenTarget(target: Target<Rule>): Target<Rule> {
  const steps = target.path.steps.map((step) => ({
    ...step,
    uri: undefined,
    ...(isLeaf(step) || step.sibling
      ? {}
      : { descendant: true, before: undefined, position: undefined, test: allOf([step.before, step.test]) }),
  }));
  return { ...target, path: { ...target.path, steps } };
}

function isException({ value }: Target<Rule>): boolean {
  return value.action === 'except';
}

/** An exception lifts a mask only where no other line's text can stand. `//a` becomes `//a[@OWN_CONTENT]`. */
function tighten(target: Target<Rule>): Target<Rule>[] {
  const { steps } = target.path;
  const last = steps.at(-1)!;
  const [{ test }] = parsePaths(`*[@${last.attribute ? OWN_VALUES : OWN_CONTENT}]`, {}, false)[0].steps;
  const tested = (elements: readonly ParsedStep[]): ParsedStep[] =>
    elements.with(-1, { ...elements.at(-1)!, test: allOf([elements.at(-1)!.test, test]) });
  const along = (steps: readonly ParsedStep[]): Target<Rule> => ({
    ...target,
    path: { ...target.path, steps },
  });
  if (!isLeaf(last)) return [along(tested(steps))];
  // `a//@k` is `a/@k` and `a//*/@k`, which have a step for the element that the test is for.
  const elements = steps.slice(0, -1);
  const owners = [elements, last.descendant ? [...elements, { ...ANY_CHILD, descendant: true }] : []];
  return owners
    .filter((owner) => owner.length > 0)
    .map((owner) => along([...tested(owner), { ...last, descendant: false }]));
}
