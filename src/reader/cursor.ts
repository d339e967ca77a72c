import { type ErrorCode, type Location, NOWHERE, XMLStreamError } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import type { Name } from '../xml/name.js';
import { ROOT_SCOPE, type Scope } from '../xml/namespaces.js';
import { type DocumentInfo, NO_DOCUMENT } from './document-info.js';
import { checkAttributePrefixes, checkPrefix, declareNamespaces, type ScopeFrame } from './element-scopes.js';
import { checkChunk } from './input.js';
import type { Settings } from './options.js';
import { NO_SEGMENT, type Segment } from './segment.js';
import { stride } from './stride.js';
import { Field, Flag } from './tape/layout.js';
import { afterStartTag, countOpen, Tape } from './tape/tape.js';
import type { TokenSource } from './tape/token-source.js';
import type { Validations, Validator } from './validator.js';

/** The tape of a cursor that is on no event. */
const NO_TAPE = new Tape(new Int32Array(Field.Size), [], NO_SEGMENT, NO_DOCUMENT);
/** As a tape's `next`, this sends every call to the slow path. */
const PARKED = 2 ** 30;

/**
 * Moves along the tapes of a source, and makes the checks that span tokens: nesting, depth and namespaces.
 * Writers and filters read its public fields; users see only `XMLStreamReader`.
 */
export class Cursor {
  tape: Tape = NO_TAPE;
  eventType: EventType = EventType.INCOMPLETE;
  /** How many elements are open after the current event. */
  depth: number = 0;
  /** The namespaces in scope after the current event. */
  scope: Scope = ROOT_SCOPE;
  document: DocumentInfo = NO_DOCUMENT;
  /** Of the innermost open element that declares namespaces, and of the last one that closed. */
  frame: ScopeFrame | undefined = undefined;
  closedFrame: ScopeFrame | undefined = undefined;
  frameDepth: number = 0;
  readonly open: Name[] = [];
  readonly maxDepth: number;
  /** The depth of the element that is being skipped, or 0. */
  protected skipDepth: number = 0;
  /** The depth of the outermost open element that is known to have arrived, or 0. */
  wholeDepth: number = 0;
  /** Whether the current start tag is to be given again, once its element has arrived. */
  private parked: boolean = false;
  /** That of the last batch. */
  private segment: Segment = NO_SEGMENT;
  /** A batch that `hasNext` has fetched. */
  private ahead: Tape | undefined = undefined;
  /** Whether all input is here, or can be pulled from `chunks`. */
  protected complete: boolean = false;
  protected chunks: Iterator<unknown> | undefined = undefined;
  protected finished: boolean = false;
  /** Whether the rest of the input is being taken as bytes. */
  private unparsed: boolean = false;
  validations: Validations | undefined = undefined;
  /** Whether its owner closes it as soon as it is finished. */
  closesSoon: boolean = false;
  failure: { error: unknown } | undefined = undefined;

  constructor(
    protected readonly source: TokenSource,
    readonly settings: Settings,
  ) {
    this.maxDepth = settings.limits.maxDepth;
  }

  next(): EventType {
    const { tape } = this;
    const at = tape.next;
    if (at >= tape.length) return this.nextSlowly();
    const { records } = tape;
    const type = records[at] & Flag.TypeMask;
    tape.at = at;
    if (type === EventType.START_ELEMENT) this.openElement(tape, records, at);
    else {
      tape.next = at + Field.Size;
      if (type === EventType.END_ELEMENT) this.closeElement(tape, records, at);
      else if (type === EventType.END_DOCUMENT && (records[at] & Flag.Last) !== 0) this.finish();
    }
    this.eventType = type;
    if (this.validations !== undefined) this.validate(this.validations);
    return type;
  }

  /** The name of the open element at this depth, counted from 1. */
  openName(depth: number): string {
    return this.open[depth - 1].text;
  }

  hasNext(): boolean {
    const { tape } = this;
    return tape.next < tape.length || this.hasMore();
  }

  isFinished(): boolean {
    return this.finished;
  }

  skipElement(): void {
    if (this.eventType !== EventType.START_ELEMENT) throw this.wrongState('skipElement', 'START_ELEMENT');
    this.unpark();
    this.skipDepth = this.depth;
    this.skipOn();
  }

  bufferElement(): boolean {
    if (this.eventType !== EventType.START_ELEMENT) throw this.wrongState('bufferElement', 'START_ELEMENT');
    if (this.hasArrived()) {
      this.unpark();
      return true;
    }
    this.parked = true;
    this.tape.next = PARKED;
    return false;
  }

  close(): void {
    this.finished = true;
    this.failure = undefined;
    this.abandon();
    this.enterSegment(NO_SEGMENT);
  }

  getLocation(): Location {
    return this.tape === NO_TAPE ? this.pendingLocation() : this.tape.locate(this.tape.at);
  }

  getEndLocation(): Location {
    return this.tape === NO_TAPE ? this.pendingLocation() : this.tape.locateEnd(this.tape.at);
  }

  /** The names of the open elements, as `/a/b`. */
  openPath(): string {
    return this.open
      .slice(0, this.depth)
      .map(({ text }) => `/${text}`)
      .join('');
  }

  /** The scope that the current start tag stands in, before its own declarations. */
  outerScope(): Scope {
    return this.frameDepth === this.depth ? this.frame!.outer : this.scope;
  }

  /** Makes the scanner stay close behind, for a caller that may soon take the rest unparsed. */
  limitBatches(length: number): void {
    if (this.source.input !== undefined) this.source.input.batchLength = length;
  }

  /** Whether `takeUnparsed` can be used. */
  hasBytes(): boolean {
    return this.source.input !== undefined;
  }

  /**
   * Stops parsing, and passes on the input from the start of the current event, as far as it has come. Call
   * it right after `next()`, and again after each chunk. The reader is finished once the input is.
   */
  takeUnparsed(take: (segment: Segment, from: number, to: number) => void): void {
    const input = this.source.input!;
    if (!this.unparsed) {
      const { segment, records, at } = this.tape;
      const from = records[at + Field.Start];
      this.unparsed = true;
      this.leaveTape();
      input.position = segment.base + segment.length - input.segment.base;
      take(segment, from, segment.length);
    }
    for (;;) {
      const { segment, position } = input;
      input.position = segment.length;
      take(segment, position, segment.length);
      if (this.chunks === undefined) break;
      this.pull(this.chunks);
    }
    this.finished = input.ended;
    if (input.ended) input.segment.recall();
  }

  /** An error at the current event. */
  fault(code: ErrorCode, reason?: string): XMLStreamError {
    return new XMLStreamError(code, reason, this.getLocation());
  }

  wrongState(call: string, needs: string): XMLStreamError {
    return this.fault(
      'wrong-state',
      `${call}() needs ${needs}, but the reader is on ${EventType[this.eventType]}`,
    );
  }

  /** Makes the reader throw this from now on, and returns it. */
  fail(error: unknown): unknown {
    this.failure ??= { error };
    this.abandon();
    return error;
  }

  /** Whether the element of the current start tag can be read to its end, or to an error. */
  protected hasArrived(): boolean {
    if (this.complete || this.wholeDepth !== 0) return true;
    const { tape, ahead, source } = this;
    let open = countOpen(tape, afterStartTag(tape.records, tape.at), 1);
    if (ahead !== undefined) open = countOpen(ahead, 0, open);
    if (open === 0 || source.closes(open)) {
      this.wholeDepth = this.depth;
      return true;
    }
    if (source.unread() > this.settings.limits.maxTextLength) throw this.fail(this.fault('text-limit'));
    return false;
  }

  protected unpark(): void {
    if (!this.parked) return;
    this.parked = false;
    this.tape.next = afterStartTag(this.tape.records, this.tape.at);
  }

  private openElement(tape: Tape, records: Int32Array, at: number): void {
    const name = tape.names[records[at + Field.Name]];
    const { depth } = this;
    tape.next = afterStartTag(records, at);
    this.open[depth] = name;
    this.depth = depth + 1;
    const { prefix } = name;
    if (
      depth >= this.maxDepth ||
      ((records[at] & Flag.PrefixedAttributes) | records[at + Field.DeclarationCount]) !== 0 ||
      (name.prefixed && prefix.boundIn !== this.scope)
    ) {
      this.checkElement(tape, name);
    }
  }

  private checkElement(tape: Tape, name: Name): void {
    const { records, at } = tape;
    const head = records[at];
    const { depth, settings } = this;
    try {
      if (depth > this.maxDepth) throw tape.fault(at, 'depth-limit');
      if (records[at + Field.DeclarationCount] !== 0) {
        const outer = this.scope;
        this.scope = declareNamespaces(tape, outer);
        this.frame = { depth, outer, inner: this.scope, previous: this.frame };
        this.frameDepth = depth;
      }
      if (name.prefixed) checkPrefix(tape, 0, this.scope, settings);
      if ((head & Flag.PrefixedAttributes) !== 0) checkAttributePrefixes(tape, this.scope, settings);
    } catch (error) {
      throw this.fail(error);
    }
  }

  private closeElement(tape: Tape, records: Int32Array, at: number): void {
    const { depth } = this;
    const name = tape.names[records[at + Field.Name]];
    const opened = this.open[depth - 1];
    if (name !== opened && name.text !== opened.text) {
      throw this.fail(tape.fault(at, 'mismatched-end-tag', `The end tag </${opened.text}> was expected`));
    }
    this.depth = depth - 1;
    if (depth === this.wholeDepth) this.wholeDepth = 0;
    if (depth === this.frameDepth) {
      const frame = (this.closedFrame = this.frame!);
      records[at] |= Flag.ClosesScope;
      this.scope = frame.outer;
      this.frame = frame.previous;
      this.frameDepth = frame.previous?.depth ?? 0;
    }
  }

  protected validate(validations: Validations, only?: Validator): void {
    try {
      validations.event(this.eventType, only);
    } catch (error) {
      this.finished = false;
      throw this.fail(error);
    }
    if (this.finished) validations.close();
  }

  private nextSlowly(): EventType {
    if (this.failure !== undefined) throw this.failure.error;
    if (this.finished || this.unparsed)
      throw this.fault('wrong-state', 'next() has no event to give: the reader is finished');
    if (this.parked) {
      if (!this.hasArrived()) return (this.eventType = EventType.INCOMPLETE);
      this.unpark();
      return (this.eventType = EventType.START_ELEMENT);
    }
    if (this.skipDepth !== 0) return this.skipOn() ? this.next() : EventType.INCOMPLETE;
    return this.takeTape() ? this.next() : EventType.INCOMPLETE;
  }

  private hasMore(): boolean {
    if (this.finished) return false;
    if (this.complete || this.failure !== undefined || this.tape.error !== undefined) return true;
    if (this.unparsed) return this.source.unread() > 0;
    try {
      if (this.parked) return this.hasArrived();
      if (this.skipDepth !== 0) return this.skipOn() && this.hasNext();
    } catch {
      // The failure is kept for next() to throw.
      return true;
    }
    return (this.ahead ??= this.source.read()) !== undefined;
  }

  /** Returns whether the skipped element has ended. */
  private skipOn(): boolean {
    const { skipDepth } = this;
    this.skipDepth = 0;
    while (this.depth >= skipDepth) {
      stride(this, undefined, skipDepth);
      if (this.next() !== EventType.INCOMPLETE) continue;
      this.skipDepth = skipDepth;
      return false;
    }
    return true;
  }

  private takeTape(): boolean {
    const { error } = this.tape;
    if (error !== undefined) throw this.fail(error);
    this.leaveTape();
    let tape = this.ahead ?? this.source.read();
    this.ahead = undefined;
    while (tape === undefined && this.chunks !== undefined) {
      this.pull(this.chunks);
      tape = this.source.read();
    }
    if (tape === undefined) return false;
    this.enterSegment(tape.segment);
    this.tape = tape;
    this.document = tape.document;
    return true;
  }

  private enterSegment(segment: Segment): void {
    if (segment !== this.segment) this.segment.retire();
    this.segment = segment;
  }

  private leaveTape(): void {
    this.tape.release();
    this.tape = NO_TAPE;
    this.eventType = EventType.INCOMPLETE;
  }

  private pull(chunks: Iterator<unknown>): void {
    try {
      const { done, value } = chunks.next();
      if (done !== true) return this.source.feed(checkChunk(value));
      this.chunks = undefined;
      this.source.end();
    } catch (error) {
      throw this.fail(error);
    }
  }

  private finish(): void {
    this.finished = true;
    const { tape, segment } = this;
    if (this.closesSoon) return;
    tape.detach();
    if (!segment.recyclable) return segment.recall();
    // Counting the lines now costs less than new memory for the next input does.
    tape.places = [tape.locate(tape.at)];
    tape.records[tape.at + Field.Start] = tape.records[tape.at + Field.End] = ~0;
    segment.retire();
  }

  private abandon(): void {
    const { chunks } = this;
    this.segment.recall();
    this.leaveTape();
    this.ahead?.release();
    this.ahead = this.chunks = undefined;
    this.parked = false;
    this.validations?.close();
    chunks?.return?.();
  }

  private pendingLocation(): Location {
    // A closed reader has given its memory away.
    if (this.finished) return NOWHERE;
    return this.ahead !== undefined && this.ahead.length > 0 ? this.ahead.locate(0) : this.source.location();
  }
}
