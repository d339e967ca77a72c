// Element declarations and identity constraints, from their XML (part 1, 3.3 and 3.11).
import { isDerived, maySubstitute } from '../checks/derivation.js';
import { parseXPath } from '../identity/xpath.js';
import { type Budget, checkLimit, SchemaFault } from '../limits.js';
import type { SchemaNode } from '../loading/schema-node.js';
import { checkedValue, readValueConstraint } from './attributes.js';
import type { Builder } from './builder.js';

import { isTopLevel, keyOfDefinition, methodsOf, namespaceOf } from './definitions.js';
import {
  ANY_TYPE,
  type ElementDeclaration,
  expandedName,
  type IdentityConstraint,
  simpleContentOf,
  takesText,
  type Type,
} from './model.js';
import { checkUsable } from './simple-types.js';

/** All but its type, which may be the one that is being read. `constraints` has those of the whole schema. */
export function readElement(
  node: SchemaNode,
  builder: Builder,
  constraints: Map<string, IdentityConstraint>,
): ElementDeclaration {
  const name = node.attributes.name!;
  const namespace = namespaceOf(node);
  return {
    kind: 'element',
    namespace,
    name,
    key: expandedName(namespace, name),
    nillable: node.flag('nillable'),
    abstract: node.flag('abstract'),
    block: methodsOf(node, 'block'),
    final: isTopLevel(node) ? methodsOf(node, 'final') : 0,
    value: readValueConstraint(node),
    constraints: node.children
      .filter((child) => !child.name.endsWith('Type'))
      .map((child) => readConstraint(child, builder, constraints)),
    type: ANY_TYPE,
    head: undefined,
    substitutes: undefined,
  };
}

/** The type that an element names or holds, if any. */
export function ownTypeOf(node: SchemaNode, builder: Builder): Type | undefined {
  const { type } = node.attributes;
  const inline = node.child('simpleType', 'complexType');
  if (type === undefined) return inline && builder.type(inline);
  if (inline !== undefined) throw node.fault(`"element" may not have both type and a ${inline.name}`);
  return builder.typeNamed(node, type);
}

/** 3.3.6, Element Declaration Properties Correct */
export function checkElement(
  { type, head, value }: ElementDeclaration,
  node: SchemaNode,
  budget: Budget,
): void {
  if (head !== undefined && !isDerived(type, head.type, head.final, budget))
    throw new SchemaFault(
      `The type is not derived from that of ${head.key} in a way that allows a substitution`,
    );
  if (type.kind === 'simple') checkUsable(type, node);
  if (value === undefined) return;
  const simple = simpleContentOf(type);
  if (simple !== undefined) checkedValue(node, simple, budget);
  else if (!takesText(type))
    throw new SchemaFault('Only an element that may hold text alone can have a default or fixed value');
}

/** 3.3.6, Substitution Group */
export function joinSubstitutionGroups(element: ElementDeclaration, budget: Budget): void {
  for (let { head } = element, depth = 1; head !== undefined; head = head.head) {
    checkLimit('depth', depth++);
    budget.spend(4);
    if (!element.abstract && maySubstitute(element, head, budget))
      (head.substitutes ??= new Map([[head.key, head]])).set(element.key, element);
  }
}

/** 3.11.2 and 3.11.6 */
function readConstraint(
  node: SchemaNode,
  builder: Builder,
  all: Map<string, IdentityConstraint>,
): IdentityConstraint {
  const [selector, ...fields] = node.children.map((child) =>
    child.run(() => parseXPath(child.attributes.xpath!, child.scope, child.name === 'field')),
  );
  const kind = node.name as IdentityConstraint['kind'];
  const constraint: IdentityConstraint = {
    kind,
    name: node.attributes.name!,
    selector,
    fields,
    refers: undefined,
  };
  const key = keyOfDefinition(node);
  if (all.has(key)) throw node.fault(`The constraint ${key} is defined twice`);
  all.set(key, constraint);
  const { refer } = node.attributes;
  if (refer === undefined) return constraint;
  builder.check(node, () => {
    const target = (constraint.refers = all.get(builder.definitions.keyOf(node, refer)));
    if (target === undefined || target.kind === 'keyref')
      throw new SchemaFault(`There is no key or unique named ${refer}`);
    if (target.fields.length !== fields.length)
      throw new SchemaFault(`It must have as many fields as ${refer}`);
  });
  return constraint;
}
