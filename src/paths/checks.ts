// XPath 1.0, sections 3.4 and 4.2: comparisons and string functions, between a value of the document and a literal.
import type { ValueCheck } from './syntax.js';

export type Operator = '=' | '!=' | '<' | '<=' | '>' | '>=';

const COMPARE: Record<Operator, (a: number, b: number) => boolean> = {
  '=': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

export const SEARCHES = /* @__PURE__ */ new Map<string, (text: string, part: string) => boolean>([
  ['contains', (text, part) => text.includes(part)],
  ['starts-with', (text, part) => text.startsWith(part)],
  ['ends-with', (text, part) => text.endsWith(part)],
]);

export const NOT_EMPTY: ValueCheck = { holds: (value) => value !== '' };

const NUMBER = /^[ \t\r\n]*-?(?:\d+(?:\.\d*)?|\.\d+)[ \t\r\n]*$/;

/** `swapped`: the literal stands first. Unlike in XPath, blanks around a string do not count. */
export function comparison(
  operator: Operator,
  literal: string | number,
  swapped: boolean,
  ignoreCase: boolean,
): ValueCheck {
  if (typeof literal === 'number' || (operator !== '=' && operator !== '!=')) {
    const compare = COMPARE[operator];
    const number = typeof literal === 'number' ? literal : toNumber(literal);
    return {
      holds: (value) => (swapped ? compare(number, toNumber(value)) : compare(toNumber(value), number)),
    };
  }
  const wanted = fold(literal, ignoreCase).trim();
  const finds = operator === '=';
  return {
    holds: (value) => (fold(value, ignoreCase).trim() === wanted) === finds,
    literal: wanted,
    finds,
  };
}

export function search(name: string, literal: string, swapped: boolean, ignoreCase: boolean): ValueCheck {
  const find = SEARCHES.get(name)!;
  const given = fold(literal, ignoreCase);
  if (swapped) return { holds: (value) => find(given, fold(value, ignoreCase)) };
  return { holds: (value) => find(fold(value, ignoreCase), given), finds: name === 'contains' };
}

export function normalizeSpace(text: string): string {
  return text.replace(/[ \t\r\n]+/g, ' ').replace(/^ | $/g, '');
}

/** The check, of a value as `normalize-space` gives it. */
export function normalizing({ holds, finds }: ValueCheck): ValueCheck {
  return { holds: (value) => holds(normalizeSpace(value)), finds };
}

function toNumber(text: string): number {
  return NUMBER.test(text) ? Number(text) : NaN;
}

function fold(text: string, ignoreCase: boolean): string {
  return ignoreCase ? text.toLowerCase() : text;
}
