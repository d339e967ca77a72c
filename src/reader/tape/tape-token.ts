import type { Location } from '../../xml/errors.js';
import type { WrittenReference } from '../../output/serializer.js';
import { isBlank } from '../../xml/characters.js';
import { EventType } from '../../xml/event-type.js';
import { Name } from '../../xml/name.js';
import { ROOT_SCOPE, Scope } from '../../xml/namespaces.js';
import { codePointsFrom } from '../../xml/utf8.js';
import { Segment } from '../input/segment.js';
import { type DocumentInfo, NO_DOCUMENT } from './document-info.js';
import { Field, Flag } from './layout.js';
import type { Spelling } from './spelling.js';
import { afterStartTag, NO_TAPE, Tape } from './tape.js';
import type { Token } from './token.js';
import { countValue, isBlankValue } from './written-values.js';

/** The cursor that events come from. */
export interface Owner {
  readonly settings: { readonly namespaces: boolean };
}

/** `Token`, which documents the calls. Only the reader moves one. */
export class TapeToken implements Token {
  at: number = 0;
  type: EventType = EventType.INCOMPLETE;
  private head: number = 0;

  constructor(
    readonly owner: Owner,
    public tape: Tape = NO_TAPE,
    public document: DocumentInfo = NO_DOCUMENT,
    public scope: Scope = ROOT_SCOPE,
  ) {}

  moveTo(at: number, head: number): void {
    this.at = at;
    this.head = head;
    this.type = head & Flag.TypeMask;
  }

  get after(): number {
    const { at } = this;
    return this.type === EventType.START_ELEMENT ? afterStartTag(this.tape.records, at) : at + Field.Size;
  }

  get namespaces(): boolean {
    return this.owner.settings.namespaces;
  }

  has(flags: Flag): boolean {
    return (this.head & flags) !== 0;
  }

  name(): Name {
    return this.tape.name(this.at);
  }

  namespaceOf(name: Name): string | undefined {
    return this.namespaces ? name.prefix.resolve(this.scope) : undefined;
  }

  location(): Location {
    return this.tape.locate(this.at);
  }

  endLocation(): Location {
    // The start is often asked for next, and going back to it is cheap once it has been passed.
    this.location();
    return this.tape.placeOf(this.field(Field.End));
  }

  keep(): Token {
    const token = new TapeToken(this.owner, this.tape, this.document, this.scope);
    this.tape.hold();
    token.moveTo(this.at, this.head);
    return token;
  }

  release(): void {
    this.tape.release();
  }

  value(): string {
    return this.tape.value(this.at);
  }

  rareValue(): string {
    return this.tape.valueSparingly(this.at);
  }

  content(): string {
    return this.isUnreadEntity() ? `&${this.name().text};` : this.value();
  }

  isUnreadEntity(): boolean {
    return this.type === EventType.ENTITY_REFERENCE && this.has(Flag.Entities);
  }

  isBlank(): boolean {
    const asWritten = !this.has(Flag.References | Flag.Given | Flag.Spliced) && !this.document.xml11;
    return asWritten ? isBlankValue(this.tape, this.at) : isBlank(this.rareValue());
  }

  textLength(): number {
    if (!this.isMeasurable()) return codePointsFrom(this.rareValue(), 0);
    return countValue(this.tape, this.at) + codePointsFrom(this.addedText(), 0);
  }

  /** Whether the text can be counted and cut in its bytes, which is much faster than in a string. */
  isMeasurable(): boolean {
    return !this.has(Flag.Given | Flag.Repaired) && !this.document.xml11 && !this.hasNewValue();
  }

  references(index?: number): readonly WrittenReference[] | undefined {
    return this.tape.referencesAt(index === undefined ? this.at : this.attribute(index));
  }

  spelling(): Spelling | undefined {
    return this.tape.spellingAt(this.at);
  }

  attributeCount(): number {
    return this.field(Field.AttributeCount);
  }

  /** Whether it is a start tag, and has an attribute with this index. */
  hasAttribute(index: number): boolean {
    return this.type === EventType.START_ELEMENT && index >>> 0 === index && index < this.attributeCount();
  }

  declarationCount(): number {
    return this.field(Field.DeclarationCount);
  }

  outerScope(): Scope {
    return this.tape.outerScope(this.at, this.scope);
  }

  attributeName(index: number): Name {
    return this.tape.name(this.attribute(index));
  }

  attributeValue(index: number): string {
    return this.tape.value(this.attribute(index));
  }

  rareAttributeValue(index: number): string {
    return this.tape.valueSparingly(this.attribute(index));
  }

  attributeHas(index: number, flags: Flag): boolean {
    return (this.attributeField(index, Field.Head) & flags) !== 0;
  }

  attributeLocation(index: number): Location {
    return this.tape.locate(this.attribute(index));
  }

  attributeField(index: number, field: Field): number {
    return this.tape.records[this.attribute(index) + field];
  }

  get segment(): Segment {
    return this.tape.segment;
  }

  get start(): number {
    return this.field(Field.Start);
  }

  get end(): number {
    return this.field(this.isSplicedValue() ? Field.To : Field.End);
  }

  size(): number {
    const written = this.hasNewValue() ? 0 : this.end - this.start;
    if (this.isSplicedValue()) return written + this.addedText().length;
    const made = this.has(Flag.Given) && this.has(Flag.Rewritten) && this.type > EventType.END_ELEMENT;
    return made ? Math.max(written, this.value().length) : written;
  }

  addedText(): string {
    return this.isSplicedValue() ? this.tape.addedText(this.at) : '';
  }

  hasNewValue(): boolean {
    return this.isSplicedValue() && this.field(Field.From) === this.field(Field.To);
  }

  /** The index of an attribute's record. */
  attribute(index: number): number {
    return this.at + (1 + index) * Field.Size;
  }

  private field(field: Field): number {
    return this.tape.records[this.at + field];
  }

  private isSplicedValue(): boolean {
    return this.has(Flag.Spliced) && this.type !== EventType.START_ELEMENT;
  }
}

/** Stands for any end tag, for whoever needs to know no more than that. */
export const END_TAG: Token = /* @__PURE__ */ (() => {
  const token = new TapeToken({ settings: { namespaces: true } });
  token.moveTo(0, EventType.END_ELEMENT);
  return token;
})();
