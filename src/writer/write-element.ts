// Writing a tree. It does not recurse, since elements may nest deeper than the stack.
import type { Element, XMLElement } from '../reader/wall.js';
import { XMLStreamError } from '../xml/errors.js';
import { declarationsSince, type Scope } from '../xml/namespaces.js';
import { checkEntity } from './doctype.js';
import { changeAttributes } from './edit-tag.js';
import type { Markup } from './markup.js';
import type { XMLStreamWriter } from './xml-stream-writer.js';

export function writeElement(writer: XMLStreamWriter, markup: Markup, root: XMLElement): void {
  const open: { element: Element; index: number }[] = [];
  const start = (element: Element, outer: Scope | undefined): void => {
    writeStart(writer, markup, element, outer);
    open.push({ element, index: 0 });
  };
  start(checkElement(root), undefined);
  while (open.length > 0) {
    const top = open[open.length - 1];
    const node = top.element.content.at(top.index++);
    if (node === undefined) {
      open.pop();
      writer.writeEndElement();
    } else if (typeof node !== 'string') start(node, top.element.getNamespaceContext());
    else writeText(writer, node, top.element.unreadIn(top.index - 1));
  }
}

export function isElement(value: unknown): value is Element {
  return typeof (value as Partial<Element> | undefined)?.unreadIn === 'function';
}

function checkElement(value: XMLElement): Element {
  if (isElement(value)) return value;
  throw new XMLStreamError('invalid-argument', 'writeElement() takes an XMLElement that staxkit has read');
}

/** With no `outer` scope, it declares all that the output lacks, since values such as `xsi:type` use prefixes too. */
function writeStart(
  writer: XMLStreamWriter,
  markup: Markup,
  element: Element,
  outer: Scope | undefined,
): void {
  const { attributes } = element;
  const scope = element.getNamespaceContext();
  const declared =
    outer === undefined
      ? scope.getBindings()
      : new Map(declarationsSince(scope, outer).map(({ prefix, uri }) => [prefix, uri]));
  // A reader without namespaces gives declarations as attributes.
  if (outer === undefined && !declared.has('') && !Object.hasOwn(attributes, 'xmlns')) declared.set('', '');
  writer.writeStartElement(element.name);
  for (const [prefix, uri] of declared) {
    // Only XML 1.1 can undeclare a prefix.
    const possible = uri !== '' || prefix === '' || markup.spell.xml11;
    if (possible && markup.tags.scope.getNamespaceURI(prefix) !== uri) writer.writeNamespace(prefix, uri);
  }
  for (const [name, value] of Object.entries(attributes)) {
    const unread = element.unreadIn(name)?.map((reference) => reference.name);
    for (const entity of unread ?? []) checkEntity(markup, entity);
    writer.writeAttribute(name, value);
    if (unread !== undefined)
      changeAttributes(markup, new Map([[name, { value, entities: new Set(unread) }]]));
  }
  // This keeps the option `indent` out of mixed content that starts with a tag.
  if (markup.settings.layout !== undefined && element.content.some((node) => typeof node === 'string'))
    writer.writeCharacters('');
}

function writeText(writer: XMLStreamWriter, text: string, unread: ReturnType<Element['unreadIn']>): void {
  let at = 0;
  for (const { name, from, to } of unread ?? []) {
    writer.writeCharacters(text.slice(at, from));
    writer.writeEntityRef(name);
    at = to;
  }
  writer.writeCharacters(text.slice(at));
}
