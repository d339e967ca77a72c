import type { Builder } from '../components/builder.js';
import { keyOfDefinition } from '../components/definitions.js';
import type { Particle } from '../components/model.js';
import { SchemaFault } from '../limits.js';
import type { SchemaNode } from '../loading/schema-node.js';
import { checkAttributeRestriction } from './attribute-restriction.js';
import { checkParticleRestriction } from './particle-restriction.js';

/** Redefinition Constraints and Semantics, clauses 5 to 7 (part 1, 4.2.2). */
export function checkRedefinition(node: SchemaNode, original: SchemaNode, builder: Builder): void {
  if (node.name.endsWith('Type')) {
    if (builder.type(node).base !== builder.type(original))
      throw new SchemaFault('A redefined type must have its own name as its base');
    return;
  }
  const key = keyOfDefinition(node);
  const own = referencesIn(node, node.name).filter(
    (each) => builder.definitions.keyOf(each, each.attributes.ref!) === key,
  );
  if (own.length > 1) throw new SchemaFault('A redefined group may refer to itself only once');
  if (own.length === 1) {
    const { minOccurs = '1', maxOccurs = '1' } = own[0].attributes;
    if (Number(minOccurs) !== 1 || Number(maxOccurs) !== 1)
      throw new SchemaFault("A redefined group's reference to itself must occur exactly once");
  } else if (node.name === 'group') {
    const particleOf = ({ children }: SchemaNode): Particle => ({
      min: 1,
      max: 1,
      term: builder.group(children[0]),
    });
    checkParticleRestriction(particleOf(node), particleOf(original), builder.budget);
  } else
    checkAttributeRestriction(builder.attributeGroup(node), builder.attributeGroup(original), builder.budget);
}

function referencesIn(node: SchemaNode, name: string): SchemaNode[] {
  return node.children.flatMap((child) =>
    child.name === name ? [child] : child.name === 'element' ? [] : referencesIn(child, name),
  );
}
