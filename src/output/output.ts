import { copyBytes, NO_BYTES, view, wordsOf } from '../xml/bytes.js';
import { sizes } from '../xml/sizes.js';
import { returnMemory, takeMemory } from '../xml/spare-memory.js';
import { isContinuation, writeString } from '../xml/utf8.js';
import { copyOnOneLine, copyTagOnOneLine, MOST_GROWTH, type Utf8Input } from './one-line.js';

/** Takes whole characters of UTF-8, in memory that is used again as soon as it returns. */
export type Drain = (bytes: Uint8Array) => void;

const NEVER = 2 ** 30 - 1;

/** The bytes that a writer has made, until they leave. */
export class Output {
  private bytes: Uint8Array = NO_BYTES;
  private length: number = 0;
  /** How many bytes have left, and the last of them. */
  private drained: number = 0;
  private lastDrained: number = 0;
  /** How much is gathered before it leaves. */
  private threshold: number;
  private diverted: Drain | undefined = undefined;
  private brief: boolean = false;
  private paused: boolean = false;

  constructor(private readonly drain: Drain | undefined) {
    this.threshold = drain === undefined ? NEVER : sizes.flush;
  }

  hasDrain(): boolean {
    return this.drain !== undefined;
  }

  /** Whether `flush` would hand anything on. */
  mayLeave(): boolean {
    return this.drain !== undefined || this.length >= this.threshold;
  }

  hasDrained(): boolean {
    return this.drained > 0;
  }

  /** Says that all of it is written and taken in one go, so that it may use a spare buffer of any size. */
  promiseToBeBrief(): void {
    this.brief = true;
  }

  size(): number {
    return this.drained + this.length;
  }

  /** Whether all that was written has left. */
  isEmpty(): boolean {
    return this.length === 0;
  }

  /** 0 if there is none. */
  lastByte(): number {
    return this.length > 0 ? this.bytes[this.length - 1] : this.lastDrained;
  }

  copy(bytes: Uint8Array, from: number, to: number): void {
    copyBytes(bytes, from, to, this.reserve(to - from), this.length);
    this.length += to - from;
  }

  /** Returns the buffer, with room for this many bytes at `end`. */
  reserve(count: number): Uint8Array {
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
    this.copy(bytes, 0, bytes.length);
  }

  /** Text that needs no escaping and no checks. */
  text(text: string): void {
    const bytes = this.reserve(text.length * 3);
    this.length = writeString(bytes, this.length, text);
  }

  /** Copies a text, or a part of a tag, without its line breaks. */
  copyOnOneLine(isTag: boolean, input: Utf8Input, from: number, to: number): void {
    const words = wordsOfBuffer(this.reserve(MOST_GROWTH * (to - from)));
    this.length = isTag
      ? copyTagOnOneLine(input, from, to, words, this.length)
      : copyOnOneLine(input, from, to, false, words, this.length);
  }

  // Leaving

  /** Call between events only, so that a call that fails can take back what it wrote. */
  drainIfFull(): void {
    if (this.length >= this.threshold && !this.paused) this.flush();
  }

  /** While it is paused, `drainIfFull` does nothing. */
  setPaused(paused: boolean): void {
    this.paused = paused;
  }

  isPaused(): boolean {
    return this.paused;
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
    if (this.length === 0) return;
    if (drain === undefined && (diverted === undefined || this.length < this.threshold)) return;
    const { bytes, length } = this;
    this.lastDrained = this.lastByte();
    this.drained = this.size();
    this.bytes = NO_BYTES;

    this.length = 0;

    if (diverted === undefined) sendInChunks(drain!, bytes, 0, length);
    else diverted(view(bytes, 0, length));
    returnMemory(bytes);
  }

  /** Forgets the last byte, because something has followed it that did not come here. */
  interrupt(): void {
    this.lastDrained = 0;
  }

  /** All that is held. The memory is the output's own. */
  held(): Uint8Array {
    return view(this.bytes, 0, this.length);
  }

  /** What `make` makes of all that is held, which is then dropped. */
  take<T>(make: (bytes: Uint8Array) => T): T {
    const result = make(this.held());
    returnMemory(this.bytes);
    this.bytes = NO_BYTES;

    this.length = 0;
    return result;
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

/** One small message after another gets the same spare buffer, and making its view costs as much as filling it. */
const bufferWords = new WeakMap<Uint8Array, DataView>();

function wordsOfBuffer(bytes: Uint8Array): DataView {
  let words = bufferWords.get(bytes);
  if (words === undefined) bufferWords.set(bytes, (words = wordsOf(bytes)));
  return words;
}

export function sendInChunks(drain: Drain, bytes: Uint8Array, from: number, to: number): void {
  while (from < to) {
    let end = to - from < 2 * sizes.flush ? to : from + sizes.flush;
    while (end < to && isContinuation(bytes[end])) end++;
    drain(view(bytes, from, end));
    from = end;
  }
}
