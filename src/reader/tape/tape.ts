import type { WrittenReference } from '../../output/serializer.js';
import { hasLineBreak } from '../../output/one-line.js';
import { isSpace } from '../../xml/characters.js';
import { type ErrorCode, type Location, XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { Name } from '../../xml/name.js';
import { type DocumentInfo, NO_DOCUMENT } from './document-info.js';
import type { Kernel } from '../kernel/kernel.js';
import { NO_SEGMENT, Segment } from '../input/segment.js';
import { decodeAlone, decodeBatch, isBatched } from './decode.js';
import { mayHaveEscapes } from './escapes.js';
import { Field, Flag } from './layout.js';
import { copyRecords, returnRecords, takeRecords } from './record-pool.js';
import type { Spelling } from './spelling.js';

/** Decoding one value by itself costs about as much as this much of a tape does in a batch. */
const COST_APART = 24 * Field.Size;

/** Memory that every scanner writes its records to, and the one tape whose records are in it. */
export interface SharedRecords {
  readonly records: Int32Array;
  user: Tape | undefined;
}

/**
 * A batch of tokens. Indexes count integers, not records, and never change. The array behind them can, during any
 * call that may run other code, so `records` has to be read again after one.
 *
 * Whoever makes a tape holds it. Its memory and its segment's are used again once every holder has released it.
 */
export class Tape {
  private used: number = 0;
  private holders: number = 1;
  private shared: SharedRecords | undefined = undefined;
  private pooled: boolean = false;
  private scanned: boolean = false;
  /** For some of the strings, by their index. */
  private references: (readonly WrittenReference[] | undefined)[] | undefined = undefined;
  /** The kernel, while it still has this batch's records and input. */
  private scannedBy: Kernel | undefined = undefined;
  private values: string | undefined = undefined;
  private escapes: boolean | undefined = undefined;
  private askedApart: number = 0;
  /** The values of `Given` records. */
  private strings: string[] | undefined = undefined;
  private spellings: Map<number, Spelling> | undefined = undefined;
  /** The positions that lie outside the segment. */
  private places: Location[] | undefined = undefined;
  private failure: unknown = undefined;

  constructor(
    private memory: Int32Array,
    readonly names: Name[],
    readonly segment: Segment,
    readonly document: DocumentInfo,
  ) {
    segment.hold();
  }

  /** A tape in the shared memory. If the last one there is still held, it gets a copy of its records first. */
  static inShared(shared: SharedRecords, names: Name[], segment: Segment, document: DocumentInfo): Tape {
    shared.user?.moveOut();
    const tape = new Tape(shared.records, names, segment, document);
    tape.shared = shared;
    tape.scanned = true;
    return (shared.user = tape);
  }

  get records(): Int32Array {
    return this.memory;
  }

  get length(): number {
    return this.used;
  }

  /** What ends the input after these tokens. */
  get error(): unknown {
    return this.failure;
  }

  /** Whether its tokens are the input as it is written, with nothing left out between them. */
  get seamless(): boolean {
    return this.scanned;
  }

  get kernel(): Kernel | undefined {
    return this.scannedBy;
  }

  hold(): void {
    this.holders++;
  }

  release(): void {
    if (--this.holders > 0) return;
    if (this.shared !== undefined) this.shared.user = undefined;
    if (this.pooled) returnRecords(this.memory);
    this.segment.release();
  }

  /** A small tape with only the token at `at`, for a holder that needs no more. There it has the index 0. */
  excerpt(at: number): Tape {
    return this.partOver(this.segment, at, afterToken(this.memory, at));
  }

  /** A tape with the records of this range and a copy of their bytes, up to `end` if a value is cut short there. */
  isolate(from: number, to: number, end: number | undefined): Tape {
    const { memory, segment } = this;
    const start = memory[from + Field.Start];
    // A text that began in an earlier segment has its value, and needs no bytes.
    if (start < 0) return this.partOver(Segment.emptyAt(this.placeOf(start)), from, to);
    let stop = end ?? start;
    for (let at = from; end === undefined && at < to; at += Field.Size)
      stop = Math.max(stop, memory[at + Field.End]);
    const tape = this.partOver(segment.copy(start, stop), from, to);
    for (let at = 0, records = tape.memory; at < to - from; at += Field.Size) {
      const last = (records[at] & Flag.TypeMask) === EventType.START_ELEMENT ? Field.End : Field.To;
      for (let field = Field.Start; field <= last; field++)
        if (field !== Field.Name) records[at + field] = Math.min(records[at + field], stop) - start;
    }
    return tape;
  }

  private partOver(segment: Segment, from: number, to: number): Tape {
    const records = this.memory.slice(from, to);
    for (let at = 0; at < records.length; at += Field.Size) records[at] |= Flag.Alone;
    const tape = new Tape(records, this.names, segment, this.document);
    tape.used = records.length;
    tape.strings = this.strings;
    tape.references = this.references;
    tape.spellings = this.spellings;
    tape.places = this.places;
    return tape;
  }

  // Writing

  /** Makes room for a record at `at`, which may lie past `length` while a tag is being scanned. */
  reserve(at: number): Int32Array {
    if (at + Field.Size > this.memory.length) this.grow(at + Field.Size);
    return this.memory;
  }

  /** Writes a record at `at`. The caller sets the length once the whole token is there. */
  write(at: number, head: number, start: number, end: number, name: number, from: number, to: number): void {
    const records = this.reserve(at);
    records[at + Field.Head] = head;
    records[at + Field.Start] = start;
    records[at + Field.End] = end;
    records[at + Field.Name] = name;
    records[at + Field.From] = from;
    records[at + Field.To] = to;
  }

  append(head: number, start: number, end: number, name: number, from: number, to: number): void {
    this.write(this.used, head, start, end, name, from, to);
    this.used += Field.Size;
  }

  /**
   * Appends records of a tape that has the same names and segment. Their values stay slices of that tape's string,
   * so all that are not `Alone` have to come from one tape.
   */
  appendFrom(source: Tape, from: number, to: number): void {
    const given = source.memory;
    for (let at = from; at < to && this.values === undefined; at += Field.Size)
      if (isBatched(given[at])) this.values = source.batchedValues();
    const records = this.reserve(this.used + to - from - Field.Size);
    const { used } = this;
    // Up to this length a loop is cheaper than making a view.
    if (to - from > 4 * Field.Size) records.set(given.subarray(from, to), used);
    else for (let at = from; at < to; at++) records[used + at - from] = given[at];
    this.used += to - from;
  }

  setLength(length: number): void {
    this.used = length;
  }

  /** Has the kernel append what it can from this index of the segment, and returns where it stopped. */
  scanWith(kernel: Kernel, index: number, depth: number, entities: boolean): number {
    const stop = kernel.scan(index, this.names, this.used, depth, entities);
    this.used = kernel.tapeLength();
    this.scannedBy = kernel;
    return stop;
  }

  /**
   * For a start tag with many attributes that the kernel has not scanned. Its short values join those of the batch,
   * which is then decoded without the kernel, so the kernel must add no more.
   */
  batchAttributes(at: number, longest: number): void {
    const records = this.memory;
    let alone = 0;
    for (let record = at + Field.Size, end = afterStartTag(records, at); record < end; record += Field.Size) {
      const short = records[record + Field.To] - records[record + Field.From] <= longest;
      if (short && (records[record] & Flag.TypeMask) === EventType.ATTRIBUTE) records[record] &= ~Flag.Alone;
      alone |= records[record] & Flag.Alone;
    }
    records[at] = (records[at] & ~Flag.Alone) | alone;
    this.scannedBy = undefined;
  }

  /** Gives the last record this value. */
  giveValue(value: string, references?: readonly WrittenReference[]): void {
    const at = this.used - Field.Size;
    this.memory[at] = (this.memory[at] & ~Flag.Interned) | Flag.Given;
    this.memory[at + Field.ValueIndex] = (this.strings ??= []).push(value) - 1;
    if (references !== undefined) (this.references ??= [])[this.strings.length - 1] = references;
  }

  /** For the record that was last given a value. */
  giveSpelling(spelling: Spelling): void {
    (this.spellings ??= new Map()).set(this.strings!.length - 1, spelling);
  }

  /** The position that stands for a place outside the segment. */
  addPlace(place: Location): number {
    return ~((this.places ??= []).push(place) - 1);
  }

  fail(error: unknown): void {
    this.failure = error;
  }

  // Reading

  locate(at: number): Location {
    return this.placeOf(this.memory[at + Field.Start]);
  }

  placeOf(position: number): Location {
    return position < 0 ? this.places![~position] : this.segment.locate(position);
  }

  fault(at: number, code: ErrorCode, reason?: string): XMLStreamError {
    return new XMLStreamError(code, reason, this.locate(at));
  }

  name(at: number): Name {
    return this.names[this.memory[at + Field.Name]];
  }

  /** The value of a declaration, if the name table has it. */
  namespaceAt(at: number): Name | undefined {
    const { memory } = this;
    return (memory[at] & Flag.Interned) === 0 ? undefined : this.names[memory[at + Field.ValueIndex]];
  }

  /** The references in a record's value that a copy should keep, if there are any. */
  referencesAt(at: number): readonly WrittenReference[] | undefined {
    const { memory } = this;
    return (memory[at] & Flag.Given) === 0 ? undefined : this.references?.[memory[at + Field.ValueIndex]];
  }

  spellingAt(at: number): Spelling | undefined {
    const { memory } = this;
    return (memory[at] & Flag.Given) === 0 ? undefined : this.spellings?.get(memory[at + Field.ValueIndex]);
  }

  /** The names of the first `count` of these records. */
  namesAt(records: readonly number[], count: number): Name[] {
    const names: Name[] = [];
    for (let index = 0; index < count; index++) names.push(this.name(records[index]));
    return names;
  }

  /** Sets `Flag.Blank` and `Flag.LineBreak` on the tokens in this range, whose bytes follow one another. */
  markBlanks(from: number, to: number): void {
    if (this.scannedBy?.markBlanks(from, to) === true) return;
    const records = this.memory;
    const { bytes } = this.segment;
    for (let at = from; at < to; at = afterToken(records, at)) {
      const end = records[at + Field.End];
      let index = records[at + Field.Start];
      if (hasLineBreak(this.segment, index, end)) records[at] |= Flag.LineBreak;
      while (index < end && isSpace(bytes[index])) index++;
      if (index === end) records[at] |= Flag.Blank;
    }
  }

  value(at: number): string {
    const records = this.memory;
    if ((records[at] & (Flag.Alone | Flag.Given | Flag.Interned)) !== 0) return this.valueApart(at);
    return this.batchedValues().slice(records[at + Field.CharsFrom], records[at + Field.CharsTo]);
  }

  /** For a caller that wants few of the values. Decoding them all pays only if it goes on asking. */
  valueSparingly(at: number): string {
    const apart =
      this.values === undefined &&
      (++this.askedApart <= 4 + this.used / COST_APART || this.scannedBy === undefined);
    return apart ? this.valueApart(at) : this.value(at);
  }

  /** The value, without decoding the batch for it and without keeping the batch's string alive. */
  valueApart(at: number): string {
    const records = this.memory;
    if ((records[at] & Flag.Interned) !== 0) return this.names[records[at + Field.ValueIndex]].text;
    if ((records[at] & Flag.Given) !== 0) return this.strings![records[at + Field.ValueIndex]];
    return decodeAlone(this, at);
  }

  /** The values that are decoded together, each followed by a line feed. */
  batchedValues(): string {
    return (this.values ??= this.scannedBy?.decode(this.used) ?? decodeBatch(this));
  }

  /** See `mayHaveEscapes`, which is asked once. */
  mayHaveEscapes(): boolean {
    return (this.escapes ??= mayHaveEscapes(this.memory, this.used, this.segment, this.scanned));
  }

  private grow(length: number): void {
    const { memory, pooled } = this;
    const grown = takeRecords(Math.max(length, 2 * memory.length));
    grown.set(memory);
    this.useMemory(grown, true);
    if (pooled) returnRecords(memory);
  }

  private moveOut(): void {
    this.useMemory(copyRecords(this.memory, this.used), true);
  }

  /** It calls nothing, so that not even a stack overflow can leave two tapes in the shared memory. */
  private useMemory(records: Int32Array, pooled: boolean): void {
    if (this.shared !== undefined) this.shared.user = undefined;
    this.shared = this.scannedBy = undefined;
    this.memory = records;
    this.pooled = pooled;
  }
}

/** The tape of a cursor that is on no event. */
export const NO_TAPE: Tape = new Tape(new Int32Array(Field.Size), [], NO_SEGMENT, NO_DOCUMENT);

/** A tape with one token that takes no bytes, such as the end of a document. */
export function markTape(head: number, place: Location | (() => Location)): Tape {
  const tape = new Tape(new Int32Array(Field.Size), [], Segment.emptyAt(place), NO_DOCUMENT);
  tape.append(head | Flag.Alone, 0, 0, 0, 0, 0);
  return tape;
}

/** The index after a start tag's attributes and declarations. */
export function afterStartTag(records: Int32Array, at: number): number {
  return at + (1 + records[at + Field.AttributeCount] + records[at + Field.DeclarationCount]) * Field.Size;
}

export function afterToken(records: Int32Array, at: number): number {
  return (records[at] & Flag.TypeMask) === EventType.START_ELEMENT
    ? afterStartTag(records, at)
    : at + Field.Size;
}

/** How many of `open` elements the records in this range leave open. */
export function countOpen({ records }: Tape, from: number, to: number, open: number): number {
  for (let at = from; at < to && open > 0; at += Field.Size) {
    const type = records[at] & Flag.TypeMask;
    if (type === EventType.START_ELEMENT) open++;
    else if (type === EventType.END_ELEMENT) open--;
  }
  return open;
}

/** The same up to the tape's end. 0 also if it ends in an error, since reading on is then sure to stop. */
export function leftOpen(tape: Tape, from: number, open: number): number {
  return tape.error === undefined ? countOpen(tape, from, tape.length, open) : 0;
}
