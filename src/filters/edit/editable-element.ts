import { findAttribute, Flag, type Token } from '../../reader/wall.js';
import {
  isElement,
  removeAttribute,
  setAttribute,
  splitName,
  type Markup,
  writtenName,
} from '../../writer/wall.js';
import { type Location, publicLocation, XMLStreamError } from '../../xml/errors.js';
import { declarationProblem, type NamespaceContext, type Scope } from '../../xml/namespaces.js';
import { Changes, type EditContent } from './changes.js';

/**
 * An element that `editElement` has matched. What it reads is the element as it was matched, whatever has been
 * changed since. Changes can be made only while the handler runs, and each call returns the element.
 */
export interface EditableElement {
  /** As it is written, with its prefix. */
  readonly name: string;
  readonly prefix: string;
  readonly localName: string;
  readonly namespaceURI: string;
  /** By the names as they are written. Namespace declarations are not among them. */
  readonly attributes: Readonly<Record<string, string>>;
  /** Of its start tag. */
  readonly location: Location;
  /** Without `namespaceURI`, the attribute that has no prefix, or else one in any namespace. */
  getAttribute(localName: string, namespaceURI?: string): string | undefined;
  getNamespaceContext(): NamespaceContext;

  /** An attribute that is there keeps its place and its quotes. A new one comes last. */
  setAttribute(name: string, value: string, namespaceURI?: string): this;
  removeAttribute(name: string, namespaceURI?: string): this;
  /** With neither a prefix nor a `namespaceURI`, the element keeps its prefix and its namespace. */
  rename(name: string, namespaceURI?: string): this;
  /** Replaces all its content. */
  setText(text: string): this;
  /** Each of these four adds to what earlier calls of it have given. */
  before(content: EditContent): this;
  after(content: EditContent): this;
  prepend(content: EditContent): this;
  append(content: EditContent): this;
  /** Puts this in the place of the element. What is `before` and `after` it stays. */
  replace(content: EditContent): this;
  remove(): this;
  /** Drops its tags, and keeps its content. */
  unwrap(): this;
}

/** Notes what a handler asks for. It copies what it reads, since the handler may keep it. */
export class MatchedElement implements EditableElement {
  readonly name: string;
  readonly prefix: string;
  readonly localName: string;
  readonly namespaceURI: string;
  readonly attributes: Readonly<Record<string, string>>;
  // Truly private, so that a printed element shows only its data.
  readonly #scope: Scope;
  readonly #anchor: Location | (() => Location);
  /** By attribute, the unread entities that it refers to. */
  readonly #unread: ReadonlyMap<string, ReadonlySet<string>> | undefined;
  readonly #supplied: ReadonlySet<string> | undefined;
  #changes: Changes | undefined;
  #replacement: EditContent | undefined;
  #finished: boolean = false;

  constructor(tag: Token) {
    const name = tag.name();
    const attributes: Record<string, string> = {};
    let unread: Map<string, ReadonlySet<string>> | undefined;
    let supplied: Set<string> | undefined;
    for (let index = 0, count = tag.attributeCount(); index < count; index++) {
      const { text } = tag.attributeName(index);
      const value = tag.rareAttributeValue(index);
      if (text !== '__proto__') attributes[text] = value;
      else Object.defineProperty(attributes, text, { value, enumerable: true });
      if (isSupplied(tag, index)) (supplied ??= new Set()).add(text);
      const entities = unreadIn(tag, index);
      if (entities !== undefined) (unread ??= new Map()).set(text, entities);
    }
    this.name = name.text;
    this.prefix = name.prefix.text;
    this.localName = name.localName;
    this.namespaceURI = tag.namespaceOf(name) ?? '';
    this.attributes = attributes;
    this.#unread = unread;
    this.#supplied = supplied;
    this.#scope = tag.scope;
    this.#anchor = tag.start < 0 ? tag.location() : tag.segment.anchor(tag.start);
  }

  /** Ends the handler's turn, and gives what it has asked for. */
  static finish(element: MatchedElement): Changes | undefined {
    const replacement = element.#replacement;
    element.#finished = true;
    return replacement === undefined ? element.#changes : element.#changes!.replaceWith(replacement);
  }

  get location(): Location {
    const anchor = this.#anchor;
    return publicLocation(typeof anchor === 'function' ? anchor() : anchor);
  }

  getAttribute(localName: string, namespaceURI?: string): string | undefined {
    return findAttribute(this.attributes, this.#scope, localName, namespaceURI);
  }

  getNamespaceContext(): NamespaceContext {
    return this.#scope;
  }

  setAttribute(name: string, value: string, namespaceURI?: string): this {
    const written = this.#writtenName(name, namespaceURI);
    checkText(value, 'setAttribute');
    if (written === undefined)
      return this.#onTag((markup) => setAttribute(markup, name, value, namespaceURI, undefined));
    const changes = this.#change();
    // The same value, spelled anew, could only lose its references.
    if (value === this.attributes[written]) changes.attributes?.delete(written);
    else (changes.attributes ??= new Map()).set(written, { value, entities: this.#unread?.get(written) });
    return this;
  }

  removeAttribute(name: string, namespaceURI?: string): this {
    const written = this.#writtenName(name, namespaceURI);
    if (written === undefined) return this.#onTag((markup) => removeAttribute(markup, name, namespaceURI));
    (this.#change().attributes ??= new Map()).set(written, {});
    return this;
  }

  rename(name: string, namespaceURI?: string): this {
    this.#change().name = newName(name, namespaceURI, this.prefix, this.#scope);
    return this;
  }

  setText(text: string): this {
    const changes = this.#change();
    changes.content = checkText(text, 'setText');
    changes.prepend = changes.append = undefined;
    return this;
  }

  before(content: EditContent): this {
    (this.#change().before ??= []).push(checkContent(content));
    return this;
  }

  after(content: EditContent): this {
    (this.#change().after ??= []).push(checkContent(content));
    return this;
  }

  prepend(content: EditContent): this {
    (this.#change().prepend ??= []).push(checkContent(content));
    return this;
  }

  append(content: EditContent): this {
    (this.#change().append ??= []).push(checkContent(content));
    return this;
  }

  replace(content: EditContent): this {
    this.#change();
    this.#replacement = checkContent(content);
    return this;
  }

  remove(): this {
    return this.replace('');
  }

  unwrap(): this {
    this.#change().keepsTags = false;
    return this;
  }

  /** The attributes that are on the tag are all changed in one go, however many they are. */
  #writtenName(name: string, uri: string | undefined): string | undefined {
    const has = (each: string): boolean =>
      Object.hasOwn(this.attributes, each) && this.#supplied?.has(each) !== true;
    return writtenName({ has }, this.#scope, name, uri);
  }

  #onTag(work: (markup: Markup) => void): this {
    (this.#change().onTag ??= []).push(work);
    return this;
  }

  #change(): Changes {
    if (this.#finished)
      throw new XMLStreamError('wrong-state', 'An element can be changed only while its handler runs');
    return (this.#changes ??= new Changes());
  }
}

/** Whether only the DTD has the attribute, so that a copy of the tag lacks it. */
export function isSupplied(tag: Token, index: number): boolean {
  return tag.attributeHas(index, Flag.Defaults) && !tag.has(Flag.Rewritten);
}

/** The entities in an attribute's value that were not read, and that it has as `&name;`. */
export function unreadIn(tag: Token, index: number): ReadonlySet<string> | undefined {
  const references = tag.references(index);
  return references && new Set(references.map(({ name }) => name));
}

/** What an element with this prefix, in this scope, is called after `rename`. */
export function newName(name: string, uri: string | undefined, own: string, scope: Scope): Changes['name'] {
  let { prefix } = splitName(name);
  if (prefix === 'xmlns')
    throw new XMLStreamError('invalid-namespace', 'An element cannot have the prefix "xmlns"');
  if (uri !== undefined) checkText(uri, 'rename');
  if (prefix === '') {
    if (uri === undefined || scope.getNamespaceURI(own) === uri) prefix = own;
    else if (scope.getNamespaceURI('') !== uri) prefix = scope.getPrefix(uri) ?? '';
    if (prefix !== '') name = `${prefix}:${name}`;
  }
  const problem = uri === undefined ? undefined : declarationProblem(prefix, uri, false);
  if (problem !== undefined) throw new XMLStreamError('invalid-namespace', problem);
  return { text: name, uri };
}

function checkText(text: string, call: string): string {
  if (typeof text === 'string') return text;
  throw new XMLStreamError(
    'invalid-argument',
    `${call}() takes a string, not ${text === null ? 'null' : typeof text}`,
  );
}

function checkContent(content: EditContent): EditContent {
  if (typeof content === 'string' || typeof content === 'function' || isElement(content)) return content;
  throw new XMLStreamError(
    'invalid-argument',
    'Content is a string, an XMLElement or a function (writer) => {}',
  );
}
