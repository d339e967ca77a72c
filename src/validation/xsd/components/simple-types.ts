// Simple type definitions, from their XML (part 1, 3.14).
import { parseQName } from '../../../xml/lexical.js';
import { ANY_SIMPLE_TYPE, listOf, unionOf } from '../datatypes/built-in.js';
import { restrict } from '../datatypes/restriction.js';
import { Method, type SimpleType } from '../datatypes/simple-type.js';
import { collapse, itemsOf } from '../datatypes/values.js';
import type { SchemaNode } from '../loading/schema-node.js';
import type { Builder } from './builder.js';
import { methodsOf } from './definitions.js';

export function readSimpleType(node: SchemaNode, builder: Builder): SimpleType {
  const [derivation] = node.children;
  const type = derivation.run(() => derive(derivation, builder));
  type.name = node.attributes.name;
  type.final = type.name === undefined ? 0 : methodsOf(node, 'final');
  return type;
}

/** The type that a node either names in this attribute or holds. */
export function simpleTypeOn(node: SchemaNode, attribute: string, builder: Builder): SimpleType | undefined {
  const name = node.attributes[attribute];
  const inline = node.child('simpleType');
  if (name === undefined) return inline && (builder.type(inline) as SimpleType);
  if (inline !== undefined)
    throw node.fault(`"${node.name}" may not have both ${attribute} and a simpleType`);
  return builder.simpleTypeNamed(node, name);
}

/** Part 2, 3.2.19: a notation is of use only as one of those listed. */
export function checkUsable(type: SimpleType, node: SchemaNode): void {
  if (type.primitive.name === 'NOTATION' && type.facets.enumeration === undefined)
    throw node.fault('xs:NOTATION can only be used through a type that lists notations');
}

function derive(node: SchemaNode, builder: Builder): SimpleType {
  if (node.name === 'union') {
    const named = itemsOf(node.attributes.memberTypes ?? '').map((name) =>
      builder.simpleTypeNamed(node, name),
    );
    const members = [...named, ...node.children.map((child) => builder.type(child) as SimpleType)];
    if (members.length === 0) throw node.fault('A union needs members');
    builder.budget.spend(members.length);
    return unionOf(members);
  }
  const attribute = node.name === 'list' ? 'itemType' : 'base';
  const base = simpleTypeOn(node, attribute, builder);
  if (base === undefined) throw node.fault(`"${node.name}" needs either ${attribute} or a simpleType`);
  if (node.name === 'list') {
    builder.budget.spend(base.size);
    return listOf(base);
  }
  if (base === ANY_SIMPLE_TYPE) throw node.fault('xs:anySimpleType cannot be restricted');
  if ((base.final & Method.Restriction) !== 0) throw node.fault(`The type ${base.name} is final`);
  const type = restrict(base, node, builder.budget);
  if (type.primitive.name === 'NOTATION') checkNotations(node, builder);
  return type;
}

function checkNotations(restriction: SchemaNode, { definitions }: Builder): void {
  for (const node of restriction.children) {
    if (node.name !== 'enumeration') continue;
    const name = collapse(node.attributes.value!);
    if (definitions.get('notation', String(parseQName(name, node.scope))) === undefined)
      definitions.find('notation', node, name);
  }
}
