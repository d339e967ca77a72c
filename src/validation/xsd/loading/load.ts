// The documents that make up a schema (part 1, 4.2): those that are given, and all that they include or import.
import { resolveUrl } from '../../../reader/dtd/external.js';
import type { EntityRequest } from '../../../reader/settings/options.js';
import { asChunk, utf8ToString } from '../../../xml/bytes.js';
import { type Location, XMLStreamError } from '../../../xml/errors.js';
import { XML_NAMESPACE } from '../../../xml/namespaces.js';
import { XSD_NAMESPACE } from '../datatypes/simple-type.js';
import { SchemaFault } from '../limits.js';
import { parseFile, type SchemaFile } from './parse.js';
import { type SchemaDocument, schemaError, type SchemaNode } from './schema-node.js';

type Content = Uint8Array | string;

/**
 * Gives an included or imported schema, or undefined if there is none. `systemId` is its `schemaLocation`, and
 * `url` is that resolved against the schema that names it. An import also has its `namespace`; if it has no
 * location, the other two are empty. A `resolveEntity`, such as `fileResolver`, fits.
 */
export type SchemaResolver = (
  request: EntityRequest & { readonly namespace?: string },
) => Content | ArrayBuffer | undefined | Promise<Content | ArrayBuffer | undefined>;

export interface SchemaSource {
  readonly content: Content;
  readonly url: string | undefined;
}

export interface LoadedSchema {
  readonly documents: readonly SchemaDocument[];
  /** The documents whose definitions give way to those of the same name in others. */
  readonly copies: ReadonlySet<SchemaDocument>;
  /** The `redefine` elements, each after those of the document that it redefines. */
  readonly redefines: readonly SchemaNode[];
  /** What `resolve` threw when it was asked for a namespace. That matters only if something of it is needed. */
  readonly failures: ReadonlyMap<string, unknown>;
}

const MAX_DOCUMENTS = 2000;
const TOO_MANY = `It includes or imports more than ${MAX_DOCUMENTS} schemas`;

const XML_ATTRIBUTES = `<schema xmlns="${XSD_NAMESPACE}" targetNamespace="${XML_NAMESPACE}">
  <attribute name="lang"><simpleType><union memberTypes="language">
    <simpleType><restriction base="string"><length value="0"/></restriction></simpleType>
  </union></simpleType></attribute>
  <attribute name="space"><simpleType><restriction base="NCName">
    <enumeration value="default"/><enumeration value="preserve"/>
  </restriction></simpleType></attribute>
  <attribute name="base" type="anyURI"/>
  <attribute name="id" type="ID"/>
  <attributeGroup name="specialAttrs">
    <attribute ref="xml:base"/><attribute ref="xml:lang"/><attribute ref="xml:space"/><attribute ref="xml:id"/>
  </attributeGroup>
</schema>`;

export async function loadDocuments(
  sources: readonly SchemaSource[],
  resolve: SchemaResolver | undefined,
): Promise<LoadedSchema> {
  const loader = new Loader(resolve);
  await loader.load(sources);
  return loader;
}

/** A file, with its parts for each namespace that it has been included into, and for `undefined` as it is. */
interface Entry extends SchemaSource {
  readonly uses: Map<string | undefined, SchemaFile>;
}

class Loader implements LoadedSchema {
  readonly documents: SchemaDocument[] = [];
  readonly copies = new Set<SchemaDocument>();
  readonly redefines: SchemaNode[] = [];
  readonly failures = new Map<string, unknown>();
  private readonly entries = new Map<string, Entry | undefined>();
  private readonly namespaces = new Set<string>();
  private readonly texts = new Map<SchemaFile, string>();
  private readonly identities = new Set<string>();
  private readonly followed = new Set<SchemaFile>();
  /** The documents that are waiting for one that they redefine. */
  private readonly redefining = new Set<SchemaDocument>();
  /** The imports that no location has satisfied. */
  private readonly open: SchemaNode[] = [];
  private readonly tally = { elements: 0 };

  constructor(private readonly resolve: SchemaResolver | undefined) {}

  async load(sources: readonly SchemaSource[]): Promise<void> {
    const files = sources.map(({ content, url }) => {
      const entry =
        (url === undefined ? undefined : this.entries.get(normalize(url))) ?? newEntry(content, url);
      if (url !== undefined) this.entries.set(normalize(url), entry);
      return [this.parse(entry, undefined), url] as const;
    });
    for (const [file, url] of files) await this.follow(file, url, false);
    const asked = new Set([XSD_NAMESPACE, XML_NAMESPACE]);
    // The list grows meanwhile.
    for (const node of this.open) {
      const { namespace = '', schemaLocation } = node.attributes;
      if (asked.has(namespace) || this.has(namespace)) continue;
      if (schemaLocation !== undefined) throw this.missing(schemaLocation, node.document.url, node.at);
      asked.add(namespace);
      await this.importByNamespace(node, namespace);
    }
    if (!this.has(XML_NAMESPACE))
      await this.follow(this.parse(newEntry(XML_ATTRIBUTES, undefined), undefined), undefined, false);
  }

  private has(namespace: string): boolean {
    return this.namespaces.has(namespace);
  }

  /** Adds the documents of a file, and all that they refer to. */
  private async follow(file: SchemaFile, url: string | undefined, isCopy: boolean): Promise<void> {
    if (this.followed.has(file)) return;
    this.followed.add(file);
    const siblings = new Set(file.documents.map(({ namespace }) => namespace));
    // One file may be reached by two addresses, or be given without any and then be included.
    const identity = `${file.documents[0]?.namespace} ${this.texts.get(file)}`;
    isCopy ||= this.identities.has(identity);
    this.identities.add(identity);
    for (const document of file.documents) {
      if (isCopy) this.copies.add(document);
      if (this.documents.push(document) > MAX_DOCUMENTS) throw document.root.fault(TOO_MANY);
      document.siblings = siblings;
      this.namespaces.add(document.namespace);
    }
    for (const { root } of file.documents) {
      for (const node of root.children) {
        if (node.name === 'import') await this.importByLocation(node);
        else if (node.name === 'include' || node.name === 'redefine') await this.include(node);
      }
    }
    for (const { location, at } of file.imports) {
      const entry = await this.fetch(location, url, undefined);
      if (entry === undefined) throw this.missing(location, url, at);
      await this.follow(this.parse(entry, undefined), entry.url, false);
    }
  }

  /** 4.2.1 and 4.2.2 */
  private async include(node: SchemaNode): Promise<void> {
    const { document, attributes } = node;
    const entry = await this.fetch(attributes.schemaLocation!, document.url, undefined);
    if (entry === undefined) throw this.missing(attributes.schemaLocation!, document.url, node.at);
    let file = this.parse(entry, undefined);
    if (file.isWsdl) throw node.fault('A WSDL cannot be included');
    const [{ namespace }] = file.documents;
    if (namespace !== document.namespace) {
      if (namespace !== '')
        throw node.fault(`The included schema has another target namespace, "${namespace}"`);
      file = this.parse(entry, document.namespace);
    }
    const redefines = node.name === 'redefine' && node.children.length > 0;
    if (redefines) this.redefining.add(document);
    if (redefines && this.redefining.has(file.documents[0]))
      throw node.fault('Schemas redefine one another in a circle');
    await this.follow(file, entry.url, this.copies.has(document));
    this.redefining.delete(document);
    if (redefines && !this.copies.has(document)) this.redefines.push(node);
  }

  /** 4.2.3 */
  private async importByLocation(node: SchemaNode): Promise<void> {
    const { document } = node;
    const { namespace = '', schemaLocation } = node.attributes;
    if (node.attributes.namespace === '')
      throw node.fault('namespace may not be empty; leave it out for no namespace');
    if (namespace === (document.root.attributes.targetNamespace ?? ''))
      throw node.fault('A schema cannot import its own namespace; use include');
    document.imports.add(namespace);
    const entry =
      schemaLocation === undefined ? undefined : await this.fetch(schemaLocation, document.url, namespace);
    if (entry === undefined) this.open.push(node);
    else await this.importEntry(node, entry, namespace);
  }

  private async importByNamespace(node: SchemaNode, namespace: string): Promise<void> {
    let content: Content | undefined;
    try {
      content = await this.ask({ publicId: undefined, systemId: '', url: '', namespace });
    } catch (error) {
      // A resolver that knows only of locations may well throw.
      this.failures.set(namespace, error);
    }
    if (content !== undefined) await this.importEntry(node, newEntry(content, node.document.url), namespace);
  }

  private async importEntry(node: SchemaNode, entry: Entry, namespace: string): Promise<void> {
    const file = this.parse(entry, undefined);
    if (!file.documents.some((document) => document.namespace === namespace))
      throw node.fault(`The imported schema does not have the target namespace "${namespace}"`);
    // Sets of schemas often bring a copy each of a common one, such as that of XML Signature.
    await this.follow(file, entry.url, this.has(namespace));
  }

  private parse(entry: Entry, namespace: string | undefined): SchemaFile {
    let file = entry.uses.get(namespace);
    if (file !== undefined) return file;
    const { content } = entry;
    entry.uses.set(namespace, (file = parseFile(content, entry.url, this.tally)));
    if (namespace !== undefined) file.documents[0].namespace = namespace;
    this.texts.set(file, typeof content === 'string' ? content : utf8ToString(content, 0, content.length));
    return file;
  }

  private async fetch(
    systemId: string,
    base: string | undefined,
    namespace: string | undefined,
  ): Promise<Entry | undefined> {
    const url = normalize(resolveUrl(systemId, base));
    if (!this.entries.has(url)) {
      const request = { publicId: undefined, systemId, url };
      const content = await this.ask(namespace === undefined ? request : { ...request, namespace });
      this.entries.set(url, content === undefined ? undefined : newEntry(content, url));
      if (this.entries.size > MAX_DOCUMENTS) throw schemaError(base, new SchemaFault(TOO_MANY), undefined);
    }
    return this.entries.get(url);
  }

  private async ask(request: Parameters<SchemaResolver>[0]): Promise<Content | undefined> {
    const given = await this.resolve?.(request);
    const content = asChunk(given);
    if (content !== undefined || given === undefined || given === null) return content;
    throw new XMLStreamError('invalid-argument', 'resolve must give bytes, a string or undefined');
  }

  private missing(systemId: string, base: string | undefined, at: Location): XMLStreamError {
    const url = JSON.stringify(normalize(resolveUrl(systemId, base)));
    const why = this.resolve === undefined ? 'was not loaded; the option resolve loads it' : 'was not found';
    return schemaError(base, new SchemaFault(`The schema ${url} ${why}`), at);
  }
}

/** Bytes are copied, since a resolver may use its memory again. */
function newEntry(content: Content, url: string | undefined): Entry {
  return { content: typeof content === 'string' ? content : new Uint8Array(content), url, uses: new Map() };
}

/** Takes out `.` and `..`, so that one schema has one name, and a cycle ends. */
function normalize(url: string): string {
  if (/^[a-z][a-z\d+.-]+:/i.test(url)) return url;
  const steps: string[] = [];
  for (const step of url.split('/')) {
    if (step === '..' && !['..', '', undefined].includes(steps.at(-1))) steps.pop();
    else if (step !== '.') steps.push(step);
  }
  return steps.join('/');
}
