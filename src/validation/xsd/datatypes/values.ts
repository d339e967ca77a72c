// Whether a text is a value of a simple type (part 2, 4.1.4), and which value.
import type { NamespaceContext } from '../../../xml/namespaces.js';
import type { Decimal } from './decimal.js';
import { type Ordering, STRING } from './primitives.js';
import { type Facet, type Facets, type SimpleType, WhiteSpace } from './simple-type.js';

/** Why a text is no value of a type. It holds nothing of the text. */
export interface Breach {
  /** Undefined if the text is not even a value of the built-in type, or of any member. */
  readonly facet: string | undefined;
  /** The facet's value. */
  readonly limit: string;
  readonly expected: readonly string[];
}

const WRONG_TYPE: Breach = { facet: undefined, limit: '', expected: [] };
const SPACE = 0x20;

/** `skipped` is the length of a start of the value that has been checked already, and is not in `raw`. */
export function findBreach(
  type: SimpleType,
  raw: string,
  scope: NamespaceContext,
  skipped: number = 0,
): Breach | undefined {
  const { facets, primitive } = type;
  let text: string;
  let breach: Breach | undefined;
  if (type.members !== undefined) {
    const member = memberFor(type, raw, scope);
    return member === undefined ? WRONG_TYPE : unionBreach(type, member, raw, scope);
  }
  if (type.item !== undefined) {
    const items = itemsOf((text = collapse(raw)));
    for (const item of items) if ((breach = findBreach(type.item, item, scope)) !== undefined) return breach;
    breach = lengthBreach(facets, items.length);
  } else {
    text = normalize(raw, facets.whiteSpace?.value);
    if (!type.test(text, scope)) return WRONG_TYPE;
    if (primitive.ordering !== undefined) breach = orderBreach(facets, primitive.ordering, text);
    else if (skipped > 0 || mayBreakLength(type, text)) {
      const length = primitive.length!(text);
      if (length !== undefined) breach = lengthBreach(facets, skipped + length);
    }
  }
  return breach ?? listedBreach(facets, type, text, raw, scope);
}

/** Of the patterns and the enumeration. `type` is no union, and `text` is `raw` with its blanks normalized. */
function listedBreach(
  { patterns, enumeration }: Facets,
  type: SimpleType,
  text: string,
  raw: string,
  scope: NamespaceContext,
): Breach | undefined {
  for (let index = 0; index < patterns.length; index++)
    if (!patterns[index].test(text)) return { facet: 'pattern', limit: patterns[index].source, expected: [] };
  if (enumeration === undefined || enumeration.spellings?.has(text) === true) return undefined;
  if (enumeration.keys.has(keyOf(type, raw, scope))) return undefined;
  return { facet: 'enumeration', limit: '', expected: enumeration.texts };
}

/** For a valid text. Two values, of any types, have the same key exactly if they are equal. */
export function keyOf(type: SimpleType, raw: string, scope: NamespaceContext): string {
  const keys: string[] = [];
  forEachAtom(type, raw, scope, ({ primitive }, text) =>
    keys.push(`${primitive.name} ${primitive.key(text, scope)}`),
  );
  // XML cannot hold this character.
  return keys.join('\0');
}

/** Gives each atomic value of a valid text, with its own type and its blanks normalized. */
export function forEachAtom(
  type: SimpleType,
  raw: string,
  scope: NamespaceContext,
  visit: (type: SimpleType, text: string) => void,
): void {
  if (type.members !== undefined) forEachAtom(memberFor(type, raw, scope)!, raw, scope, visit);
  else if (type.item === undefined) visit(type, normalize(raw, type.facets.whiteSpace?.value));
  else for (const item of itemsOf(collapse(raw))) forEachAtom(type.item, item, scope, visit);
}

/** Whether equal texts are sure to be equal values. A prefix can make them differ. */
export function needsNoScope({ item, members, primitive }: SimpleType): boolean {
  return (item ?? members) === undefined && primitive.name !== 'QName' && primitive.name !== 'NOTATION';
}

/** Whether every text is a value, so that nobody has to look at it. */
export function takesAnyText(type: SimpleType): boolean {
  return isPlain(type) && type.test === STRING.test && !hasLengths(type.facets);
}

/** Whether it is atomic, and has neither patterns nor an enumeration. */
export function isPlain({ item, members, facets }: SimpleType): boolean {
  return (item ?? members ?? facets.enumeration) === undefined && facets.patterns.length === 0;
}

/** What follows "has a value that". */
export function describeBreach(type: SimpleType, { facet, limit }: Breach): string {
  if (facet === 'enumeration') return 'is not listed';
  if (facet !== undefined) return `breaks the facet ${facet} (${limit})`;
  const origin = describeOrigin(type);
  if (type.name === undefined) return `is not of its type (${origin})`;
  return `is not of the type ${type.name}${type.builtIn ? '' : ` (${origin})`}`;
}

export function collapse(text: string): string {
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > SPACE) continue;
    if (code < SPACE || at === 0 || at === text.length - 1 || text.charCodeAt(at + 1) === SPACE)
      return text.replace(/[ \t\r\n]+/g, ' ').replace(/^ | $/g, '');
  }
  return text;
}

export function itemsOf(collapsed: string): string[] {
  return collapsed === '' ? [] : collapsed.split(' ');
}

/** 4.3.6 */
export function normalize(text: string, whiteSpace: WhiteSpace | undefined): string {
  if (whiteSpace === WhiteSpace.Collapse) return collapse(text);
  return whiteSpace === WhiteSpace.Replace ? text.replace(/[\t\r\n]/g, ' ') : text;
}

/** A union leaves the blanks to the member that takes the text. */
function unionBreach(
  union: SimpleType,
  member: SimpleType,
  raw: string,
  scope: NamespaceContext,
): Breach | undefined {
  return listedBreach(union.facets, member, normalize(raw, member.facets.whiteSpace?.value), raw, scope);
}

/** The first atomic or list type that takes the text. Each union in the union is searched only once. */
function memberFor(union: SimpleType, raw: string, scope: NamespaceContext): SimpleType | undefined {
  for (const member of union.members!) {
    const isUnion = member.members !== undefined;
    const taker = isUnion ? memberFor(member, raw, scope) : member;
    if (taker === undefined) continue;
    if ((isUnion ? unionBreach(member, taker, raw, scope) : findBreach(member, raw, scope)) === undefined)
      return taker;
  }
  return undefined;
}

function describeOrigin(type: SimpleType): string {
  if (type.builtIn) return type.name!;
  if (type.item !== undefined) return `a list of ${describeOrigin(type.item)}`;
  if (type.members === undefined) return describeOrigin(type.base!);
  const names = type.members
    .slice(0, 10)
    .map((member) => member.name ?? member.base!.name ?? 'a type of its own');
  return `a union of ${names.join(', ')}${type.members.length > 10 ? ', …' : ''}`;
}

function hasLengths({ length, minLength, maxLength }: Facets): boolean {
  return (length ?? minLength ?? maxLength) !== undefined;
}

/** A string has between half as many code points as units and as many, which mostly spares counting them. */
function mayBreakLength({ facets, primitive }: SimpleType, text: string): boolean {
  if (primitive !== STRING || facets.length !== undefined) return hasLengths(facets);
  const { minLength, maxLength } = facets;
  return (
    (minLength !== undefined && (text.length + 1) >> 1 < minLength.value) ||
    (maxLength !== undefined && text.length > maxLength.value)
  );
}

function lengthBreach({ length, minLength, maxLength }: Facets, count: number): Breach | undefined {
  if (length !== undefined && count !== length.value) return breachOf('length', length);
  if (minLength !== undefined && count < minLength.value) return breachOf('minLength', minLength);
  return maxLength !== undefined && count > maxLength.value ? breachOf('maxLength', maxLength) : undefined;
}

/** A value that has no order with a bound compares as NaN, and so breaks it. */
function orderBreach(facets: Facets, { parse, compare }: Ordering, text: string): Breach | undefined {
  const { minInclusive, minExclusive, maxInclusive, maxExclusive, totalDigits, fractionDigits } = facets;
  const bounded = (minInclusive ?? minExclusive ?? maxInclusive ?? maxExclusive) !== undefined;
  if (!bounded && totalDigits === undefined && fractionDigits?.builtIn !== false) return undefined;
  const value = parse(text);
  if (minInclusive && !(compare(value, minInclusive.value) >= 0))
    return breachOf('minInclusive', minInclusive);
  if (minExclusive && !(compare(value, minExclusive.value) > 0))
    return breachOf('minExclusive', minExclusive);
  if (maxInclusive && !(compare(value, maxInclusive.value) <= 0))
    return breachOf('maxInclusive', maxInclusive);
  if (maxExclusive && !(compare(value, maxExclusive.value) < 0))
    return breachOf('maxExclusive', maxExclusive);
  if ((totalDigits ?? fractionDigits) === undefined) return undefined;
  const { whole, fraction } = value as Decimal;
  if (totalDigits && whole.length + fraction.length > totalDigits.value)
    return breachOf('totalDigits', totalDigits);
  if (fractionDigits && fraction.length > fractionDigits.value)
    return breachOf('fractionDigits', fractionDigits);
  return undefined;
}

function breachOf(name: string, { builtIn, text }: Facet<unknown>): Breach {
  return builtIn ? WRONG_TYPE : { facet: name, limit: text, expected: [] };
}
