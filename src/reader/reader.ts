import { isBlank, isSpace } from '../xml/characters.js';
import type { Location } from '../xml/errors.js';
import { EventType, isText } from '../xml/event-type.js';
import type { Name, QName } from '../xml/name.js';
import { declarationsSince, type Scope } from '../xml/namespaces.js';
import type { AttributeType, DTDInfo } from './dtd/model.js';
import { attributeNamespace, type ScopeFrame } from './element-scopes.js';
import { checkChunk } from './input.js';
import type { Settings } from './options.js';
import { Field, Flag } from './tape/layout.js';
import type { TokenSource } from './tape/token-source.js';
import { TypedCursor } from './typed/typed-cursor.js';
import { checkValidator, Validations, type Validator } from './validator.js';
import type { AsyncXMLStreamReader } from './xml-stream-reader.js';

const TAG = 'START_ELEMENT or END_ELEMENT';
const TEXT = 'CHARACTERS, CDATA, SPACE, COMMENT, DTD or ENTITY_REFERENCE';
const TEXT_TYPES =
  (1 << EventType.CHARACTERS) |
  (1 << EventType.CDATA) |
  (1 << EventType.SPACE) |
  (1 << EventType.COMMENT) |
  (1 << EventType.DTD) |
  (1 << EventType.ENTITY_REFERENCE);

const declarationLists = new WeakMap<ScopeFrame, Scope[]>();

/** The getters of `XMLStreamReader`, which reads them off the cursor's tape. The interface documents them. */
export class Reader extends TypedCursor implements AsyncXMLStreamReader {
  /** How writers and filters find the engine behind any `XMLStreamReader`. */
  readonly engine: Reader = this;

  constructor(source: TokenSource, settings: Settings) {
    super(source, settings);
    if (settings.validator !== undefined) this.validateAgainst(settings.validator);
  }

  [Symbol.iterator](): Iterator<EventType> {
    return new EventIterator(this);
  }

  feedInput(chunk: Uint8Array | string): void {
    if (this.complete) throw this.fault('wrong-state', 'feedInput() is not allowed after endOfInput()');
    if (this.failure === undefined && !this.finished) this.source.feed(checkChunk(chunk));
  }

  endOfInput(): void {
    if (!this.complete && !this.finished) this.source.end();
    this.complete = true;
  }

  needMoreInput(): boolean {
    return !this.finished && !this.hasNext();
  }

  /** Gives the reader all its input, which is not copied and must not change while it is read. */
  readWhole(input: Uint8Array | string): void {
    this.source.feed(input, true);
    this.endOfInput();
  }

  /** Makes the reader take chunks as it needs them. */
  readChunks(chunks: Iterable<unknown>): void {
    this.chunks = chunks[Symbol.iterator]();
    this.complete = true;
  }

  /** Tells the reader that markup comes next, if anything does. */
  endText(): void {
    if (this.source.input !== undefined) this.source.input.textEnds = true;
  }

  replacesEntities(): boolean {
    return this.source.replacesEntities === true;
  }

  /** For a caller that has to see what entities hold, whatever the options say. */
  replaceEntities(): void {
    if (this.source.replacesEntities === false) this.source.replacesEntities = true;
  }

  validateAgainst(validator: Validator): void {
    const validations = (this.validations ??= new Validations());
    this.replaceEntities();
    if (validations.add(checkValidator(validator), this) && this.isStartElement())
      this.validate(validations, validator);
  }

  stopValidatingAgainst(validator: Validator): void {
    this.validations?.remove(validator);
  }

  nextTag(): EventType {
    return moveToTag(this, this);
  }

  require(type: EventType, namespaceURI?: string, localName?: string): void {
    if (this.eventType !== type) {
      const reason = `${EventType[type]} was required, but the reader is on ${EventType[this.eventType]}`;
      throw this.fault('unexpected-event', reason);
    }
    if (localName !== undefined && this.getLocalName() !== localName) {
      throw this.fault(
        'unexpected-event',
        `"${localName}" was required, but the reader is on "${this.getLocalName()}"`,
      );
    }
    if (namespaceURI !== undefined && this.getNamespaceURI() !== namespaceURI) {
      throw this.fault(
        'unexpected-event',
        `"${this.getLocalName()}" is not in the required namespace "${namespaceURI}"`,
      );
    }
  }

  getElementText(): string {
    this.needWholeElement('getElementText');
    let text = '';
    for (let type = this.next(); type !== EventType.END_ELEMENT; type = this.next()) {
      if (type === EventType.START_ELEMENT) {
        throw this.fault('unexpected-event', 'Only text was expected, but the element has a child element');
      }
      if (type === EventType.COMMENT || type === EventType.PROCESSING_INSTRUCTION) continue;
      const part = this.getText();
      if (text.length + part.length > this.settings.limits.maxTextLength)
        throw this.fail(this.fault('text-limit'));
      text += part;
    }
    return text;
  }

  getEventType(): EventType {
    return this.eventType;
  }

  getDepth(): number {
    if (this.eventType === EventType.END_ELEMENT) return this.depth + 1;
    return this.skipDepth === 0 ? this.depth : this.skipDepth;
  }

  getStartLocation(): Location {
    return this.getLocation();
  }

  isStartElement(): boolean {
    return this.eventType === EventType.START_ELEMENT;
  }

  isEndElement(): boolean {
    return this.eventType === EventType.END_ELEMENT;
  }

  isCharacters(): boolean {
    return this.eventType === EventType.CHARACTERS;
  }

  isEmptyElement(): boolean {
    return this.isStartElement() && this.hasFlag(Flag.Empty);
  }

  isWhiteSpace(): boolean {
    if (!isText(this.eventType)) return false;
    const { records, at, segment } = this.tape;
    if (this.hasFlag(Flag.References | Flag.Given) || this.document.xml11) return isBlank(this.getText());
    for (let i = records[at + Field.From]; i < records[at + Field.To]; i++)
      if (!isSpace(segment.bytes[i])) return false;
    return true;
  }

  hasName(): boolean {
    return this.eventType <= EventType.END_ELEMENT;
  }

  getName(): QName {
    const { prefix, localName } = this.elementName('getName');
    return { prefix: prefix.text, localName, namespaceURI: this.getNamespaceURI() };
  }

  getLocalName(): string {
    if (this.eventType > EventType.END_ELEMENT && this.eventType !== EventType.ENTITY_REFERENCE) {
      throw this.wrongState('getLocalName', 'START_ELEMENT, END_ELEMENT or ENTITY_REFERENCE');
    }
    return this.tape.name(this.tape.at).localName;
  }

  getPrefix(): string {
    return this.elementName('getPrefix').prefix.text;
  }

  getPrefixedName(): string {
    return this.elementName('getPrefixedName').text;
  }

  getNamespaceURI(index?: number): string;
  getNamespaceURI(prefix: string): string | undefined;
  getNamespaceURI(key?: number | string): string | undefined {
    if (typeof key === 'string') return this.getNamespaceContext().getNamespaceURI(key);
    if (key !== undefined) return this.declaration('getNamespaceURI', key).uri;
    return this.elementName('getNamespaceURI').prefix.resolve(this.getNamespaceContext()) ?? '';
  }

  getNamespaceCount(): number {
    const frame = this.ownFrame('getNamespaceCount');
    return frame === undefined ? 0 : frame.inner.size - frame.outer.size;
  }

  getNamespacePrefix(index: number): string {
    return this.declaration('getNamespacePrefix', index).prefix;
  }

  getNamespaceContext(): Scope {
    return this.hasFlag(Flag.ClosesScope) ? this.closedFrame!.inner : this.scope;
  }

  getAttributeCount(): number {
    if (this.eventType !== EventType.START_ELEMENT)
      throw this.wrongState('getAttributeCount', 'START_ELEMENT');
    return this.tape.records[this.tape.at + Field.AttributeCount];
  }

  getAttributeValue(index: number): string;
  getAttributeValue(localName: string, namespaceURI?: string): string | undefined;
  getAttributeValue(key: number | string, namespaceURI?: string): string | undefined {
    const index = typeof key === 'string' ? this.findAttribute('getAttributeValue', key, namespaceURI) : key;
    if (index === -1 && typeof key === 'string') return undefined;
    return this.tape.value(this.attribute('getAttributeValue', index));
  }

  getAttributeIndex(localName: string, namespaceURI?: string): number {
    return this.findAttribute('getAttributeIndex', localName, namespaceURI);
  }

  getAttributeName(index: number): QName {
    const name = this.tape.name(this.attribute('getAttributeName', index));
    return {
      prefix: name.prefix.text,
      localName: name.localName,
      namespaceURI: attributeNamespace(name, this.scope),
    };
  }

  getAttributeLocalName(index: number): string {
    return this.tape.name(this.attribute('getAttributeLocalName', index)).localName;
  }

  getAttributePrefix(index: number): string {
    return this.tape.name(this.attribute('getAttributePrefix', index)).prefix.text;
  }

  getAttributePrefixedName(index: number): string {
    return this.tape.name(this.attribute('getAttributePrefixedName', index)).text;
  }

  getAttributeNamespace(index: number): string {
    return attributeNamespace(this.tape.name(this.attribute('getAttributeNamespace', index)), this.scope);
  }

  getAttributeType(index: number): AttributeType {
    const { text } = this.tape.name(this.attribute('getAttributeType', index));
    return this.document.dtd?.attributes.get(this.getPrefixedName())?.get(text)?.type ?? 'CDATA';
  }

  isAttributeSpecified(index: number): boolean {
    return (this.tape.records[this.attribute('isAttributeSpecified', index)] & Flag.Defaults) === 0;
  }

  getDTDInfo(): DTDInfo | undefined {
    return this.document.dtd?.info();
  }

  hasText(): boolean {
    // A shift counts modulo 32, which takes INCOMPLETE for START_ELEMENT.
    return ((1 << this.eventType) & TEXT_TYPES) !== 0;
  }

  getText(): string {
    if (!this.hasText()) throw this.wrongState('getText', TEXT);
    return this.tape.value(this.tape.at);
  }

  getTextLength(): number {
    if (!this.hasText()) throw this.wrongState('getTextLength', TEXT);
    return this.getText().length;
  }

  isTextContinued(): boolean {
    return isText(this.eventType) && this.hasFlag(Flag.Continued);
  }

  getPITarget(): string {
    if (this.eventType !== EventType.PROCESSING_INSTRUCTION)
      throw this.wrongState('getPITarget', 'PROCESSING_INSTRUCTION');
    return this.tape.name(this.tape.at).text;
  }

  getPIData(): string {
    if (this.eventType !== EventType.PROCESSING_INSTRUCTION)
      throw this.wrongState('getPIData', 'PROCESSING_INSTRUCTION');
    return this.tape.value(this.tape.at);
  }

  getVersion(): string | undefined {
    return this.document.version;
  }

  getCharacterEncodingScheme(): string | undefined {
    return this.document.declaredEncoding;
  }

  getEncoding(): string | undefined {
    return this.document.encoding;
  }

  isStandalone(): boolean {
    return this.document.standalone === true;
  }

  standaloneSet(): boolean {
    return this.document.standalone !== undefined;
  }

  hasFlag(flags: Flag): boolean {
    return (this.tape.records[this.tape.at] & flags) !== 0;
  }

  /** How many bytes of input the current event takes, or for an entity's content, would take. */
  eventSize(): number {
    const { records, at } = this.tape;
    const written = records[at + Field.End] - records[at + Field.Start];
    return this.hasFlag(Flag.Given) && this.hasFlag(Flag.Rewritten)
      ? Math.max(written, this.tape.value(at).length)
      : written;
  }

  /** The record of the attribute with this index. */
  attribute(call: string, index: number): number {
    if (this.eventType !== EventType.START_ELEMENT) throw this.wrongState(call, 'START_ELEMENT');
    const { records, at } = this.tape;
    if (index >>> 0 !== index || index >= records[at + Field.AttributeCount]) {
      throw this.fault('invalid-argument', `${call}(): the element has no attribute with the index ${index}`);
    }
    return at + (1 + index) * Field.Size;
  }

  /** For the calls that read an element to its end. */
  needWholeElement(call: string): void {
    if (this.eventType !== EventType.START_ELEMENT) throw this.wrongState(call, 'START_ELEMENT');
    if (!this.hasArrived()) {
      throw this.fault(
        'element-incomplete',
        `${call}() needs the whole element, which has not arrived; call bufferElement() first`,
      );
    }
    this.unpark();
  }

  private elementName(call: string): Name {
    if (this.eventType > EventType.END_ELEMENT) throw this.wrongState(call, TAG);
    return this.tape.name(this.tape.at);
  }

  private findAttribute(call: string, localName: string, namespaceURI: string | undefined): number {
    if (this.eventType !== EventType.START_ELEMENT) throw this.wrongState(call, 'START_ELEMENT');
    const { tape } = this;
    let found = -1;
    for (let index = 0, count = this.getAttributeCount(); index < count; index++) {
      const name = tape.name(tape.at + (1 + index) * Field.Size);
      if (name.localName !== localName) continue;
      if (namespaceURI === undefined ? !name.prefixed : attributeNamespace(name, this.scope) === namespaceURI)
        return index;
      if (namespaceURI === undefined && found < 0) found = index;
    }
    return found;
  }

  private ownFrame(call: string): ScopeFrame | undefined {
    if (this.eventType > EventType.END_ELEMENT) throw this.wrongState(call, TAG);
    if (this.isEndElement()) return this.hasFlag(Flag.ClosesScope) ? this.closedFrame : undefined;
    return this.frame?.depth === this.depth ? this.frame : undefined;
  }

  private declaration(call: string, index: number): Scope {
    const frame = this.ownFrame(call);
    if (frame !== undefined && !declarationLists.has(frame)) {
      declarationLists.set(frame, declarationsSince(frame.inner, frame.outer));
    }
    const declaration = frame && declarationLists.get(frame)![index];
    if (declaration !== undefined) return declaration;
    throw this.fault('invalid-argument', `${call}(): the element has no declaration with the index ${index}`);
  }
}

/** `nextTag` for whatever moves the engine. */
export function moveToTag(mover: { next(): EventType }, engine: Reader): EventType {
  for (;;) {
    const type = mover.next();
    if (type <= EventType.END_ELEMENT || type === EventType.INCOMPLETE) return type;
    const content = isText(type) ? !engine.isWhiteSpace() : type === EventType.ENTITY_REFERENCE;
    if (content || engine.isFinished()) {
      throw engine.fault(
        'unexpected-event',
        `nextTag() expected a start or end tag, but met ${EventType[type]}`,
      );
    }
  }
}

export class EventIterator implements IterableIterator<EventType> {
  constructor(private readonly reader: { hasNext(): boolean; next(): EventType }) {}

  next(): IteratorResult<EventType> {
    // One object literal for both outcomes lets the engine do without the allocation.
    const done = !this.reader.hasNext();
    return { done, value: done ? undefined : this.reader.next() } as IteratorResult<EventType>;
  }

  [Symbol.iterator](): IterableIterator<EventType> {
    return this;
  }
}
