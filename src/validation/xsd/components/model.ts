// The components of a schema (part 1, 2.2), but for simple types and wildcards. No namespace is `''`.
import type { NamespaceContext } from '../../../xml/namespaces.js';
import { Method, type SimpleType } from '../datatypes/simple-type.js';
import type { Path } from '../identity/xpath.js';
import { ANYTHING, type Wildcard } from './wildcard.js';

/** The global components, each by its `expandedName`. */
export interface Schema {
  readonly elements: ReadonlyMap<string, ElementDeclaration>;
  readonly attributes: ReadonlyMap<string, AttributeDeclaration>;
  readonly types: ReadonlyMap<string, Type>;
}

export type Type = SimpleType | ComplexType;

/** 3.4.1 */
export interface ComplexType {
  readonly kind: 'complex';
  /** Undefined for an anonymous type. */
  readonly name: string | undefined;
  /** Only xs:anyType has none. */
  readonly base: Type | undefined;
  readonly method: Method;
  /** The number of its ancestors. */
  readonly depth: number;
  readonly abstract: boolean;
  readonly final: number;
  readonly block: number;
  readonly content: Content;
  readonly attributes: AttributeSet;
}

/** It has either `simple` or `particle`, or is empty. */
export interface Content {
  readonly simple: SimpleType | undefined;
  readonly particle: Particle | undefined;
  readonly mixed: boolean;
}

export interface AttributeSet {
  /** By `expandedName`. */
  readonly uses: ReadonlyMap<string, AttributeUse>;
  readonly wildcard: Wildcard | undefined;
}

/** A default or a fixed value. */
export interface ValueConstraint {
  readonly fixed: boolean;
  readonly text: string;
  readonly scope: NamespaceContext;
}

/** 3.2.1 */
export interface AttributeDeclaration {
  readonly namespace: string;
  readonly name: string;
  readonly type: SimpleType;
  readonly value: ValueConstraint | undefined;
}

/** 3.5.1 */
export interface AttributeUse {
  readonly declaration: AttributeDeclaration;
  readonly required: boolean;
  /** Its own, or else the declaration's. */
  readonly value: ValueConstraint | undefined;
}

/** 3.3.1. Types and elements may refer to one another in circles, so some fields are set after it is made. */
export interface ElementDeclaration {
  readonly kind: 'element';
  readonly namespace: string;
  readonly name: string;
  /** Its `expandedName`. */
  readonly key: string;
  readonly nillable: boolean;
  readonly abstract: boolean;
  readonly block: number;
  readonly final: number;
  readonly value: ValueConstraint | undefined;
  readonly constraints: readonly IdentityConstraint[];
  type: Type;
  head: ElementDeclaration | undefined;
  /** Itself, and all that may stand in for it, by `expandedName`. Undefined if there is only itself. */
  substitutes: Map<string, ElementDeclaration> | undefined;
}

/** 3.9.1 */
export interface Particle {
  readonly min: number;
  readonly max: number;
  readonly term: Term;
}

export type Term = ElementDeclaration | Wildcard | ModelGroup;

/** 3.8.1 */
export interface ModelGroup {
  readonly kind: 'sequence' | 'choice' | 'all';
  readonly particles: readonly Particle[];
  /** The nesting and the number of the particles in it. */
  readonly depth: number;
  readonly size: number;
  /** Whether no elements at all satisfy it. */
  readonly emptiable: boolean;
}

/** 3.11.1 */
export interface IdentityConstraint {
  readonly kind: 'unique' | 'key' | 'keyref';
  readonly name: string;
  readonly selector: readonly Path[];
  readonly fields: readonly (readonly Path[])[];
  refers: IdentityConstraint | undefined;
}

/** 3.4.7 */
export const ANY_TYPE: ComplexType = {
  kind: 'complex',
  name: 'xs:anyType',
  base: undefined,
  method: Method.Restriction,
  depth: 0,
  abstract: false,
  final: 0,
  block: 0,
  content: {
    simple: undefined,
    particle: { min: 1, max: 1, term: modelGroup('sequence', [{ min: 0, max: Infinity, term: ANYTHING }]) },
    mixed: true,
  },
  attributes: { uses: new Map(), wildcard: ANYTHING },
};

export function expandedName(namespace: string, name: string): string {
  return namespace === '' ? name : `{${namespace}}${name}`;
}

export function modelGroup(kind: ModelGroup['kind'], particles: readonly Particle[]): ModelGroup {
  let depth = 1;
  let size = particles.length;
  for (const { term } of particles) {
    if (!isGroup(term)) continue;
    depth = Math.max(depth, term.depth + 1);
    size += term.size;
  }
  const emptiable = kind === 'choice' ? particles.some(isEmptiable) : particles.every(isEmptiable);
  return { kind, particles, depth, size, emptiable };
}

export function isGroup(term: Term): term is ModelGroup {
  return term.kind !== 'element' && term.kind !== 'wildcard';
}

/** 3.9.6, Particle Emptiable */
export function isEmptiable({ min, term }: Particle): boolean {
  return min === 0 || (isGroup(term) && term.emptiable);
}

/** Gives each element and wildcard in a particle, as often as it stands there. */
export function forEachLeaf({ term }: Particle, visit: (leaf: ElementDeclaration | Wildcard) => void): void {
  if (!isGroup(term)) visit(term);
  else for (const particle of term.particles) forEachLeaf(particle, visit);
}

/** The declarations that a particle with this one takes. */
export function substitutesOf(element: ElementDeclaration): Iterable<ElementDeclaration> {
  return element.substitutes?.values() ?? [element];
}

/** Whether an element of this type may hold text and nothing else. */
export function takesText(type: Type): boolean {
  if (type.kind === 'simple') return true;
  const { simple, mixed, particle } = type.content;
  return simple !== undefined || (mixed && isEmptiable(particle!));
}

/** The type of an element's text, if it holds nothing else. */
export function simpleContentOf(type: Type): SimpleType | undefined {
  return type.kind === 'simple' ? type : type.content.simple;
}
