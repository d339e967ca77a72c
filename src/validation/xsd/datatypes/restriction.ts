// A simple type that restricts another by facets, and the constraints on those (part 2, 4.3).
import { checkLimit, type Budget, SchemaFault } from '../limits.js';
import type { SchemaNode } from '../loading/schema-node.js';
import { Pattern } from '../patterns/pattern.js';
import { ANY_SIMPLE_TYPE } from './built-in.js';
import { STRING } from './primitives.js';
import {
  type BoundName,
  BOUNDS,
  type CountName,
  FACET_NAMES,
  type Enumeration,
  type Facet,
  type Facets,
  SimpleType,
  WHITE_SPACE,
} from './simple-type.js';
import { collapse, describeBreach, findBreach, keyOf } from './values.js';

/** `restriction` has the facets among its children. */
export function restrict(base: SimpleType, restriction: SchemaNode, budget: Budget): SimpleType {
  const type = new SimpleType(base);
  checkLimit('depth', type.depth);
  const { facets } = type;
  const nodes = restriction.children.filter(({ name }) => FACET_NAMES.includes(name));
  const given = new Set<string>();
  for (const node of nodes) {
    const { name } = node;
    if (!applies(name, base))
      throw node.fault(`The facet ${name} does not apply to ${base.name ?? 'this type'}`);
    if (name === 'pattern' || name === 'enumeration') continue;
    if (given.has(name)) throw node.fault(`The facet ${name} is given twice`);
    given.add(name);
    node.run(() => setFacet(facets, base, node));
  }
  checkTogether(type, given);
  const patterns = nodes.filter(({ name }) => name === 'pattern');
  if (patterns.length > 0) {
    const sources = patterns.map(({ attributes }) => attributes.value!);
    facets.patterns = [...facets.patterns, patterns[0].run(() => new Pattern(sources, budget))];
    type.size++;
  }
  const listed = nodes.filter(({ name }) => name === 'enumeration');
  if (listed.length > 0) facets.enumeration = enumerate(base, listed, budget);
  return type;
}

/** Throws unless a text that the schema gives is a value of the type. */
export function checkValue(type: SimpleType, text: string, node: SchemaNode, budget: Budget): void {
  budget.spend(type.size * (1 + (text.length >> 3)));
  const breach = findBreach(type, text, node.scope);
  if (breach !== undefined)
    throw node.fault(`The value ${JSON.stringify(text)} ${describeBreach(type, breach)}`);
}

/** 4.1.5 */
function applies(name: string, base: SimpleType): boolean {
  const { primitive } = base;
  if (base === ANY_SIMPLE_TYPE) return false;
  if (name === 'pattern') return true;
  if (name === 'enumeration') return primitive.name !== 'boolean';
  if (base.members !== undefined) return false;
  if (name.endsWith('Digits')) return primitive.name === 'decimal';
  if (name.endsWith('clusive')) return primitive.ordering !== undefined;
  return name === 'whiteSpace' || primitive.length !== undefined;
}

function setFacet(facets: Facets, base: SimpleType, node: SchemaNode): void {
  const name = node.name as CountName | BoundName | 'whiteSpace';
  const text = collapse(node.attributes.value!);
  const facet = <T>(value: T): Facet<T> => ({ value, text, fixed: node.flag('fixed'), builtIn: false });
  const inherited = base.facets[name];
  /** Above 0 if the new value is the greater. */
  let change: number;
  if (isBound(name)) {
    const { parse, compare } = base.primitive.ordering!;
    if (!base.test(text, node.scope))
      throw new SchemaFault(`The ${name} ${JSON.stringify(text)} is no value of the base type`);
    const { value } = (facets[name] = facet(parse(text)));
    change = inherited === undefined ? NaN : compare(value, inherited.value);
    // An exclusive bound may be repeated, although it is not a value of the base.
    const breach = change === 0 ? undefined : findBreach(base, text, node.scope);
    if (breach !== undefined)
      throw new SchemaFault(`The ${name} ${JSON.stringify(text)} ${describeBreach(base, breach)}`);
  } else {
    const value = name === 'whiteSpace' ? WHITE_SPACE.indexOf(text) : Number(text);
    if (name === 'totalDigits' && value === 0) throw new SchemaFault('totalDigits must be at least 1');
    facets[name] = facet(value);
    change = inherited === undefined ? 0 : value - (inherited.value as number);
    const loosens =
      name === 'length'
        ? change !== 0
        : name === 'minLength' || name === 'whiteSpace'
          ? change < 0
          : change > 0;
    if (loosens)
      throw new SchemaFault(`The ${name} ${text} allows more than the base type's, ${inherited!.text}`);
  }
  if (inherited?.fixed !== true) return;
  if (change !== 0) throw new SchemaFault(`The base type fixes ${name} at ${inherited.text}`);
  Object.assign(facets, { [name]: inherited });
}

/** The constraints between two facets. */
function checkTogether({ facets, primitive, base }: SimpleType, given: ReadonlySet<string>): void {
  for (const name of ['minLength', 'maxLength'] as const)
    if (given.has('length') && facets[name]?.value !== base!.facets[name]?.value)
      throw new SchemaFault(`length and ${name} cannot stand together`);
  for (const [a, b] of [
    ['minInclusive', 'minExclusive'],
    ['maxInclusive', 'maxExclusive'],
  ])
    if (given.has(a) && given.has(b)) throw new SchemaFault(`${a} and ${b} cannot stand together`);
  for (const [low, high] of [
    ['minLength', 'maxLength'],
    ['minLength', 'length'],
    ['length', 'maxLength'],
    ['fractionDigits', 'totalDigits'],
  ] as const)
    if ((facets[low]?.value ?? 0) > (facets[high]?.value ?? Infinity))
      throw new SchemaFault(`${low} is greater than ${high}`);
  for (const low of ['minInclusive', 'minExclusive'] as const) {
    for (const high of ['maxInclusive', 'maxExclusive'] as const) {
      if (facets[low] === undefined || facets[high] === undefined) continue;
      const order = primitive.ordering!.compare(facets[low].value, facets[high].value);
      if (order > 0 || (order === 0 && low.slice(3) !== high.slice(3)))
        throw new SchemaFault(`${low} must be less than ${high}`);
    }
  }
}

/** 4.3.5 */
function enumerate(base: SimpleType, nodes: readonly SchemaNode[], budget: Budget): Enumeration {
  const texts = nodes.map(({ attributes }) => attributes.value!);
  const keys = new Set<string>();
  nodes.forEach((node, index) => {
    checkValue(base, texts[index], node, budget);
    keys.add(keyOf(base, texts[index], node.scope));
  });
  // Only a string is the same value wherever it stands.
  const plain = base.primitive === STRING && (base.item ?? base.members) === undefined;
  const spellings = plain ? new Set([...keys].map((key) => key.slice(key.indexOf(' ') + 1))) : undefined;
  return { texts: Object.freeze(texts), spellings, keys };
}

function isBound(name: string): name is BoundName {
  return (BOUNDS as readonly string[]).includes(name);
}
