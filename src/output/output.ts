import { copyBytes, NO_BYTES, view, wordsOf } from '../xml/bytes.js';
import { sizes } from '../xml/sizes.js';
import { returnMemory, takeMemory } from '../xml/spare-memory.js';
import { isContinuation, writeString } from '../xml/utf8.js';
import { copyOnOneLine, copyTagOnOneLine, MOST_GROWTH, type Utf8Input } from './one-line.js';

/** Takes whole characters of UTF-8, in memory that is used again as soon as it returns. */
export type Drain = (bytes: Uint8Array) => void;

/** A segment of input, which calls `giveBack` on its borrower before its bytes change. */
export interface Lender extends Utf8Input {
  /** The input that it is a part of, and how many bytes that has before it. */
  readonly input: object;
  readonly base: number;
  lend(borrower: { giveBack(lender: unknown): void }): void;
}

/** Marks a range with line breaks, for an output of one line. */
export const enum Respell {
  Text = -3,
  Tag = -4,
}

/** Ranges of well-formed input, as triples: a start, an end, and a `Respell` or the level of a line that starts after it, or -1. */
export interface Ranges {
  readonly segment: Lender;
  readonly positions: readonly number[];
  readonly count: number;
}

const NO_LENDER: Lender = { bytes: NO_BYTES, input: {}, base: 0, words: () => wordsOf(NO_BYTES), lend() {} };
const NEVER = 2 ** 30 - 1;
/** Up to this length a loop copies a range sooner than a call does. */
const SHORT = 128;

/**
 * The bytes that a writer has made.
 *
 *     drained │ buffer │ range
 *
 * The range is input that is not copied yet, so copying an event that follows the last one only moves its end.
 */
export class Output {
  private bytes: Uint8Array = NO_BYTES;
  private words: DataView | undefined = undefined;
  private length: number = 0;
  /** The range. `to` stays when the range is settled, and is -1 once anything else has been written. */
  private segment: Lender = NO_LENDER;
  private from: number = -1;
  private to: number = -1;
  /** The same segment, while the range may grow in it. */
  private borrowed: Lender | undefined = undefined;
  /** How many bytes have left, and the last of them. */
  private drained: number = 0;
  private lastDrained: number = 0;
  /** How much is gathered before it leaves. */
  private threshold: number;
  private diverted: Drain | undefined = undefined;
  private brief: boolean = false;

  constructor(
    private readonly drain: Drain | undefined,
    /** Takes what it needs of a copied start tag before the input may change. */
    private readonly owner?: { keepCopiedTag(): void },
  ) {
    this.threshold = drain === undefined ? NEVER : sizes.flush;
  }

  hasDrain(): boolean {
    return this.drain !== undefined;
  }

  /** Whether `flush` would hand anything on. */
  mayLeave(): boolean {
    return this.drain !== undefined || this.length + this.to - this.from >= this.threshold;
  }

  hasDrained(): boolean {
    return this.drained > 0;
  }

  /** Says that all of it is written and taken in one go, so that it may use a spare buffer of any size. */
  promiseToBeBrief(): void {
    this.brief = true;
  }

  size(): number {
    return this.drained + this.length + this.to - this.from;
  }

  /** Whether all that was written has left. */
  isEmpty(): boolean {
    return this.length === 0 && this.to === this.from;
  }

  /** 0 if there is none. */
  lastByte(): number {
    if (this.to > this.from) return this.segment.bytes[this.to - 1];
    return this.length > 0 ? this.bytes[this.length - 1] : this.lastDrained;
  }

  // The range

  /** Whether the last thing written is the input just before this index, in this segment or an earlier one. */
  endsAt(segment: Lender, index: number): boolean {
    const last = this.segment;
    return this.to >= 0 && last.input === segment.input && last.base + this.to === segment.base + index;
  }

  copy(segment: Lender, from: number, to: number): void {
    if (from !== this.to || segment !== this.borrowed) {
      this.settle();
      if (segment !== this.borrowed) {
        segment.lend(this);
        this.segment = this.borrowed = segment;
      }
      this.from = from;
    }
    this.to = to;
  }

  /** The input from this index of the range's segment to the end of the range. */
  inputFrom(index: number): Uint8Array {
    return view(this.segment.bytes, index, this.to);
  }

  /** Takes back the last bytes of the range, which must not be settled yet. */
  retract(count: number): void {
    this.to -= count;
  }

  giveBack(segment: unknown): void {
    if (segment !== this.borrowed) return;
    this.owner?.keepCopiedTag();
    this.settle();
    this.borrowed = undefined;
  }

  /** Copies the range now, for a caller whose input may change without notice. */
  returnInput(): void {
    if (this.borrowed !== undefined) this.giveBack(this.borrowed);
  }

  // The buffer

  /** Returns the buffer, with room for this many bytes at `end`. */
  reserve(count: number): Uint8Array {
    if (this.to >= 0) {
      this.settle();
      this.from = this.to = -1;
    }
    if (this.length + count > this.bytes.length) this.grow(this.length + count);
    return this.bytes;
  }

  get end(): number {
    return this.length;
  }

  /** After writing to the buffer, or to take back what was written since it had this end. */
  setEnd(end: number): void {
    this.length = end;
  }

  byte(byte: number): void {
    this.reserve(1)[this.length++] = byte;
  }

  append(bytes: Uint8Array): void {
    copyBytes(bytes, 0, bytes.length, this.reserve(bytes.length), this.length);
    this.length += bytes.length;
  }

  /** Text that needs no escaping and no checks. */
  text(text: string): void {
    const bytes = this.reserve(text.length * 3);
    this.length = writeString(bytes, this.length, text);
  }

  /** Copies a range of input without its line breaks. */
  copyOnOneLine(kind: Respell, input: Utf8Input, from: number, to: number): void {
    const bytes = this.reserve(MOST_GROWTH * (to - from));
    this.length = respell(kind, input, from, to, (this.words ??= wordsOfBuffer(bytes)), this.length);
  }

  /** `lineStarts` gives the bytes that start a line of a level. */
  copyRanges({ segment, positions, count }: Ranges, lineStarts: (level: number) => Uint8Array): void {
    const source = segment.words();
    const { bytes: input } = segment;
    const end = positions[count - 2];
    let bytes = this.reserve(end - positions[0]);
    let words = (this.words ??= wordsOfBuffer(bytes));
    let { length } = this;
    for (let index = 0; index < count; index += 3) {
      let from = positions[index];
      const to = positions[index + 1];
      const kind = positions[index + 2];
      const size = to - from;
      const line = kind < 0 ? NO_BYTES : lineStarts(kind);
      const growth = kind <= Respell.Text ? MOST_GROWTH * size : line.length;
      if (length + growth + end - from > bytes.length) {
        this.length = length;
        bytes = this.reserve(growth + end - from);
        words = this.words = wordsOfBuffer(bytes);
      }
      if (kind <= Respell.Text) length = respell(kind, segment, from, to, words, length);
      else if (size < 8) while (from < to) bytes[length++] = input[from++];
      else if (size > 256) {
        bytes.set(view(input, from, to), length);
        length += size;
      } else {
        // Eight bytes at a time. No eight bytes of UTF-8 are a NaN, which a number might not keep as it is.
        for (let at = 0; at < size - 8; at += 8)
          words.setFloat64(length + at, source.getFloat64(from + at, true), true);
        length += size;
        words.setFloat64(length - 8, source.getFloat64(to - 8, true), true);
      }
      if (kind >= 0) for (let at = 0; at < line.length; at++) bytes[length++] = line[at];
    }
    this.length = length;
  }

  // Leaving

  /** Call between events only, so that a call that fails can take back what it wrote. */
  drainIfFull(): void {
    if (this.length + this.to - this.from >= this.threshold) this.flush();
  }

  /**
   * From now on `take` gets the bytes in place of the drain, all that there are in one call, and at the latest
   * when `threshold` have gathered. Without a drain they are kept until then.
   */
  divert(threshold: number, take: Drain): void {
    this.threshold = Math.min(threshold, this.drain === undefined ? NEVER : sizes.flush);
    this.diverted = take;
  }

  flush(): void {
    const { drain, diverted } = this;
    if (diverted !== undefined || this.to - this.from < sizes.flush) this.settle();
    if (drain === undefined && (diverted === undefined || this.length < this.threshold)) return;
    const { bytes, length, from, to } = this;
    this.lastDrained = this.lastByte();
    this.drained = this.size();
    this.bytes = NO_BYTES;
    this.words = undefined;
    this.length = 0;
    this.from = to;
    if (diverted === undefined) {
      sendInChunks(drain!, bytes, 0, length);
      sendInChunks(drain!, this.segment.bytes, from, to);
    } else if (length > 0) diverted(view(bytes, 0, length));
    returnMemory(bytes);
  }

  /** Forgets the last bytes, because something has followed them that did not come here. */
  interrupt(): void {
    this.from = this.to = -1;
    this.lastDrained = 0;
  }

  /** All that is held. The memory is the output's own. */
  held(): Uint8Array {
    this.settle();
    return view(this.bytes, 0, this.length);
  }

  /** What `make` makes of all that is held, which is then dropped. */
  take<T>(make: (bytes: Uint8Array) => T): T {
    const result = make(this.held());
    returnMemory(this.bytes);
    this.bytes = NO_BYTES;
    this.words = undefined;
    this.length = 0;
    return result;
  }

  /** Copies the range to the buffer. It never drains, as a reader can cause it. */
  private settle(): void {
    const { from, to } = this;
    if (from === to) return;
    const length = this.length + to - from;
    if (length > this.bytes.length) this.grow(length);
    if (to - from < 4 || to - from > SHORT) copyBytes(this.segment.bytes, from, to, this.bytes, this.length);
    else copyWords(this.segment.words(), from, to, (this.words ??= wordsOfBuffer(this.bytes)), this.length);
    this.length = length;
    this.from = to;
  }

  private grow(needed: number): void {
    const old = this.bytes;
    this.words = undefined;
    // An output that is kept may wait long for more, and must not sit on a large buffer meanwhile.
    const brief = this.drain !== undefined || this.brief;
    this.bytes = takeMemory(Math.max(needed, 2 * old.length, 256), brief ? Infinity : undefined);
    copyBytes(old, 0, this.length, this.bytes, 0);
    returnMemory(old);
  }
}

/** One small message after another gets the same spare buffer, and making its view costs as much as filling it. */
const bufferWords = new WeakMap<Uint8Array, DataView>();

function wordsOfBuffer(bytes: Uint8Array): DataView {
  let words = bufferWords.get(bytes);
  if (words === undefined) bufferWords.set(bytes, (words = wordsOf(bytes)));
  return words;
}

/** For at least four bytes. */
function copyWords(source: DataView, from: number, to: number, target: DataView, at: number): void {
  const shift = at - from;
  for (; from < to - 4; from += 4) target.setInt32(from + shift, source.getInt32(from, true), true);
  target.setInt32(to - 4 + shift, source.getInt32(to - 4, true), true);
}

export function sendInChunks(drain: Drain, bytes: Uint8Array, from: number, to: number): void {
  while (from < to) {
    let end = to - from < 2 * sizes.flush ? to : from + sizes.flush;
    while (end < to && isContinuation(bytes[end])) end++;
    drain(view(bytes, from, end));
    from = end;
  }
}

function respell(
  kind: Respell,
  input: Utf8Input,
  from: number,
  to: number,
  target: DataView,
  length: number,
): number {
  return kind === Respell.Tag
    ? copyTagOnOneLine(input, from, to, target, length)
    : copyOnOneLine(input, from, to, false, target, length);
}
