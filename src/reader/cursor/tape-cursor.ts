import { view } from '../../xml/bytes.js';
import { type ErrorCode, type Location, NOWHERE, XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { Name } from '../../xml/name.js';
import type { Scope } from '../../xml/namespaces.js';
import { bounds } from '../../xml/sizes.js';
import { Check } from '../check/check.js';
import type { ScopeFrame } from '../check/namespaces.js';
import { OpenElements } from '../check/open-elements.js';
import { checkChunk } from '../input/input.js';
import type { Settings } from '../settings/options.js';
import { NO_DOCUMENT } from '../tape/document-info.js';
import { nextEdge } from '../tape/edges.js';
import { Field, Flag, Mark } from '../tape/layout.js';
import type { Span } from '../tape/span.js';
import { TapeSpan } from '../tape/tape-span.js';
import { TapeToken } from '../tape/tape-token.js';
import {
  afterStartTag,
  afterToken,
  countOpen,
  endBefore,
  markTape,
  NO_TAPE,
  type Tape,
} from '../tape/tape.js';
import type { TokenSource } from '../tape/token-source.js';
import { Copies } from './copies.js';
import { type Cursor, type Mover, nextEventAsSpan, type ScannedInput, UNBOUNDED } from './cursor.js';
import { Rewinder, type RewindingCall } from './unread.js';
import { Validations } from './validator.js';

/** A waiting reader keeps a tape of up to this length, and of a longer one only its current token. */
const SMALL_TAPE = 16 * Field.Size;

/** Moves one token along the spans of a source. Users see it through a `Reader`. `Cursor` documents most calls. */
export class TapeCursor implements Cursor, Mover {
  readonly token: TapeToken = new TapeToken(this);
  readonly copies: Copies = new Copies(this);
  filterState: object | undefined = undefined;
  /** Those around the current event. The check has its own, as it runs ahead. */
  private readonly elements: OpenElements = new OpenElements();
  private readonly check: Check;
  private tape: Tape = NO_TAPE;
  /** The index of the next token, the end of its span, and the error that follows that. */
  following: number = 0;
  private end: number = 0;
  private error: unknown = undefined;
  /** Whether an earlier stage has had the span checked. */
  private checkedBefore: boolean = false;
  /** Of the element that has ended last, if it declares namespaces. */
  private closedFrame: ScopeFrame | undefined = undefined;
  /** How far the span has passed the check. */
  private checked: number = 0;
  /** `next` needs no closer look below this index. It is 0 while the cursor is `parked` or the token is detached. */
  private limit: number = 0;
  /** Added to `following`, it gives `progress`. */
  private passed: number = 0;
  /** A span that `hasNext` has fetched. */
  private ahead: TapeSpan | undefined = undefined;
  /** The depth of the element that is being skipped, or 0. */
  private skipDepth: number = 0;
  /** The depth of the outermost open element that is known to have arrived, or 0. */
  private wholeDepth: number = 0;
  /** Whether the current start tag is to be given again, once its element has arrived. */
  private parked: boolean = false;
  /** See `waitForSmallElements`. */
  private patient: boolean = false;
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

  constructor(
    private readonly source: TokenSource,
    readonly settings: Settings,
  ) {
    this.check = new Check(settings);
  }

  /** As a `Mover`, a cursor moves itself. */
  get cursor(): TapeCursor {
    return this;
  }

  current(): TapeCursor {
    return this;
  }

  get depth(): number {
    return this.elements.depth;
  }

  get failure(): { readonly error: unknown } | undefined {
    return this.failed;
  }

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

  /** Reports the event that a look-ahead has already moved to, as if `next()` had just reached it. */
  notice(type: EventType): void {
    this.token.type = type;
    this.passed++;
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

  isComplete(): boolean {
    return this.complete;
  }

  hasAllInput(): boolean {
    return this.atHand;
  }

  /** For a cursor whose source pulls from another cursor: it has to wait for input only if that one has. */
  followInput(other: Cursor): void {
    this.complete = other.isComplete();
    this.atHand = other.hasAllInput();
  }

  get input(): ScannedInput | undefined {
    return this.source.input;
  }

  replaceEntities(): void {
    if (this.source.replacesEntities === false) this.source.replacesEntities = true;
  }

  keepSpellings(): void {
    if (this.source.keepsSpellings === false) this.source.keepsSpellings = true;
  }

  waitForSmallElements(): void {
    this.patient = true;
    this.limit = 0;
  }

  // Moving

  next(): EventType {
    const at = this.following;
    if (at >= this.limit) return this.nextSlowly();
    const { records } = this.tape;
    const { token, elements } = this;
    const head = records[at];
    const type = head & Flag.TypeMask;
    if (type === Mark.Dropped) return this.nextSlowly();
    token.moveTo(at, head);
    this.following = at + Field.Size;
    if (type === EventType.START_ELEMENT) {
      this.following = afterStartTag(records, at);
      elements.names[elements.depth++] = this.tape.names[records[at + Field.Name]];
      if ((head & Flag.Declares) !== 0)
        elements.enterScope(elements.depth, (token.scope = this.tape.scopeAt(at)));
    } else if (type === EventType.END_ELEMENT) {
      const depth = elements.depth--;
      if (depth === this.wholeDepth) this.wholeDepth = 0;
      if (depth === elements.frameDepth) this.leaveScope();
      else this.closedFrame = undefined;
    } else if (type === EventType.END_DOCUMENT && (head & Flag.Last) !== 0) this.finish();
    if (this.running !== undefined) this.validate(undefined);
    // A callback may have closed the reader.
    return token.type;
  }

  nextSpan(): Span | undefined {
    if (this.parked) return nextEventAsSpan(this);
    if (this.following >= this.limit && !this.prepare()) return undefined;
    const { tape, token, following: from, limit: to } = this;
    const span = new TapeSpan(tape, from, to, token.document, this);
    const last = span.lastEvent();
    this.copies.settle();
    tape.hold();
    // It pays only for most of a tape.
    if (2 * (to - from) > tape.length) tape.moveIn();
    try {
      while (this.following <= last && this.tape === tape) {
        // A fed reader that is restarted has to know whether it has had a root.
        const passes = this.running === undefined && (this.depth > 0 || this.complete);
        if (passes && (this.following = nextEdge(tape, this.following, to)) === to) {
          // The last event is no edge, so it changes nothing but the token.
          token.moveTo(last, tape.records[last]);
          this.closedFrame = undefined;
          if (token.has(Flag.Last)) this.finish();
          break;
        }
        span.to = this.following;
        this.next();
      }
      span.to = to;
      if (this.tape === tape) this.following = to;
    } catch {
      // A validator has refused an event. The span ends before it, and the cursor keeps the error for the next call.
    }
    // Its user may look at the last event, or go on from there, after the records have been marked.
    if (!this.complete) this.detach();
    return span;
  }

  spanAhead(): Span {
    const { tape, following } = this;
    return new TapeSpan(tape, following, Math.max(following, this.checked), this.token.document, this);
  }

  hasNext(): boolean {
    return !this.halted && (this.following < this.limit || this.hasMore());
  }

  isFinished(): boolean {
    return this.finished || this.halted;
  }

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

  /** Gives the token a copy of its record, so that nothing that happens to the tape changes the current event. */
  detach(): void {
    const { token } = this;
    this.copies.settle();
    if (token.tape === NO_TAPE) return;
    const { type } = token;
    this.placeToken(token.tape.excerpt(token.at));
    token.moveTo(0, token.tape.records[0]);
    token.type = type;
    this.limit = 0;
  }

  skipElement(): void {
    this.needStartTag('skipElement');
    this.parked = false;
    this.skipDepth = this.depth;
    this.skipOn();
  }

  bufferElement(): boolean {
    this.needStartTag('bufferElement');
    this.parked = !this.hasArrived();
    if (this.parked) this.limit = 0;
    return !this.parked;
  }

  needWholeElement(call: string): void {
    this.needStartTag(call);
    if (!this.hasArrived()) {
      const reason = `${call}() needs the whole element, which has not arrived; call bufferElement() first`;
      throw this.fault('element-incomplete', reason);
    }
    this.parked = false;
  }

  takeUnparsed(take: (bytes: Uint8Array) => void): void {
    const input = this.source.input!;
    if (!this.unparsed) {
      const { segment, start } = this.token;
      this.unparsed = true;
      input.position = segment.base + segment.length - input.segment.base;
      take(view(segment.bytes, start, segment.length));
      this.leaveSpan();
    }
    for (;;) {
      const { segment, position } = input;
      input.position = segment.length;
      take(view(segment.bytes, position, segment.length));
      if (this.chunks === undefined || this.halted) break;
      try {
        this.pull(this.chunks);
      } catch (error) {
        throw this.fail(error);
      }
    }
    this.finished = input.ended;
  }

  // Stopping

  halt(): void {
    this.halted = true;
  }

  close(): void {
    this.finished = this.closed = true;
    // The source still needs its memory. `fetch` comes back here.
    if (!this.fetching) this.abandon();
  }

  promiseToClose(): void {
    this.closesSoon = true;
  }

  fail(error: unknown): unknown {
    this.failed ??= { error };
    this.finished = this.closed;
    this.abandon();
    return error;
  }

  // Where it is

  openName(depth: number): Name {
    return this.elements.names[depth - 1];
  }

  openScopes(): Scope[] {
    return this.elements.scopes().slice(0, this.skipDepth === 0 ? undefined : this.skipDepth - 1);
  }

  openPath(): string {
    return Array.from({ length: this.depth }, (_, index) => `/${this.openName(index + 1).text}`).join('');
  }

  /** Starts inside the elements that are open in another cursor. */
  startLike(other: TapeCursor): void {
    this.startIn(other.elements);
  }

  /** What the element of the current tag declares, if anything. */
  ownFrame(): ScopeFrame | undefined {
    const { elements, closedFrame } = this;
    if (this.token.type === EventType.END_ELEMENT) return closedFrame;
    return elements.frameDepth === elements.depth ? elements.frame : undefined;
  }

  /** The depth of the current event: a start tag and its end tag have the same. */
  eventDepth(): number {
    if (this.token.type === EventType.END_ELEMENT) return this.depth + 1;
    return this.skipDepth === 0 ? this.depth : this.skipDepth;
  }

  location(atEnd: boolean = false): Location {
    const { ahead, token } = this;
    if (token.tape !== NO_TAPE) return atEnd ? token.endLocation() : token.location();
    // A closed reader has given its memory away.
    if (this.finished) return NOWHERE;
    return ahead !== undefined && ahead.to > ahead.from
      ? ahead.tape.locate(ahead.from)
      : this.source.location();
  }

  fault(code: ErrorCode, reason?: string): XMLStreamError {
    return new XMLStreamError(code, reason, this.location());
  }

  wrongState(call: string, needs: string): XMLStreamError {
    const type = EventType[this.token.type];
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
      validations.event(this.token.type, only);
    } catch (error) {
      throw this.fail(error);
    }
    if (this.finished) validations.close();
  }

  /** Forgets all that has been scanned after the current event, and gives its bytes. */
  private rewind(call: RewindingCall): Uint8Array {
    if (this.failed !== undefined) throw this.failed.error;
    const { elements } = this;
    this.rewinder ??= new Rewinder(this.source, this.token, elements, this);
    const busy = this.finished || this.fetching;
    const { unread, endFollows } = this.rewinder.rewind(call, this.ahead, busy, elements.names.length > 0);
    this.ahead?.release();
    this.ahead = this.error = undefined;
    this.end = this.following + (endFollows ? Field.Size : 0);
    // The check goes back to where the cursor is, so it has to see that end tag.
    if (endFollows) this.tape.records[this.following] &= ~Flag.Checked;
    this.checked = this.following;
    this.limit = this.wholeDepth = 0;
    this.parked = false;
    this.check.open.copy(elements);
    return unread;
  }

  private needStartTag(call: string): void {
    if (this.token.type !== EventType.START_ELEMENT) throw this.wrongState(call, 'START_ELEMENT');
  }

  /** Whether the element of the current start tag can be read to its end, or to an error. */
  private hasArrived(): boolean {
    if (this.complete || this.wholeDepth !== 0) return true;
    if (this.closes(1)) {
      this.wholeDepth = this.depth;
      return true;
    }
    if (this.source.unread() > this.settings.limits.maxTextLength) throw this.fail(this.fault('text-limit'));
    return false;
  }

  /** Whether the input after the current event closes this many elements, or is sure to give an error. */
  private closes(count: number): boolean {
    const { ahead } = this;
    let open = this.error === undefined ? countOpen(this.tape, this.following, this.end, count) : 0;
    if (ahead !== undefined)
      open = ahead.error === undefined ? countOpen(ahead.tape, ahead.from, ahead.to, open) : 0;
    return open === 0 || this.source.closes(open);
  }

  private nextSlowly(): EventType {
    if (this.parked && this.failed === undefined && !this.finished) {
      this.parked = !this.hasArrived();
      return (this.token.type = this.parked ? EventType.INCOMPLETE : EventType.START_ELEMENT);
    }
    return this.prepare() ? this.next() : (this.token.type = EventType.INCOMPLETE);
  }

  /** Makes `following` an event below `limit`. Returns false if more input is needed first. */
  private prepare(): boolean {
    if (this.failed !== undefined && !this.closed) throw this.failed.error;
    if (this.finished || this.unparsed)
      throw this.fault('wrong-state', 'next() has no event to give: the reader is finished');

    if (this.skipDepth !== 0 && !this.skipOn()) return false;
    while (this.following >= this.end) if (!this.takeSpan()) return false;
    this.passDropped();
    if (this.following >= this.checked) this.runCheck();
    if (this.closed || this.waits()) return false;
    if (this.token.tape !== this.tape) this.placeToken(this.tape);
    this.limit = this.patient && !this.complete ? this.nextOpenTag() : this.checked;
    return true;
  }

  /** A span never ends in a record that is dropped. */
  private passDropped(): void {
    const { records } = this.tape;
    while ((records[this.following] & Flag.TypeMask) === Mark.Dropped) this.following += Field.Size;
  }

  private runCheck(): void {
    const { tape } = this;
    // A warning's callback may close the reader, which has to wait until the check has returned.
    this.fetching = true;
    try {
      this.checked = this.check.run(tape, this.following, this.end, this.checkedBefore);
    } catch (error) {
      throw this.fail(error);
    } finally {
      this.fetching = false;
    }
    if (this.closed) this.abandon();
  }

  /** For a patient cursor: whether the next event starts an element that is still arriving, and small so far. */
  private waits(): boolean {
    if (!this.patient || this.complete || this.wholeDepth !== 0 || this.source.flushed === true) return false;
    const next =
      this.following < this.end ? new TapeSpan(this.tape, this.following, this.end, NO_DOCUMENT) : this.ahead;
    if (next === undefined || next.error !== undefined || this.error !== undefined) return false;
    const { records } = next;
    let at = next.from;
    while ((records[at] & Flag.TypeMask) === Mark.Dropped) at += Field.Size;
    if ((records[at] & Flag.TypeMask) !== EventType.START_ELEMENT) return false;
    const size = endBefore(records, next.to) - records[at + Field.Start];
    const isSmall = (): boolean => size + this.source.unread() < bounds.smallElement;
    const open = isSmall() ? countOpen(next.tape, afterStartTag(records, at), next.to, 1) : 0;
    // Asking may have the stage before write more.
    return open > 0 && !this.source.closes(open) && isSmall();
  }

  /** Where a patient cursor has to ask again whether it `waits`: after the last event before an element that goes on. */
  private nextOpenTag(): number {
    const span = this.spanAhead();
    let end = afterToken(span.records, span.from);
    for (let at = end; at < span.to; at += Field.Size) {
      const type = span.records[at] & Flag.TypeMask;
      if (type === EventType.START_ELEMENT && (at = span.endOf(at)) < 0) break;
      if (type !== Mark.Dropped) end = at + Field.Size;
    }
    return end;
  }

  private leaveScope(): void {
    const { elements } = this;
    this.closedFrame = elements.frame;

    elements.leaveScope();
    this.token.scope = elements.scope;
  }

  private hasMore(): boolean {
    if (this.finished) return false;
    if (this.complete || this.failed !== undefined || this.error !== undefined) return true;
    if (this.unparsed) return this.source.unread() > 0;
    try {
      if (this.parked) return this.hasArrived();
      if (this.skipDepth !== 0) return this.unnoticed(() => this.skipOn()) && this.hasNext();
      if (this.following >= this.end && this.ahead === undefined) {
        // The next batch would otherwise have to copy this one out of the shared memory.
        if (this.end === this.tape.length) this.keepOnlyToken();
        if ((this.ahead = this.fetch()) === undefined) this.keepOnlyToken();
      }
      return (this.following < this.end || this.ahead !== undefined) && !this.waits();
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
      if (this.running === undefined && this.following < this.limit)
        this.following = nextEdge(this.tape, this.following, this.limit);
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
    if (this.rewinder?.restarts === true) this.startIn(new OpenElements());
    this.rewinder = undefined;
    this.tape = this.token.tape = span.tape;
    this.token.document = span.document;
    this.following = this.checked = span.from;
    this.passed -= span.from;
    this.end = span.to;
    this.error = span.error;
    this.checkedBefore = span.owner !== undefined;
    return true;
  }

  private startIn(elements: OpenElements): void {
    this.elements.copy(elements);
    this.check.open.copy(elements);
    this.token.scope = elements.scope;
  }

  private fetch(): TapeSpan | undefined {
    if (this.fetching)
      throw this.fault('wrong-state', 'A reader cannot be moved from inside its own callback');
    let span: TapeSpan | undefined;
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
    this.leaveTape();
    this.placeToken(NO_TAPE);
    this.token.moveTo(0, 0);
    this.token.type = EventType.INCOMPLETE;
  }

  /** The token must be detached, or be moved off the tape right away. */
  private leaveTape(): void {
    const { tape, token } = this;
    this.copies.leaveTape();
    this.passed += this.following;
    this.following = this.end = this.checked = this.limit = 0;
    this.tape = NO_TAPE;
    if (token.tape === tape) token.tape = NO_TAPE;
    if (tape !== NO_TAPE) tape.release();
  }

  /** The token holds a tape of its own while it is detached. */
  private placeToken(tape: Tape): void {
    const { token } = this;
    if (token.tape !== this.tape && token.tape !== NO_TAPE) token.tape.release();
    token.tape = tape;
  }

  /** At the end of a span, lets go of all but the current token. */
  private keepOnlyToken(): void {
    if (this.tape.length <= SMALL_TAPE) return;
    if (this.token.tape === this.tape) this.detach();
    this.leaveTape();
  }

  /** Lets go of the input, which its owner is free to change from now on. */
  private finish(): void {
    const { token } = this;
    const { segment, start } = token;
    this.finished = true;
    if (this.closesSoon) return;
    const end = markTape(
      EventType.END_DOCUMENT | Flag.Last,
      start < 0 ? this.location() : segment.anchor(start),
    );
    this.leaveTape();
    this.placeToken(end);
    token.moveTo(0, end.records[0]);
    this.source.close();
  }

  private abandon(): void {
    const { chunks, ahead } = this;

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
