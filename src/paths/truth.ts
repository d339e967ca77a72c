/** What is known of a test. */
export const enum Truth {
  No,
  Yes,
  /** It can never be known, as when a value has been masked or a byte was lost. */
  Doubt,
  /** Events that are still to come decide it. */
  Open,
}

export const truthOf = (holds: boolean): Truth => (holds ? Truth.Yes : Truth.No);

export function not(truth: Truth): Truth {
  return truth >= Truth.Doubt ? truth : truthOf(truth === Truth.No);
}

export function and(a: Truth, b: Truth): Truth {
  return a === Truth.No || b === Truth.No ? Truth.No : Math.max(a, b);
}

export function or(a: Truth, b: Truth): Truth {
  return a === Truth.Yes || b === Truth.Yes ? Truth.Yes : Math.max(a, b);
}
