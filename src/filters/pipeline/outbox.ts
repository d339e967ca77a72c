import {
  afterToken,
  Backlog,
  Field,
  Flag,
  type Insertion,
  isEvent,
  Mark,
  type Span,
  type Token,
} from '../../reader/wall.js';
import type { Receiver } from './step.js';

/**
 * Hands a step's records on to the next, as far as they are decided. This is the one way to wait.
 *
 *     handed on │ waiting, in earlier spans │ waiting, in this span │ not looked at yet
 *
 * Call `begin` and `end` around the loop over each span. The other calls take indexes into that span, in order.
 */
export class Outbox {
  private span: Span | undefined = undefined;
  /** Where in the span the waiting records begin, or -1 if nothing waits. */
  private waitsFrom: number = -1;
  private backlog: Backlog | undefined = undefined;
  private insertions: Insertion[] | undefined = undefined;
  /** It stays set if a later step throws, which must then be given nothing more. */
  private handingOn: boolean = false;

  constructor(private readonly next: Receiver) {}

  begin(span: Span): void {
    this.span = span;
    if (this.waitsFrom >= 0) this.waitsFrom = span.from;
  }

  /** Makes the records from here on wait, unless earlier ones do already. */
  waitFrom(at: number): void {
    if (this.waitsFrom < 0) this.waitsFrom = at;
  }

  /** Ends the wait for the events before `end`, or for the oldest `count` of them. `decide` may mark each first. */
  release(end: number, decide?: (token: Token) => void, count: number = Infinity): void {
    const { backlog } = this;
    if (this.waitsFrom < 0) return;
    for (let first; count > 0 && (first = backlog?.at(0)) !== undefined;) {
      let at = decide === undefined ? first.to : first.from;
      try {
        for (; at < first.to && count > 0; at = afterToken(first.records, at)) {
          if (!isEvent(first.records[at])) continue;
          decide!(first.tokenAt(at));
          count--;
        }
      } finally {
        this.handOn(first, first.from, at);
        backlog!.advance(at);
      }
    }
    const span = this.span!;
    if (decide === undefined) this.waitsFrom = end;
    for (; this.waitsFrom < end && count > 0; this.waitsFrom = afterToken(span.records, this.waitsFrom)) {
      if (!isEvent(span.records[this.waitsFrom])) continue;
      decide!(span.tokenAt(this.waitsFrom));
      count--;
    }
    if (this.waitsFrom === end && (backlog?.length ?? 0) === 0) this.waitsFrom = -1;
  }

  /** Puts in a new event before the record at this index. Nothing may be waiting. */
  insert(at: number, head: number, value: string, startTag?: number): void {
    const span = this.span!;
    const before = at - Field.Size;
    // Mostly it takes the place of something, whose record can then serve.
    const reuses = before >= span.from && (span.records[before] & Flag.TypeMask) === Mark.Dropped;
    if (reuses && startTag === undefined && this.insertions?.at(-1)?.at !== at)
      span.replace(before, head, value);
    else (this.insertions ??= []).push({ at, head, value, startTag });
  }

  /** Hands on what is decided of the span up to this index, and keeps what waits. */
  end(at: number): void {
    const { insertions, waitsFrom } = this;
    const span = this.span!;
    const decided = waitsFrom < 0 ? at : Math.min(waitsFrom, at);
    this.span = this.insertions = undefined;
    if (decided < at) (this.backlog ??= new Backlog()).push(span.slice(decided, at));
    if (insertions === undefined) return this.handOn(span, span.from, decided);
    // Only the stretch that has new records is copied.
    const first = insertions[0].at;
    const last = insertions[insertions.length - 1].at;
    const copy = span.slice(first, last).withInsertions(insertions);
    this.handOn(span, span.from, first);
    this.handOn(copy, copy.from, copy.to);
    copy.release();
    this.handOn(span, last, decided);
  }

  private handOn(span: Span, from: number, to: number): void {
    if (from >= to || this.handingOn) return;
    this.handingOn = true;
    this.next.take(from === span.from && to === span.to ? span : span.slice(from, to));
    this.handingOn = false;
  }
}
