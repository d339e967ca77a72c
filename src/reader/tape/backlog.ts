import { Queue } from '../../xml/queue.js';
import { sizes } from '../../xml/sizes.js';
import { Field, Flag, Mark } from './layout.js';
import type { Span } from './span.js';
import { TapeSpan } from './tape-span.js';
import { afterToken, isEvent, keptSize, Tape } from './tape.js';
import type { Token } from './token.js';

/** What holding one event counts for, beyond its bytes. */
export const EVENT_COST = 32;
/** A tape is given up if it takes more than so many times the memory that its waiting events need. */
const MOST_WASTE = 8;
/** A tape is taken to keep at most this much input alive. A larger segment is the caller's whole input. */
const LARGEST_CHUNK = 65536;

/**
 * Events that wait, oldest first. They stay records on their tapes, so they are later written exactly as they would
 * have been at once. A few events cannot keep much input alive, though: when a filter has dropped most of what lay
 * between them, they are moved to memory of their own. So an index into a waiting span is good only until `push`.
 */
export class Backlog {
  private spans = new Queue<TapeSpan>();
  /** The tapes that have come since it last looked for waste, their memory, and how much of that is let pass. */
  private newTapes: Set<Tape> | undefined = undefined;
  private newWeight: number = 0;
  private allowed: number = 0;

  /** How many spans it has. */
  get length(): number {
    return this.spans.length;
  }

  at(index: number): Span | undefined {
    return this.spans.at(index);
  }

  push(given: Span): void {
    const span = given as TapeSpan;
    const last = this.spans.last();
    if (last?.leadsTo(span) === true) last.to = span.to;
    else {
      if (last !== undefined && last.tape !== span.tape) this.noteTape(last.tape, span.tape);
      span.hold();
      this.spans.push(span.slice(span.from, span.to));
    }
  }

  /** Lets go of the oldest span's records before this index. */
  advance(to: number): void {
    const first = this.spans.at(0)!;
    if (to < first.to) first.from = to;
    else this.spans.shift()!.release();
  }

  /** Shows each event in order, and lets go of it. */
  drain(visit: (token: Token) => void): void {
    for (let span; (span = this.spans.at(0)) !== undefined; this.advance(span.to)) {
      while (span.from < span.to) {
        const at = span.from;
        span.from = afterToken(span.records, at);
        if (isEvent(span.records[at])) visit(span.tokenAt(at));
      }
    }
  }

  clear(): void {
    while (this.length > 0) this.spans.shift()!.release();
  }

  private noteTape(earlier: Tape, newest: Tape): void {
    const tapes = (this.newTapes ??= new Set());
    if (tapes.has(earlier)) return;
    tapes.add(earlier);
    this.newWeight += weightOf(earlier);
    if (this.newWeight > Math.max(sizes.spareInput, this.allowed)) this.dropWaste(newest);
  }

  private dropWaste(newest: Tape): void {
    const { spans } = this;
    const needs = new Map<Tape, number>();
    this.spans = new Queue();
    this.newTapes = undefined;
    this.newWeight = this.allowed = 0;
    for (let index = 0; index < spans.length; index++) {
      const span = spans.at(index)!;
      const need = MOST_WASTE * needOf(span);
      needs.set(span.tape, (needs.get(span.tape) ?? 0) + need);
      this.allowed += need;
    }
    for (let span; (span = spans.shift()) !== undefined;) {
      if (span.tape === newest || weightOf(span.tape) <= needs.get(span.tape)!) this.spans.push(span);
      else this.isolate(span);
    }
  }

  /** Gives each event a tape of its own, with a copy of its bytes. */
  private isolate(span: TapeSpan): void {
    const { tape, document, owner } = span;
    for (let at = span.from; at < span.to; at += Field.Size) {
      if (!isEvent(tape.records[at])) continue;
      const own = tape.isolate(at);
      this.spans.push(new TapeSpan(own, 0, own.length, document, owner));
    }
    span.release();
  }
}

function weightOf(tape: Tape): number {
  return 4 * tape.length + Math.min(tape.segment.length, LARGEST_CHUNK);
}

/** The memory of the records that are not dropped, and of their bytes. */
function needOf({ records, from, to }: TapeSpan): number {
  let need = 0;
  for (let at = from; at < to; at += Field.Size) {
    if ((records[at] & Flag.TypeMask) !== Mark.Dropped)
      need += 4 * Field.Size + Math.max(0, keptSize(records, at));
  }
  return need;
}
