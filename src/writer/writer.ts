import { engineOf } from '../reader/create-reader.js';
import { findEncoding } from '../reader/encoding/encodings.js';
import type { XMLEvent } from '../reader/events.js';
import type { XMLStreamReader } from '../reader/xml-stream-reader.js';
import { concatenate, stringToUtf8, utf8ToString } from '../xml/bytes.js';
import { isBlank, isNCName } from '../xml/characters.js';
import { XMLStreamError } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import type { NamespaceContext } from '../xml/namespaces.js';
import { checkKeys, checkType } from '../xml/options.js';
import { extendRange } from './copy-range.js';
import { copyEvent } from './copy.js';
import { checkDoctype, checkEntity, formatDoctype } from './doctype.js';
import { outputEncoding } from './encodings.js';
import { Place } from './escape.js';
import { BINARY_OPEN, Markup, Phase } from './markup.js';
import {
  checkDeclaration,
  checkEncodable,
  type Preferences,
  writeAttribute,
  writeDeclaration,
  writeStartTag,
} from './names.js';
import { resolveWriterSettings, type WriterOptions, type WriterSettings } from './options.js';
import { type Outlet, outletFor } from './outlets.js';
import type { Drain } from './output.js';
import { TypedWriter } from './typed-writer.js';
import { writeEvent } from './write-event.js';
import type { DeclarationFields, XMLStreamWriter } from './xml-stream-writer.js';

/**
 * A writer to a sink, or to memory.
 *
 * ```ts
 * const writer = createWriter();
 * writer.writeStartElement('order', 'urn:shop');
 * writer.writeCharacters('1 < 2');
 * writer.close();
 * writer.toString(); // <order xmlns="urn:shop">1 &lt; 2</order>
 * ```
 */
export function createWriter(options: WriterOptions = {}): XMLStreamWriter {
  const settings = resolveWriterSettings(options);
  if (options.sink === undefined) return new Writer(settings, undefined);
  const outlet = outletFor(options.sink);
  let first = true;
  const drain: Drain = (bytes) => {
    const chunk = settings.encoding.encode(bytes, first);
    first = false;
    outlet.write(chunk);
  };
  return new Writer(settings, drain, outlet);
}

/** The state behind a writer, whichever entry point or build made it. */
export function markupOf(writer: XMLStreamWriter): Markup {
  const markup = (writer as Partial<Writer> | undefined)?.markup;
  if (markup === undefined) throw invalidArgument('The writer must be one that staxkit made');
  return markup;
}

/** Checks what callers give, and passes it on to the markup. The interface documents the calls. */
export class Writer extends TypedWriter implements XMLStreamWriter {
  readonly markup: Markup;
  protected preferences: Preferences = undefined;

  constructor(
    settings: WriterSettings,
    drain: Drain | undefined,
    private readonly outlet?: Outlet,
  ) {
    super();
    this.markup = new Markup(settings, drain);
  }

  copyEventFromReader(reader: XMLStreamReader): void {
    const engine = engineOf(reader);
    if (!extendRange(this.markup, engine)) copyEvent(this.markup, engine);
  }

  writeEvent(event: XMLEvent): void {
    writeEvent(this, event);
  }

  writeStartDocument(first: DeclarationFields | string = {}, encoding?: string, standalone?: boolean): void {
    const fields = typeof first === 'string' ? { version: first, encoding, standalone } : first;
    checkKeys(fields, ['version', 'encoding', 'standalone'], 'field');
    const { version = '1.0' } = fields;
    const { name } = this.markup.settings.encoding;
    if (version !== '1.0' && version !== '1.1') throw invalidArgument('The version must be "1.0" or "1.1"');
    if (
      fields.encoding !== undefined &&
      outputEncoding(findEncoding(String(fields.encoding))?.name)?.name !== name
    ) {
      throw invalidArgument(`The writer writes ${name}; give another encoding to createWriter()`);
    }
    if (this.markup.depth > 0)
      throw new XMLStreamError(
        'misplaced-declaration',
        'The XML declaration must be the first thing written',
      );
    this.markup.declaration(version, name, checkType(fields.standalone, 'boolean', 'standalone'));
  }

  writeEndDocument(): void {
    this.markup.endDocument();
  }

  writeDTD(first: string, systemId?: string, publicId?: string, internalSubset?: string): void {
    const { markup } = this;
    const text = checkString(first).startsWith('<')
      ? first
      : formatDoctype(first, systemId, publicId, internalSubset);
    if (markup.depth > 0) throw new XMLStreamError('misplaced-doctype');
    checkDoctype(markup, text);
    markup.begin(EventType.DTD);
    markup.enclosed('', text, Place.Raw, '', false);
    markup.doctype = { text };
  }

  writeStartElement(name: string, namespaceURI?: string): void {
    writeStartTag(this.markup, name, namespaceURI, this.preferences);
  }

  writeEmptyElement(name: string, namespaceURI?: string): void {
    writeStartTag(this.markup, name, namespaceURI, this.preferences).empty = true;
  }

  writeEndElement(): void {
    this.markup.endElement(false);
  }

  writeFullEndElement(): void {
    this.markup.endElement(true);
  }

  writeAttribute(name: string, value: string, namespaceURI?: string): void {
    writeAttribute(this.markup, name, checkString(value), namespaceURI, this.preferences);
  }

  writeNamespace(prefix: string, namespaceURI: string): void {
    writeDeclaration(this.markup, prefix, namespaceURI);
  }

  writeDefaultNamespace(namespaceURI: string): void {
    writeDeclaration(this.markup, '', namespaceURI);
  }

  writeCharacters(text: string): void {
    const { markup } = this;
    checkString(text);
    if (this.getDepth() > 0 || markup.settings.mode === 'fragment' || !isBlank(text)) {
      return markup.characters(text, markup.settings.replaceIllegal);
    }
    markup.begin(EventType.SPACE);
    markup.output.text(text);
  }

  writeSpace(text: string): void {
    if (!isBlank(checkString(text))) throw invalidContent('writeSpace() takes only blanks');
    this.writeCharacters(text);
  }

  writeCData(text: string): void {
    checkString(text);
    this.markup.endOpenMarkup();
    this.markup.cdata(text, false, this.markup.settings.replaceIllegal);
  }

  writeComment(text: string): void {
    if (checkString(text).includes('--') || text.endsWith('-'))
      throw invalidContent('A comment cannot hold "--" or end in "-"');
    this.markup.comment(text, this.markup.settings.replaceIllegal);
  }

  writeProcessingInstruction(target: string, data: string = ''): void {
    const { markup } = this;
    if (!isNCName(checkString(target)) || target.toLowerCase() === 'xml') {
      throw new XMLStreamError(
        'invalid-name',
        'The target must be an XML name without a colon, other than "xml"',
      );
    }
    if (checkString(data).includes('?>') || /^[ \t\n]/.test(data)) {
      throw invalidContent('The data of a processing instruction cannot hold "?>" or start with a blank');
    }
    checkEncodable(markup, target);
    markup.instruction(target, data, markup.settings.replaceIllegal);
  }

  writeEntityRef(name: string): void {
    const { markup } = this;
    if (!isNCName(checkString(name)))
      throw new XMLStreamError('invalid-name', 'The entity must have an XML name without a colon');
    checkEntity(markup, name);
    checkEncodable(markup, name);
    markup.begin(EventType.ENTITY_REFERENCE);
    markup.output.text(`&${name};`);
  }

  writeRaw(text: string): void {
    const { markup } = this;
    checkString(text);
    markup.endOpenMarkup();
    markup.begin(markup.depth === 0 ? EventType.SPACE : EventType.CHARACTERS);
    markup.enclosed('', text, Place.Raw, '', markup.settings.replaceIllegal);
  }

  setPrefix(prefix: string, namespaceURI: string): void {
    checkDeclaration(this.markup, prefix, namespaceURI, false);
    (this.preferences ??= new Map()).set(namespaceURI, prefix);
  }

  setDefaultNamespace(namespaceURI: string): void {
    this.setPrefix('', namespaceURI);
  }

  getPrefix(namespaceURI: string): string | undefined {
    return this.preferences?.get(namespaceURI) ?? this.markup.scope.getPrefix(namespaceURI);
  }

  getNamespaceContext(): NamespaceContext {
    return this.markup.scope;
  }

  getDepth(): number {
    return this.markup.depth - (this.markup.tag?.empty === true ? 1 : 0);
  }

  flush(): void {
    if (!this.markup.isInCData() && this.markup.last !== BINARY_OPEN) this.markup.endOpenMarkup();
    this.markup.output.flush();
  }

  async drain(): Promise<void> {
    this.markup.pause();
    await this.outlet?.ready();
  }

  close(): void {
    this.markup.endDocument();
    this.markup.phase = Phase.Closed;
    try {
      this.flush();
    } finally {
      this.outlet?.release();
    }
  }

  override toString(): string {
    const bytes = this.result('toString');
    return utf8ToString(bytes, 0, bytes.length);
  }

  toBytes(): Uint8Array {
    return this.markup.settings.encoding.encode(this.result('toBytes'), true);
  }

  private result(call: string): Uint8Array {
    const { markup } = this;
    if (markup.output.drain !== undefined) throw markup.wrongState(`${call}() needs a writer without a sink`);
    markup.openTag()?.check(markup.scope);
    const closing = markup.closingText();
    const bytes = markup.output.held();
    return closing === '' ? bytes : concatenate(bytes, stringToUtf8(closing));
  }
}

function checkString(value: string): string {
  if (typeof value !== 'string')
    throw invalidArgument(`A string was expected, not ${value === null ? 'null' : typeof value}`);
  return value;
}

function invalidArgument(reason: string): XMLStreamError {
  return new XMLStreamError('invalid-argument', reason);
}

function invalidContent(reason: string): XMLStreamError {
  return new XMLStreamError('invalid-content', reason);
}
