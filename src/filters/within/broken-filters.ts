// What becomes of a filter where XML is broken, so that other text and other messages may stand in an element.
import type { Target } from '../../paths/steps.js';
import { allOf, isLeaf } from '../../paths/syntax.js';
import { filterOf } from '../compose.js';
import type { Filter } from '../filter.js';
import { instantiate, type Part, partsOf } from '../pipeline/parts.js';
import { splitCaps } from '../pipeline/plan.js';
import type { Rule } from '../rules/rule-set.js';

export interface BrokenFilters {
  /** All that hides, with paths that hold whichever of the open elements really belong to the message. */
  readonly hiding: Filter;
  /** The caps and the layout, if there are any. They must not reach the other text. */
  readonly shaping: Filter | undefined;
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
  if (!loosened.has(targets)) loosened.set(targets, targets.map(loosenTarget));
  return { kind: 'rules', rules: { targets: loosened.get(targets)!, caps } };
}

/** `/a/b[2]` becomes `//a//b`, in any namespace. An exception stays as it is, and so lifts less. */
function loosenTarget(target: Target<Rule>): Target<Rule> {
  if (target.value.action === 'except') return target;
  const steps = target.path.steps.map((step) => ({
    ...step,
    uri: undefined,
    ...(isLeaf(step) || step.sibling
      ? {}
      : { descendant: true, before: undefined, position: undefined, test: allOf([step.before, step.test]) }),
  }));
  return { ...target, path: { ...target.path, steps } };
}
