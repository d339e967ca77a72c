import type { SimpleType } from '../datatypes/simple-type.js';
import type { Budget } from '../limits.js';
import type { SchemaNode } from '../loading/schema-node.js';
import type { Definitions } from './definitions.js';
import type { AttributeDeclaration, AttributeSet, ElementDeclaration, ModelGroup, Type } from './model.js';

/** What the reader of one kind of component needs of the others. Each node gives one component, made when first asked for. */
export interface Builder {
  readonly definitions: Definitions;
  readonly budget: Budget;
  /** The type that a name on this node refers to. */
  typeNamed(node: SchemaNode, name: string): Type;
  simpleTypeNamed(node: SchemaNode, name: string): SimpleType;
  type(node: SchemaNode): Type;
  element(node: SchemaNode): ElementDeclaration;
  attribute(node: SchemaNode): AttributeDeclaration;
  group(node: SchemaNode): ModelGroup;
  attributeGroup(node: SchemaNode): AttributeSet;
  /** Puts off a check until every component is complete. */
  check(node: SchemaNode, work: () => void): void;
}
