// Which masks apply at a place, given the rules that matched on the way there.
import { DEFAULT_MASK } from '../mask.js';
import type { Masking, Rule } from './rule-set.js';

/** An open element at which the masks in force changed. */
export interface MaskFrame {
  readonly depth: number;
  readonly previous: MaskFrame | undefined;
  readonly maskings: readonly Masking[];
  /** The one among them whose mask is used. */
  readonly chosen: Masking | undefined;
}

export const NO_MASKINGS: readonly Masking[] = [];

/** For the rest of an element whose inner XML is broken. No exception lifts it. */
export const BROKEN_VALUE: Masking = { mask: DEFAULT_MASK };

/**
 * The masks on a node that these rules match, or with `ownAttributes`, on the attributes of that element. An exception
 * lifts only the mask that it was given with, and unless it `yields` it wins where both match the same node.
 */
export function applyRules(
  maskings: readonly Masking[],
  rules: readonly Rule[],
  ownAttributes: boolean = false,
): readonly Masking[] {
  let result = maskings;
  for (const { action, masking, attributes } of rules) {
    if ((ownAttributes ? attributes : action === 'mask') && !result.includes(masking!))
      result = result.length === 0 ? [masking!] : [...result, masking!];
  }
  for (const { action, masking, yields } of rules) {
    if (action === 'except' && !(yields && isNamed(rules, masking!)))
      result = result.filter((other) => other !== masking);
  }
  return result;
}

function isNamed(rules: readonly Rule[], masking: Masking): boolean {
  return rules.some((rule) => rule.action === 'mask' && rule.named && rule.masking === masking);
}
