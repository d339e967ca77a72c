import type { WrittenReference } from '../../output/serializer.js';
import { hasLineBreak } from '../../output/one-line.js';
import { isBlank } from '../../xml/characters.js';
import type { Location } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { Name } from '../../xml/name.js';
import { ROOT_SCOPE, type Scope } from '../../xml/namespaces.js';
import { codePointsFrom, skipCodePoints } from '../../xml/utf8.js';
import { type DocumentInfo, NO_DOCUMENT } from './document-info.js';
import type { Segment } from '../input/segment.js';
import { Field, Flag } from './layout.js';
import type { Spelling } from './spelling.js';
import { afterStartTag, NO_TAPE, type Tape } from './tape.js';
import { countValue, cutValue, cutValueBefore, isBlankValue } from './written-values.js';

/** Without these flags a value has no "<" and no "&". */
export const MAY_HOLD_MARKUP = Flag.References | Flag.Given | Flag.Rewritten | Flag.Defaults;

/** New values for some of a start tag's attributes, by index. */
export type AttributeValues = readonly (string | undefined)[];

/** The cursor that a token comes from. */
interface Owner {
  readonly settings: { readonly namespaces: boolean };
}

const NO_OWNER: Owner = { settings: { namespaces: true } };

/** What a filter has changed about a token. */
interface Edit {
  readonly value: string | undefined;
  readonly values: AttributeValues | undefined;
  /** For a text that is cut short, the index in the segment at which it now ends. */
  readonly end: number | undefined;
}

/** A token as filters, paths and the writer know it: they can read it and derive others, but not move it. */
export type Token = Omit<
  TapeToken,
  | 'owner'
  | 'weight'
  | 'leadsTo'
  | 'fork'
  | 'forkAt'
  | 'bound'
  | 'advance'
  | 'isolate'
  | 'enter'
  | 'moveTo'
  | 'setType'
  | 'setScope'
  | 'setBound'
  | 'tape'
  | 'at'
  | 'after'
>;

/**
 * One event: a view of its record on a tape, with what a filter has changed about it. A cursor moves its one token
 * along, so an event that is needed later has to be taken with `keep()`.
 */
export class TapeToken {
  private source: Tape = NO_TAPE;
  private index: number = 0;
  private head: number = 0;
  private kind: EventType = EventType.INCOMPLETE;
  private limit: number = 0;
  private edit: Edit | undefined = undefined;
  private inner: Scope = ROOT_SCOPE;
  private info: DocumentInfo = NO_DOCUMENT;

  constructor(readonly owner: Owner) {}

  static made(head: number, value: string): TapeToken {
    const token = new TapeToken(NO_OWNER);
    token.moveTo(0, head);
    token.edit = { value, values: undefined, end: undefined };
    return token;
  }

  // Moving, for the reader alone

  get tape(): Tape {
    return this.source;
  }

  get at(): number {
    return this.index;
  }

  /** The index after the event's records. */
  get after(): number {
    return this.kind === EventType.START_ELEMENT
      ? afterStartTag(this.source.records, this.index)
      : this.index + Field.Size;
  }

  /** For a token that stands for a stride, the index after its last record; otherwise 0. */
  get bound(): number {
    return this.limit;
  }

  enter(tape: Tape, document: DocumentInfo): void {
    this.source = tape;
    this.info = document;
  }

  moveTo(at: number, head: number): void {
    this.index = at;
    this.head = head;
    this.kind = head & Flag.TypeMask;
  }

  setType(type: EventType): void {
    this.kind = type;
  }

  setScope(scope: Scope): void {
    this.inner = scope;
  }

  setBound(bound: number): void {
    this.limit = bound;
  }

  // What the event says

  get type(): EventType {
    return this.kind;
  }

  get document(): DocumentInfo {
    return this.info;
  }

  /** Whether its reader resolves namespaces. */
  get namespaces(): boolean {
    return this.owner.settings.namespaces;
  }

  /** The namespaces in scope after the event. */
  get scope(): Scope {
    return this.inner;
  }

  /** Whether it has any of these flags. */
  has(flags: Flag): boolean {
    return (this.head & flags) !== 0;
  }

  /** Of a tag, an instruction or an entity reference. */
  name(): Name {
    return this.source.name(this.index);
  }

  /** The namespace of a name on this tag, if it were an element's. Undefined if that is not known. */
  namespaceOf(name: Name): string | undefined {
    return this.namespaces ? name.prefix.resolve(this.inner) : undefined;
  }

  /** Of any event but a tag. */
  value(): string {
    const { edit } = this;
    return edit === undefined ? this.source.value(this.index) : this.editedValue(edit);
  }

  /** What it adds to the text of its element. A reference to an entity that was not read stays as it is written. */
  content(): string {
    return this.isUnreadEntity() ? `&${this.name().text};` : this.value();
  }

  isUnreadEntity(): boolean {
    return this.kind === EventType.ENTITY_REFERENCE && this.has(Flag.Entities);
  }

  /** The entities whose text is part of its value, or with an index the unread ones in that attribute's. */
  references(index?: number): readonly WrittenReference[] | undefined {
    if (index === undefined)
      return this.edit === undefined ? this.source.referencesAt(this.index) : undefined;
    return this.edit?.values?.[index] === undefined
      ? this.source.referencesAt(this.attribute(index))
      : undefined;
  }

  /** How the document spells an event that entities have made. See `TapeCursor.keepSpellings`. */
  spelling(): Spelling | undefined {
    return this.has(Flag.Given) && this.edit === undefined ? this.source.spellingAt(this.index) : undefined;
  }

  /** `value`, for a caller that wants the values of few events. */
  rareValue(): string {
    return this.edit === undefined ? this.source.valueSparingly(this.index) : this.value();
  }

  rareAttributeValue(index: number): string {
    return this.edit?.values?.[index] ?? this.source.valueSparingly(this.attribute(index));
  }

  /** Whether a text has only blanks. */
  isBlank(): boolean {
    if (this.has(Flag.References | Flag.Given) || this.info.xml11) return isBlank(this.rareValue());
    return isBlankValue(this.source, this.index, this.edit?.end);
  }

  location(): Location {
    return this.source.locate(this.index);
  }

  endLocation(): Location {
    // The start is often asked for next, and going back to it is cheap once it has been passed.
    this.location();
    return this.source.placeOf(this.end);
  }

  // A start tag. Its declarations are numbered on from its attributes.

  attributeCount(): number {
    return this.source.records[this.index + Field.AttributeCount];
  }

  /** Whether it is a start tag, and has an attribute with this index. */
  hasAttribute(index: number): boolean {
    return this.kind === EventType.START_ELEMENT && index >>> 0 === index && index < this.attributeCount();
  }

  declarationCount(): number {
    return this.source.records[this.index + Field.DeclarationCount];
  }

  /** The scope that the tag stands in, before its own declarations. */
  outerScope(): Scope {
    let scope = this.inner;
    for (let left = this.declarationCount(); left > 0; left--) scope = scope.parent!;
    return scope;
  }

  attributeName(index: number): Name {
    return this.source.name(this.attribute(index));
  }

  attributeValue(index: number): string {
    return this.edit?.values?.[index] ?? this.source.value(this.attribute(index));
  }

  attributeHas(index: number, flags: Flag): boolean {
    const edited = this.edit?.values?.[index] === undefined ? 0 : Flag.Given;
    return ((this.source.records[this.attribute(index)] | edited) & flags) !== 0;
  }

  attributeLocation(index: number): Location {
    return this.source.locate(this.attribute(index));
  }

  // Its bytes, which say what the event says unless it is `Rewritten`

  get segment(): Segment {
    return this.source.segment;
  }

  get start(): number {
    return this.source.records[this.index + Field.Start];
  }

  get end(): number {
    return this.edit?.end ?? this.source.records[this.index + Field.End];
  }

  /** How many bytes the event takes, or for a value that has none, about how many it would take. */
  size(): number {
    const written = this.end - this.start;
    if (!this.has(Flag.Given) || !this.has(Flag.Rewritten) || this.kind <= EventType.END_ELEMENT)
      return written;
    return this.edit === undefined ? Math.max(written, this.value().length) : this.value().length;
  }

  /** Whether its bytes have a line break or a control character. */
  breaksLine(): boolean {
    const marked = this.edit === undefined && (this.source.records[this.index] & Flag.LineBreak) !== 0;
    return marked || hasLineBreak(this.segment, this.start, this.end);
  }

  attributeStart(index: number): number {
    return this.source.records[this.attribute(index) + Field.Start];
  }

  /** Where an attribute's value lies, without its quotes. */
  valueStart(index: number): number {
    return this.source.records[this.attribute(index) + Field.From];
  }

  valueEnd(index: number): number {
    return this.source.records[this.attribute(index) + Field.To];
  }

  // Changing it. Each call gives a new token, which is good for as long as this one is.

  isEdited(): boolean {
    return this.edit !== undefined;
  }

  hasNewValue(): boolean {
    return this.edit?.value !== undefined;
  }

  /** The attribute values that stand in for those in its bytes. */
  newValues(): AttributeValues | undefined {
    return this.edit?.values;
  }

  /** For a DOCTYPE, the value is its internal subset, and `''` the only one that can be given. */
  withValue(value: string, continued: boolean = this.has(Flag.Continued)): Token {
    const token = this.copy({ value, values: undefined, end: undefined });
    token.head = this.kind | flagsOfValue(value, continued);
    return token;
  }

  withAttributes(values: AttributeValues): Token {
    const earlier = this.edit?.values;
    const length = Math.max(values.length, earlier?.length ?? 0);
    const all =
      earlier === undefined ? values : Array.from({ length }, (_, index) => values[index] ?? earlier[index]);
    const token = this.copy({ value: undefined, values: all, end: undefined });
    token.head |= Flag.Given;
    return token;
  }

  /** How many code points a text has. */
  textLength(): number {
    if (!this.isMeasurable()) return codePointsFrom(this.value(), 0);
    return countValue(this.source, this.index);
  }

  /**
   * Cuts a text after this many code points, and says how many are left out. Undefined if it has no more.
   * What is kept stays as it is written, and is a piece that more may follow.
   */
  cutAfter(count: number): { readonly kept: Token; readonly rest: number } | undefined {
    if (!this.isMeasurable()) {
      const text = this.value();
      const end = skipCodePoints(text, count);
      if (end === text.length) return undefined;
      return { kept: this.withValue(text.slice(0, end), true), rest: codePointsFrom(text, end) };
    }
    const cut = cutValue(this.source, this.index, count);
    return cut && { kept: this.endingAt(cut.end), rest: cut.rest };
  }

  /** The longest start of a text that takes at most `size` bytes, if there is any. */
  cutToSize(size: number): Token | undefined {
    const end = cutValueBefore(this.source, this.index, this.start + size);
    return end === undefined ? undefined : this.endingAt(end);
  }

  // Keeping it

  /** A token that stays on this event. Call its `release()` when it is not needed any more. */
  keep(): Token {
    this.source.hold();
    return this.copy(this.edit);
  }

  release(): void {
    this.source.release();
  }

  /** A token on the same event or stride that is good for as long as its tape is held. */
  fork(stride: boolean): TapeToken {
    const token = this.copy(this.edit);
    if (stride) token.limit = this.limit;
    return token;
  }

  /** Whether it is a stride that the other token, unchanged and in the same scope, directly follows. */
  leadsTo(next: TapeToken): boolean {
    const { source, limit } = this;
    if (limit === 0 || limit !== next.index || source !== next.source) return false;
    return source.seamless && next.edit === undefined && next.inner === this.inner;
  }

  /** About how much memory the records and bytes of its event, or of its stride, take. */
  weight(stride: boolean): number {
    const after = stride ? this.limit : this.after;
    if (this.hasNewValue()) return 4 * Field.Size;
    const end = this.edit?.end ?? this.source.records[after - Field.Size + Field.End];
    return 4 * (after - this.index) + Math.max(0, end - this.start);
  }

  /** The same for another event of its tape. */
  forkAt(at: number): TapeToken {
    const token = this.copy(undefined);
    token.moveTo(at, this.source.records[at]);
    return token;
  }

  /** A token on the same event or stride, with its own copy of the records and bytes. */
  isolate(): TapeToken {
    const { source, index, edit, start } = this;
    const after = this.limit || this.after;
    if (source === NO_TAPE) return this;
    const token = this.copy(edit?.end === undefined ? edit : { ...edit, end: edit.end - start });
    token.source = source.isolate(index, after, edit?.value === undefined ? edit?.end : start);
    token.index = 0;
    token.head |= Flag.Alone;
    token.limit = this.limit === 0 ? 0 : after - index;
    return token;
  }

  /** For a token that stands for a stride, moves to the next event in it. False if there is none. */
  advance(): boolean {
    const next = this.after;
    if (next >= this.limit) return false;
    this.moveTo(next, this.source.records[next]);
    return true;
  }

  private attribute(index: number): number {
    return this.index + (1 + index) * Field.Size;
  }

  /** Whether the text can be counted and cut in its bytes, which is much faster than in a string. */
  private isMeasurable(): boolean {
    return this.edit === undefined && !this.has(Flag.Given | Flag.Repaired) && !this.info.xml11;
  }

  private editedValue({ value, end }: Edit): string {
    if (value !== undefined) return value;
    const text = this.source.value(this.index);
    return text.slice(0, skipCodePoints(text, countValue(this.source, this.index, end)));
  }

  private endingAt(end: number): Token {
    const token = this.copy({ value: undefined, values: undefined, end });
    token.head |= Flag.Continued;
    return token;
  }

  private copy(edit: Edit | undefined): TapeToken {
    const token = new TapeToken(this.owner);
    token.source = this.source;
    token.index = this.index;
    token.head = this.head;
    token.kind = this.kind;
    token.edit = edit;
    token.inner = this.inner;
    token.info = this.info;
    return token;
  }
}

/** An event that a filter makes: text, CDATA, a comment, or the end tag of the innermost open element. */
export function madeToken(type: EventType, value: string, continued: boolean = false): Token {
  return TapeToken.made(type | flagsOfValue(value, continued), value);
}

/** A text that is written as it is, even a return in it. The flag `Normalized` tells a writer so. */
export function madeVerbatim(type: EventType, value: string): Token {
  return TapeToken.made(type | Flag.Given | Flag.Rewritten | Flag.Normalized, value);
}

function flagsOfValue(value: string, continued: boolean): number {
  // A writer spells a return as a reference.
  return (
    Flag.Given |
    Flag.Rewritten |
    (value.includes('\r') ? Flag.References : 0) |
    (continued ? Flag.Continued : 0)
  );
}
