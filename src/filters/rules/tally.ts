import type { Masking, Rule } from './rule-set.js';

/** Counts a match of a masking rule once it has changed a value, and not at all if it never does. */
export class Tally {
  /** The matches on open elements that have changed nothing yet, outermost first. */
  private readonly waiting = new Map<Masking, { depth: number; rule: Rule }[]>();

  /** Takes the rules that match a node at this depth, and the masks in force before and after them. */
  match(rules: readonly Rule[], depth: number, outer: readonly Masking[], inner: readonly Masking[]): void {
    for (const rule of rules) {
      const masking = rule.masking!;
      if (rule.action === 'except') {
        const threatened =
          outer.includes(masking) ||
          rules.some((other) => other.action === 'mask' && other.masking === masking);
        if (threatened && !inner.includes(masking)) rule.onMatch?.();
      } else if (rule.action === 'mask' && inner.includes(masking)) {
        if (!this.waiting.has(masking)) this.waiting.set(masking, []);
        this.waiting.get(masking)!.push({ depth, rule });
      }
    }
  }

  /** A value has been masked by these. */
  change(maskings: readonly Masking[]): void {
    for (const masking of maskings)
      for (const { rule } of this.waiting.get(masking)?.splice(0) ?? []) rule.onMatch?.();
  }

  leave(depth: number): void {
    for (const matches of this.waiting.values()) while ((matches.at(-1)?.depth ?? -1) >= depth) matches.pop();
  }
}
