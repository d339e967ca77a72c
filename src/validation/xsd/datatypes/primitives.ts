// The primitive datatypes (part 2, 3.2): which texts they have, and what those mean.
import { Base64Decoder } from '../../../xml/base64.js';
import { isQName } from '../../../xml/characters.js';
import { DECIMAL, DOUBLE, parseBoolean, parseQName } from '../../../xml/lexical.js';
import type { NamespaceContext } from '../../../xml/namespaces.js';
import { codePointsFrom } from '../../../xml/utf8.js';
import { compareDecimals, order, toDecimal } from './decimal.js';
import { compareDurations, compareMoments, isDuration, MOMENT_FORMS, toDuration } from './time.js';

/** Every function takes a text whose blanks are normalized, and all but `test` one that has passed it. */
export interface Primitive {
  readonly name: string;
  readonly test: (text: string, scope: NamespaceContext) => boolean;
  /** The same for two texts exactly if their values are equal. */
  readonly key: (text: string, scope: NamespaceContext) => string;
  /** For the types that take the facets of length. It gives undefined if any length passes. */
  readonly length: ((text: string) => number | undefined) | undefined;
  /** For the types that take bounds. */
  readonly ordering: Ordering | undefined;
}

export interface Ordering<T = unknown> {
  parse(text: string): T;
  /** NaN if the two have no order. */
  compare(a: T, b: T): number;
}

const BOOLEAN = /^(?:true|false|1|0)$/;
const SPECIAL_NUMBERS = new Map([
  ['INF', Infinity],
  ['-INF', -Infinity],
  ['NaN', NaN],
]);
/** What escaping cannot make a URI of: a broken escape, a second "#", or a colon after what is no scheme. */
const NO_URI = /%(?![\da-f]{2})|#[^#]*#|^(?![a-z][a-z\d+.-]*:)[^/?#:]*:/i;

const same = (text: string): string => text;
const codePoints = (text: string): number => codePointsFrom(text, 0);
const withoutSpaces = (text: string): string => text.replaceAll(' ', '');

export const STRING: Primitive = unordered('string', () => true, same, codePoints);

export const PRIMITIVES: readonly Primitive[] = [
  STRING,
  unordered(
    'boolean',
    (text) => BOOLEAN.test(text),
    (text) => String(parseBoolean(text)),
    undefined,
  ),
  ordered(
    'decimal',
    (text) => DECIMAL.test(text),
    { parse: toDecimal, compare: compareDecimals },
    ({ sign, whole, fraction }) => `${sign} ${whole}.${fraction}`,
  ),
  floating('float', Math.fround),
  floating('double', (value) => value),
  ordered(
    'duration',
    isDuration,
    { parse: toDuration, compare: compareDurations },
    ({ sign, months, seconds, fraction }) => `${sign} ${hex(months)} ${hex(seconds)}.${fraction}`,
  ),
  ...MOMENT_FORMS.map(({ name, test, parse }) =>
    ordered(
      name,
      test,
      { parse, compare: compareMoments },
      ({ seconds, fraction, zoned }) => `${hex(seconds)}.${fraction}${zoned ? 'Z' : ''}`,
    ),
  ),
  unordered(
    'hexBinary',
    (text) => text.length % 2 === 0 && !/[^\da-f]/i.test(text),
    (text) => text.toLowerCase(),
    (text) => text.length / 2,
  ),
  unordered('base64Binary', isBase64, withoutSpaces, (text) =>
    Math.floor((text.replace(/[ =]/g, '').length * 3) / 4),
  ),
  unordered('anyURI', (text) => !NO_URI.test(text), same, codePoints),
  ...['QName', 'NOTATION'].map((name) =>
    unordered(
      name,
      isBoundName,
      (text, scope) => String(parseQName(text, scope)),
      () => undefined,
    ),
  ),
];

export function isBoundName(text: string, scope: NamespaceContext): boolean {
  const prefix = text.slice(0, Math.max(text.indexOf(':'), 0));
  return isQName(text) && prefix !== 'xmlns' && scope.getNamespaceURI(prefix) !== undefined;
}

function unordered(
  name: string,
  test: Primitive['test'],
  key: Primitive['key'],
  length: Primitive['length'],
): Primitive {
  return { name, test, key, length, ordering: undefined };
}

function ordered<T>(
  name: string,
  test: Primitive['test'],
  ordering: Ordering<T>,
  keyOf: (value: T) => string,
): Primitive {
  return { name, test, key: (text) => keyOf(ordering.parse(text)), length: undefined, ordering };
}

/** Unlike the typed getters, XML Schema 1.0 has no "+INF", and rounds a number that is too large. */
function floating(name: string, round: (value: number) => number): Primitive {
  return ordered<number>(
    name,
    (text) => DOUBLE.test(text) || SPECIAL_NUMBERS.has(text),
    {
      parse: (text) => SPECIAL_NUMBERS.get(text) ?? round(Number(text)),
      compare: (a, b) => (Object.is(a, b) ? 0 : order(a, b)),
    },
    String,
  );
}

function isBase64(text: string): boolean {
  const decoder = new Base64Decoder('base64');
  return decoder.decode(text) !== undefined && decoder.isComplete();
}

/** Decimal digits would take more than linear time to make. */
function hex(value: bigint): string {
  return value.toString(16);
}
