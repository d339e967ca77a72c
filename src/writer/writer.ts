import { aboutAttribute } from '../output/serializer.js';
import type { XMLStreamReader } from '../reader/api/xml-stream-reader.js';
import { type Cursor, cursorOf, findEncoding, type XMLElement, type XMLEvent } from '../reader/wall.js';
import { type Base64Variant, checkVariant, encodeBase64 } from '../xml/base64.js';
import { concatenate, stringToUtf8, utf8ToString } from '../xml/bytes.js';
import { isBlank, isNCName } from '../xml/characters.js';
import { XMLStreamError } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import type { NamespaceContext } from '../xml/namespaces.js';
import { checkKeys, checkType } from '../xml/options.js';
import { writeReference } from './copy.js';
import { checkDoctype, checkEntity, formatDoctype } from './doctype.js';
import { removeAttribute, setAttribute } from './edit-tag.js';
import { outputEncoding } from './encodings.js';
import {
  checkBytes,
  formatBoolean,
  formatDecimal,
  formatDouble,
  formatFloat,
  formatInt,
  formatInteger,
  formatList,
  formatLong,
} from './format.js';
import { Markup, withoutHalf } from './markup.js';
import {
  checkDeclaration,
  checkEncodable,
  type Preferences,
  spellQName,
  writeAttribute,
  writeDeclaration,
  writeStartTag,
} from './names.js';
import { NotedEvents } from './noted-events.js';
import { resolveWriterSettings, type WriterOptions } from './options.js';
import { type Outlet, outletFor } from './outlets.js';
import { splitName } from './start-tag.js';
import type { QNameValue } from './typed-calls.js';
import { OutputValidation } from './validation.js';
import { writeElement } from './write-element.js';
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
  const { sink, validator } = options;
  if (sink === undefined && validator === undefined) return new Writer(new Markup(settings, undefined));
  const outlet = sink === undefined ? undefined : outletFor(sink);
  let first = true;
  const drain = (bytes: Uint8Array): void => {
    const chunk = settings.encoding.encode(bytes, first);
    first = false;
    outlet!.write(chunk);
  };
  if (validator === undefined) return new Writer(new Markup(settings, drain), outlet);
  const validation = new OutputValidation(validator, settings, outlet && drain);
  return new Writer(new Markup(settings, (bytes) => validation.take(bytes)), outlet, validation);
}

/** A registered symbol, so that the ESM and CJS builds know each other's writers. */
const MARKUP: unique symbol = Symbol.for('staxkit.markup');

const MAY_BE_ILLEGAL = /[^\t\n\r -\ud7ff]/;

/** The public face of a markup. */
export function writerOf(markup: Markup): XMLStreamWriter {
  return new Writer(markup);
}

/** Gives a user's code a writer that cannot end what is open already, and then ends what that code has left open. */
export function writeInside(markup: Markup, write: (writer: XMLStreamWriter) => void): void {
  markup.endOpenMarkup();
  const writer = new Writer(markup, undefined, undefined, markup.depth);
  write(writer);
  writer.close();
}

export function markupOf(writer: XMLStreamWriter): Markup {
  const markup = (writer as Partial<Writer> | undefined)?.[MARKUP];
  if (markup === undefined) throw invalidArgument('The writer must be one that staxkit made');
  return markup;
}

/** Checks what callers give, and passes it on to the markup. The interface documents the calls. */
class Writer implements XMLStreamWriter {
  private preferences: Preferences = undefined;
  private readonly noted: NotedEvents;

  constructor(
    private readonly inner: Markup,
    private readonly outlet?: Outlet,
    private readonly validation?: OutputValidation,
    /** For a writer that is lent out in the middle of a document, the depth there. */
    private readonly floor: number = -1,
  ) {
    this.noted = new NotedEvents(inner);
  }

  private get markup(): Markup {
    this.noted.settle();
    return this.inner;
  }

  get [MARKUP](): Markup {
    return this.markup;
  }

  copyEventFromReader(reader: XMLStreamReader): void {
    const cursor = cursorOf(reader);
    if (!this.noted.note(cursor)) this.copyEvent(cursor);
  }

  private copyEvent(cursor: Cursor): void {
    const { type } = cursor.token;
    this.noted.settle();
    if (type === EventType.INCOMPLETE)
      throw cursor.fault(
        'wrong-state',
        'copyEventFromReader() needs an event, but the reader is on INCOMPLETE',
      );
    if (type === EventType.END_ELEMENT) this.checkFloor();
    this.noted.write(cursor, this.floor < 0);
  }

  writeEvent(event: XMLEvent): void {
    writeEvent(this, this.markup, event);
  }

  writeStartDocument(first: DeclarationFields | string = {}, encoding?: string, standalone?: boolean): void {
    const fields = typeof first === 'string' ? { version: first, encoding, standalone } : first;
    checkKeys(fields, ['version', 'encoding', 'standalone'], 'field');
    const { version = '1.0' } = fields;
    const { name } = this.markup.settings.encoding;
    if (version !== '1.0' && version !== '1.1') throw invalidArgument('The version must be "1.0" or "1.1"');
    if (
      fields.encoding !== undefined &&
      outputEncoding(findEncoding(String(fields.encoding)))?.name !== name
    ) {
      throw invalidArgument(`The writer writes ${name}; give another encoding to createWriter()`);
    }
    if (this.markup.tags.depth > 0)
      throw new XMLStreamError(
        'misplaced-declaration',
        'The XML declaration must be the first thing written',
      );
    this.markup.declaration(version, name, checkType(fields.standalone, 'boolean', 'standalone'));
  }

  writeEndDocument(): void {
    const { markup, floor } = this;
    if (floor < 0) markup.endDocument();
    else {
      while (markup.depth > floor) markup.endElement(false);
      markup.endOpenMarkup();
    }
    this.validate();
  }

  writeDTD(first: string, systemId?: string, publicId?: string, internalSubset?: string): void {
    const { markup } = this;
    const text = checkString(first).startsWith('<')
      ? first
      : formatDoctype(first, systemId, publicId, internalSubset);
    if (markup.tags.depth > 0) throw new XMLStreamError('misplaced-doctype');
    checkDoctype(markup, text);
    markup.begin(EventType.DTD);
    markup.spell.raw(text, false);
    markup.order.noteDoctype({ text });
  }

  writeStartElement(name: string, namespaceURI?: string): void {
    writeStartTag(this.markup, name, namespaceURI, this.preferences);
  }

  writeEmptyElement(name: string, namespaceURI?: string): void {
    writeStartTag(this.markup, name, namespaceURI, this.preferences).empty = true;
  }

  writeEndElement(): void {
    this.checkFloor();
    this.markup.endElement(false);
    this.validate();
  }

  writeFullEndElement(): void {
    this.checkFloor();
    this.markup.endElement(true);
    this.validate();
  }

  writeAttribute(name: string, value: string, namespaceURI?: string): void {
    writeAttribute(this.markup, name, valueOf(name, value, checkString), namespaceURI, this.preferences);
  }

  setAttribute(name: string, value: string, namespaceURI?: string): void {
    setAttribute(this.markup, name, valueOf(name, value, checkString), namespaceURI, this.preferences);
  }

  removeAttribute(name: string, namespaceURI?: string): void {
    removeAttribute(this.markup, name, namespaceURI);
  }

  writeTextElement(name: string, text: string, namespaceURI?: string): void {
    checkString(text);
    if (namespaceURI === undefined && this.markup.textElementQuickly(name, splitName(name).prefix, text))
      return;
    if (MAY_BE_ILLEGAL.test(text)) this.markup.checkText(text);
    this.writeStartElement(name, namespaceURI);
    this.writeCharacters(text);
    this.writeEndElement();
  }

  writeElement(tree: XMLElement): void {
    writeElement(this, this.markup, tree);
  }

  writeNamespace(prefix: string, namespaceURI: string): void {
    writeDeclaration(this.markup, prefix, namespaceURI);
  }

  writeDefaultNamespace(namespaceURI: string): void {
    writeDeclaration(this.markup, '', namespaceURI);
  }

  writeCharacters(text: string): void {
    const { markup } = this;
    text = markup.resumePair(checkString(text));
    if (this.getDepth() > 0 || markup.settings.mode === 'fragment' || !isBlank(text)) {
      markup.characters(withoutHalf(text), markup.settings.replaceIllegal);
      return markup.holdHalf(text);
    }
    markup.begin(EventType.SPACE);
    markup.output.text(text);
  }

  writeSpace(text: string): void {
    if (!isBlank(checkString(text))) throw invalidContent('writeSpace() takes only blanks');
    this.writeCharacters(text);
  }

  writeCData(text: string): void {
    const { markup } = this;
    text = markup.resumePair(checkString(text));
    markup.endOpenMarkup();
    markup.cdata(withoutHalf(text), false, markup.settings.replaceIllegal);
    markup.holdHalf(text);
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
    writeReference(markup, name);
  }

  writeRaw(text: string): void {
    const { markup } = this;
    text = markup.resumePair(checkString(text));
    markup.endOpenMarkup();
    markup.begin(markup.depth === 0 ? EventType.SPACE : EventType.CHARACTERS);
    markup.track.beginRaw();
    markup.spell.raw(withoutHalf(text), markup.settings.replaceIllegal);
    markup.holdHalf(text);
  }

  setPrefix(prefix: string, namespaceURI: string): void {
    checkDeclaration(this.markup, prefix, namespaceURI, false);
    (this.preferences ??= new Map()).set(namespaceURI, prefix);
  }

  setDefaultNamespace(namespaceURI: string): void {
    this.setPrefix('', namespaceURI);
  }

  getPrefix(namespaceURI: string): string | undefined {
    return this.preferences?.get(namespaceURI) ?? this.markup.tags.scope.getPrefix(namespaceURI);
  }

  getNamespaceContext(): NamespaceContext {
    return this.markup.tags.scope;
  }

  getDepth(): number {
    return this.markup.depth;
  }

  flush(): void {
    this.markup.flush();
    this.validation?.flush();
  }

  async drain(): Promise<void> {
    this.markup.pause();
    this.validation?.flush();
    await this.outlet?.ready();
  }

  close(): void {
    this.writeEndDocument();
    if (this.floor >= 0) return;
    this.markup.order.close();
    try {
      this.validate();
      this.validation?.end();
      this.flush();
    } finally {
      this.outlet?.release();
    }
  }

  toString(): string {
    const bytes = this.result('toString');
    return utf8ToString(bytes, 0, bytes.length);
  }

  toBytes(): Uint8Array {
    return this.markup.settings.encoding.encode(this.result('toBytes'), true);
  }

  // Typed values

  writeQName(value: QNameValue): void {
    this.markup.endEmptyTag();
    this.writeCharacters(spellQName(this.markup, value, this.preferences));
  }

  writeQNameAttribute(name: string, value: QNameValue, namespaceURI?: string): void {
    const text = valueOf(name, value, (qName) => spellQName(this.markup, qName, this.preferences));
    this.writeAttribute(name, text, namespaceURI);
  }

  writeBinary(value: Uint8Array | ArrayBuffer, variant: Base64Variant = 'base64'): void {
    this.markup.binary(checkBytes(value), checkVariant(variant));
  }

  writeBinaryAttribute(
    name: string,
    value: Uint8Array | ArrayBuffer,
    variant: Base64Variant = 'base64',
    namespaceURI?: string,
  ): void {
    this.writeAttribute(
      name,
      encodeBase64(valueOf(name, value, checkBytes), checkVariant(variant)),
      namespaceURI,
    );
  }

  writeBoolean(value: boolean): void {
    this.writeCharacters(formatBoolean(value));
  }

  writeBooleanAttribute(name: string, value: boolean, namespaceURI?: string): void {
    this.writeAttribute(name, valueOf(name, value, formatBoolean), namespaceURI);
  }

  writeInt(value: number): void {
    this.writeCharacters(formatInt(value));
  }

  writeIntAttribute(name: string, value: number, namespaceURI?: string): void {
    this.writeAttribute(name, valueOf(name, value, formatInt), namespaceURI);
  }

  writeLong(value: bigint | number): void {
    this.writeCharacters(formatLong(value));
  }

  writeLongAttribute(name: string, value: bigint | number, namespaceURI?: string): void {
    this.writeAttribute(name, valueOf(name, value, formatLong), namespaceURI);
  }

  writeInteger(value: bigint | number): void {
    this.writeCharacters(formatInteger(value));
  }

  writeIntegerAttribute(name: string, value: bigint | number, namespaceURI?: string): void {
    this.writeAttribute(name, valueOf(name, value, formatInteger), namespaceURI);
  }

  writeFloat(value: number): void {
    this.writeCharacters(formatFloat(value));
  }

  writeFloatAttribute(name: string, value: number, namespaceURI?: string): void {
    this.writeAttribute(name, valueOf(name, value, formatFloat), namespaceURI);
  }

  writeDouble(value: number): void {
    this.writeCharacters(formatDouble(value));
  }

  writeDoubleAttribute(name: string, value: number, namespaceURI?: string): void {
    this.writeAttribute(name, valueOf(name, value, formatDouble), namespaceURI);
  }

  writeDecimal(value: string): void {
    this.writeCharacters(formatDecimal(value));
  }

  writeDecimalAttribute(name: string, value: string, namespaceURI?: string): void {
    this.writeAttribute(name, valueOf(name, value, formatDecimal), namespaceURI);
  }

  writeIntArray(value: Iterable<number>): void {
    this.writeCharacters(formatList(value, formatInt));
  }

  writeIntArrayAttribute(name: string, value: Iterable<number>, namespaceURI?: string): void {
    this.writeAttribute(
      name,
      valueOf(name, value, (list) => formatList(list, formatInt)),
      namespaceURI,
    );
  }

  writeLongArray(value: Iterable<bigint | number>): void {
    this.writeCharacters(formatList(value, formatLong));
  }

  writeLongArrayAttribute(name: string, value: Iterable<bigint | number>, namespaceURI?: string): void {
    this.writeAttribute(
      name,
      valueOf(name, value, (list) => formatList(list, formatLong)),
      namespaceURI,
    );
  }

  writeFloatArray(value: Iterable<number>): void {
    this.writeCharacters(formatList(value, formatFloat));
  }

  writeFloatArrayAttribute(name: string, value: Iterable<number>, namespaceURI?: string): void {
    this.writeAttribute(
      name,
      valueOf(name, value, (list) => formatList(list, formatFloat)),
      namespaceURI,
    );
  }

  writeDoubleArray(value: Iterable<number>): void {
    this.writeCharacters(formatList(value, formatDouble));
  }

  writeDoubleArrayAttribute(name: string, value: Iterable<number>, namespaceURI?: string): void {
    this.writeAttribute(
      name,
      valueOf(name, value, (list) => formatList(list, formatDouble)),
      namespaceURI,
    );
  }

  private checkFloor(): void {
    if (this.floor > 0 && this.markup.depth <= this.floor)
      throw new XMLStreamError(
        'wrong-state',
        'The content of an edit can end only the elements that it starts',
      );
  }

  /** Shows the validator all that is final. */
  private validate(): void {
    if (this.validation !== undefined) this.markup.pause();
  }

  private result(call: string): Uint8Array {
    const { markup } = this;
    this.validate();
    const kept = this.validation?.kept();
    if (kept === undefined && markup.output.hasDrain())
      throw new XMLStreamError('wrong-state', `${call}() needs a writer without a sink`);
    markup.checkOpenMarkup();
    const closing = markup.closingText();
    const bytes = kept === undefined ? markup.output.held() : concatenate(kept, markup.output.held());
    return closing === '' ? bytes : concatenate(bytes, stringToUtf8(closing));
  }
}

/** What `format` makes of an attribute's value. Its errors name the attribute. */
function valueOf<T, Result>(name: string, value: T, format: (value: T) => Result): Result {
  try {
    return format(value);
  } catch (error) {
    // What is no name is not fit for a message, and is the error to report.
    splitName(name);
    throw aboutAttribute(name, error);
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
