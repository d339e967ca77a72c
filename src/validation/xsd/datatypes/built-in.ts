// The built-in simple types (part 2, 3.2 and 3.3), and the two ways to make a type of others (4.1.2).
import { isName, isNameToken, isNCName } from '../../../xml/characters.js';
import { INTEGER } from '../../../xml/lexical.js';
import { checkLimit, SchemaFault } from '../limits.js';
import { toDecimal } from './decimal.js';
import { PRIMITIVES, STRING } from './primitives.js';
import { type Facet, Method, SimpleType, WHITE_SPACE, WhiteSpace } from './simple-type.js';

const types = new Map<string, SimpleType>();

/** By local name. */
export const BUILT_IN_TYPES: ReadonlyMap<string, SimpleType> = types;
export const ANY_SIMPLE_TYPE: SimpleType = define('anySimpleType', new SimpleType(undefined));

export function listOf(item: SimpleType): SimpleType {
  if (item === ANY_SIMPLE_TYPE || holdsList(item))
    throw new SchemaFault('The items of a list must be atomic, or a union of atomic types');
  const type = madeOf([item], Method.List);
  type.item = item;
  type.facets.whiteSpace = whiteSpace(WhiteSpace.Collapse, true);
  return type;
}

export function unionOf(members: readonly SimpleType[]): SimpleType {
  const type = madeOf(members, Method.Union);
  type.members = members;
  return type;
}

function madeOf(parts: readonly SimpleType[], method: Method): SimpleType {
  const type = new SimpleType(ANY_SIMPLE_TYPE);
  for (const part of parts) {
    if ((part.final & method) !== 0) throw new SchemaFault(`The type ${part.name} is final`);
    type.hasRole ||= part.hasRole;
    checkLimit('depth', (type.depth = Math.max(type.depth, part.depth + 1)));
    checkLimit('particles', (type.size += part.size));
  }
  return type;
}

function holdsList(type: SimpleType): boolean {
  return type.item !== undefined || type.members?.some(holdsList) === true;
}

function define(name: string, type: SimpleType): SimpleType {
  type.name = `xs:${name}`;
  type.builtIn = true;
  types.set(name, type);
  return type;
}

function derive(name: string, base: string, test?: (text: string) => boolean): SimpleType {
  const type = define(name, new SimpleType(types.get(base)));
  if (test !== undefined) type.test = test;
  return type;
}

function facet<T>(value: T, text: string, fixed: boolean = false): Facet<T> {
  return { value, text, fixed, builtIn: true };
}

function whiteSpace(value: WhiteSpace, fixed: boolean): Facet<WhiteSpace> {
  return facet(value, WHITE_SPACE[value], fixed);
}

function integers(name: string, base: string, min: bigint | undefined, max: bigint | undefined): void {
  const { facets } = derive(name, base);
  if (min !== undefined) facets.minInclusive = facet(toDecimal(String(min)), String(min));
  if (max !== undefined) facets.maxInclusive = facet(toDecimal(String(max)), String(max));
}

function isLanguage(text: string): boolean {
  return text
    .split('-')
    .every((part, index) => (index === 0 ? /^[a-z]{1,8}$/i : /^[a-z\d]{1,8}$/i).test(part));
}

for (const primitive of PRIMITIVES) {
  const type = derive(primitive.name, 'anySimpleType');
  type.primitive = primitive;
  type.test = primitive.test;
  if (primitive !== STRING) type.facets.whiteSpace = whiteSpace(WhiteSpace.Collapse, true);
}

derive('normalizedString', 'string').facets.whiteSpace = whiteSpace(WhiteSpace.Replace, false);
derive('token', 'normalizedString').facets.whiteSpace = whiteSpace(WhiteSpace.Collapse, false);
derive('language', 'token', isLanguage);
derive('NMTOKEN', 'token', isNameToken);
derive('Name', 'token', isName);
derive('NCName', 'Name', isNCName);
for (const role of ['ID', 'IDREF', 'ENTITY'] as const)
  Object.assign(derive(role, 'NCName'), { role, hasRole: true });
for (const [name, item] of Object.entries({ NMTOKENS: 'NMTOKEN', IDREFS: 'IDREF', ENTITIES: 'ENTITY' }))
  define(name, listOf(types.get(item)!)).facets.minLength = facet(1, '1');

derive('integer', 'decimal', (text) => INTEGER.test(text)).facets.fractionDigits = facet(0, '0', true);
integers('nonPositiveInteger', 'integer', undefined, 0n);
integers('negativeInteger', 'nonPositiveInteger', undefined, -1n);
integers('nonNegativeInteger', 'integer', 0n, undefined);
integers('positiveInteger', 'nonNegativeInteger', 1n, undefined);
for (const [signed, signedBase, unsigned, unsignedBase, bits] of [
  ['long', 'integer', 'unsignedLong', 'nonNegativeInteger', 64n],
  ['int', 'long', 'unsignedInt', 'unsignedLong', 32n],
  ['short', 'int', 'unsignedShort', 'unsignedInt', 16n],
  ['byte', 'short', 'unsignedByte', 'unsignedShort', 8n],
] as const) {
  integers(signed, signedBase, -(1n << (bits - 1n)), (1n << (bits - 1n)) - 1n);
  integers(unsigned, unsignedBase, 0n, (1n << bits) - 1n);
}
