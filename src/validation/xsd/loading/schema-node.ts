import { type Location, XMLStreamError } from '../../../xml/errors.js';
import type { NamespaceContext } from '../../../xml/namespaces.js';
import { SchemaFault } from '../limits.js';

/** One `xs:schema` element, as it takes part in a schema. A file can have several, or take part several times. */
export class SchemaDocument {
  /** Its target namespace. One that has none takes that of the document that includes it. */
  namespace: string = '';
  /** The other namespaces that it may refer to. */
  readonly imports = new Set<string>();
  /** The namespaces of its file, which need no import: tools write WSDLs whose schemas refer to one another so. */
  siblings: ReadonlySet<string> = new Set();
  root!: SchemaNode;

  /** `url` is undefined for a given schema without `baseURI`. */
  constructor(readonly url: string | undefined) {}
}

/** An element of a schema document. It has passed the grammar, so its attributes and children are in order. */
export class SchemaNode {
  /** Without annotations. */
  readonly children: SchemaNode[] = [];
  /** Those in no namespace, with their blanks collapsed unless they hold a value of the user's type. */
  readonly attributes: Record<string, string | undefined> = {};

  constructor(
    readonly name: string,
    readonly parent: SchemaNode | undefined,
    readonly document: SchemaDocument,
    readonly scope: NamespaceContext,
    /** Lines are counted only for a node that has a fault. */
    private readonly place: Location | (() => Location),
  ) {}

  get at(): Location {
    return typeof this.place === 'function' ? this.place() : this.place;
  }

  flag(attribute: string): boolean {
    const value = this.attributes[attribute];
    return value === 'true' || value === '1';
  }

  /** The first child with one of these names. */
  child(...names: string[]): SchemaNode | undefined {
    return this.children.find(({ name }) => names.includes(name));
  }

  fault(reason: string): XMLStreamError {
    return schemaError(this.document.url, new SchemaFault(reason), this.at);
  }

  /** Gives this place to the faults of the work that have none yet. */
  run<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw error instanceof SchemaFault ? schemaError(this.document.url, error, this.at) : error;
    }
  }
}

export function schemaError(
  url: string | undefined,
  fault: SchemaFault,
  at: Location | undefined,
): XMLStreamError {
  const where = url === undefined ? 'the schema' : JSON.stringify(url);
  return new XMLStreamError(fault.code, `In ${where}: ${fault.message}`, at);
}

export function needsVersion11(what: string): string {
  return `${what} needs XML Schema 1.1, and only 1.0 is supported`;
}
