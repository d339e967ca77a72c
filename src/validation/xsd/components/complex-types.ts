// Complex type definitions, from their XML (part 1, 3.4.2 and 3.4.3), and the constraints on them (3.4.6).
import { checkAttributeRestriction } from '../checks/attribute-restriction.js';
import { checkContentModel } from '../checks/content-model.js';
import { isDerived } from '../checks/derivation.js';
import { checkParticleRestriction } from '../checks/particle-restriction.js';
import { restrict } from '../datatypes/restriction.js';
import { Method, type SimpleType } from '../datatypes/simple-type.js';
import { type Budget, checkLimit, SchemaFault } from '../limits.js';
import { needsVersion11, type SchemaNode } from '../loading/schema-node.js';
import { addUse, checkOneId, readAttributeSet } from './attributes.js';
import type { Builder } from './builder.js';
import { methodsOf } from './definitions.js';
import {
  ANY_TYPE,
  type AttributeSet,
  type ComplexType,
  type Content,
  isEmptiable,
  modelGroup,
  type Particle,
  simpleContentOf,
  takesText,
  type Type,
} from './model.js';
import { limitedGroup, readParticle } from './particles.js';
import { unite } from './wildcard.js';

const NO_ELEMENTS: Particle = { min: 1, max: 1, term: modelGroup('sequence', []) };

export function readComplexType(node: SchemaNode, builder: Builder): ComplexType {
  const wrapper = node.child('simpleContent', 'complexContent');
  // Without a wrapper, the type itself is short for a restriction of xs:anyType.
  const derivation = wrapper?.children[0] ?? node;
  const base = wrapper === undefined ? ANY_TYPE : builder.typeNamed(derivation, derivation.attributes.base!);
  const method = derivation.name === 'extension' ? Method.Extension : Method.Restriction;
  if ((base.final & method) !== 0) throw derivation.fault(`The type ${base.name} is final`);
  checkLimit('depth', base.depth + 1);
  const mixed = (wrapper?.attributes.mixed === undefined ? node : wrapper).flag('mixed');
  const content =
    wrapper?.name === 'simpleContent'
      ? { simple: simpleContent(derivation, base, builder), particle: undefined, mixed: false }
      : complexContent(derivation, base, mixed, builder);
  const type: ComplexType = {
    kind: 'complex',
    name: node.attributes.name,
    base,
    method,
    depth: base.depth + 1,
    abstract: node.flag('abstract'),
    final: methodsOf(node, 'final'),
    block: methodsOf(node, 'block'),
    content,
    attributes: attributesOf(derivation, base, builder),
  };
  builder.check(node, () => {
    if (content.particle !== undefined) checkContentModel(content.particle, builder.budget);
    if (method === Method.Extension || base === ANY_TYPE || base.kind === 'simple') return;
    checkAttributeRestriction(type.attributes, base.attributes, builder.budget);
    checkContentRestriction(content, base.content, builder.budget);
  });
  return type;
}

function simpleContent(node: SchemaNode, base: Type, builder: Builder): SimpleType {
  const inherited = simpleContentOf(base);
  if (node.name === 'extension') {
    if (inherited === undefined) throw node.fault(`The base type ${base.name} does not have simple content`);
    return inherited;
  }
  if (base.kind === 'simple') throw node.fault(`A complex type can only extend the simple type ${base.name}`);
  const inline = node.child('simpleType');
  const start = inline === undefined ? inherited : (builder.type(inline) as SimpleType);
  if (start === undefined || !takesText(base))
    throw node.fault(`The base type ${base.name} does not have simple content`);
  return restrict(start, node, builder.budget);
}

function complexContent(node: SchemaNode, base: Type, mixed: boolean, builder: Builder): Content {
  if (base.kind === 'simple')
    throw node.fault(`The base type ${base.name} is simple, and needs simpleContent`);
  const particle = ownParticle(node, builder) ?? (mixed ? NO_ELEMENTS : undefined);
  const inherited = base.content;
  if (node.name !== 'extension') return { simple: undefined, particle, mixed };
  if (particle === undefined) return inherited;
  // Derivation Valid (Extension), clause 1.4
  if (inherited.simple !== undefined)
    throw node.fault(`Elements cannot be added to the simple content of ${base.name}`);
  if (inherited.particle === undefined) return { simple: undefined, particle, mixed };
  if (inherited.mixed !== mixed)
    throw node.fault(`The type and its base ${base.name} must both be mixed, or neither`);
  if (particle === NO_ELEMENTS) return inherited;
  if (inherited.particle === NO_ELEMENTS) return { simple: undefined, particle, mixed };
  if (inherited.particle.term.kind === 'all' || particle.term.kind === 'all')
    throw node.fault(needsVersion11('An extension that joins "all" with other elements'));
  const term = limitedGroup('sequence', [inherited.particle, particle]);
  return { simple: undefined, particle: { min: 1, max: 1, term }, mixed };
}

function ownParticle(node: SchemaNode, builder: Builder): Particle | undefined {
  const child = node.child('group', 'all', 'choice', 'sequence');
  const particle = child && readParticle(child, builder);
  if (particle === undefined || child!.name === 'group' || child!.children.length > 0) return particle;
  // A choice of nothing that has to occur is not empty content: nothing satisfies it.
  return isEmptiable(particle) ? undefined : particle;
}

function attributesOf(node: SchemaNode, base: Type, builder: Builder): AttributeSet {
  const own = readAttributeSet(node, builder);
  if (base.kind === 'simple') return own;
  const inherited = base.attributes;
  const adds = node.name === 'extension';
  builder.budget.spend(4 * (inherited.uses.size + (inherited.wildcard?.namespaces.size ?? 0)));
  const uses = new Map(
    [...inherited.uses].filter(([key]) => adds || !(own.uses.has(key) || own.prohibited.has(key))),
  );
  for (const [key, use] of own.uses) addUse(uses, key, use);
  checkOneId(uses);
  if (!adds || inherited.wildcard === undefined) return { uses, wildcard: own.wildcard };
  return {
    uses,
    wildcard: own.wildcard === undefined ? inherited.wildcard : unite(own.wildcard, inherited.wildcard),
  };
}

/** Derivation Valid (Restriction, Complex), clause 5 */
function checkContentRestriction({ simple, particle, mixed }: Content, base: Content, budget: Budget): void {
  if (simple !== undefined) {
    if (base.simple !== undefined && !isDerived(simple, base.simple, 0, budget))
      throw new SchemaFault("The type of the content is not derived from that of the base type's");
  } else if (base.simple !== undefined)
    throw new SchemaFault('The base type has simple content, and needs simpleContent');
  else if (mixed && !base.mixed) throw new SchemaFault('A restriction can be mixed only if its base type is');
  else checkParticleRestriction(particle ?? NO_ELEMENTS, base.particle ?? NO_ELEMENTS, budget);
}
