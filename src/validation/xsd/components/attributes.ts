// Attribute declarations, their uses and their groups, from their XML (part 1, 3.2, 3.5 and 3.6).
import { XSI_NAMESPACE } from '../../../xml/namespaces.js';
import { keepsFixedValue } from '../checks/attribute-restriction.js';
import { ANY_SIMPLE_TYPE } from '../datatypes/built-in.js';
import { checkValue } from '../datatypes/restriction.js';
import type { SimpleType } from '../datatypes/simple-type.js';
import { type Budget, SchemaFault } from '../limits.js';
import type { SchemaNode } from '../loading/schema-node.js';
import type { Builder } from './builder.js';
import { namespaceOf } from './definitions.js';
import {
  type AttributeDeclaration,
  type AttributeSet,
  type AttributeUse,
  expandedName,
  type ValueConstraint,
} from './model.js';
import { checkUsable, simpleTypeOn } from './simple-types.js';
import { intersect, readWildcard } from './wildcard.js';

/** 3.2.2 and 3.2.6 */
export function readAttribute(node: SchemaNode, builder: Builder): AttributeDeclaration {
  const name = node.attributes.name!;
  const namespace = namespaceOf(node);
  if (name === 'xmlns' || namespace === XSI_NAMESPACE)
    throw node.fault(`The attribute ${expandedName(namespace, name)} cannot be declared`);
  const type = simpleTypeOn(node, 'type', builder) ?? ANY_SIMPLE_TYPE;
  checkUsable(type, node);
  return { namespace, name, type, value: checkedValue(node, type, builder.budget) };
}

/** The attributes among a node's children, with those of the groups there (3.4.2). */
export function readAttributeSet(
  node: SchemaNode,
  builder: Builder,
): AttributeSet & { prohibited: Set<string> } {
  const uses = new Map<string, AttributeUse>();
  const prohibited = new Set<string>();
  const own = node.child('anyAttribute');
  let wildcard = own && readWildcard(own);
  for (const child of node.children) {
    if (child.name === 'attribute') {
      const use = readUse(child, builder);
      const key = expandedName(use.declaration.namespace, use.declaration.name);
      if (child.attributes.use === 'prohibited') prohibited.add(key);
      else child.run(() => addUse(uses, key, use));
    } else if (child.name === 'attributeGroup') {
      const group = builder.attributeGroup(
        builder.definitions.find('attributeGroup', child, child.attributes.ref!),
      );
      builder.budget.spend(
        4 * (group.uses.size + (group.wildcard?.namespaces.size ?? 0) + (wildcard?.namespaces.size ?? 0)),
      );
      for (const [key, use] of group.uses) addUse(uses, key, use);
      if (group.wildcard !== undefined)
        wildcard = wildcard === undefined ? group.wildcard : intersect(wildcard, group.wildcard);
    }
  }
  checkOneId(uses);
  return { uses, wildcard, prohibited };
}

export function addUse(uses: Map<string, AttributeUse>, key: string, use: AttributeUse): void {
  if ((uses.get(key) ?? use) !== use) throw new SchemaFault(`The attribute ${key} is declared twice`);
  uses.set(key, use);
}

/** 3.4.6, Complex Type Definition Properties Correct, clause 5 */
export function checkOneId(uses: ReadonlyMap<string, AttributeUse>): void {
  let count = 0;
  for (const { declaration } of uses.values()) if (declaration.type.role === 'ID') count++;
  if (count > 1) throw new SchemaFault('An element may have only one attribute of the type xs:ID');
}

export function readValueConstraint(node: SchemaNode): ValueConstraint | undefined {
  const { default: usual, fixed } = node.attributes;
  if (usual !== undefined && fixed !== undefined)
    throw node.fault(`"${node.name}" may not have both default and fixed`);
  const text = fixed ?? usual;
  return text === undefined ? undefined : { fixed: fixed !== undefined, text, scope: node.scope };
}

export function checkedValue(
  node: SchemaNode,
  type: SimpleType,
  budget: Budget,
): ValueConstraint | undefined {
  const value = readValueConstraint(node);
  if (value === undefined) return undefined;
  if (type.role === 'ID') throw node.fault('An ID cannot have a default or fixed value');
  checkValue(type, value.text, node, budget);
  return value;
}

/** A local `element` or `attribute` either has a name, or refers to a global one and says nothing of its own. */
export function referenceOn(node: SchemaNode, own: readonly string[]): string | undefined {
  const { name, ref } = node.attributes;
  if ((name === undefined) === (ref === undefined))
    throw node.fault(`"${node.name}" needs either name or ref`);
  if (ref === undefined) return undefined;
  const extra = own.find((attribute) => node.attributes[attribute] !== undefined) ?? node.children[0]?.name;
  if (extra !== undefined) throw node.fault(`"${node.name}" may not have both ref and ${extra}`);
  return ref;
}

/** 3.2.3 and 3.5.6 */
function readUse(node: SchemaNode, builder: Builder): AttributeUse {
  const { use = 'optional' } = node.attributes;
  const required = use === 'required';
  if (node.attributes.default !== undefined && use !== 'optional')
    throw node.fault('An attribute with a default must be optional');
  const ref = referenceOn(node, ['type', 'form']);
  const declaration = builder.attribute(
    ref === undefined ? node : builder.definitions.find('attribute', node, ref),
  );
  const value =
    (ref === undefined ? undefined : checkedValue(node, declaration.type, builder.budget)) ??
    declaration.value;
  if (
    ref !== undefined &&
    !keepsFixedValue(declaration.type, value, declaration.type, declaration.value, builder.budget)
  )
    throw node.fault(`The attribute ${declaration.name} is fixed at another value`);
  return { declaration, required, value };
}
