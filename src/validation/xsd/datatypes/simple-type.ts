// Simple type definitions (part 2, 4.1) and their facets (4.3).
import type { Pattern } from '../patterns/pattern.js';
import { type Primitive, STRING } from './primitives.js';

export const XSD_NAMESPACE = 'http://www.w3.org/2001/XMLSchema';

/** The ways to derive a type or to stand in for an element, as bits of `final` and `block`. */
export const enum Method {
  Extension = 1,
  Restriction = 2,
  List = 4,
  Union = 8,
  Substitution = 16,
}

/** From the weakest to the strongest. */
export const WHITE_SPACE = ['preserve', 'replace', 'collapse'];
export const enum WhiteSpace {
  Preserve,
  Replace,
  Collapse,
}

export interface Facet<T> {
  readonly value: T;
  /** As the schema writes it. */
  readonly text: string;
  readonly fixed: boolean;
  /** Whether a built-in type has it, as xs:int has its bounds. */
  readonly builtIn: boolean;
}

export const COUNTS = ['length', 'minLength', 'maxLength', 'totalDigits', 'fractionDigits'] as const;
export const BOUNDS = ['minInclusive', 'minExclusive', 'maxInclusive', 'maxExclusive'] as const;
export const FACET_NAMES: readonly string[] = [...COUNTS, ...BOUNDS, 'whiteSpace', 'pattern', 'enumeration'];
export type CountName = (typeof COUNTS)[number];
export type BoundName = (typeof BOUNDS)[number];

export interface Enumeration {
  readonly texts: readonly string[];
  /** The same as a set. Most values are written as in the schema, which spares making their keys. */
  readonly spellings: ReadonlySet<string> | undefined;
  readonly keys: ReadonlySet<string>;
}

/** All facets that hold for a type, the inherited ones too. */
export class Facets {
  whiteSpace: Facet<WhiteSpace> | undefined = undefined;
  length: Facet<number> | undefined = undefined;
  minLength: Facet<number> | undefined = undefined;
  maxLength: Facet<number> | undefined = undefined;
  totalDigits: Facet<number> | undefined = undefined;
  fractionDigits: Facet<number> | undefined = undefined;
  minInclusive: Facet<unknown> | undefined = undefined;
  minExclusive: Facet<unknown> | undefined = undefined;
  maxInclusive: Facet<unknown> | undefined = undefined;
  maxExclusive: Facet<unknown> | undefined = undefined;
  enumeration: Enumeration | undefined = undefined;
  /** A value must match them all. */
  patterns: readonly Pattern[] = [];
}

/** What a value refers to or is, beyond its own text. */
export type Role = 'ID' | 'IDREF' | 'ENTITY';

export class SimpleType {
  readonly kind = 'simple';
  /** Undefined for an anonymous type. */
  name: string | undefined = undefined;
  builtIn: boolean = false;
  final: number = 0;
  /** A list has `item`, a union `members`, and an atomic type neither. */
  item: SimpleType | undefined = undefined;
  members: readonly SimpleType[] | undefined = undefined;
  primitive: Primitive = STRING;
  /** The primitive's test, or the narrower one of a built-in type such as xs:integer. */
  test: Primitive['test'] = STRING.test;
  facets: Facets = new Facets();
  role: Role | undefined = undefined;
  /** Whether it, an item or a member has a role. */
  hasRole: boolean = false;
  /** How many definitions it rests on: in the longest chain, and with their patterns in all that a value may be tried against. */
  depth: number = 0;
  size: number = 1;

  /** It starts as a copy of its base. Only xs:anySimpleType has none. */
  constructor(readonly base: SimpleType | undefined) {
    if (base === undefined) return;
    this.item = base.item;
    this.members = base.members;
    this.primitive = base.primitive;
    this.test = base.test;
    Object.assign(this.facets, base.facets);
    this.role = base.role;
    this.hasRole = base.hasRole;
    this.depth = base.depth + 1;
    this.size = base.size;
  }
}
