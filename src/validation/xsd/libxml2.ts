// All calls into libxml2. They go to the package's thin binding rather than its classes, which keep a WeakRef
// for each document until the job ends, and work out a path for each error in time that grows with its
// siblings: a file of a million records, or of a million mistakes, would not get through.
import type * as Binding from 'libxml2-wasm/lib/libxml2.mjs';
import { stringToUtf8 } from '../../xml/bytes.js';
import { XMLStreamError } from '../../xml/errors.js';
import { ElementCopy } from './element-copy.js';

/** One of libxml2's errors. */
export interface Finding {
  /** It may quote values. */
  readonly message: string;
  /** The index of the document in a schema set. */
  readonly document: number;
  /** The index of the element in document order, or -1. */
  element: number;
  readonly node: number;
}

export const MAX_FINDINGS = 1000;
export const SCHEME = 'staxkit-schema:';

/** NONET, HUGE (our reader has its own limits), COMPACT and NO_XXE. */
const PARSE_OPTIONS = (1 << 11) | (1 << 19) | (1 << 16) | (1 << 23);
const ERROR_LEVEL = 2;
const ELEMENT_NODE = 1;
/** An element's line has 16 bits. */
const LAST_LINE = 65535;

let loading: Promise<Libxml2> | undefined;

export function loadLibxml2(): Promise<Libxml2> {
  return (loading ??= import('libxml2-wasm/lib/libxml2.mjs').then(
    (binding) => new Libxml2(binding),
    (cause: unknown) => {
      loading = undefined;
      throw new XMLStreamError(
        'missing-dependency',
        'Schema validation needs the package libxml2-wasm, which could not be loaded; run: npm install libxml2-wasm@0.7',
        undefined,
        { cause },
      );
    },
  ));
}

/** Native memory, until `free` is called. */
export interface CompiledSchema {
  readonly schema: number;
  /** The schema points into it. */
  readonly document: number;
}

export class Libxml2 {
  private findings: Finding[] = [];
  private readonly collector: number;
  /** The documents of the schema that is being compiled, and how far each has been read. */
  private served: readonly Uint8Array[] = [];
  private readonly positions = new Map<number, number>();

  constructor(private readonly lib: typeof Binding) {
    // It is exported, but left out of the package's types.
    const { addFunction } = lib as unknown as { addFunction(callback: unknown, signature: string): number };
    this.collector = addFunction((_: number, error: number) => this.collect(error), 'vii');
  }

  /** The first document is the main one, and they refer to each other as `SCHEME` and an index. */
  compile(documents: readonly Uint8Array[]): CompiledSchema | Finding[] {
    if (documents.length > 1 && !this.isProviding()) this.registerProvider();
    return this.compileServed(documents);
  }

  validate({ schema }: CompiledSchema, bytes: Uint8Array): Finding[] {
    const { lib } = this;
    const document = this.parse(bytes, null);
    if (document === 0) return this.takeFindings();
    const context = lib.xmlSchemaNewValidCtxt(schema);
    try {
      lib.xmlSchemaSetValidStructuredErrors(context, this.collector, 0);
      if (lib.xmlSchemaValidateDoc(context, document) === 0) return [];
      const findings = this.takeFindings();
      this.placeByNode(findings, document);
      return findings;
    } finally {
      lib.xmlSchemaFreeValidCtxt(context);
      lib.xmlFreeDoc(document);
    }
  }

  free({ schema, document }: CompiledSchema): void {
    this.lib.xmlSchemaFree(schema);
    this.lib.xmlFreeDoc(document);
  }

  private compileServed(documents: readonly Uint8Array[]): CompiledSchema | Finding[] {
    const { lib } = this;
    const document = this.parse(documents[0], `${SCHEME}0`);
    if (document === 0) return this.takeFindings();
    const context = lib.xmlSchemaNewDocParserCtxt(document);
    let schema = 0;
    try {
      this.served = documents;
      lib.xmlSchemaSetParserStructuredErrors(context, this.collector, 0);
      schema = lib.xmlSchemaParse(context);
    } finally {
      this.served = [];
      lib.xmlSchemaFreeParserCtxt(context);
      if (schema === 0) lib.xmlFreeDoc(document);
    }
    return schema === 0 ? this.takeFindings() : { schema, document };
  }

  /** 0 if it fails. */
  private parse(bytes: Uint8Array, url: string | null): number {
    const { lib } = this;
    const context = lib.xmlNewParserCtxt();
    this.findings = [];
    try {
      lib.xmlCtxtSetErrorHandler(context, this.collector, 0);
      const document = lib.xmlReadMemory(context, bytes, url, null, PARSE_OPTIONS);
      // What it only frowns on, such as a namespace that is no URI, has passed our reader.
      if (document !== 0) this.findings = [];
      return document;
    } finally {
      lib.xmlFreeParserCtxt(context);
    }
  }

  private collect(error: number): void {
    const { XmlErrorStruct: fields } = this.lib;
    if (this.findings.length > MAX_FINDINGS || fields.level(error) < ERROR_LEVEL) return;
    const line = fields.line(error);
    this.findings.push({
      message: fields.message(error).trimEnd(),
      document: Number(fields.file(error)?.slice(SCHEME.length)) || 0,
      element: line < LAST_LINE ? ElementCopy.indexOfLine(line) : -1,
      node: fields.node(error),
    });
  }

  /** Never empty, so that a failure without a word cannot pass for success. */
  private takeFindings(): Finding[] {
    const { findings } = this;
    this.findings = [];
    return findings.length > 0
      ? findings
      : [{ message: 'libxml2 failed', document: 0, element: -1, node: 0 }];
  }

  /** Past the last line that libxml2 counts, one walk of the tree finds the elements. */
  private placeByNode(findings: Finding[], document: number): void {
    const lost = findings.filter(({ element, node }) => element < 0 && node !== 0);
    if (lost.length === 0) return;
    const { XmlTreeCommonStruct: tree } = this.lib;
    const indexes = new Map(lost.map(({ node }) => [node, -1]));
    let index = 0;
    for (let node = tree.children(document); node !== document;) {
      if (tree.type(node) === ELEMENT_NODE) {
        if (indexes.has(node)) indexes.set(node, index);
        index++;
        if (tree.children(node) !== 0) {
          node = tree.children(node);
          continue;
        }
      }
      while (node !== document && tree.next(node) === 0) node = tree.parent(node);
      if (node !== document) node = tree.next(node);
    }
    for (const finding of lost) finding.element = indexes.get(finding.node)!;
  }

  /** Providers fill a small table, which the application may also clear. A trial says whether ours is in it. */
  private isProviding(): boolean {
    const schema = (content: string): Uint8Array =>
      stringToUtf8(`<schema xmlns="http://www.w3.org/2001/XMLSchema">${content}</schema>`);
    this.positions.clear();
    const trial = this.compileServed([schema(`<include schemaLocation="${SCHEME}1"/>`), schema('')]);
    if (!Array.isArray(trial)) this.free(trial);
    return this.positions.size > 0;
  }

  private registerProvider(): void {
    const { positions } = this;
    // A handle is the document's index plus one, since 0 means failure.
    const handleOf = (url: string): number =>
      url.startsWith(SCHEME) ? Number(url.slice(SCHEME.length)) + 1 : 0;
    const registered = this.lib.xmlRegisterInputProvider({
      match: (url) => this.served[handleOf(url) - 1] !== undefined,
      open(url) {
        positions.set(handleOf(url), 0);
        return handleOf(url);
      },
      read: (handle, buffer) => {
        const from = positions.get(handle)!;
        const bytes = this.served[handle - 1].subarray(from, from + buffer.length);
        buffer.set(bytes);
        positions.set(handle, from + bytes.length);
        return bytes.length;
      },
      close: () => true,
    });
    if (!registered)
      throw new XMLStreamError('invalid-schema', 'libxml2 has no room for one more input provider');
  }
}
