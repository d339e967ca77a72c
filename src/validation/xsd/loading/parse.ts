// One file to the schema documents in it, which are checked against the grammar on the way.
import { cursorOver, type Cursor, resolveSettings } from '../../../reader/wall.js';
import { type Location, XMLStreamError } from '../../../xml/errors.js';
import { EventType, isText } from '../../../xml/event-type.js';
import { XML_NAMESPACE } from '../../../xml/namespaces.js';
import { BUILT_IN_TYPES } from '../datatypes/built-in.js';
import { XSD_NAMESPACE } from '../datatypes/simple-type.js';
import { collapse } from '../datatypes/values.js';
import { checkLimit, SchemaFault } from '../limits.js';
import { NEW_IN_VERSION_11, type Rule, ruleNamed, type Slot } from './grammar.js';
import { needsVersion11, SchemaDocument, schemaError, SchemaNode } from './schema-node.js';
import { isForOtherVersion } from './versions.js';

const WSDL_NAMESPACE = 'http://schemas.xmlsoap.org/wsdl/';

export interface SchemaFile {
  readonly isWsdl: boolean;
  readonly documents: SchemaDocument[];
  /** What a WSDL imports. */
  readonly imports: { readonly location: string; readonly at: Location }[];
}

/** `tally` counts the elements of all files of one schema. */
export function parseFile(
  content: Uint8Array | string,
  url: string | undefined,
  tally: { elements: number },
): SchemaFile {
  const reader = cursorOver(content, resolveSettings(undefined));
  try {
    return new FileParser(reader, url, tally).file();
  } catch (error) {
    if (error instanceof SchemaFault) throw schemaError(url, error, reader.location());
    if (!(error instanceof XMLStreamError) || error.code === 'invalid-schema') throw error;
    throw schemaError(url, new SchemaFault(error.reason), error);
  } finally {
    reader.close();
  }
}

class FileParser {
  private readonly ids = new Set<string>();

  constructor(
    private readonly reader: Cursor,
    private readonly url: string | undefined,
    private readonly tally: { elements: number },
  ) {}

  file(): SchemaFile {
    const { reader } = this;
    while (reader.next() !== EventType.START_ELEMENT);
    const file: SchemaFile = { isWsdl: this.isOn(WSDL_NAMESPACE, 'definitions'), documents: [], imports: [] };
    if (file.isWsdl) this.definitions(file);
    else if (this.isOn(XSD_NAMESPACE, 'schema')) file.documents.push(this.schema());
    else
      throw new SchemaFault(
        `The root must be "schema" in the namespace ${XSD_NAMESPACE}, or that of a WSDL 1.1`,
      );
    while (reader.hasNext()) reader.next();
    return file;
  }

  /** WSDL 1.1, sections 2.1.1 and 2.2. */
  private definitions(file: SchemaFile): void {
    const { reader } = this;
    const { token } = reader;
    while (reader.depth > 0) {
      if (reader.next() !== EventType.START_ELEMENT) continue;
      if (reader.depth === 2 && this.isOn(WSDL_NAMESPACE, 'types')) continue;
      if (reader.depth === 3 && this.isOn(XSD_NAMESPACE, 'schema')) {
        file.documents.push(this.schema());
        continue;
      }
      for (let index = 0; this.isOn(WSDL_NAMESPACE, 'import') && index < token.attributeCount(); index++)
        if (token.attributeName(index).text === 'location')
          file.imports.push({ location: collapse(token.attributeValue(index)), at: token.location() });
      reader.skipElement();
    }
  }

  private schema(): SchemaDocument {
    const document = new SchemaDocument(this.url);
    this.ids.clear();
    document.root = this.element('schema', undefined, document);
    document.namespace = document.root.attributes.targetNamespace ?? '';
    if (document.root.attributes.targetNamespace === '')
      throw document.root.fault('targetNamespace may not be empty; leave it out for no namespace');
    return document;
  }

  private element(ruleName: string, parent: SchemaNode | undefined, document: SchemaDocument): SchemaNode {
    const { reader } = this;
    const { token } = reader;
    const rule = ruleNamed(ruleName);
    const place = token.start < 0 ? token.location() : token.segment.anchor(token.start);
    const node = new SchemaNode(token.name().localName, parent, document, token.scope, place);
    const isNote = ruleName.endsWith(':note');
    checkLimit('depth', reader.depth);
    if (!isNote && ruleName !== 'annotation') checkLimit('elements', ++this.tally.elements);
    this.attributes(node, rule);
    if (isNote) reader.skipElement();
    else this.children(node, rule.slots);
    return node;
  }

  private attributes(node: SchemaNode, rule: Rule): void {
    const { token } = this.reader;
    for (let index = 0; index < token.attributeCount(); index++) {
      const name = token.attributeName(index);
      const uri = name.prefixed ? token.namespaceOf(name) : '';
      if (uri === XML_NAMESPACE && name.localName === 'lang')
        this.language(node, token.attributeValue(index));
      if (uri !== '' && uri !== XSD_NAMESPACE) continue;
      if (NEW_IN_VERSION_11.has(name.text)) throw node.fault(needsVersion11(`The attribute "${name.text}"`));
      if (!rule.attributes.has(name.text))
        throw node.fault(`"${node.name}" may not have the attribute "${name.text}" here`);
      const check = rule.attributes.get(name.text);
      const value = check === undefined ? token.attributeValue(index) : collapse(token.attributeValue(index));
      if (check?.test(value, node.scope) === false)
        throw node.fault(`${name.text}=${JSON.stringify(value)} must be ${check.expected}`);
      node.attributes[name.text] = value;
    }
    for (const name of rule.required)
      if (node.attributes[name] === undefined)
        throw node.fault(`"${node.name}" lacks the attribute "${name}"`);
    const { id } = node.attributes;
    if (id === undefined) return;
    if (this.ids.has(id)) throw node.fault(`The id "${id}" is used twice`);
    this.ids.add(id);
  }

  private language(node: SchemaNode, value: string): void {
    if (!BUILT_IN_TYPES.get('language')!.test(collapse(value), node.scope))
      throw node.fault('xml:lang must be the code of a language');
  }

  private children(node: SchemaNode, slots: readonly Slot[]): void {
    const { reader } = this;
    const { token } = reader;
    /** The slot of the last child. */
    let filled = -1;
    for (let type; (type = reader.next()) !== EventType.END_ELEMENT;) {
      if (type === EventType.ENTITY_REFERENCE)
        throw new SchemaFault('An external entity is not loaded in a schema');
      if (isText(type) && !token.isBlank()) throw new SchemaFault(`"${node.name}" may not hold text`);
      if (type !== EventType.START_ELEMENT) continue;
      if (isForOtherVersion(token)) {
        reader.skipElement();
        continue;
      }
      filled = this.slotOfChild(node, slots, filled);
      const child = this.element(slots[filled].rules.get(token.name().localName)!, node, node.document);
      if (child.name !== 'annotation') node.children.push(child);
    }
    const missing = slots.find(({ optional }, index) => index > filled && !optional);
    if (missing !== undefined)
      throw node.fault(`"${node.name}" lacks a child; expected: ${namesOf([missing])}`);
  }

  private slotOfChild(node: SchemaNode, slots: readonly Slot[], filled: number): number {
    const { token } = this.reader;
    const name = token.name();
    const ours = token.namespaceOf(name) === XSD_NAMESPACE;
    // Such content has the attributes inside it.
    const first = node.children.length > 0 ? node.children[0].name : '';
    const complete = first === 'simpleContent' || first === 'complexContent';
    const from = complete ? slots.length : filled >= 0 && slots[filled].repeats ? filled : filled + 1;
    let index = from;
    for (; index < slots.length; index++) {
      if (ours && slots[index].rules.has(name.localName)) return index;
      if (!slots[index].optional && index > filled) break;
    }
    if (ours && NEW_IN_VERSION_11.has(name.localName))
      throw new SchemaFault(needsVersion11(`"${name.text}"`));
    const expected = namesOf(slots.slice(from, index + 1)) || 'its end';
    throw new SchemaFault(`"${name.text}" is not allowed here in "${node.name}"; expected: ${expected}`);
  }

  private isOn(namespace: string, localName: string): boolean {
    const { token } = this.reader;
    return token.name().localName === localName && token.namespaceOf(token.name()) === namespace;
  }
}

function namesOf(slots: readonly Slot[]): string {
  return [...new Set(slots.flatMap(({ rules }) => [...rules.keys()]))].join(', ');
}
