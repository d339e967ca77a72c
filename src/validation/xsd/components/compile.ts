// The documents of a schema to its components, with every check that the specification makes of them.
import { checkRedefinition } from '../checks/redefinition.js';
import { BUILT_IN_TYPES } from '../datatypes/built-in.js';
import { type SimpleType, XSD_NAMESPACE } from '../datatypes/simple-type.js';
import { Budget, checkLimit } from '../limits.js';
import type { LoadedSchema } from '../loading/load.js';
import type { SchemaNode } from '../loading/schema-node.js';
import { readAttribute, readAttributeSet } from './attributes.js';
import type { Builder } from './builder.js';
import { readComplexType } from './complex-types.js';
import { Definitions, keyOfDefinition, spaceOf } from './definitions.js';
import { checkElement, joinSubstitutionGroups, ownTypeOf, readElement } from './elements.js';
import {
  ANY_TYPE,
  type AttributeDeclaration,
  type AttributeSet,
  type ElementDeclaration,
  expandedName,
  type IdentityConstraint,
  type ModelGroup,
  type Schema,
  type Type,
} from './model.js';
import { readModelGroup } from './particles.js';
import { readSimpleType } from './simple-types.js';

const BUILT_IN = new Map<string, Type>(
  [...BUILT_IN_TYPES, ['anyType', ANY_TYPE] as const].map(([name, type]) => [
    expandedName(XSD_NAMESPACE, name),
    type,
  ]),
);

export function compileSchema(loaded: LoadedSchema): Schema {
  return new Compiler(new Definitions(loaded)).compile();
}

class Compiler implements Builder {
  readonly budget = new Budget();
  private readonly components = new Map<SchemaNode, unknown>();
  private readonly underWay = new Set<SchemaNode>();
  private readonly elements = new Map<SchemaNode, ElementDeclaration>();
  private readonly constraints = new Map<string, IdentityConstraint>();
  private readonly checks: [SchemaNode, () => void][] = [];

  constructor(readonly definitions: Definitions) {}

  compile(): Schema {
    const { definitions, budget } = this;
    const elements = new Map<string, ElementDeclaration>();
    const attributes = new Map<string, AttributeDeclaration>();
    const types = new Map<string, Type>();
    // A redefinition comes after its original, and so takes its place.
    for (const node of definitions.nodes) {
      const space = spaceOf(node);
      const key = keyOfDefinition(node);
      if (space === 'type') types.set(key, this.type(node));
      else if (space === 'element') elements.set(key, this.element(node));
      else if (space === 'attribute') attributes.set(key, this.attribute(node));
      else if (space === 'group') this.group(node.children[0]);
      else if (space === 'attributeGroup') this.attributeGroup(node);
      else if ((node.attributes.public ?? node.attributes.system) === undefined)
        throw node.fault('A notation needs public or system');
    }
    // The map grows meanwhile, by the elements in anonymous types.
    for (const node of this.elements.keys()) this.complete(node);
    for (const [node, element] of this.elements) {
      node.run(() => {
        checkElement(element, node, budget);
        joinSubstitutionGroups(element, budget);
      });
    }
    for (const [node, original] of definitions.originals)
      node.run(() => checkRedefinition(node, original, this));
    for (const [node, work] of this.checks) node.run(work);
    budget.close();
    return { elements, attributes, types: new Map([...types, ...BUILT_IN]) };
  }

  typeNamed(node: SchemaNode, name: string): Type {
    const { definitions } = this;
    return BUILT_IN.get(definitions.keyOf(node, name)) ?? this.type(definitions.find('type', node, name));
  }

  simpleTypeNamed(node: SchemaNode, name: string): SimpleType {
    const type = this.typeNamed(node, name);
    if (type.kind !== 'simple') throw node.fault(`The type ${name} is not simple`);
    return type;
  }

  type(node: SchemaNode): Type {
    return this.once<Type>(node, node.name === 'simpleType' ? readSimpleType : readComplexType);
  }

  element(node: SchemaNode): ElementDeclaration {
    let element = this.elements.get(node);
    if (element === undefined) this.elements.set(node, (element = readElement(node, this, this.constraints)));
    return element;
  }

  attribute(node: SchemaNode): AttributeDeclaration {
    return this.once(node, readAttribute);
  }

  group(node: SchemaNode): ModelGroup {
    return this.once(node, readModelGroup);
  }

  attributeGroup(node: SchemaNode): AttributeSet {
    return this.once(node, readAttributeSet);
  }

  check(node: SchemaNode, work: () => void): void {
    this.checks.push([node, work]);
  }

  /** Gives an element its type, which is its head's if it has none of its own. */
  private complete(node: SchemaNode): ElementDeclaration {
    return this.once(node, () => {
      const element = this.element(node);
      const { substitutionGroup: head } = node.attributes;
      if (head !== undefined) element.head = this.complete(this.definitions.find('element', node, head));
      element.type = ownTypeOf(node, this) ?? element.head?.type ?? ANY_TYPE;
      return element;
    });
  }

  private once<T>(node: SchemaNode, read: (node: SchemaNode, builder: Builder) => T): T {
    const { components, underWay } = this;
    let component = components.get(node) as T | undefined;
    if (component !== undefined) return component;
    if (underWay.has(node))
      throw node.fault(
        `The definition of ${node.attributes.name ?? node.parent!.attributes.name} is circular`,
      );
    underWay.add(node);
    component = node.run(() => {
      checkLimit('depth', underWay.size);
      return read(node, this);
    });
    underWay.delete(node);
    components.set(node, component);
    return component;
  }
}
