import { Queue } from '../xml/queue.js';
import { Field } from './tape/layout.js';
import { NO_TAPE, type Tape } from './tape/tape.js';
import type { TapeToken, Token } from './tape/token.js';

/** What holding one event counts for, beyond its bytes. */
export const EVENT_COST = 32;

/** The tokens are copied out of their tapes once those take this much memory, plus so many times what the tokens need. */
const FREE_WEIGHT = 256 << 10;
const MOST_WASTE = 8;
/** A tape is taken to keep at most this much input alive. A larger segment is the caller's whole input. */
const LARGEST_CHUNK = 65536;

/** A tape that is held until this many tokens have been taken. */
interface Pin {
  readonly tape: Tape;
  readonly weight: number;
  /** How much of that its tokens may take. */
  allowed: number;
  until: number;
}

/**
 * Events, or strides of them, that a filter holds back. They stay records on their tapes, so they are later copied
 * exactly as they would have been at once. A few tokens cannot keep much input alive, though: when an earlier filter
 * has dropped most of what lay between them, they get memory of their own.
 */
export class HeldTokens {
  private tokens = new Queue<TapeToken>();
  /** Tokens that are older than those, and have memory of their own. */
  private isolated: Queue<TapeToken> | undefined = undefined;
  private pins: Pin[] = [];
  /** The weight of the pins, less what their tokens may waste. */
  private excess: number = 0;
  private lastTaken: Tape = NO_TAPE;
  private added: number = 0;
  private taken: number = 0;

  get length(): number {
    return this.added - this.taken;
  }

  /** Unless `stride` is set it takes only the token's own event, even if that lies in a stride. */
  push(token: Token, stride: boolean = false): void {
    const { tape } = token as TapeToken;
    if (this.excess > FREE_WEIGHT) this.isolate();
    this.tokens.push((token as TapeToken).fork(stride));
    this.added++;
    if (tape !== NO_TAPE) this.pin(tape, MOST_WASTE * (token as TapeToken).weight(stride));
  }

  /** Makes the stride that was pushed last reach up to `bound`, if it ends just before this token. */
  extend(token: Token, bound: number): boolean {
    const { tape, at } = token as TapeToken;
    const last = this.tokens.last();
    if (last === undefined || !last.leadsTo(token as TapeToken)) return false;
    const { records } = tape;
    last.setBound(bound);
    this.pin(tape, MOST_WASTE * (4 * (bound - at) + records[bound - Field.Size + Field.End] - token.start));
    return true;
  }

  /** Counted from the oldest. */
  at(index: number): Token | undefined {
    const older = this.isolated?.length ?? 0;
    return index < older ? this.isolated!.at(index) : this.tokens.at(index - older);
  }

  /** The oldest token, which is good until the next call of `shift` or `clear`. */
  shift(): Token | undefined {
    const { pins } = this;
    while (pins.length > 0 && pins[0].until <= this.taken) this.unpin(pins.shift()!);
    const token = this.isolated?.shift() ?? this.tokens.shift();
    if (token !== undefined) this.taken++;
    this.lastTaken = token?.tape ?? NO_TAPE;
    return token;
  }

  clear(): void {
    while (this.shift() !== undefined);
  }

  private pin(tape: Tape, allowed: number): void {
    const { pins } = this;
    let last = pins.length - 1;
    // After another stage, the input's tape takes turns with those of new events.
    if (last > 0 && pins[last - 1].tape === tape) [pins[last - 1], pins[last]] = [pins[last], pins[last - 1]];
    if (last < 0 || pins[last].tape !== tape) {
      const weight = 4 * tape.length + Math.min(tape.segment.length, LARGEST_CHUNK);
      tape.hold();
      pins[++last] = { tape, weight, allowed: 0, until: 0 };
      this.excess += weight;
    }
    pins[last].until = this.added;
    pins[last].allowed += allowed;
    this.excess -= allowed;
  }

  private unpin({ tape, weight, allowed }: Pin): void {
    this.excess -= weight - allowed;
    tape.release();
  }

  private isolate(): void {
    const { lastTaken } = this;
    const isolated = (this.isolated ??= new Queue());
    while (this.tokens.length > 0) isolated.push(this.tokens.shift()!.isolate());
    // The token that was taken last may still be in use.
    lastTaken.hold();
    for (const pin of this.pins.splice(0)) this.unpin(pin);
    this.pins.push({ tape: lastTaken, weight: 0, allowed: 0, until: this.taken });
  }
}
