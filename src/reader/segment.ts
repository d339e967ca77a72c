import { NO_BYTES } from '../xml/bytes.js';
import { Byte } from '../xml/characters.js';
import { type ErrorCode, type Location, XMLStreamError } from '../xml/errors.js';
import { returnMemory } from '../xml/spare-memory.js';
import { isContinuation } from '../xml/utf8.js';
import type { Encoding } from './encoding/encodings.js';
import type { Kernel } from './kernel/kernel.js';

export const FIRST_LOCATION: Location = { line: 1, column: 1, offset: 0 };

const MILESTONE_DISTANCE = 512;

/** What counting lines and offsets depends on. */
export interface Counting {
  /** Undefined for UTF-8. */
  readonly encoding: Encoding | undefined;
  readonly xml11: boolean;
  readonly kernel: Kernel | undefined;
}

/** A writer that has put off copying a range of a segment. */
export interface Borrower {
  giveBack(segment: Segment): void;
}

/**
 * A stretch of the input in UTF-8, which knows where it lies in the whole. It only grows at its end, so
 * tapes and writers can refer to its bytes until it is retired.
 */
export class Segment {
  /** The last place asked for. Lines are counted on demand, from there. */
  private markIndex: number = 0;
  private mark: Location;
  /** Places passed on the way, so that going back never means counting from the start. */
  private milestones: { index: number; place: Location }[] | undefined = undefined;
  /** Whether its memory is the reader's own, and nothing but the cursor's tapes refers to it. */
  recyclable: boolean = false;
  /** Whether any tape has been made of it. */
  scanned: boolean = false;
  /** Which line ends it has. The input's may change with its next document. */
  private readonly xml11: boolean;
  private borrower: Borrower | undefined = undefined;

  constructor(
    readonly bytes: Uint8Array,
    public length: number,
    /** How many bytes of UTF-8 the input has before this segment. */
    readonly base: number,
    private readonly origin: Location,
    readonly input: Counting,
  ) {
    this.mark = origin;
    this.xml11 = input.xml11;
  }

  lend(borrower: Borrower): void {
    if (this.borrower !== borrower) this.recall();
    this.borrower = borrower;
  }

  /** After this, the bytes may change. */
  recall(): void {
    this.borrower?.giveBack(this);
    this.borrower = undefined;
  }

  /** For whatever refers to the segment after the cursor has moved on. */
  keep(): void {
    this.recyclable = false;
  }

  /** Call once no tape of it will be read again. */
  retire(): void {
    this.recall();
    if (this.recyclable) returnMemory(this.bytes);
    this.recyclable = false;
  }

  locate(index: number): Location {
    const { milestones } = this;
    if (index < this.markIndex) {
      while (milestones !== undefined && milestones.length > 0 && milestones.at(-1)!.index > index)
        milestones.pop();
      this.markIndex = milestones?.at(-1)?.index ?? 0;
      this.mark = milestones?.at(-1)?.place ?? this.origin;
    }
    this.mark = this.advance(this.mark, this.markIndex, index);
    this.markIndex = index;
    if (index >= (milestones?.at(-1)?.index ?? 0) + MILESTONE_DISTANCE) {
      (this.milestones ??= []).push({ index, place: this.mark });
    }
    return this.mark;
  }

  error(index: number, code: ErrorCode, reason?: string): XMLStreamError {
    return new XMLStreamError(code, reason, this.locate(index));
  }

  private advance(start: Location, from: number, to: number): Location {
    if (to <= from) return start;
    const { bytes, xml11 } = this;
    const { encoding, kernel } = this.input;
    const place = { line: start.line, column: start.column, offset: start.offset };
    place.offset += encoding?.measure?.(bytes, from, to) ?? to - from;
    if (kernel !== undefined && !xml11 && to - from > 256) kernel.countLines(place, bytes, from, to);
    else countLines(place, bytes, from, to, xml11);
    return place;
  }
}

export const NO_SEGMENT: Segment = new Segment(NO_BYTES, 0, 0, FIRST_LOCATION, {
  encoding: undefined,
  xml11: false,
  kernel: undefined,
});

/** No token starts or ends inside a two-character line end, so neither does the range. */
function countLines(
  place: { line: number; column: number },
  bytes: Uint8Array,
  from: number,
  to: number,
  xml11: boolean,
): void {
  let { line, column } = place;
  for (let at = from; at < to; at++) {
    const byte = bytes[at];
    const pairs = byte === Byte.LineFeed || (xml11 && byte === 0xc2 && bytes[at + 1] === 0x85);
    if (pairs || byte === Byte.Return || (xml11 && isLineSeparator(bytes, at))) {
      if (!pairs || at === from || bytes[at - 1] !== Byte.Return) line++;
      column = 1;
    } else if (!isContinuation(byte)) column++;
  }
  place.line = line;
  place.column = column;
}

function isLineSeparator(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === 0xe2 && bytes[at + 1] === 0x80 && bytes[at + 2] === 0xa8;
}
