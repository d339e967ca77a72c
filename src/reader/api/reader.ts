import type { Base64Variant } from '../../xml/base64.js';
import { type Location, publicLocation } from '../../xml/errors.js';
import { EventType, isText } from '../../xml/event-type.js';
import {
  binaryParser,
  listParser,
  parseBoolean,
  parseDecimal,
  parseDouble,
  parseFloat32,
  parseInt32,
  parseInteger,
  parseLong,
  parseQName,
} from '../../xml/lexical.js';
import { makeQName, type QName } from '../../xml/name.js';
import type { Scope } from '../../xml/namespaces.js';
import { attributeNamespace } from '../check/namespaces.js';
import { EventIterator, MOVER, type TapeMover } from '../cursor/mover.js';
import { TapeCursor } from '../cursor/tape-cursor.js';
import { checkValidator } from '../cursor/validator.js';
import type { AttributeType, DTDInfo } from '../dtd/model.js';
import type { XMLElement } from '../element/element.js';
import { TreeBuilder } from '../element/tree-builder.js';
import { Flag } from '../tape/layout.js';
import { TapeToken } from '../tape/tape-token.js';
import type { Token } from '../tape/token.js';
import { readBinary } from '../typed/binary.js';
import { decodeAttribute, decodeElement, readElementText } from '../typed/decoding.js';
import type { AttributeResult, ValueDecoder } from '../typed/typed-getters.js';
import {
  declarationOf,
  findAttribute,
  namedAttributeValue,
  scopeOf,
  startTagOf,
  tagOf,
  tagWith,
} from './tag-lookups.js';
import type { AsyncXMLStreamReader, Validator } from './xml-stream-reader.js';

type Key = number | string;

const TEXT = 'CHARACTERS, CDATA, SPACE, COMMENT, DTD or ENTITY_REFERENCE';
const TEXT_TYPES =
  (1 << EventType.CHARACTERS) |
  (1 << EventType.CDATA) |
  (1 << EventType.SPACE) |
  (1 << EventType.COMMENT) |
  (1 << EventType.DTD) |
  (1 << EventType.ENTITY_REFERENCE);

/** `XMLStreamReader`, which documents the calls, over a cursor. It has no state of its own. */
export class Reader implements AsyncXMLStreamReader {
  readonly [MOVER]: TapeMover;
  /** `token` without its check, for the getters that check the type of the event anyway. */
  private readonly event: TapeToken;

  constructor(mover: TapeMover) {
    this[MOVER] = mover;
    this.event = mover.cursor.token;
  }

  private get cursor(): TapeCursor {
    return this[MOVER].current();
  }

  private get token(): Token {
    return this[MOVER].current().token;
  }

  // Moving

  [Symbol.iterator](): Iterator<EventType> {
    return new EventIterator(this[MOVER]);
  }

  next(): EventType {
    return this[MOVER].next();
  }

  hasNext(): boolean {
    return this[MOVER].hasNext();
  }

  isFinished(): boolean {
    return this[MOVER].isFinished();
  }

  close(): void {
    this[MOVER].close();
  }

  feedInput(chunk: Uint8Array | ArrayBuffer | string): void {
    this[MOVER].cursor.feedInput(chunk);
  }

  endOfInput(): void {
    this[MOVER].cursor.endOfInput();
  }

  restart(): void {
    this.cursor.restart();
  }

  takeUnread(): Uint8Array {
    return this.cursor.takeUnread();
  }

  needMoreInput(): boolean {
    return !this.isFinished() && !this.hasNext();
  }

  nextTag(): EventType {
    for (;;) {
      const type = this.next();
      if (type <= EventType.END_ELEMENT || type === EventType.INCOMPLETE) return type;
      const content = isText(type) ? !this.token.isBlank() : type === EventType.ENTITY_REFERENCE;
      if (content || this.token.has(Flag.Last))
        throw this.cursor.fault(
          'unexpected-event',
          `nextTag() expected a start or end tag, but met ${EventType[type]}`,
        );
    }
  }

  require(type: EventType, namespaceURI?: string, localName?: string): void {
    let reason: string | undefined;
    if (this.token.type !== type)
      reason = `${EventType[type]} was required, but the reader is on ${EventType[this.token.type]}`;
    else if (localName !== undefined && this.getLocalName() !== localName)
      reason = `"${localName}" was required, but the reader is on "${this.getLocalName()}"`;
    else if (namespaceURI !== undefined && this.getNamespaceURI() !== namespaceURI)
      reason = `"${this.getLocalName()}" is not in the required namespace "${namespaceURI}"`;
    if (reason !== undefined) throw this.cursor.fault('unexpected-event', reason);
  }

  skipElement(): void {
    this.cursor.skipElement();
  }

  bufferElement(): boolean {
    return this.cursor.bufferElement();
  }

  getElementText(): string {
    return readElementText(this.cursor, 'getElementText');
  }

  readElement(): XMLElement {
    const { cursor } = this;
    cursor.needWholeElement('readElement');
    const builder = new TreeBuilder(cursor);
    do cursor.next();
    while (!builder.add());
    return builder.result();
  }

  validateAgainst(validator: Validator): void {
    const { cursor } = this;
    cursor.replaceEntities();
    const added = cursor.validations.add(
      checkValidator(validator),
      this[MOVER] === cursor ? this : new Reader(cursor),
    );
    if (added && this.isStartElement()) cursor.validate(validator);
  }

  stopValidatingAgainst(validator: Validator): void {
    this.cursor.validations.remove(validator);
  }

  // The current event

  getEventType(): EventType {
    return this.token.type;
  }

  getDepth(): number {
    return this.cursor.eventDepth();
  }

  getLocation(): Location {
    return publicLocation(this.cursor.location());
  }

  getStartLocation(): Location {
    return this.getLocation();
  }

  getEndLocation(): Location {
    return publicLocation(this.cursor.location(true));
  }

  isStartElement(): boolean {
    return this.token.type === EventType.START_ELEMENT;
  }

  isEndElement(): boolean {
    return this.token.type === EventType.END_ELEMENT;
  }

  isCharacters(): boolean {
    return this.token.type === EventType.CHARACTERS;
  }

  isEmptyElement(): boolean {
    return this.isStartElement() && this.token.has(Flag.Empty);
  }

  isWhiteSpace(): boolean {
    return isText(this.token.type) && this.token.isBlank();
  }

  // Names and namespaces

  hasName(): boolean {
    return this.token.type <= EventType.END_ELEMENT;
  }

  getName(): QName {
    const { prefix, localName } = tagOf(this.cursor, 'getName').name();
    return makeQName(prefix.text, localName, this.getNamespaceURI());
  }

  getLocalName(): string {
    const { event: token } = this;
    if (token.type > EventType.END_ELEMENT && token.type !== EventType.ENTITY_REFERENCE)
      throw this.cursor.wrongState('getLocalName', 'START_ELEMENT, END_ELEMENT or ENTITY_REFERENCE');
    return token.name().localName;
  }

  getPrefix(): string {
    return tagOf(this.cursor, 'getPrefix').name().prefix.text;
  }

  getPrefixedName(): string {
    return tagOf(this.cursor, 'getPrefixedName').name().text;
  }

  getNamespaceURI(index?: number): string;
  getNamespaceURI(prefix: string): string | undefined;
  getNamespaceURI(key?: Key): string | undefined {
    const { cursor } = this;
    if (typeof key === 'string') return scopeOf(cursor).getNamespaceURI(key);
    if (key !== undefined) return declarationOf(cursor, key, 'getNamespaceURI').uri;
    return tagOf(cursor, 'getNamespaceURI').name().prefix.resolve(scopeOf(cursor)) ?? '';
  }

  getNamespaceCount(): number {
    tagOf(this.cursor, 'getNamespaceCount');
    const frame = this.cursor.ownFrame();
    return frame === undefined ? 0 : frame.inner.size - frame.outer.size;
  }

  getNamespacePrefix(index: number): string {
    return declarationOf(this.cursor, index, 'getNamespacePrefix').prefix;
  }

  getNamespaceContext(): Scope {
    return scopeOf(this.cursor);
  }

  // Attributes

  getAttributeCount(): number {
    const { event } = this;
    return (
      event.type === EventType.START_ELEMENT ? event : startTagOf(this.cursor, 'getAttributeCount')
    ).attributeCount();
  }

  getAttributeValue(index: number): string;
  getAttributeValue(localName: string, namespaceURI?: string): string | undefined;
  getAttributeValue(key: Key, namespaceURI?: string): string | undefined {
    if (typeof key === 'string') return namedAttributeValue(this.cursor, key, namespaceURI);
    return this.tagWith(key, 'getAttributeValue').attributeValue(key);
  }

  getAttributeIndex(localName: string, namespaceURI?: string): number {
    return findAttribute(startTagOf(this.cursor, 'getAttributeIndex'), localName, namespaceURI);
  }

  getAttributeName(index: number): QName {
    const name = this.tagWith(index, 'getAttributeName').attributeName(index);
    const namespaceURI = attributeNamespace(name, this.token.scope);
    return makeQName(name.prefix.text, name.localName, namespaceURI);
  }

  getAttributeLocalName(index: number): string {
    return this.tagWith(index, 'getAttributeLocalName').attributeName(index).localName;
  }

  getAttributePrefix(index: number): string {
    return this.tagWith(index, 'getAttributePrefix').attributeName(index).prefix.text;
  }

  getAttributePrefixedName(index: number): string {
    return this.tagWith(index, 'getAttributePrefixedName').attributeName(index).text;
  }

  getAttributeNamespace(index: number): string {
    const token = this.tagWith(index, 'getAttributeNamespace');
    return attributeNamespace(token.attributeName(index), token.scope);
  }

  getAttributeType(index: number): AttributeType {
    const token = this.tagWith(index, 'getAttributeType');
    return (
      token.document.dtd?.attributes.get(token.name().text)?.get(token.attributeName(index).text)?.type ??
      'CDATA'
    );
  }

  getAttributeLocation(index: number): Location {
    return publicLocation(this.tagWith(index, 'getAttributeLocation').attributeLocation(index));
  }

  isAttributeSpecified(index: number): boolean {
    return !this.tagWith(index, 'isAttributeSpecified').attributeHas(index, Flag.Defaults);
  }

  private tagWith(index: number, call: string): Token {
    return this.event.hasAttribute(index) ? this.event : tagWith(this.cursor, index, call);
  }

  // Text

  hasText(): boolean {
    // A shift counts modulo 32, which takes INCOMPLETE for START_ELEMENT.
    return ((1 << this.token.type) & TEXT_TYPES) !== 0;
  }

  getText(): string {
    const { event } = this;
    if (((1 << event.type) & TEXT_TYPES) === 0) throw this.cursor.wrongState('getText', TEXT);
    return event.value();
  }

  getTextLength(): number {
    if (!this.hasText()) throw this.cursor.wrongState('getTextLength', TEXT);
    return this.token.value().length;
  }

  isTextContinued(): boolean {
    return isText(this.token.type) && this.token.has(Flag.Continued);
  }

  getPITarget(): string {
    return this.instruction('getPITarget').name().text;
  }

  getPIData(): string {
    return this.instruction('getPIData').value();
  }

  private instruction(call: string): Token {
    if (this.token.type === EventType.PROCESSING_INSTRUCTION) return this.token;
    throw this.cursor.wrongState(call, 'PROCESSING_INSTRUCTION');
  }

  // The document

  getVersion(): string | undefined {
    return this.token.document.version;
  }

  getCharacterEncodingScheme(): string | undefined {
    return this.token.document.declaredEncoding;
  }

  getEncoding(): string | undefined {
    return this.token.document.encoding;
  }

  isStandalone(): boolean {
    return this.token.document.standalone === true;
  }

  standaloneSet(): boolean {
    return this.token.document.standalone !== undefined;
  }

  getDTDInfo(): DTDInfo | undefined {
    return this.token.document.dtd?.info();
  }

  // Typed values

  getElementAs<T>(decode: ValueDecoder<T>): T {
    return decodeElement(this.cursor, decode);
  }

  getAttributeAs<K extends Key, T>(
    key: K,
    decode: ValueDecoder<T>,
    namespaceURI?: string,
  ): AttributeResult<K, T> {
    return decodeAttribute(this.cursor, key, decode, namespaceURI) as AttributeResult<K, T>;
  }

  readElementAsBinary(target: Uint8Array, variant: Base64Variant = 'base64'): number {
    return readBinary(this.cursor, target, variant);
  }

  getElementAsBinary(variant?: Base64Variant): Uint8Array {
    return this.getElementAs(binaryParser(variant));
  }

  getAttributeAsBinary<K extends Key>(
    key: K,
    variant?: Base64Variant,
    namespaceURI?: string,
  ): AttributeResult<K, Uint8Array> {
    return this.getAttributeAs(key, binaryParser(variant), namespaceURI);
  }

  getElementAsBoolean(): boolean {
    return this.getElementAs(parseBoolean);
  }

  getAttributeAsBoolean<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, boolean> {
    return this.getAttributeAs(key, parseBoolean, namespaceURI);
  }

  getElementAsInt(): number {
    return this.getElementAs(parseInt32);
  }

  getAttributeAsInt<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, number> {
    return this.getAttributeAs(key, parseInt32, namespaceURI);
  }

  getElementAsLong(): bigint {
    return this.getElementAs(parseLong);
  }

  getAttributeAsLong<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, bigint> {
    return this.getAttributeAs(key, parseLong, namespaceURI);
  }

  getElementAsInteger(): bigint {
    return this.getElementAs(parseInteger);
  }

  getAttributeAsInteger<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, bigint> {
    return this.getAttributeAs(key, parseInteger, namespaceURI);
  }

  getElementAsFloat(): number {
    return this.getElementAs(parseFloat32);
  }

  getAttributeAsFloat<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, number> {
    return this.getAttributeAs(key, parseFloat32, namespaceURI);
  }

  getElementAsDouble(): number {
    return this.getElementAs(parseDouble);
  }

  getAttributeAsDouble<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, number> {
    return this.getAttributeAs(key, parseDouble, namespaceURI);
  }

  getElementAsDecimal(): string {
    return this.getElementAs(parseDecimal);
  }

  getAttributeAsDecimal<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, string> {
    return this.getAttributeAs(key, parseDecimal, namespaceURI);
  }

  getElementAsQName(): QName {
    return this.getElementAs(parseQName);
  }

  getAttributeAsQName<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, QName> {
    return this.getAttributeAs(key, parseQName, namespaceURI);
  }

  getElementAsIntArray(): number[] {
    return this.getElementAs(listParser(parseInt32));
  }

  getAttributeAsIntArray<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, number[]> {
    return this.getAttributeAs(key, listParser(parseInt32), namespaceURI);
  }

  getElementAsLongArray(): bigint[] {
    return this.getElementAs(listParser(parseLong));
  }

  getAttributeAsLongArray<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, bigint[]> {
    return this.getAttributeAs(key, listParser(parseLong), namespaceURI);
  }

  getElementAsFloatArray(): number[] {
    return this.getElementAs(listParser(parseFloat32));
  }

  getAttributeAsFloatArray<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, number[]> {
    return this.getAttributeAs(key, listParser(parseFloat32), namespaceURI);
  }

  getElementAsDoubleArray(): number[] {
    return this.getElementAs(listParser(parseDouble));
  }

  getAttributeAsDoubleArray<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, number[]> {
    return this.getAttributeAs(key, listParser(parseDouble), namespaceURI);
  }
}
