import type { WrittenReference } from '../../output/serializer.js';
import { type ErrorCode, type Location, XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { Name } from '../../xml/name.js';
import { Scope } from '../../xml/namespaces.js';
import { sizes } from '../../xml/sizes.js';
import { NO_SEGMENT, Segment } from '../input/segment.js';
import type { InputRange, Kernel } from '../kernel/kernel.js';
import { decodeAlone, decodeBatch, isBatched } from './decode.js';
import { type DocumentInfo, NO_DOCUMENT } from './document-info.js';
import { mayHaveEscapes } from './escapes.js';
import { Field, Flag, Mark } from './layout.js';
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
  /** Every flag that a checked record has or has had, so that a loop over the records can often be spared. */
  flags: number = 0;
  /** About how many places filters have marked. */
  marks: number = 0;
  /** The tags whose partners are on other tapes, in order. It is known if all the tape has been checked in one go. */
  edges: number[] | undefined = undefined;
  private used: number = 0;
  private holders: number = 1;
  private shared: SharedRecords | undefined = undefined;
  private pooled: boolean = false;
  private scanned: boolean = false;
  /** For some of the strings, by their index. */
  private references: (readonly WrittenReference[] | undefined)[] | undefined = undefined;
  /** The kernel, while it still has this batch's records and input. */
  private scannedBy: Kernel | undefined = undefined;
  /** The memory that it was scanned in, and the input that the kernel had then. */
  private home: SharedRecords | undefined = undefined;
  private window: InputRange | undefined = undefined;
  private values: string | undefined = undefined;
  private escapes: boolean | undefined = undefined;
  private askedApart: number = 0;
  /** The values of `Given` records, and the texts that splices have added. */
  private strings: string[] | undefined = undefined;
  private spellings: Map<number, Spelling> | undefined = undefined;
  /** The positions that lie outside the segment. */
  private places: Location[] | undefined = undefined;
  /** The scopes inside its start tags. */
  private scopes: Scope[] | undefined = undefined;
  /** The kernel has given out the indexes into those up to this one. */
  private regions: number = 0;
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
    tape.shared = tape.home = shared;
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

  /** Whether its records stand in the order of their bytes, all of which are in its segment. */
  get ordered(): boolean {
    return this.scanned;
  }

  get kernel(): Kernel | undefined {
    return this.scannedBy;
  }

  /** See `Span.skipPlain`. */
  skipPlain(at: number, to: number, flags: number, longest: number): number {
    const records = this.memory;
    const mask = flags | Flag.Checked;
    // What is near is found sooner by a loop than by a call.
    for (
      const end = this.scannedBy !== undefined ? Math.min(to, at + sizes.fewRecords) : to;
      at < end;
      at += Field.Size
    )
      if (
        (records[at] & mask) !== Flag.Checked ||
        records[at + Field.To] - records[at + Field.From] > longest
      )
        return at;
    return at < to ? this.scannedBy!.skipPlain(at, to, flags, longest) : at;
  }

  /** Gives its records and input back to the kernel that has scanned them, which then makes every search of it faster. */
  moveIn(): void {
    const { home, memory, pooled } = this;
    if (this.shared !== undefined || this.window === undefined || this.used > home!.records.length) return;
    // With few records for its bytes, the copying would cost more than the searches save.
    if (4 * this.used < this.window.to - this.window.from) return;
    const kernel = this.segment.input.kernel!;
    if (!kernel.hasNames(this.names)) return;
    const shared = home!;
    shared.user?.moveOut();
    shared.records.set(memory.subarray(0, this.used));
    kernel.restoreWindow(this.segment.bytes, this.window);
    this.useMemory(shared.records, false);
    this.shared = shared;
    shared.user = this;
    this.scannedBy = kernel;
    if (pooled) returnRecords(memory);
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
  excerpt(at: number, segment: Segment = this.segment): Tape {
    const { memory } = this;
    const length = afterToken(memory, at) - at;
    const records = new Int32Array(length);
    for (let index = 0; index < length; index++) records[index] = memory[at + index];
    for (let index = 0; index < length; index += Field.Size)
      records[index] = (records[index] & ~Flag.Checked) | Flag.Alone;
    const tape = this.relative(records, length, segment);
    const spelling = this.spellingAt(at);
    if (spelling !== undefined) tape.spellings = new Map([[0, spelling]]);
    return tape;
  }

  /** The same with a copy of the token's bytes, so that it keeps no other input alive. */
  isolate(at: number): Tape {
    const start = this.memory[at + Field.Start];
    const size = keptSize(this.memory, at);
    // A text that began in an earlier segment has its value, and needs no bytes.
    if (start < 0) return this.excerpt(at, Segment.emptyAt(this.placeOf(start)));
    const tape = this.excerpt(at, this.segment.copy(start, start + size));
    for (let index = 0, { records } = tape; index < tape.used; index += Field.Size) {
      const last = (records[index] & Flag.TypeMask) === EventType.START_ELEMENT ? Field.End : Field.To;
      for (let field = Field.Start; field <= last; field++)
        if (field !== Field.Name) records[index + field] = Math.min(records[index + field] - start, size);
    }
    return tape;
  }

  /** A tape of this length over the same input, for the caller to fill with copies of records, in their order. */
  sibling(length: number): Tape {
    const tape = this.relative(takeRecords(length), length, this.segment);
    tape.pooled = true;
    tape.scanned = this.scanned;
    tape.values = this.values;
    return tape;
  }

  private relative(records: Int32Array, length: number, segment: Segment): Tape {
    const tape = new Tape(records, this.names, segment, this.document);
    tape.used = length;
    tape.flags = this.flags;
    tape.marks = this.marks;
    tape.strings = this.strings;
    tape.references = this.references;

    tape.places = this.places;
    tape.scopes = this.scopes;
    tape.regions = this.regions;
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
    records[at + Field.Scope] = 0;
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
    const stop = kernel.scan(index, this.names, this.used, depth, this.regions, entities);
    this.regions = kernel.regions();
    this.used = kernel.tapeLength();
    this.scannedBy = kernel;
    this.window = kernel.window;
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
    this.scannedBy = this.window = undefined;
  }

  /** Gives the last record this value. */
  giveValue(value: string, references?: readonly WrittenReference[]): void {
    const at = this.used - Field.Size;
    this.memory[at] = (this.memory[at] & ~(Flag.Interned | Flag.Checked)) | Flag.Given;
    this.memory[at + Field.ValueIndex] = (this.strings ??= []).push(value) - 1;
    if (references !== undefined) (this.references ??= [])[this.strings.length - 1] = references;
  }

  /** Makes a record keep its value's bytes up to the index `keptTo`, and then have this text. */
  splice(at: number, head: number, keptTo: number, added: string): void {
    const records = this.memory;
    this.flags |= records[at] = (head & ~Flag.Checked) | Flag.Spliced | Flag.Alone;
    this.marks++;
    records[at + Field.To] = keptTo;
    records[at + Field.ValueIndex] = (this.strings ??= []).push(added) - 1;
  }

  /** Notes the scope inside a start tag, and inside all others to which the kernel has given the same index, unless it needs its `own`. */
  setScope(at: number, scope: Scope, own: boolean): void {
    const scopes = (this.scopes ??= new Array<Scope>(this.regions + 1));
    const index = this.memory[at + Field.Scope];
    // On a tag that the kernel has not made, the field may hold anything.
    if (index > 0 && index <= this.regions && !own) scopes[index] = scope;
    else
      this.memory[at + Field.Scope] =
        scopes[scopes.length - 1] === scope && scopes.length > this.regions + 1
          ? scopes.length - 1
          : scopes.push(scope) - 1;
  }

  /** For a tape whose tokens are rewritten, after which the kernel's share of the check does not hold. */
  uncheck(): void {
    const records = this.memory;
    for (let at = 0; at < this.used; at += Field.Size) {
      if ((records[at] & Flag.TypeMask) > EventType.END_ELEMENT) continue;
      records[at] &= ~(Flag.Checked | Flag.Paired);
      records[at + Field.Scope] = 0;
    }
  }

  /** For the last record. */
  giveSpelling(spelling: Spelling): void {
    (this.spellings ??= new Map()).set(this.used - Field.Size, spelling);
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
    return (memory[at] & Flag.Given) === 0 ? undefined : this.spellings?.get(at);
  }

  /** The scope inside a start tag that has been checked. */
  scopeAt(at: number): Scope {
    return this.scopes![this.memory[at + Field.Scope]];
  }

  /** The scope around a start tag, given the one inside it. */
  outerScope(at: number, scope: Scope): Scope {
    for (let left = this.memory[at + Field.DeclarationCount]; left > 0; left--) scope = scope.parent!;
    return scope;
  }

  addedText(at: number): string {
    return this.strings![this.memory[at + Field.ValueIndex]];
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
      isBatched(this.memory[at]) &&
      (++this.askedApart <= 4 + this.used / COST_APART || this.scannedBy === undefined);
    return apart ? this.valueApart(at) : this.value(at);
  }

  /** The value, without decoding the batch for it and without keeping the batch's string alive. */
  valueApart(at: number): string {
    const records = this.memory;
    if ((records[at] & Flag.Interned) !== 0) return this.names[records[at + Field.ValueIndex]].text;
    if ((records[at] & Flag.Given) !== 0) return this.strings![records[at + Field.ValueIndex]];
    if ((records[at] & Flag.Spliced) === 0) return decodeAlone(this, at);
    const added = this.addedText(at);
    // Blanks that are written as they are get read as any others.
    if ((records[at] & Flag.Blank) !== 0) return added.includes('\r') ? added.replace(/\r\n?/g, '\n') : added;
    return records[at + Field.From] === records[at + Field.To] ? added : decodeAlone(this, at) + added;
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

/** Whether a record begins an event: it is not dropped, and is no attribute or declaration. */
export function isEvent(head: number): boolean {
  const type = head & Flag.TypeMask;
  return type !== Mark.Dropped && type !== EventType.ATTRIBUTE && type !== EventType.NAMESPACE;
}

/** How many bytes of the input a record still stands for. */
export function keptSize(records: Int32Array, at: number): number {
  const spliced =
    (records[at] & Flag.Spliced) !== 0 && (records[at] & Flag.TypeMask) !== EventType.START_ELEMENT;
  if (spliced && records[at + Field.From] === records[at + Field.To]) return 0;
  return records[at + (spliced ? Field.To : Field.End)] - records[at + Field.Start];
}

/** Where the bytes of the records before this index end. */
export function endBefore(records: Int32Array, at: number): number {
  do at -= Field.Size;
  while (!isEvent(records[at]) && (records[at] & Flag.TypeMask) !== Mark.Dropped);
  return records[at + Field.End];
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
