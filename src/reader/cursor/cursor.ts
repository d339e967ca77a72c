import { type ErrorCode, type Location, NOWHERE, XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { Name } from '../../xml/name.js';
import { ROOT_SCOPE, type Scope } from '../../xml/namespaces.js';
import { type Copier, CopyRun } from '../copy-run.js';
import type { ScopeFrame } from '../check/namespaces.js';
import { checkChunk, type Input } from '../input/input.js';
import { type Gate, type Interest, OpenElements } from '../check/open-elements.js';
import type { Settings } from '../settings/options.js';
import { Outline } from '../outline.js';
import type { Segment } from '../input/segment.js';
import { Field, Flag } from '../tape/layout.js';
import { afterStartTag, afterToken, countOpen, markTape, NO_TAPE, type Tape } from '../tape/tape.js';
import type { Span, TokenSource } from '../tape/token-source.js';
import type { ValueSearch } from '../tape/value-search.js';
import { TapeToken, type Token } from '../tape/token.js';
import { Rewinder, type RewindingCall } from './unread.js';
import { Validations } from './validator.js';

/** Longer than any token, and further than any index. */
export const UNBOUNDED = 2 ** 30 - 1;

/** What concerns a cursor that is skipping an element. */
const NOTHING: Interest = {
  types: 0,
  flags: 0,
  textSize: UNBOUNDED,
  tagSize: UNBOUNDED,
  runs: false,
  removes: false,
};
/** A waiting reader keeps a tape of up to this length, and of a longer one only its current token. */
const SMALL_TAPE = 16 * Field.Size;

/** Moves one token along the spans of a source. Users see it through a `Reader`, and filters as an `Cursor`. */
export class TapeCursor {
  private readonly position: TapeToken;
  private elements: OpenElements;
  private readonly run: CopyRun;
  private tape: Tape = NO_TAPE;
  /** The index of the next token, the end of its span, and the error that follows that. */
  private following: number = 0;
  private end: number = 0;
  private error: unknown = undefined;
  /** `next` takes its quick path below this index. It is `end`, or 0 while the cursor is `parked`. */
  private limit: number = 0;
  /** Added to `following`, it gives `progress`. */
  private passed: number = 0;
  /** A span that `hasNext` has fetched. */
  private ahead: Span | undefined = undefined;
  /** The token that stands for the last stride. */
  private stridden: TapeToken | undefined = undefined;
  /** The depth of the element that is being skipped, or 0. */
  private skipDepth: number = 0;
  /** The depth of the outermost open element that is known to have arrived, or 0. */
  private wholeDepth: number = 0;
  /** Whether the current start tag is to be given again, once its element has arrived. */
  private parked: boolean = false;
  /** Whether all input is here, or can be pulled from `chunks`. */
  private complete: boolean = false;
  /** Whether it all is here. */
  private atHand: boolean = false;
  private chunks: Iterator<unknown> | undefined = undefined;
  private finished: boolean = false;
  private halted: boolean = false;
  private closed: boolean = false;
  /** Whether the source is at work, and may be running a callback. */
  private fetching: boolean = false;
  /** Whether the rest of the input is being taken as bytes. */
  private unparsed: boolean = false;
  private closesSoon: boolean = false;
  private rewinder: Rewinder | undefined = undefined;
  private running: Validations | undefined = undefined;
  private failed: { readonly error: unknown } | undefined = undefined;
  private filters: object | undefined = undefined;

  constructor(
    private readonly source: TokenSource,
    readonly settings: Settings,
  ) {
    this.position = new TapeToken(this);
    this.run = new CopyRun(this.position);
    this.elements = new OpenElements(this.position, settings, this);
  }

  /** As a `Mover`, a cursor moves itself. */
  get cursor(): TapeCursor {
    return this;
  }

  current(): TapeCursor {
    return this;
  }

  /** The current event. It is always the same object. */
  get token(): Token {
    return this.position;
  }

  /** How many elements are open after the current event. */
  get depth(): number {
    return this.elements.depth;
  }

  /** What the input failed with. It stays after `close()`, so that nobody can make broken input look whole. */
  get failure(): { readonly error: unknown } | undefined {
    return this.failed;
  }

  /** Changes whenever the cursor is moved, but not while it goes on skipping by itself, or looks ahead. */
  get progress(): number {
    return this.passed + this.following;
  }

  /** Runs work that moves the cursor, and leaves `progress` as it is. */
  unnoticed<T>(work: () => T): T {
    const { progress } = this;
    try {
      return work();
    } finally {
      this.passed -= this.progress - progress;
    }
  }

  /** Gives again the event of this type that it has come to unnoticed. */
  notice(type: EventType): void {
    this.position.setType(type);
    this.passed++;
  }

  /** What filters keep with this reader. A `WeakMap` would make the collector keep it all alive for longer. */
  get filterState(): object | undefined {
    return this.filters;
  }

  setFilterState(state: object): void {
    this.filters = state;
  }

  // Input

  feedInput(chunk: Uint8Array | ArrayBuffer | string): void {
    if (this.complete) throw this.fault('wrong-state', 'feedInput() is not allowed after endOfInput()');
    if (this.failed === undefined && !this.finished) this.source.feed(checkChunk(chunk));
  }

  endOfInput(): void {
    if (this.complete) return;
    if (!this.finished && this.failed === undefined) this.source.end();
    this.complete = this.atHand = true;
  }

  /** Gives the cursor all its input, which is not copied and must not change while it is read. */
  readWhole(input: Uint8Array | string): void {
    this.source.feed(input, true);
    this.endOfInput();
  }

  /** Makes the cursor take chunks as it needs them. They may be the slices of an input that is `atHand`. */
  readChunks(chunks: Iterable<unknown>, atHand: boolean): void {
    this.atHand = atHand;
    this.chunks = chunks[Symbol.iterator]();
    this.complete = true;
  }

  restart(): void {
    this.rewind('restart');
    this.source.input!.skipFrom(UNBOUNDED);
    this.skipDepth = 0;
  }

  takeUnread(): Uint8Array {
    return this.rewind('takeUnread');
  }

  /** Whether it never has to wait for input. */
  isComplete(): boolean {
    return this.complete;
  }

  /** Whether the rest of its input is in memory. */
  hasAllInput(): boolean {
    return this.atHand;
  }

  /** For a cursor whose source pulls from another cursor: it has to wait for input only if that one has. */
  followInput(other: Pick<TapeCursor, 'cursor'>): void {
    this.complete = other.cursor.complete;
    this.atHand = other.cursor.atHand;
  }

  /** The bytes that it scans, unless it gets its tokens in another way. */
  get input():
    Pick<Input, 'limitBatches' | 'endText' | 'encoding' | 'evidence' | 'marked' | 'declaration'> | undefined {
    return this.source.input;
  }

  /** For a caller that has to see what entities hold, whatever the options say. */
  replaceEntities(): void {
    if (this.source.replacesEntities === false) this.source.replacesEntities = true;
  }

  /** For a caller that copies what entities hold as their references: from now on such tokens have a `spelling()`. */
  keepSpellings(): void {
    if (this.source.keepsSpellings === false) this.source.keepsSpellings = true;
  }

  // Moving

  next(): EventType {
    const at = this.following;
    if (at >= this.limit) return this.nextSlowly();
    const { tape, position } = this;
    const { records } = tape;
    const head = records[at];
    const type = head & Flag.TypeMask;
    position.moveTo(at, head);
    if (type === EventType.START_ELEMENT) {
      this.following = afterStartTag(records, at);
      this.elements.open(tape, records, at, head);
    } else {
      this.following = at + Field.Size;
      if (type === EventType.END_ELEMENT) {
        if (this.elements.depth === this.wholeDepth) this.wholeDepth = 0;
        this.elements.close(tape, records, at);
      } else if (type === EventType.END_DOCUMENT && (head & Flag.Last) !== 0) this.finish();
    }
    if (this.running !== undefined) this.validate(undefined);
    // A callback may have closed the reader.
    return position.type;
  }

  hasNext(): boolean {
    return !this.halted && (this.following < this.limit || this.hasMore());
  }

  isFinished(): boolean {
    return this.finished || this.halted;
  }

  /** A quick look at whether a stride could pass the next event, which spares getting ready for one that cannot. */
  mayStride({ types, flags, textSize }: Interest): boolean {
    const { following: at } = this;
    if (at >= this.limit) return false;
    const { records } = this.tape;
    const type = records[at] & Flag.TypeMask;
    if ((records[at] & (flags | Flag.Declares)) !== 0) return false;
    if (type <= EventType.END_ELEMENT) return true;
    return ((types >> type) & 1) === 0 && records[at + Field.To] - records[at + Field.From] <= textSize;
  }

  /** Whether the current event is the last of its batch. */
  endsBatch(): boolean {
    return this.following >= this.tape.length;
  }

  /** Whether the next event is sure to be a tag, and no error, so that the current text is the last of its run. */
  isBeforeTag(): boolean {
    return (
      this.following < this.limit &&
      this.running === undefined &&
      this.elements.isSoundTag(this.tape, this.following)
    );
  }

  outline(): Outline {
    // A validator may refuse any event.
    const soundUntil = (): number => (this.running === undefined ? this.limit : 0);
    return new Outline({ token: this.position, soundUntil }, this.settings.limits);
  }

  /** On a start tag: if one plain text or nothing is known to lie before its end tag, moves there and gives that. */
  passLeaf(): string | undefined {
    const { following: at, limit } = this;
    if (at >= limit || this.running !== undefined) return undefined;
    const { records } = this.tape;
    const type = records[at] & Flag.TypeMask;
    let text = '';
    if (type !== EventType.END_ELEMENT) {
      const end = at + Field.Size;
      if (type !== EventType.CHARACTERS || end >= limit) return undefined;
      if ((records[end] & Flag.TypeMask) !== EventType.END_ELEMENT) return undefined;
      text = this.tape.value(at);
      this.following = end;
    }
    this.next();
    return text;
  }

  /** See `CopyRun`. */
  extendRun(copier: Copier): boolean {
    return this.run.extend(copier, this.following, this.elements.depth);
  }

  beginRun(copier: Copier, floor: number): boolean {
    return (
      this.tape.seamless &&
      this.following < this.end &&
      this.run.begin(copier, this.following, this.depth, floor)
    );
  }

  endRun(copier: Copier): void {
    this.run.end(copier);
  }

  /** How far a stride may go before it would pass a value that the search may match. */
  reach(search: ValueSearch): number {
    return search.find(this.tape, this.following);
  }

  /**
   * Moves over the events of its span that concern nobody, no further than `reach`, and ends no element at or below
   * the depth `floor`. Gives a token on the first of them that stands for them all; `token` is on the last.
   */
  stride(interest: Interest, gate: Gate | undefined, floor: number, reach: number): Token | undefined {
    const { tape, position, following: from } = this;
    const end = Math.min(this.limit, reach);
    if (from >= end || this.running !== undefined) return undefined;
    const last = this.elements.stride(
      tape,
      from,
      end,
      this.limit,
      interest,
      gate,
      Math.max(floor, this.wholeDepth),
    );
    if (last < 0) return undefined;
    const { records } = tape;
    const first = (this.stridden ??= new TapeToken(this));
    position.moveTo(last, records[last]);
    first.enter(tape, position.document);
    first.setScope(position.scope);
    first.moveTo(from, records[from]);
    first.setBound((this.following = afterToken(records, last)));
    return first;
  }

  get scopeDepth(): number {
    return this.elements.scopeDepth;
  }

  /** The lowest depth on the way of the last stride. */
  get lowestDepth(): number {
    return this.elements.lowestDepth;
  }

  skipElement(): void {
    this.needStartTag('skipElement');
    this.unpark();
    this.skipDepth = this.depth;
    this.skipOn();
  }

  bufferElement(): boolean {
    this.needStartTag('bufferElement');
    if (this.hasArrived()) this.unpark();
    else {
      this.parked = true;
      this.limit = 0;
    }
    return !this.parked;
  }

  /** For the calls that read an element to its end. */
  needWholeElement(call: string): void {
    this.needStartTag(call);
    if (!this.hasArrived()) {
      const reason = `${call}() needs the whole element, which has not arrived; call bufferElement() first`;
      throw this.fault('element-incomplete', reason);
    }
    this.unpark();
  }

  /**
   * Stops parsing, and passes on the input from the start of the current event, as far as it has come. Call
   * it right after `next()`, and again after each chunk. The cursor is finished once the input is.
   */
  takeUnparsed(take: (segment: Segment, from: number, to: number) => void): void {
    const input = this.source.input!;
    if (!this.unparsed) {
      const { segment, start } = this.position;
      this.unparsed = true;
      input.position = segment.base + segment.length - input.segment.base;
      take(segment, start, segment.length);
      this.leaveSpan();
    }
    for (;;) {
      const { segment, position } = input;
      input.position = segment.length;
      take(segment, position, segment.length);
      if (this.chunks === undefined || this.halted) break;
      try {
        this.pull(this.chunks);
      } catch (error) {
        throw this.fail(error);
      }
    }
    this.finished = input.ended;
    if (input.ended) input.segment.recall();
  }

  // Stopping

  /**
   * Makes every loop over the events end, as nobody wants what it writes. Unlike after `close()`, code that is in
   * the middle of an element can still read on, and so meets no exception.
   */
  halt(): void {
    this.halted = true;
  }

  close(): void {
    this.finished = this.closed = true;
    // The source still needs its memory. `fetch` comes back here.
    if (!this.fetching) this.abandon();
  }

  /** For an owner that closes the cursor as soon as it is finished, which spares the work of `finish`. */
  promiseToClose(): void {
    this.closesSoon = true;
  }

  /** Makes the cursor throw this from now on, and returns it. */
  fail(error: unknown): unknown {
    this.failed ??= { error };
    this.finished = this.closed;
    this.abandon();
    return error;
  }

  // Where it is

  /** Of the open element at this depth, counted from 1. */
  openName(depth: number): Name {
    return this.elements.nameAt(depth);
  }

  /** The scopes inside the open elements, outermost first, but for those that are being skipped. */
  openScopes(): Scope[] {
    return this.elements.scopes().slice(0, this.skipDepth === 0 ? undefined : this.skipDepth - 1);
  }

  /** The names of the open elements, as `/a/b`. */
  openPath(): string {
    return Array.from({ length: this.depth }, (_, index) => `/${this.openName(index + 1).text}`).join('');
  }

  /** Starts inside the elements that are open in another cursor. */
  startLike(other: TapeCursor): void {
    this.elements.startLike(other.elements);
  }

  /** What the element of the current tag declares, if anything. */
  ownFrame(): ScopeFrame | undefined {
    return this.elements.ownFrame();
  }

  /** The depth of the current event: a start tag and its end tag have the same. */
  eventDepth(): number {
    if (this.position.type === EventType.END_ELEMENT) return this.depth + 1;
    return this.skipDepth === 0 ? this.depth : this.skipDepth;
  }

  location(atEnd: boolean = false): Location {
    const { ahead, position } = this;
    if (this.tape !== NO_TAPE) return atEnd ? position.endLocation() : position.location();
    // A closed reader has given its memory away.
    if (this.finished) return NOWHERE;
    return ahead !== undefined && ahead.to > ahead.from
      ? ahead.tape.locate(ahead.from)
      : this.source.location();
  }

  /** An error at the current event. */
  fault(code: ErrorCode, reason?: string): XMLStreamError {
    return new XMLStreamError(code, reason, this.location());
  }

  wrongState(call: string, needs: string): XMLStreamError {
    const type = EventType[this.position.type];
    return this.fault('wrong-state', `${call}() needs ${needs}, but the reader is on ${type}`);
  }

  // Validation

  get validations(): Validations {
    return (this.running ??= new Validations());
  }

  /** Shows the current event to every validator, or to this one. */
  validate(only: object | undefined): void {
    const { validations } = this;
    try {
      validations.event(this.position.type, only);
    } catch (error) {
      throw this.fail(error);
    }
    if (this.finished) validations.close();
  }

  /** Forgets all that has been scanned after the current event, and gives its bytes. */
  private rewind(call: RewindingCall): Uint8Array {
    if (this.failed !== undefined) throw this.failed.error;
    this.rewinder ??= new Rewinder(this.source, this.position, this.elements, this);
    const { unread, endFollows } = this.rewinder.rewind(call, this.ahead, this.finished || this.fetching);
    this.ahead?.tape.release();
    this.ahead = this.error = undefined;
    this.end = this.following + (endFollows ? Field.Size : 0);
    this.unpark();
    this.wholeDepth = 0;
    return unread;
  }

  private needStartTag(call: string): void {
    if (this.position.type !== EventType.START_ELEMENT) throw this.wrongState(call, 'START_ELEMENT');
  }

  /** Whether the element of the current start tag can be read to its end, or to an error. */
  private hasArrived(): boolean {
    if (this.complete || this.wholeDepth !== 0) return true;
    const { ahead, source } = this;
    let open = this.error === undefined ? countOpen(this.tape, this.following, this.end, 1) : 0;
    if (ahead !== undefined)
      open = ahead.error === undefined ? countOpen(ahead.tape, ahead.from, ahead.to, open) : 0;
    if (open === 0 || source.closes(open)) {
      this.wholeDepth = this.depth;
      return true;
    }
    if (source.unread() > this.settings.limits.maxTextLength) throw this.fail(this.fault('text-limit'));
    return false;
  }

  private unpark(): void {
    this.parked = false;
    this.limit = this.end;
  }

  private nextSlowly(): EventType {
    if (this.failed !== undefined && !this.closed) throw this.failed.error;
    if (this.finished || this.unparsed)
      throw this.fault('wrong-state', 'next() has no event to give: the reader is finished');
    if (this.parked) {
      if (this.hasArrived()) this.unpark();
      this.position.setType(this.parked ? EventType.INCOMPLETE : EventType.START_ELEMENT);
      return this.position.type;
    }
    const ready = this.skipDepth !== 0 ? this.skipOn() : this.takeSpan();
    return ready ? this.next() : EventType.INCOMPLETE;
  }

  private hasMore(): boolean {
    if (this.finished) return false;
    if (this.complete || this.failed !== undefined || this.error !== undefined) return true;
    if (this.unparsed) return this.source.unread() > 0;
    try {
      if (this.parked) return this.hasArrived();
      if (this.skipDepth !== 0) return this.unnoticed(() => this.skipOn()) && this.hasNext();
      if (this.ahead !== undefined) return true;
      // The next batch would otherwise have to copy this one out of the shared memory.
      if (this.end === this.tape.length) this.keepOnlyToken();
      if ((this.ahead = this.fetch()) === undefined) this.keepOnlyToken();
      return this.ahead !== undefined;
    } catch (error) {
      if (this.failed === undefined) throw error;
      // The failure is kept for next() to throw.
      return true;
    }
  }

  /** Returns whether the skipped element has ended. */
  private skipOn(): boolean {
    const { skipDepth } = this;
    this.skipDepth = 0;
    this.source.input?.skipFrom(skipDepth);
    while (this.depth >= skipDepth) {
      this.stride(NOTHING, undefined, skipDepth, UNBOUNDED);
      if (this.next() !== EventType.INCOMPLETE) continue;
      this.skipDepth = skipDepth;
      return false;
    }
    this.source.input?.skipFrom(UNBOUNDED);
    return true;
  }

  private takeSpan(): boolean {
    if (this.error !== undefined) throw this.fail(this.error);
    this.leaveSpan();
    const span = this.ahead ?? this.fetch();
    this.ahead = undefined;
    if (span === undefined) return false;
    if (this.rewinder?.restarts === true) this.forgetElements();
    this.rewinder = undefined;
    this.tape = span.tape;
    this.following = span.from;
    this.passed -= span.from;
    this.end = this.limit = span.to;
    this.error = span.error;
    this.position.enter(span.tape, span.document);
    return true;
  }

  private forgetElements(): void {
    this.elements = new OpenElements(this.position, this.settings, this);
    this.position.setScope(ROOT_SCOPE);
  }

  private fetch(): Span | undefined {
    if (this.fetching)
      throw this.fault('wrong-state', 'A reader cannot be moved from inside its own callback');
    let span: Span | undefined;
    this.fetching = true;
    try {
      while ((span = this.source.read()) === undefined && this.chunks !== undefined && !this.closed) {
        this.pull(this.chunks);
      }
    } catch (error) {
      // Set here, since the call below may not be possible if the error is a stack overflow.
      this.failed ??= { error };
      throw this.fail(error);
    } finally {
      this.fetching = false;
    }
    if (!this.closed) return span;
    span?.tape.release();
    this.abandon();
    return undefined;
  }

  private pull(chunks: Iterator<unknown>): void {
    const { done, value } = chunks.next();
    if (done !== true) return this.source.feed(checkChunk(value));
    this.chunks = undefined;
    this.source.end();
  }

  private leaveSpan(): void {
    const { tape, position } = this;
    this.run.end();
    this.passed += this.following;
    this.following = this.end = this.limit = 0;
    this.tape = NO_TAPE;
    position.enter(NO_TAPE, position.document);
    position.moveTo(0, 0);
    position.setType(EventType.INCOMPLETE);
    if (tape !== NO_TAPE) tape.release();
  }

  /** At the end of a span, lets go of all but the current token. */
  private keepOnlyToken(): void {
    if (this.tape.length > SMALL_TAPE) this.standOn(this.tape.excerpt(this.position.at));
  }

  /** Moves to a tape that has only the current token. */
  private standOn(tape: Tape): void {
    const { position } = this;
    const { type } = position;
    this.leaveSpan();
    this.tape = tape;
    position.enter(tape, position.document);
    position.moveTo(0, tape.records[0]);
    position.setType(type);
  }

  /** Lets go of the input, which its owner is free to change from now on. */
  private finish(): void {
    const { segment, start } = this.position;
    this.finished = true;
    if (this.closesSoon) return;
    this.run.end();
    segment.recall();
    this.standOn(
      markTape(EventType.END_DOCUMENT | Flag.Last, start < 0 ? this.location() : segment.anchor(start)),
    );
    this.source.close();
  }

  private abandon(): void {
    const { chunks, ahead } = this;
    this.run.end();
    this.tape.segment.recall();
    this.leaveSpan();
    this.ahead = this.chunks = undefined;
    ahead?.tape.release();
    this.parked = false;
    this.running?.close();
    // A failed cursor keeps its input, to tell where it is.
    if (this.closed) this.source.close();
    chunks?.return?.();
  }
}
