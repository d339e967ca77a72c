// Checks of what callers pass. A mistyped option must not be ignored: it may be a masking rule.
import { XMLStreamError } from './errors.js';

export function invalidOption(name: string, expected: string): XMLStreamError {
  return new XMLStreamError('invalid-option', `${name} must be ${expected}`);
}

/** Refuses any key that is not known, and suggests the nearest one that is. */
export function checkKeys(options: object, known: readonly string[], what: string): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidOption(`The ${what}s`, 'an object');
  }
  for (const key in options) checkChoice(key, known, what);
}

export function checkChoice(value: string, known: readonly string[], what: string): void {
  if (known.includes(value)) return;
  const near = nearest(String(value), known);
  const hint = near === undefined ? `expected one of: ${known.join(', ')}` : `did you mean "${near}"?`;
  throw new XMLStreamError('invalid-option', `Unknown ${what} ${JSON.stringify(value)}; ${hint}`);
}

/** A whole number from `least` up, or Infinity. */
export function checkCount(value: number, name: string, least: number = 0): number {
  if ((Number.isInteger(value) || value === Infinity) && value >= least) return value;
  throw invalidOption(name, `a whole number, at least ${least}`);
}

export function checkType<T>(value: T, type: 'boolean' | 'string' | 'function', name: string): T {
  if (value === undefined || typeof value === type) return value;
  throw invalidOption(name, `a ${type}`);
}

function nearest(word: string, known: readonly string[]): string | undefined {
  if (word.length > 64) return undefined;
  let best: string | undefined;
  let least = Math.max(2, word.length / 3) + 0.5;
  for (const candidate of known) {
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best ?? known.find((candidate) => candidate.length > 3 && word.startsWith(candidate));
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length];
}
