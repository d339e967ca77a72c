// The events between two stages of a pipeline.
//
//   copied:   <a><b>           </b></a>     spans of the input's own tapes, which are not scanned again
//   new:            [*****]                 bytes from the writer, which become records when their turn comes
import type { Location } from '../../xml/errors.js';
import { EventType, levelsOf } from '../../xml/event-type.js';
import { Queue } from '../../xml/queue.js';
import { type Anchor, FIRST_LOCATION } from '../input/segment.js';
import { isDeclaration } from '../scanner/declaration.js';
import { laterSettings } from '../settings/later-stages.js';
import { type DocumentInfo, NO_DOCUMENT, withDtd } from '../tape/document-info.js';
import { Field, Flag } from '../tape/layout.js';
import type { Span } from '../tape/span.js';
import { TapeSpan, wholeTape } from '../tape/tape-span.js';
import { afterToken, endBefore, markTape } from '../tape/tape.js';
import type { TokenSource } from '../tape/token-source.js';
import type { Token } from '../tape/token.js';
import type { Cursor } from './cursor.js';
import type { Link } from './link.js';
import { NewEvents, NewEventScanner } from './new-events.js';
import { TapeCursor } from './tape-cursor.js';

/**
 * Opens a link for the stage that reads `before`. If `inside` is set, the later stage starts in the elements that are
 * open there. `pull` is called when nothing is left to read, and returns whether it may have written more.
 */
export function openLink(before: Cursor, inside: boolean, pull: (() => boolean) | undefined): Link {
  return new SpanLink(before as TapeCursor, inside, pull);
}

/** `Link` documents the calls of the writing side, and `TokenSource` those of the reading side. */
class SpanLink implements Link, TokenSource {
  readonly cursor: TapeCursor;
  /** The bytes of all but the span that is growing. */
  private queued: number = 0;
  replacesEntities: boolean;
  keepsSpellings: boolean = false;
  flushed: boolean = false;
  /** Whether a DOCTYPE was copied. One that was written anew does not call the input's resolver again. */
  resolves: boolean = false;
  private readonly items = new Queue<TapeSpan | NewEvents>();

  /** The last span, while it may grow, or the last new events, while more bytes may be added to them. */
  private growing: TapeSpan | undefined = undefined;
  private written: NewEvents | undefined = undefined;
  private takenBack: boolean = false;
  /** Where the last span ends, and how many elements are open there. New events count their places on from it. */
  private anchor: Anchor = FIRST_LOCATION;
  private depth: number = 0;
  private begun: boolean = false;
  private raw: boolean = false;
  private closed: boolean = false;

  private scanner: NewEventScanner | undefined = undefined;
  /** What the prolog that the reader has been given says. */
  private document: DocumentInfo = NO_DOCUMENT;
  /** Spans that `closes` has looked at, and how many elements they close at their end and at most. */
  private ahead: Queue<TapeSpan> | undefined = undefined;
  private counted: number = 0;
  private closedNow: number = 0;
  private closedAtMost: number = 0;

  constructor(
    private readonly before: TapeCursor,
    inside: boolean,
    private readonly pull: (() => boolean) | undefined,
  ) {
    this.replacesEntities = before.settings.replaceEntities;
    this.cursor = new TapeCursor(this, laterSettings(before.settings));
    this.cursor.promiseToClose();
    if (!inside) return;
    this.document = before.token.document;
    this.depth = before.depth;
    this.begun = true;
    this.cursor.startLike(before);
  }

  get waiting(): number {
    return this.queued + (this.growing === undefined ? 0 : sizeOf(this.growing));
  }

  keepsFrom(owner: object | undefined): boolean {
    return owner === this.before && !this.raw;
  }

  keep(given: Span, depth: number): void {
    const span = given as TapeSpan;
    this.flushed = false;
    if (this.growing?.leadsTo(span) === true) this.growing.to = span.to;
    else {
      const { records } = span;
      // The start of a document without a declaration is not copied, but its record can serve all the same.
      const start = this.begun || span.from === 0 ? span.from : span.from - Field.Size;
      const begins =
        !this.begun &&
        (records[start] & Flag.TypeMask) === EventType.START_DOCUMENT &&
        (start === span.from || span.document.version === undefined);
      if (begins) this.begun = true;
      this.endItem(false);
      span.hold();
      this.growing = span.slice(begins ? start : span.from, span.to);
    }
    this.depth = depth;
  }

  takeBack(type: EventType): Token | undefined {
    const { growing } = this;
    const at = growing?.lastEvent() ?? -1;
    const token = at < 0 ? undefined : growing!.tokenAt(at);
    if (token === undefined || (token.type === EventType.SPACE ? EventType.CHARACTERS : token.type) !== type)
      return undefined;
    if (type === EventType.START_ELEMENT) this.depth--;
    growing!.to = at;
    this.takenBack = true;
    return token;
  }

  write(bytes: Uint8Array, unread: boolean): void {
    if (this.closed) return;
    this.flushed = false;
    if (this.written === undefined) {
      const begins = !this.begun && (this.raw || isDeclaration(bytes, 0, bytes.length) === true);
      if (begins) this.begun = true;
      this.endItem(true);
      this.items.push((this.written = new NewEvents(this.anchor, this.depth, begins)));
    }
    this.written.add(bytes, unread);
    this.queued += bytes.length;
  }

  allowRaw(): void {
    this.raw = true;
  }

  publish(withLast: boolean): void {
    const { growing } = this;
    const last = withLast || growing === undefined ? -1 : growing.lastEvent();
    if (last < 0) return this.endSpan(true);
    if (growing!.tape.length === growing!.to - last) return;
    const rest = growing!.tape.excerpt(last);
    growing!.to = last;
    this.endSpan(false);
    this.growing = new TapeSpan(rest, 0, rest.length, growing!.document, growing!.owner);
  }

  flush(depth: number): void {
    this.endItem(true);
    this.depth = depth;
    this.flushed = true;
  }

  begin(): void {
    if (this.begun) return;
    this.begun = true;
    this.pushMark(EventType.START_DOCUMENT);
  }

  endDocument(last: boolean): void {
    const { growing, written } = this;
    if (this.raw && written !== undefined) return last ? written.end('input') : undefined;
    const head = EventType.END_DOCUMENT | (last ? Flag.Last : 0);
    // Mostly the input's own end comes next, and its record can serve.
    const follows =
      growing !== undefined &&
      growing.to < growing.tape.length &&
      growing.records[growing.to] === (head | Flag.Alone);
    if (follows) growing.to += Field.Size;
    this.endItem(!(follows && last));
    if (!follows) this.pushMark(head);
    this.begun = false;
    this.depth = 0;
  }

  fail(error: unknown): void {
    this.endItem(true);
    this.written = undefined;
    this.items.push(new TapeSpan(markTape(0, this.anchor), 0, 0, NO_DOCUMENT, undefined, error));
  }

  followInput(): void {
    this.cursor.followInput(this.before);
  }

  // Reading

  feed(): void {}

  end(): void {}

  read(): TapeSpan | undefined {
    this.counted = this.closedNow = this.closedAtMost = 0;
    const span = this.ahead?.shift() ?? this.produce();
    if (this.items.length === 0 && (this.ahead?.length ?? 0) === 0) this.queued = 0;
    else if (span !== undefined) this.queued = Math.max(0, this.queued - sizeOf(span));
    return span;
  }

  closes(open: number): boolean {
    const ahead = (this.ahead ??= new Queue());
    while (this.closedAtMost < open) {
      let span = ahead.at(this.counted);
      if (span === undefined && (span = this.produce()) !== undefined) ahead.push(span);
      if (span === undefined) return false;
      if (span.error !== undefined) return true;
      this.counted++;
      for (let at = span.from, { records } = span; at < span.to; at += Field.Size) {
        this.closedNow -= levelsOf(records[at] & Flag.TypeMask);
        this.closedAtMost = Math.max(this.closedAtMost, this.closedNow);
      }
    }
    return true;
  }

  unread(): number {
    return this.queued;
  }

  location(): Location {
    return typeof this.anchor === 'function' ? this.anchor() : this.anchor;
  }

  close(): void {
    this.closed = true;
    for (let item; (item = this.items.shift()) !== undefined;) if (item instanceof TapeSpan) item.release();
  }

  /** With `anchors`, new events may come next, and have to know where they stand. */
  private endItem(anchors: boolean): void {
    this.endSpan(anchors);
    this.begin();
    this.written?.end('text');
    if (!this.raw) this.written = undefined;
  }

  private endSpan(anchors: boolean): void {
    const { growing: span } = this;
    if (span === undefined) return;
    const last = span.lastEvent();
    this.growing = undefined;
    // An event that was taken back is the first of the new ones.
    const end =
      this.takenBack || last < 0 ? span.records[span.to + Field.Start] : span.records[last + Field.End];
    this.takenBack = false;
    if (anchors) this.anchor = end < 0 ? span.tape.placeOf(end) : span.segment.anchor(end);
    if (last < 0 || this.closed) return span.release();
    span.to = afterToken(span.records, last);
    this.queued += sizeOf(span);
    this.items.push(span);
  }

  private pushMark(head: number): void {
    this.items.push(wholeTape(markTape(head, this.anchor)));
  }

  private produce(): TapeSpan | undefined {
    for (;;) {
      const item = this.items.at(0);
      if (item instanceof TapeSpan) {
        this.items.shift();
        this.noteProlog(item);
        item.document = this.document;
        return item;
      }
      if (item !== undefined) {
        const span = (this.scanner ??= new NewEventScanner(this.cursor.settings, this)).read(
          item,
          this.document,
        );
        if (span !== undefined) this.document = span.document;
        if (span !== undefined) return span;
        if (item !== this.written) {
          this.items.shift();
          continue;
        }
      }
      if (this.pull?.() !== true) return undefined;
    }
  }

  /** An XML declaration or a DOCTYPE is the first event of its span, and says something about all that follows. */
  private noteProlog({ records, from, document }: TapeSpan): void {
    const type = records[from] & Flag.TypeMask;
    if (type === EventType.START_DOCUMENT) this.document = document;
    else if (type === EventType.DTD) this.document = withDtd(this.document, document.dtd);
    else return;
    this.resolves = type === EventType.DTD;
  }
}

function sizeOf({ records, from, to }: TapeSpan): number {
  return to === from ? 0 : Math.max(0, endBefore(records, to) - Math.max(0, records[from + Field.Start]));
}
