// Where values are written, and with which options: what `stringifyXml` and `writeObjects` share.
import { WRITER_OPTION_KEYS, type WriterOptions } from '../writer/options.js';
import type { Sink } from '../writer/outlets.js';
import { createWriter } from '../writer/writer.js';
import type { DeclarationFields, XMLStreamWriter } from '../writer/xml-stream-writer.js';
import { checkKeys, checkType, invalidOption } from '../xml/options.js';
import { isPlainObject } from './keys.js';
import type { StrictOption } from './shapes/shape.js';

/** How objects are written. An unknown option is an error. */
export interface StringifyOptions extends Omit<WriterOptions, 'sink'>, StrictOption {
  /** Start with an XML declaration, maybe with these fields. Default false. */
  declaration?: boolean | DeclarationFields;
  /** Declared on the outermost element, by prefix. `''` is the default namespace. */
  namespaces?: Readonly<Record<string, string>>;
}

const KEYS = [...WRITER_OPTION_KEYS.filter((key) => key !== 'sink'), 'strict', 'declaration', 'namespaces'];

export class Target {
  /** For a record of a stream: the path of the elements around it, and its number. */
  private above: string = '';
  private number: number = 0;

  constructor(
    readonly writer: XMLStreamWriter,
    readonly strict: boolean,
    private bindings: readonly [prefix: string, uri: string][] = [],
  ) {}

  /** With a writer of its own. */
  static open(sink: Sink | undefined, options: StringifyOptions): Target {
    checkKeys(options, KEYS, 'option');
    const { strict = false, declaration = false, namespaces = {}, ...rest } = options;
    checkType(strict, 'boolean', 'strict');
    if (!isPlainObject(namespaces))
      throw invalidOption('namespaces', 'an object of namespaces by their prefixes');
    const writer = createWriter({ ...rest, sink });
    const bindings = Object.entries(namespaces);
    for (const [prefix, uri] of bindings) writer.setPrefix(prefix, uri);
    if (declaration !== false) writer.writeStartDocument(declaration === true ? {} : declaration);
    return new Target(writer, strict, bindings);
  }

  /** Call in the start tag of the outermost element of a value. */
  declare(): void {
    for (const [prefix, uri] of this.bindings) this.writer.writeNamespace(prefix, uri);
  }

  /** Starts an element that records are written into. */
  enter(name: string): void {
    this.writer.writeStartElement(name);
    this.declare();
    this.bindings = [];
    this.above += `/${name}`;
  }

  /** Notes that a record begins, and gives how many have. */
  countRecord(): number {
    return ++this.number;
  }

  /** For an error, from the path that starts with the value's own element. */
  fullPath(path: string): string {
    if (this.number === 0) return path;
    return this.above + (path || '/*').replace(/^(\/[^/[]+)(?:\[\d+\])?/, `$1[${this.number}]`);
  }
}
