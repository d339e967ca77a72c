import { type ErrorCode, type Location, XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { Name } from '../../xml/name.js';
import type { DocumentInfo } from '../document-info.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Segment } from '../segment.js';
import { decodeAlone, decodeBatch } from './decode.js';
import { Field, Flag } from './layout.js';

/** The one tape whose records lie in memory that all readers share. */
let borrower: Tape | undefined;

/** A batch of tokens, and how far a cursor has come in it. Indexes count integers, not records. */
export class Tape {
  length: number = 0;
  /** The current token's record, and the next one's. */
  at: number = 0;
  next: number = 0;
  /** What ends the input after these tokens. */
  error: unknown = undefined;
  /** Whether the batch has a DOCTYPE, or a reference to an entity that one may declare. */
  needsDtd: boolean = false;
  /** Whether its tokens are the input as it is written, with nothing left out between them. */
  seamless: boolean = false;
  /** The values of `Given` records. */
  strings: string[] | undefined = undefined;
  /** The positions that lie outside the segment. */
  places: Location[] | undefined = undefined;
  /** The kernel, while it still holds this batch's input. */
  decoder: Kernel | undefined = undefined;
  private values: string | undefined = undefined;

  constructor(
    public records: Int32Array,
    readonly names: Name[],
    public segment: Segment,
    public document: DocumentInfo,
  ) {}

  /** Takes the shared memory. Its last user keeps a copy of what it has yet to read. */
  borrow(): void {
    borrower?.detach();
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    borrower = this;
  }

  /** Gives the shared memory back; the records must not be read again. */
  release(): void {
    if (borrower === this) borrower = undefined;
  }

  /** Moves the current token and those after it to memory of the tape's own. Indexes change. */
  detach(): void {
    if (borrower !== this) return;
    borrower = undefined;
    this.decoder = undefined;
    this.records = this.records.slice(this.at, this.length);
    this.length -= this.at;
    this.next -= this.at;
    this.at = 0;
  }

  /** Makes room for a record at `at`, which may lie past `length` while a tag is being scanned. */
  reserve(at: number): Int32Array {
    if (at + Field.Size > this.records.length) {
      const grown = new Int32Array(2 * (at + Field.Size));
      grown.set(this.records);
      this.records = grown;
      this.decoder = undefined;
      this.release();
    }
    return this.records;
  }

  /** Writes a record at `at`; the caller moves `length` once the whole token is there. */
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
    this.write(this.length, head, start, end, name, from, to);
    this.length += Field.Size;
  }

  locate(at: number): Location {
    return this.placeOf(this.records[at + Field.Start]);
  }

  locateEnd(at: number): Location {
    // Leaves a milestone near the start, which is often asked for next.
    this.locate(at);
    return this.placeOf(this.records[at + Field.End]);
  }

  placeOf(position: number): Location {
    return position < 0 ? this.places![~position] : this.segment.locate(position);
  }

  fault(at: number, code: ErrorCode, reason?: string): XMLStreamError {
    return new XMLStreamError(code, reason, this.locate(at));
  }

  name(at: number): Name {
    return this.names[this.records[at + Field.Name]];
  }

  value(at: number): string {
    const { records } = this;
    if ((records[at] & (Flag.Alone | Flag.Given | Flag.Interned)) !== 0) return this.valueApart(at);
    const values = (this.values ??= this.decoder?.decode(this) ?? decodeBatch(this));
    return values.slice(records[at + Field.CharsFrom], records[at + Field.CharsTo]);
  }

  /** The value, without decoding the batch for it and without keeping the batch's string alive. */
  valueApart(at: number): string {
    const { records } = this;
    if ((records[at] & Flag.Interned) !== 0) return this.names[records[at + Field.ValueIndex]].text;
    if ((records[at] & Flag.Given) !== 0) return this.strings![records[at + Field.ValueIndex]];
    return decodeAlone(this, at);
  }
}

/** The index after a start tag's attributes and declarations. */
export function afterStartTag(records: Int32Array, at: number): number {
  return at + (1 + records[at + Field.AttributeCount] + records[at + Field.DeclarationCount]) * Field.Size;
}

/** How many of `open` elements the tape leaves open from this record on; 0 also if it ends in an error. */
export function countOpen({ records, length, error }: Tape, from: number, open: number): number {
  for (let at = from; at < length && open > 0; at += Field.Size) {
    const type = records[at] & Flag.TypeMask;
    if (type === EventType.START_ELEMENT) open++;
    else if (type === EventType.END_ELEMENT) open--;
  }
  return error === undefined ? open : 0;
}
