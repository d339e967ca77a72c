import type { WrittenReference } from '../../output/serializer.js';
import { type Location, publicLocation } from '../../xml/errors.js';
import type { Name } from '../../xml/name.js';
import type { NamespaceContext, Scope } from '../../xml/namespaces.js';
import { serialize } from './serialize.js';

/** An element as plain data. */
export interface XMLElementJSON {
  name: string;
  /** Left out if the element is in no namespace. */
  namespaceURI?: string;
  attributes: Record<string, string>;
  content: (XMLElementJSON | string)[];
}

/** An element and all that is in it, but for comments and processing instructions. */
export interface XMLElement {
  /** As it is written, with its prefix. */
  readonly name: string;
  readonly prefix: string;
  readonly localName: string;
  readonly namespaceURI: string;
  /** By the names as they are written. Namespace declarations are not among them. */
  readonly attributes: Readonly<Record<string, string>>;
  /** Child elements and texts, in order. Neighbouring text and CDATA are one string. */
  readonly content: readonly (XMLElement | string)[];
  /** The child elements. */
  readonly children: readonly XMLElement[];
  /** All text in the element, at any depth. */
  readonly text: string;
  /** Without `namespaceURI`, the first child whose name is written so, or else the first with this local name. */
  getChild(localName: string, namespaceURI?: string): XMLElement | undefined;
  /** Every child with this local name, or with this prefix and local name. */
  getChildren(localName: string, namespaceURI?: string): XMLElement[];
  /** Without `namespaceURI`, the attribute that has no prefix, or else one in any namespace. */
  getAttribute(localName: string, namespaceURI?: string): string | undefined;
  getNamespaceContext(): NamespaceContext;
  /** XML that stands alone: every namespace in scope is declared. A reference to an unread entity stays one. */
  toString(): string;
  toJSON(): XMLElementJSON;
}

/** An element that a path has selected. */
export interface XMLRecord extends XMLElement {
  /** Of its start tag. */
  readonly location: Location;
  /** The elements around it, from the root on, with their attributes and without content. */
  readonly ancestors: readonly XMLElement[];
}

/** An open element. Records in the same one share the object. */
export interface Ancestor {
  readonly element: Element;
  readonly parent: Ancestor | undefined;
  readonly depth: number;
}

/** No method recurses, since elements may nest deeper than the stack. */
export class Element implements XMLElement {
  readonly name: string;
  readonly localName: string;
  readonly namespaceURI: string;
  readonly attributes: Readonly<Record<string, string>>;
  content: (Element | string)[];
  // Truly private, so that a printed or compared element shows only its data.
  readonly #scope: Scope;
  #children: Element[] | undefined;
  #unread: Map<number | string, WrittenReference[]> | undefined;
  #place: { readonly location: Location; readonly parent: Ancestor | undefined } | undefined;

  constructor(
    name: Name,
    scope: Scope,
    attributes: Readonly<Record<string, string>>,
    content: (Element | string)[],
  ) {
    this.name = name.text;
    this.localName = name.localName;
    this.namespaceURI = name.prefix.resolve(scope) ?? '';
    this.attributes = attributes;
    this.content = content;
    this.#scope = scope;
  }

  /** Notes a reference to an entity that was not read, in the text at an index of `content` or in an attribute. */
  noteUnread(key: number | string, reference: WrittenReference): void {
    const unread = (this.#unread ??= new Map());
    if (unread.has(key)) unread.get(key).push(reference);
    else unread.set(key, [reference]);
  }

  unreadIn(key: number | string): readonly WrittenReference[] | undefined {
    return this.#unread?.get(key);
  }

  /** Makes it an `XMLRecord`. */
  placeAt(location: Location, parent: Ancestor | undefined): void {
    this.#place = { location, parent };
  }

  get location(): Location | undefined {
    return this.#place && publicLocation(this.#place.location);
  }

  get ancestors(): Element[] | undefined {
    const ancestors: Element[] = [];
    for (let link = this.#place?.parent; link !== undefined; link = link.parent) ancestors.push(link.element);
    return this.#place && ancestors.reverse();
  }

  get prefix(): string {
    return this.name.slice(0, -this.localName.length - 1);
  }

  get children(): readonly Element[] {
    return (this.#children ??= this.content.filter((node) => typeof node !== 'string'));
  }

  get text(): string {
    const { content } = this;
    if (content.length === 1 && typeof content[0] === 'string') return content[0];
    let text = '';
    for (const left = content.toReversed(); left.length > 0;) {
      const node = left.pop()!;
      if (typeof node === 'string') text += node;
      else for (let index = node.content.length - 1; index >= 0; index--) left.push(node.content[index]);
    }
    return text;
  }

  getChild(localName: string, namespaceURI?: string): Element | undefined {
    let first: Element | undefined;
    for (const node of this.content) {
      if (!isNamed(node, localName, namespaceURI)) continue;
      if (namespaceURI !== undefined || node.name === localName) return node;
      first ??= node;
    }
    return first;
  }

  getChildren(localName: string, namespaceURI?: string): Element[] {
    return this.content.filter((node) => isNamed(node, localName, namespaceURI));
  }

  getAttribute(localName: string, namespaceURI?: string): string | undefined {
    return findAttribute(this.attributes, this.#scope, localName, namespaceURI);
  }

  getNamespaceContext(): Scope {
    return this.#scope;
  }

  toString(): string {
    return serialize(this);
  }

  toJSON(): XMLElementJSON {
    const left: [Element, XMLElementJSON][] = [];
    const begin = (element: Element): XMLElementJSON => {
      const { name, namespaceURI, attributes } = element;
      const json = {
        name,
        ...(namespaceURI === '' ? {} : { namespaceURI }),
        attributes: { ...attributes },
        content: [],
      };
      left.push([element, json]);
      return json;
    };
    const root = begin(this);
    for (const [{ content }, json] of left)
      json.content = content.map((node) => (typeof node === 'string' ? node : begin(node)));
    return root;
  }
}

/** See `XMLElement.getAttribute`. */
export function findAttribute(
  attributes: Readonly<Record<string, string>>,
  scope: Scope,
  localName: string,
  namespaceURI: string | undefined,
): string | undefined {
  if (!namespaceURI && Object.hasOwn(attributes, localName)) return attributes[localName];
  for (const name of Object.keys(attributes)) {
    const colon = name.indexOf(':');
    if (colon < 0 || name.slice(colon + 1) !== localName) continue;
    if (namespaceURI === undefined || scope.getNamespaceURI(name.slice(0, colon)) === namespaceURI)
      return attributes[name];
  }
  return undefined;
}

function isNamed(node: Element | string, localName: string, uri: string | undefined): node is Element {
  return (
    typeof node !== 'string' &&
    (node.localName === localName || node.name === localName) &&
    (uri === undefined || node.namespaceURI === uri)
  );
}
