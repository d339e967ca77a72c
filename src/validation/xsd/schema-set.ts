// A schema and all that it includes or imports. They are loaded here, so that libxml2 loads nothing itself.
import { resolveUrl } from '../../reader/dtd/external.js';
import { type EntityRequest, resolveSettings } from '../../reader/options.js';
import { cursorOver, readerOf } from '../../reader/engine.js';
import type { XMLStreamReader } from '../../reader/xml-stream-reader.js';
import { asChunk, stringToUtf8 } from '../../xml/bytes.js';
import { type Location, XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import { ElementCopy, type Origin } from './element-copy.js';
import { type CompiledSchema, type Libxml2, SCHEME } from './libxml2.js';

type Content = Uint8Array | string;

/**
 * Gives an included or imported schema, or undefined if there is none. `systemId` is its `schemaLocation`, and
 * `url` is that resolved against the schema that names it. A `resolveEntity`, such as `fileResolver`, fits.
 */
export type SchemaResolver = (
  request: EntityRequest,
) => Content | ArrayBuffer | undefined | Promise<Content | ArrayBuffer | undefined>;

interface SchemaDocument {
  /** Undefined for a main schema without `baseURI`. */
  readonly url: string | undefined;
  readonly content: Uint8Array;
  origins: readonly Origin[];
}

const XSD = 'http://www.w3.org/2001/XMLSchema';
const REFERENCES = ['include', 'import', 'redefine'];
const MAX_DOCUMENTS = 2000;
const MAX_SCHEMA_LENGTH = 1 << 28;

export class SchemaSet {
  private readonly documents: SchemaDocument[] = [];
  private readonly indexes = new Map<string, number>();
  private readonly copies: Uint8Array[] = [];
  /** Which documents came as strings, and so are UTF-8 whatever they declare. */
  private readonly decoded = new Set<Uint8Array>();

  constructor(private readonly resolve: SchemaResolver | undefined) {}

  async load(content: Content, url: string | undefined): Promise<void> {
    this.add(content, url);
    // The list grows meanwhile.
    for (const document of this.documents) this.copies.push(await this.copy(document));
  }

  compile(libxml2: Libxml2): CompiledSchema {
    const compiled = libxml2.compile(this.copies);
    if (!Array.isArray(compiled)) return compiled;
    const [{ message, document, element }] = compiled;
    const { url, origins } = this.documents[document] ?? this.documents[0];
    const reason = message.replace(
      new RegExp(`${SCHEME}(\\d+)`, 'g'),
      (whole, index) => this.documents[index]?.url ?? (index === '0' ? 'the main schema' : whole),
    );
    throw invalidSchema(url, reason, origins[element]?.at);
  }

  private add(given: Content, url: string | undefined): number {
    const content = typeof given === 'string' ? stringToUtf8(given) : new Uint8Array(given);
    // Without baseURI, only its content shows that an include leads back to the main schema.
    const main = this.documents[0];
    const index =
      main !== undefined && main.url === undefined && same(content, main.content) ? 0 : this.documents.length;
    if (index === this.documents.length) this.documents.push({ url, content, origins: [] });
    if (typeof given === 'string') this.decoded.add(content);
    if (url !== undefined) this.indexes.set(normalize(url), index);
    return index;
  }

  private async copy(document: SchemaDocument): Promise<Uint8Array> {
    const { content, url } = document;
    const engine = cursorOver(
      content,
      resolveSettings({ encoding: this.decoded.has(content) ? 'utf-8' : undefined }),
    );
    const reader = readerOf(engine);
    const copy = new ElementCopy(engine, MAX_SCHEMA_LENGTH);
    document.origins = copy.origins;
    while (reader.hasNext()) {
      const type = next(reader, url);
      if (reader.getDepth() === 0) continue;
      const index = isReference(reader) ? reader.getAttributeIndex('schemaLocation', '') : -1;
      if (index < 0) copy.add(type);
      else {
        const target = await this.follow(reader.getAttributeValue(index).trim(), url, reader.getLocation());
        copy.add(type, { index, value: SCHEME + target });
      }
    }
    return copy.take();
  }

  private async follow(systemId: string, base: string | undefined, at: Location): Promise<number> {
    const url = normalize(resolveUrl(systemId, base));
    const known = this.indexes.get(url);
    if (known !== undefined) return known;
    if (this.documents.length === MAX_DOCUMENTS)
      throw invalidSchema(base, `It includes or imports more than ${MAX_DOCUMENTS} schemas`, at);
    const content = await this.resolve?.({ publicId: undefined, systemId, url });
    const chunk = asChunk(content);
    if (chunk !== undefined) return this.add(chunk, url);
    if (content !== undefined && content !== null)
      throw new XMLStreamError('invalid-argument', 'resolve must give bytes, a string or undefined');
    const why = this.resolve === undefined ? 'was not loaded; the option resolve loads it' : 'was not found';
    throw invalidSchema(base, `The schema ${JSON.stringify(url)} ${why}`, at);
  }
}

function next(reader: XMLStreamReader, url: string | undefined): EventType {
  try {
    return reader.next();
  } catch (error) {
    throw error instanceof XMLStreamError ? invalidSchema(url, error.reason, error) : error;
  }
}

function isReference(reader: XMLStreamReader): boolean {
  return (
    reader.isStartElement() &&
    reader.getDepth() === 2 &&
    REFERENCES.includes(reader.getLocalName()) &&
    reader.getNamespaceURI() === XSD
  );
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

function same(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}

function invalidSchema(url: string | undefined, reason: string, at: Location | undefined): XMLStreamError {
  return new XMLStreamError(
    'invalid-schema',
    `In ${url === undefined ? 'the schema' : JSON.stringify(url)}: ${reason}`,
    at,
  );
}
