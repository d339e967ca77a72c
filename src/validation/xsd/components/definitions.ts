// The top-level definitions of all documents, and what a name in a schema refers to (part 1, 3.15.3 and 4.2.2).
import { parseQName } from '../../../xml/lexical.js';
import { XML_NAMESPACE } from '../../../xml/namespaces.js';
import { Method, XSD_NAMESPACE } from '../datatypes/simple-type.js';
import { itemsOf } from '../datatypes/values.js';
import type { LoadedSchema } from '../loading/load.js';
import { needsVersion11, type SchemaNode } from '../loading/schema-node.js';
import { expandedName } from './model.js';

/** Each has names of its own. */
export type Space = 'type' | 'element' | 'attribute' | 'group' | 'attributeGroup' | 'notation';

const REFERENCES = ['include', 'import', 'redefine'];
const TYPES_OF_VERSION_11 = [
  'anyAtomicType',
  'dateTimeStamp',
  'dayTimeDuration',
  'yearMonthDuration',
  'error',
];
const METHODS: Record<string, Method> = {
  extension: Method.Extension,
  restriction: Method.Restriction,
  list: Method.List,
  union: Method.Union,
  substitution: Method.Substitution,
};

export class Definitions {
  /** All of them, with those that have been redefined. */
  readonly nodes: SchemaNode[] = [];
  /** What each child of a `redefine` has replaced. */
  readonly originals = new Map<SchemaNode, SchemaNode>();
  private readonly spaces = new Map<Space, Map<string, SchemaNode>>();

  constructor(private readonly loaded: LoadedSchema) {
    const { documents, copies, redefines } = loaded;
    for (const document of documents) if (!copies.has(document)) this.addAll(document.root, false);
    for (const document of copies) this.addAll(document.root, true);
    for (const redefine of redefines) for (const node of redefine.children) this.replace(node);
  }

  get(space: Space, key: string): SchemaNode | undefined {
    return this.spaces.get(space)?.get(key);
  }

  /** The definition that a name on this node refers to. */
  find(space: Space, node: SchemaNode, name: string): SchemaNode {
    const key = this.keyOf(node, name);
    const found = this.get(space, key);
    if (found !== undefined) return this.originalFor(node, space, key) ?? found;
    const { namespaceURI, localName } = parseQName(name, node.scope);
    if (this.loaded.failures.has(namespaceURI)) throw this.loaded.failures.get(namespaceURI);
    if (namespaceURI === XSD_NAMESPACE && TYPES_OF_VERSION_11.includes(localName))
      throw node.fault(needsVersion11(`The type ${name}`));
    const absent =
      namespaceURI !== XSD_NAMESPACE &&
      !this.loaded.documents.some(({ namespace }) => namespace === namespaceURI);
    const hint = absent ? '; no schema for its namespace was given, or found by the option resolve' : '';
    throw node.fault(`The ${space} ${key} is not defined${hint}`);
  }

  /** The `expandedName` that a name on this node stands for. */
  keyOf(node: SchemaNode, name: string): string {
    const { document } = node;
    const colon = name.indexOf(':');
    // The grammar has seen to it that the prefix is declared.
    const namespaceURI = node.scope.getNamespaceURI(name.slice(0, Math.max(colon, 0)))!;
    const adopted = namespaceURI === '' && document.root.attributes.targetNamespace === undefined;
    const namespace = adopted ? document.namespace : namespaceURI;
    const visible = document.siblings.has(namespace) || document.imports.has(namespace);
    if (!visible && namespace !== XSD_NAMESPACE && namespace !== XML_NAMESPACE)
      throw node.fault(
        `"${name}" is in ${namespace === '' ? 'no namespace' : `the namespace "${namespace}"`}, which this schema does not import`,
      );
    return expandedName(namespace, name.slice(colon + 1));
  }

  /** In a redefinition, its own name as the base, or as a group in it, means the original. */
  private originalFor(node: SchemaNode, space: Space, key: string): SchemaNode | undefined {
    if (this.originals.size === 0 || isTopLevel(node)) return undefined;
    if (space === 'type' && node.name !== 'restriction' && node.name !== 'extension') return undefined;
    let owner = node.parent!;
    while (!isTopLevel(owner) && !['element', 'simpleType', 'complexType'].includes(owner.name))
      owner = owner.parent!;
    const original = this.originals.get(owner);
    return original !== undefined && spaceOf(owner) === space && keyOfDefinition(owner) === key
      ? original
      : undefined;
  }

  private addAll(root: SchemaNode, givesWay: boolean): void {
    for (const node of root.children) {
      if (REFERENCES.includes(node.name)) continue;
      const earlier = this.get(spaceOf(node), keyOfDefinition(node));
      if (earlier === undefined) this.set(node);
      else if (!givesWay || earlier.document === node.document)
        throw node.fault(`The ${spaceOf(node)} ${keyOfDefinition(node)} is defined twice`);
    }
  }

  private replace(node: SchemaNode): void {
    const original = this.get(spaceOf(node), keyOfDefinition(node));
    if (original?.name !== node.name)
      throw node.fault(`There is no ${node.name} ${keyOfDefinition(node)} to redefine`);
    if (original.document === node.document)
      throw node.fault(`The ${spaceOf(node)} ${keyOfDefinition(node)} is defined twice`);
    this.originals.set(node, original);
    this.set(node);
  }

  private set(node: SchemaNode): void {
    this.nodes.push(node);
    const space = spaceOf(node);
    this.spaces.set(space, (this.spaces.get(space) ?? new Map()).set(keyOfDefinition(node), node));
  }
}

export function spaceOf({ name }: SchemaNode): Space {
  return name.endsWith('Type') ? 'type' : (name as Space);
}

export function keyOfDefinition({ document, attributes }: SchemaNode): string {
  return expandedName(document.namespace, attributes.name!);
}

export function isTopLevel({ parent }: SchemaNode): boolean {
  return parent?.name === 'schema' || parent?.name === 'redefine';
}

/** The namespace of what an `element` or an `attribute` declares. */
export function namespaceOf(node: SchemaNode): string {
  const { document } = node;
  const { elementFormDefault, attributeFormDefault } = document.root.attributes;
  const form = node.attributes.form ?? (node.name === 'element' ? elementFormDefault : attributeFormDefault);
  return isTopLevel(node) || form === 'qualified' ? document.namespace : '';
}

/** As bits of `Method`. */
export function methodsOf(node: SchemaNode, attribute: 'final' | 'block'): number {
  const { finalDefault, blockDefault } = node.document.root.attributes;
  const text = node.attributes[attribute] ?? (attribute === 'final' ? finalDefault : blockDefault);
  if (text === undefined) return 0;
  return text === '#all' ? ~0 : itemsOf(text).reduce((bits, word) => bits | METHODS[word], 0);
}
