// Whether one type or element may stand for another.
import { ANY_TYPE, type ElementDeclaration, type Type } from '../components/model.js';
import { Method } from '../datatypes/simple-type.js';
import type { Budget } from '../limits.js';

/** Type Derivation OK (part 1, 3.4.6 and 3.14.6), by none of the `blocked` methods. */
export function isDerived(type: Type, ancestor: Type, blocked: number, budget?: Budget): boolean {
  budget?.spend(1 + (type.depth >> 2));
  for (let step: Type | undefined = type; step !== undefined; step = baseOf(step)) {
    if (step === ancestor) return true;
    if ((methodOf(step) & blocked) !== 0) return false;
  }
  return (
    ancestor.kind === 'simple' &&
    ancestor.members?.some((member) => isDerived(type, member, blocked, budget)) === true
  );
}

/** Substitution Group OK (3.3.6), for an element that has this head among its own. */
export function maySubstitute(
  { type }: ElementDeclaration,
  head: ElementDeclaration,
  budget: Budget,
): boolean {
  let blocked = head.block;
  if ((blocked & Method.Substitution) !== 0) return false;
  for (let step: Type | undefined = type; step !== undefined && step !== head.type;) {
    step = baseOf(step);
    if (step?.kind === 'complex') blocked |= step.block;
  }
  return isDerived(type, head.type, blocked, budget);
}

function baseOf(type: Type): Type | undefined {
  return type.kind === 'simple' ? (type.base ?? ANY_TYPE) : type.base;
}

function methodOf(type: Type): Method {
  return type.kind === 'simple' ? Method.Restriction : type.method;
}
