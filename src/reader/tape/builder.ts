import type { WrittenReference } from '../../output/serializer.js';
import { type Location, XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { Name } from '../../xml/name.js';
import { sizes } from '../../xml/sizes.js';
import { isHighSurrogate } from '../../xml/utf8.js';
import { NO_SEGMENT, type Segment } from '../input/segment.js';
import type { Settings } from '../settings/options.js';
import { type DocumentInfo, NO_DOCUMENT } from './document-info.js';
import { Field, Flag } from './layout.js';
import { idAmong } from './name-table.js';
import type { Spellings } from './spelling.js';
import { afterStartTag, Tape } from './tape.js';

/** An index into the builder's segment, or a place that is already worked out. */
export type Position = number | Location;

/** An attribute or declaration, by value or as a record of another tape over the same segment. */
export interface TagItem {
  readonly name: Name;
  readonly flags: number;
  readonly value: string | undefined;
  readonly record?: number;
  readonly references?: readonly WrittenReference[];
}

/** A text that more may be joined to. While it is one token, it stays a record and no string is made. */
interface PendingText {
  readonly segment: Segment;
  readonly start: Position;
  endSegment: Segment;
  end: Position;
  token: { tape: Tape; at: number } | undefined;
  value: string;
  size: number;
  flags: number;
  references: WrittenReference[] | undefined;
}

const BY_VALUE = Flag.Given | Flag.Rewritten;

/** Makes tapes of tokens that do not come straight from the scanner, joining neighbouring texts. */
export class TapeBuilder {
  segment: Segment = NO_SEGMENT;
  document: DocumentInfo = NO_DOCUMENT;
  /** Those of the tape whose tokens are being copied, if there is one. */
  names: Name[] | undefined = undefined;
  /** The place of the tokens that are added by value. */
  start: Position = 0;
  end: Position = 0;
  readonly tapes: Tape[] = [];
  /** Set if the tokens that are made anew are to know how the document spells them. */
  spellings: Spellings | undefined = undefined;
  private pending: PendingText | undefined = undefined;
  private resumed: boolean = false;
  /** Where in the pending text the entity that is being added began, until anything ends that text. */
  private entityStart: number = -1;

  constructor(private readonly settings: Settings) {}

  isFull(): boolean {
    return this.tapes.length > 1 || (this.tapes.length === 1 && this.tapes[0].length >= sizes.builtTape);
  }

  /** Whether it is in the middle of a text. */
  holdsText(): boolean {
    return this.pending !== undefined || this.resumed;
  }

  /** Adds tokens of another tape as they are, with more flags on the first. */
  copy(source: Tape, from: number, to: number, flags: number = 0): void {
    this.endText();
    this.copyRecords(source, from, to, flags);
  }

  add(head: number, name: Name | undefined, value: string | undefined): void {
    this.endText();
    const spelling = this.spellings?.take();
    this.addRecord(head, name, spelling === undefined ? value : (value ?? ''));
    if (spelling !== undefined) this.current().giveSpelling(spelling);
  }

  /** `items` are in document order; those that are records belong to `source`. */
  addStartTag(flags: number, name: Name, items: readonly TagItem[], source?: Tape): void {
    let declarations = 0;
    for (const { name } of items) {
      if (name.declares !== undefined) declarations++;
      else if (name.prefixed) flags |= Flag.PrefixedAttributes;
    }
    this.add(EventType.START_ELEMENT | flags | (declarations > 0 ? Flag.Declares : 0), name, undefined);
    const tape = this.current();
    tape.records[tape.length - Field.Size + Field.AttributeCount] = items.length - declarations;
    tape.records[tape.length - Field.Size + Field.DeclarationCount] = declarations;
    for (const item of items)
      if (item.name.declares === undefined) this.addItem(tape, EventType.ATTRIBUTE, item, source);
    for (let index = 0; declarations > 0 && index < items.length; index++)
      if (items[index].name.declares !== undefined)
        this.addItem(tape, EventType.NAMESPACE, items[index], source);
  }

  /** Adds a start tag of another tape with more attributes, which are given by value and declare nothing. */
  extendStartTag(source: Tape, at: number, more: readonly TagItem[]): void {
    const count = source.records[at + Field.AttributeCount];
    const declarations = at + (1 + count) * Field.Size;
    this.copy(source, at, declarations, Flag.Defaults);
    const tape = this.current();
    const tag = tape.length - (declarations - at);
    tape.records[tag + Field.AttributeCount] = count + more.length;
    for (const item of more) {
      if (item.name.prefixed) tape.records[tag] |= Flag.PrefixedAttributes;
      this.addItem(tape, EventType.ATTRIBUTE, item, undefined);
    }
    tape.appendFrom(source, declarations, afterStartTag(source.records, at));
  }

  /** Adds a text or CDATA token of another tape to the text that is being joined. */
  joinToken(tape: Tape, at: number): void {
    const { records } = tape;
    const size = records[at + Field.To] - records[at + Field.From];
    const cdata = (records[at] & Flag.TypeMask) === EventType.CDATA;
    const flags = cdata ? Flag.References : records[at] & (Flag.References | Flag.Unread);
    if (size === 0) return;
    const pending = this.makeRoom(size, flags);
    this.spellings?.addToken(tape.records, tape.segment, at, cdata);
    if (pending.size === size && !cdata && this.spellings?.hasReference() !== true)
      pending.token = { tape, at };
    else pending.value += tape.valueSparingly(at);
  }

  /** `flags` has `References` if the text was not written as plain characters. */
  joinText(value: string, flags: number): void {
    if (value !== '' && value.length <= this.settings.textPieceSize)
      this.makeRoom(value.length, flags).value += value;
    else for (const piece of this.pieces(value)) this.makeRoom(piece.length, flags).value += piece;
  }

  /** Call around the content of any entity that the document itself refers to. */
  enterReference(name: string): void {
    this.spellings?.enterEntity(name);
  }

  leaveReference(): void {
    // An entity that holds nothing has given no token, and an empty text stands for it.
    if (this.spellings?.hasReference() === true) this.makeRoom(0, 0);
    this.spellings?.leaveEntity(this.pending === undefined);
  }

  /** Call before an entity's content is added. */
  beginEntity(): void {
    const { pending } = this;
    if (pending !== undefined) materialize(pending);
    this.entityStart = pending?.value.length ?? 0;
  }

  /** If all that it has added is text, a copy can have the reference in its place. */
  endEntity(name: string): void {
    const { pending, entityStart: from } = this;
    if (pending !== undefined && from >= 0)
      (pending.references ??= []).push({ name, from, to: pending.value.length });
  }

  addCData(value: string): void {
    const pieces = value === '' ? [''] : this.pieces(value);
    pieces.forEach((piece, index) => {
      const flags = (index > 0 ? Flag.Resumed : 0) | (index < pieces.length - 1 ? Flag.Continued : 0);
      this.add(EventType.CDATA | Flag.Rewritten | flags, undefined, piece);
    });
  }

  endText(continued: boolean = false): void {
    const { pending, segment, start, end } = this;
    this.entityStart = -1;
    if (pending === undefined) return;
    const flags = (continued ? Flag.Continued : 0) | (this.resumed ? Flag.Resumed : 0);
    this.pending = undefined;
    this.resumed = continued;
    this.segment = pending.endSegment;
    const spelling = this.spellings?.take();
    if (pending.token !== undefined) {
      const { tape, at } = pending.token;
      tape.records[at] &= ~(Flag.Continued | Flag.Resumed);
      this.copyRecords(tape, at, at + Field.Size, flags);
    } else {
      const apart = pending.segment !== pending.endSegment && typeof pending.start === 'number';
      this.start = apart ? pending.segment.locate(pending.start as number) : pending.start;
      this.end = pending.end;
      this.addRecord(
        EventType.CHARACTERS | BY_VALUE | pending.flags | flags,
        undefined,
        pending.value,
        pending.references,
      );
      if (spelling !== undefined) this.current().giveSpelling(spelling);
    }
    this.segment = segment;
    this.start = start;
    this.end = end;
  }

  /** Call before the tape whose tokens were being copied is released. */
  leaveSource(): void {
    const { pending } = this;
    if (pending?.token === undefined) return;
    const { tape, at } = pending.token;
    pending.token = { tape: tape.excerpt(at), at: 0 };
  }

  /** Ends the input with this error. Text that was still being joined is not whole, and is left out. */
  fail(error: unknown): void {
    this.pending = undefined;
    this.current().fail(error);
  }

  private makeRoom(size: number, flags: number): PendingText {
    const { textPieceSize, limits } = this.settings;
    if (this.pending !== undefined && this.pending.size + size > textPieceSize) this.endText(true);
    const { segment, start, end } = this;
    const pending = (this.pending ??= {
      segment,
      start,
      endSegment: segment,
      end,
      token: undefined,
      value: '',
      size: 0,
      flags: 0,
      references: undefined,
    });
    materialize(pending);
    pending.endSegment = segment;
    pending.end = end;
    pending.flags |= flags;
    if ((pending.size += size) > limits.maxTextLength) {
      throw new XMLStreamError(
        'text-limit',
        undefined,
        typeof pending.start === 'number' ? pending.segment.locate(pending.start) : pending.start,
      );
    }
    return pending;
  }

  private pieces(value: string): string[] {
    const pieces: string[] = [];
    for (let at = 0; at < value.length;) {
      let end = Math.min(value.length, at + this.settings.textPieceSize);
      if (end < value.length && isHighSurrogate(value.charCodeAt(end - 1))) end += end - at > 1 ? -1 : 1;
      pieces.push(value.slice(at, (at = end)));
    }
    return pieces;
  }

  private addItem(tape: Tape, type: EventType, item: TagItem, source: Tape | undefined): void {
    const { name, flags, value, record, references } = item;
    if (record === undefined) {
      // It counts as coming after those that are written.
      const end = encode(tape, this.end);
      tape.append(type | flags, end, end, idAmong(tape.names, name), 0, 0);
    } else this.copyRecords(source!, record, record + Field.Size, flags);
    if (value !== undefined) tape.giveValue(value, references);
  }

  private copyRecords(source: Tape, from: number, to: number, flags: number): void {
    const tape = this.current();
    const at = tape.length;
    tape.appendFrom(source, from, to);
    if (flags !== 0) tape.records[at] = (tape.records[at] & ~Flag.Checked) | flags;
  }

  private addRecord(
    head: number,
    name: Name | undefined,
    value: string | undefined,
    references?: readonly WrittenReference[],
  ): void {
    const tape = this.current();
    const nameId = name === undefined ? 0 : idAmong(tape.names, name);
    tape.append(head, encode(tape, this.start), encode(tape, this.end), nameId, 0, 0);
    if (value !== undefined) tape.giveValue(value, references);
  }

  private current(): Tape {
    const { tapes, segment, document } = this;
    const last = tapes.length === 0 ? undefined : tapes[tapes.length - 1];
    if (last?.segment === segment && last.document === document) return last;
    const tape = new Tape(new Int32Array(2 * Field.Size), this.names ?? [], segment, document);
    tapes.push(tape);
    return tape;
  }
}

function materialize(text: PendingText): void {
  if (text.token !== undefined) text.value = text.token.tape.valueSparingly(text.token.at);
  text.token = undefined;
}

function encode(tape: Tape, position: Position): number {
  return typeof position === 'number' ? position : tape.addPlace(position);
}
