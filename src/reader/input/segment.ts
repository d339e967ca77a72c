import { NO_BYTES, wordsOf } from '../../xml/bytes.js';
import { Byte } from '../../xml/characters.js';
import { type ErrorCode, type Location, XMLStreamError } from '../../xml/errors.js';
import { returnMemory } from '../../xml/spare-memory.js';
import { countCodePoints, isContinuation } from '../../xml/utf8.js';
import type { Encoding } from '../encoding/encodings.js';
import type { Kernel } from '../kernel/kernel.js';

export const FIRST_LOCATION: Location = { line: 1, column: 1, offset: 0 };

const MILESTONE_DISTANCE = 512;
const WORTH_THE_KERNEL = 256;

/** What counting lines and offsets depends on. */
export interface Counting {
  /** Undefined for UTF-8. */
  readonly encoding: Encoding | undefined;
  readonly xml11: boolean;
  readonly kernel: Kernel | undefined;
}

/** A place, or a function that counts the lines up to it only once somebody asks. */
export type Anchor = Location | (() => Location);

const PLAIN_COUNTING: Counting = { encoding: undefined, xml11: false, kernel: undefined };

/**
 * A stretch of the input in UTF-8, which knows where it lies in the whole. It only grows at its end, so tapes can
 * refer to its bytes while they hold it. Whoever makes a segment holds it.
 */
export class Segment {
  /** The last place asked for. Lines are counted on demand, from there. */
  private markIndex: number = 0;
  private mark: Location | undefined = undefined;
  /** Places passed on the way, so that going back never means counting from the start. */
  private milestones: { index: number; place: Location }[] | undefined = undefined;
  /** Which line ends it has. The input's may change with its next document. */
  private readonly xml11: boolean;
  private view: DataView | undefined = undefined;
  private holders: number = 1;

  constructor(
    readonly bytes: Uint8Array,
    public length: number,
    /** How many bytes of UTF-8 the input has before this segment. */
    readonly base: number,
    private origin: Anchor,
    readonly input: Counting,
    /** Whether its memory is used again once nobody holds it. */
    private recyclable: boolean = false,
  ) {
    this.xml11 = input.xml11;
  }

  static emptyAt(place: Anchor): Segment {
    return new Segment(NO_BYTES, 0, 0, place, PLAIN_COUNTING);
  }

  /** UTF-8 that touches no other segment, and that nobody will change. */
  static apart(bytes: Uint8Array, place: Anchor): Segment {
    return new Segment(bytes, bytes.length, 0, place, {
      encoding: undefined,
      xml11: false,
      kernel: undefined,
    });
  }

  /** A segment with its own copy of this range. */
  copy(from: number, to: number): Segment {
    return new Segment(
      new Uint8Array(this.bytes.subarray(from, to)),
      to - from,
      this.base + from,
      this.locate(from),
      this.input,
    );
  }

  words(): DataView {
    return (this.view ??= wordsOf(this.bytes));
  }

  hold(): void {
    this.holders++;
  }

  release(): void {
    if (--this.holders > 0) return;

    if (this.recyclable) returnMemory(this.bytes);
    this.recyclable = false;
  }

  /** Leaves its memory to the collector, for whatever refers to the segment without holding it. */
  keep(): void {
    this.recyclable = false;
  }

  /** The place of an index, in a form that stays good after the segment is released. */
  anchor(index: number): Anchor {
    return this.recyclable ? this.locate(index) : () => this.locate(index);
  }

  locate(index: number): Location {
    const { milestones } = this;
    if (this.mark === undefined || index < this.markIndex) {
      if (typeof this.origin === 'function') this.origin = this.origin();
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
    const index = start.index === undefined ? undefined : start.index + count(bytes, from, to, true, kernel);
    const place = { line: start.line, column: start.column, offset: start.offset, index };
    place.offset +=
      encoding?.measurable === true
        ? encoding.width * count(bytes, from, to, encoding.width === 2, kernel)
        : to - from;
    if (kernel !== undefined && !xml11 && to - from > WORTH_THE_KERNEL)
      kernel.countLines(place, bytes, from, to);
    else countLines(place, this, from, to, xml11);
    return place;
  }
}

export const NO_SEGMENT: Segment = Segment.emptyAt(FIRST_LOCATION);

/** No token starts or ends inside a two-character line end, so neither does the range. */
function countLines(
  place: { line: number; column: number },
  segment: Segment,
  from: number,
  to: number,
  xml11: boolean,
): void {
  const { bytes } = segment;
  const words = segment.words();
  let { line, column } = place;
  for (let at = from; at < to; at++) {
    // Four bytes at a time, up to the first that is a control or no ASCII.
    for (; at + 4 < to; at += 4, column += 4) {
      const word = words.getInt32(at, true);
      const marks = ((word - 0x20202020) | word) & 0x80808080;
      if (marks === 0) continue;
      const plain = (31 - Math.clz32(marks & -marks)) >> 3;
      at += plain;
      column += plain;
      break;
    }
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

function count(
  bytes: Uint8Array,
  from: number,
  to: number,
  units: boolean,
  kernel: Kernel | undefined,
): number {
  return kernel !== undefined && to - from > WORTH_THE_KERNEL
    ? kernel.countCodePoints(bytes, from, to, units)
    : countCodePoints(bytes, from, to, units);
}
