// Which masks apply at a place, given the rules that matched on the way there.
import { DEFAULT_MASK, type Mask } from '../mask.js';
import type { Masking, Rule } from './rule-set.js';

/** An open element at which the masks in force changed. */
export interface MaskFrame {
  readonly depth: number;
  readonly previous: MaskFrame | undefined;
  readonly maskings: readonly Masking[];
  readonly mask: Mask | undefined;
}

export const NO_MASKINGS: readonly Masking[] = [];

/** For the rest of an element whose inner XML is broken. No exception lifts it. */
export const BROKEN_VALUE: Masking = { mask: DEFAULT_MASK };

/** An exception lifts only the mask that it was given with, and wins where both match the same node. */
export function applyRules(
  maskings: readonly Masking[],
  rules: readonly Rule[],
  add: boolean,
): readonly Masking[] {
  let result = maskings;
  for (const { action, masking } of rules) {
    if (add && action === 'mask' && !result.includes(masking!))
      result = result.length === 0 ? [masking!] : [...result, masking!];
  }
  for (const { action, masking } of rules) {
    if (action === 'except') result = result.filter((other) => other !== masking);
  }
  return result;
}
