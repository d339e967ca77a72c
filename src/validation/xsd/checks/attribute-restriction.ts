import type { AttributeSet, ValueConstraint } from '../components/model.js';
import { allows, isSubset } from '../components/wildcard.js';
import type { SimpleType } from '../datatypes/simple-type.js';
import { keyOf, needsNoScope } from '../datatypes/values.js';
import { type Budget, SchemaFault } from '../limits.js';
import { isDerived } from './derivation.js';

/** Derivation Valid (Restriction, Complex), clauses 2 to 4 (part 1, 3.4.6). */
export function checkAttributeRestriction(
  { uses, wildcard }: AttributeSet,
  base: AttributeSet,
  budget: Budget,
): void {
  for (const [key, use] of uses) {
    const original = base.uses.get(key);
    if (use === original) continue;
    const { type, namespace } = use.declaration;
    if (original === undefined) {
      if (base.wildcard === undefined || !allows(base.wildcard, namespace))
        throw new SchemaFault(`The base does not allow the attribute ${key}`);
    } else if (!isDerived(type, original.declaration.type, 0, budget))
      throw new SchemaFault(
        `The type of the attribute ${key} is not derived from the one that it has in the base`,
      );
    else if (!keepsFixedValue(type, use.value, original.declaration.type, original.value, budget))
      throw new SchemaFault(`The base fixes the attribute ${key} at another value`);
  }
  for (const [key, { required }] of base.uses)
    if (required && uses.get(key)?.required !== true)
      throw new SchemaFault(`The base requires the attribute ${key}`);
  if (wildcard === undefined) return;
  if (
    base.wildcard === undefined ||
    !isSubset(wildcard, base.wildcard) ||
    wildcard.process < base.wildcard.process
  )
    throw new SchemaFault('anyAttribute allows more than the base does');
}

/** Whether a value is fixed and equal to the original, if that is fixed. Without a type, it is a plain text. */
export function keepsFixedValue(
  type: SimpleType | undefined,
  value: ValueConstraint | undefined,
  originalType: SimpleType | undefined,
  original: ValueConstraint | undefined,
  budget: Budget,
): boolean {
  if (original?.fixed !== true || value === original) return true;
  if (value?.fixed !== true) return false;
  budget.spend((originalType?.size ?? 1) * (1 + (original.text.length >> 3)));
  if (value.text === original.text && (type === undefined || needsNoScope(type))) return true;
  if (type === undefined || originalType === undefined) return false;
  return keyOf(type, value.text, value.scope) === keyOf(originalType, original.text, original.scope);
}
