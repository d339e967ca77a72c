import type { Kernel } from '../reader/kernel/kernel.js';
import { fromUtf8 } from '../reader/kernel/strings.js';
import { type Borrower, NO_SEGMENT, type Segment } from '../reader/segment.js';
import { copyBytes, NO_BYTES, view } from '../xml/bytes.js';
import { returnMemory, takeMemory } from '../xml/spare-memory.js';
import { isContinuation } from '../xml/utf8.js';
import { encodeInto } from './escape.js';

/** Takes whole characters of UTF-8, in memory that is used again as soon as it returns. */
export type Drain = (bytes: Uint8Array) => void;

/** A drain gets chunks of about this size. */
const CHUNK_LENGTH = 65536;
const NEVER = 2 ** 30 - 1;

/** The bytes that a writer has made: a buffer, then a range of input that is not copied yet. */
export class Output implements Borrower {
  bytes: Uint8Array = NO_BYTES;
  length: number = 0;
  /** The range. `to` stays when the range is settled, and is -1 once anything else has been written. */
  segment: Segment = NO_SEGMENT;
  /** The same segment, while the range may grow in it. */
  borrowed: Segment | undefined = undefined;
  from: number = -1;
  to: number = -1;
  /** How many bytes have gone to the drain, and the last of them. */
  drained: number = 0;
  /** How much is gathered before the drain gets it. */
  threshold: number = CHUNK_LENGTH;
  /** Whether all of it is written and taken in one go. */
  brief: boolean = false;
  private createDrain: (() => Drain) | undefined = undefined;
  private lastDrained: number = 0;

  constructor(
    public drain: Drain | undefined,
    /** Takes what it needs of a copied start tag before the input may change. */
    private readonly owner: { openTag(): unknown },
  ) {
    if (drain === undefined) this.threshold = NEVER;
  }

  size(): number {
    return this.drained + this.length + this.to - this.from;
  }

  /** 0 if there is none. */
  lastByte(): number {
    if (this.to > this.from) return this.segment.bytes[this.to - 1];
    return this.length > 0 ? this.bytes[this.length - 1] : this.lastDrained;
  }

  /** Whether the last thing written is the input just before this index, in this segment or an earlier one. */
  endsAt(segment: Segment, index: number): boolean {
    const last = this.segment;
    return this.to >= 0 && last.input === segment.input && last.base + this.to === segment.base + index;
  }

  copy(segment: Segment, from: number, to: number): void {
    if (segment !== this.borrowed || from !== this.to) {
      this.settle();
      segment.lend(this);
      this.segment = this.borrowed = segment;
      this.from = from;
    }
    this.to = to;
  }

  /** Takes back the last bytes of the range, which must not be settled yet. */
  retract(count: number): void {
    this.to -= count;
  }

  /** Returns the buffer, with room for this many bytes at `length`. */
  reserve(count: number): Uint8Array {
    if (this.to >= 0) {
      this.settle();
      this.from = this.to = -1;
    }
    if (this.length + count > this.bytes.length) this.grow(this.length + count);
    return this.bytes;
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
    this.length = encodeInto(bytes, this.length, text);
  }

  /** Call between events only, so that a call that fails can take back what it wrote. */
  drainIfFull(): void {
    if (this.length + this.to - this.from < this.threshold) return;
    if (this.createDrain !== undefined) {
      this.drain = this.createDrain();
      this.createDrain = undefined;
      this.threshold = Math.min(this.threshold, CHUNK_LENGTH);
    }
    this.flush();
  }

  /** Keeps the output until it has this size; from then on it all goes to a drain. */
  divertFrom(size: number, createDrain: () => Drain): void {
    if (size >= NEVER) return;
    this.threshold = size;
    this.createDrain = createDrain;
  }

  flush(): void {
    this.settle();
    if (this.drain === undefined) return;
    const { bytes, length } = this;
    this.bytes = NO_BYTES;
    this.length = 0;
    this.send(bytes, 0, length);
    returnMemory(bytes);
  }

  /** All that is held. The memory is the output's own. */
  held(): Uint8Array {
    this.settle();
    return view(this.bytes, 0, this.length);
  }

  /** All that is held, which is then dropped. */
  takeString(kernel: Kernel | undefined): string {
    this.settle();
    const text = fromUtf8(this.bytes, 0, this.length, kernel);
    this.release();
    return text;
  }

  /** The same, in memory of its own. */
  takeBytes(): Uint8Array {
    const bytes = new Uint8Array(this.held());
    this.release();
    return bytes;
  }

  /** Drops what is held. */
  release(): void {
    returnMemory(this.bytes);
    this.bytes = NO_BYTES;
    this.length = 0;
  }

  giveBack(segment: Segment): void {
    if (segment !== this.borrowed) return;
    this.owner.openTag();
    this.settle();
    this.borrowed = undefined;
  }

  private settle(): void {
    const { from, to } = this;
    if (from === to) return;
    this.from = to;
    if (this.drain !== undefined && to - from >= CHUNK_LENGTH) {
      this.flush();
      this.send(this.segment.bytes, from, to);
      return;
    }
    const length = this.length + to - from;
    if (length > this.bytes.length) this.grow(length);
    copyBytes(this.segment.bytes, from, to, this.bytes, this.length);
    this.length = length;
  }

  private send(bytes: Uint8Array, from: number, to: number): void {
    while (from < to) {
      let end = to - from < 2 * CHUNK_LENGTH ? to : from + CHUNK_LENGTH;
      while (end < to && isContinuation(bytes[end])) end++;
      this.drained += end - from;
      this.lastDrained = bytes[end - 1];
      this.drain!(view(bytes, from, end));
      from = end;
    }
  }

  private grow(needed: number): void {
    const old = this.bytes;
    // An output that is kept may wait long for more, and must not sit on a large buffer meanwhile.
    const brief = this.drain !== undefined || this.brief;
    this.bytes = takeMemory(Math.max(needed, 2 * old.length, 256), brief ? Infinity : undefined);
    copyBytes(old, 0, this.length, this.bytes, 0);
    returnMemory(old);
  }
}
