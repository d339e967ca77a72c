// Model groups and particles, from their XML (part 1, 3.7 to 3.9).
import { checkLimit } from '../limits.js';
import { needsVersion11, type SchemaNode } from '../loading/schema-node.js';
import { referenceOn } from './attributes.js';
import type { Builder } from './builder.js';
import { type ModelGroup, modelGroup, type Particle, type Term } from './model.js';
import { readWildcard } from './wildcard.js';

/** Undefined if it may not occur at all. */
export function readParticle(node: SchemaNode, builder: Builder): Particle | undefined {
  const { minOccurs = '1', maxOccurs = '1' } = node.attributes;
  const min = toCount(minOccurs);
  const max = maxOccurs === 'unbounded' ? Infinity : toCount(maxOccurs);
  if (min > max) throw node.fault('minOccurs is greater than maxOccurs');
  const term = readTerm(node, builder);
  // 3.8.6, All Group Limited
  const parent = node.parent!.name;
  if (parent === 'all' && max > 1) throw node.fault(needsVersion11('An element that repeats in "all"'));
  if (term.kind === 'all' && (max !== 1 || parent === 'sequence' || parent === 'choice'))
    throw node.fault('"all" must be the whole content of a type, and occur at most once');
  return max === 0 ? undefined : { min, max, term };
}

/** Of a `sequence`, a `choice` or an `all`. */
export function readModelGroup(node: SchemaNode, builder: Builder): ModelGroup {
  const particles = node.children.flatMap((child) => readParticle(child, builder) ?? []);
  return limitedGroup(node.name as ModelGroup['kind'], particles);
}

export function limitedGroup(kind: ModelGroup['kind'], particles: readonly Particle[]): ModelGroup {
  const group = modelGroup(kind, particles);
  checkLimit('depth', group.depth);
  checkLimit('particles', group.size);
  return group;
}

function readTerm(node: SchemaNode, builder: Builder): Term {
  const { definitions } = builder;
  if (node.name === 'any') return readWildcard(node);
  if (node.name === 'group')
    return builder.group(definitions.find('group', node, node.attributes.ref!).children[0]);
  if (node.name !== 'element') return builder.group(node);
  const ref = referenceOn(node, ['type', 'form', 'nillable', 'default', 'fixed', 'block']);
  return builder.element(ref === undefined ? node : definitions.find('element', node, ref));
}

/** No document is long enough to tell a greater count from this one. */
function toCount(text: string): number {
  return Math.min(Math.abs(Number(text)), Number.MAX_SAFE_INTEGER);
}
