// The events between two stages of a pipeline.
//
//   copied:   <a><b>           </b></a>     spans of the input's own tapes, which are not scanned again
//   new:            [*****]                 bytes from the writer, which are scanned when their turn comes
import { allocateScratch } from '../xml/bytes.js';
import type { Location } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import { DEFAULT_LIMITS, withoutSizeLimits } from '../xml/limits.js';
import { Queue } from '../xml/queue.js';
import { type DocumentInfo, NO_DOCUMENT, withDtd } from './tape/document-info.js';
import { Expander } from './dtd/expander.js';
import { PIECE_SIZE, type Settings, withSettings } from './settings/options.js';
import { isDeclaration } from './scanner/declaration.js';
import { Scanner } from './scanner/scanner.js';
import { type Anchor, FIRST_LOCATION, type Segment } from './input/segment.js';
import { Field, Flag } from './tape/layout.js';
import { plainTextHead, plainTextTape } from './tape/plain-text.js';
import { markTape, type Tape } from './tape/tape.js';
import type { Span, TokenSource } from './tape/token-source.js';
import type { TapeToken, Token } from './tape/token.js';

/** A span, whose document is filled in when it is read, or something to do at that point of the reading. */
type Item = { -readonly [Key in keyof Span]: Span[Key] } | (() => Span | undefined);

/** A writer keeps a prefix that the input did not declare. */
const UNDECLARED_PREFIXES = ['undeclared-prefix'] as const;
const DEFAULTS_WITHOUT_DEPTH = { ...DEFAULT_LIMITS, maxDepth: withoutSizeLimits(DEFAULT_LIMITS).maxDepth };

/** The settings of a later stage's reader. The input's checks and warnings have had their turn. */
export function relayedSettings(input: Settings): Settings {
  if (input.relayed) return input;
  const { maxDepth } = DEFAULTS_WITHOUT_DEPTH;
  return withSettings(input, {
    encoding: undefined,
    tolerances: UNDECLARED_PREFIXES,
    onWarning: undefined,
    entities: undefined,
    refusesDoctype: false,
    validator: undefined,
    textPieceSize: Math.min(input.textPieceSize, PIECE_SIZE),
    limits: input.limits === DEFAULT_LIMITS ? DEFAULTS_WITHOUT_DEPTH : { ...input.limits, maxDepth },
    relayed: true,
  });
}

/** For reading the bytes that a stage's writer has made, which no limit on the input concerns. */
export function writtenSettings(input: Settings): Settings {
  return withSettings(relayedSettings(input), { limits: withoutSizeLimits(input.limits) });
}

/** Takes what a stage writes, and is the source of the next stage's reader. */
export class Relay implements TokenSource {
  replacesEntities: boolean;
  keepsSpellings: boolean = false;
  private readonly items = new Queue<Item>();
  /** About how many bytes the items stand for that have not been read. */
  private waiting: number = 0;

  /** The span that is still growing: its tape, its range, and its last token or -1. */
  private tape: Tape | undefined = undefined;
  private from: number = 0;
  private to: number = 0;
  private last: number = -1;
  /** The position at which it ends, and how many elements are open there. */
  private position: number = 0;
  private depth: number = 0;
  /** Where the span before it ended. New events count their places on from there. */
  private anchor: Anchor = FIRST_LOCATION;
  /** Whether the document's start, and whether bytes, were the last thing written. */
  private begun: boolean = false;
  private inBytes: boolean = false;
  /** Those bytes, while they are a plain text that nothing has been added to. */
  private text: { readonly head: number; readonly bytes: Uint8Array } | undefined = undefined;
  private raw: boolean = false;
  private closed: boolean = false;

  /** The reading side: the document so far, and the scanner of new events while it may have any. */
  private document: DocumentInfo = NO_DOCUMENT;
  private expander: Expander | undefined = undefined;
  private scanning: boolean = false;
  /** Whether a DOCTYPE was copied. One that was written anew does not call the input's resolver again. */
  private resolves: boolean = false;
  /** Spans that `closes` has looked at, and how many elements they close at their end and at most. */
  private ahead: Queue<Span> | undefined = undefined;
  private counted: number = 0;
  private closedNow: number = 0;
  private closedAtMost: number = 0;

  /** `pull` is called when nothing is left to read, and returns whether it may have written more. */
  constructor(
    /** The cursor of the stage that writes. */
    private readonly before: object,
    private readonly settings: Settings,
    private readonly pull: (() => boolean) | undefined,
  ) {
    this.replacesEntities = settings.replaceEntities;
  }

  // Writing

  /** Starts inside a document, and inside this many elements. */
  startInside(document: DocumentInfo, depth: number): void {
    this.document = document;
    this.depth = depth;
    this.begun = true;
  }

  /** Hands on a token, or a stride that ends with `last`. `depth` elements are open after it. */
  add(token: Token, last: Token, depth: number): void {
    const { tape, at } = token as TapeToken;
    if (tape !== this.tape || at !== this.to) this.openSpan(tape, at);
    this.to = (last as TapeToken).after;
    this.last = (last as TapeToken).at;
    this.position = last.end;
    this.depth = depth;
  }

  /** Whether it can be added. The input of any other reader may be gone by the time that the next stage runs. */
  accepts(token: Token): boolean {
    return (token as TapeToken).owner === this.before;
  }

  /** Whether `add` would only make the last span longer. */
  continues(token: Token): boolean {
    return (token as TapeToken).tape === this.tape && (token as TapeToken).at === this.to;
  }

  /** Hands on an XML declaration or a DOCTYPE, which says something about all that follows. */
  addProlog(token: Token): void {
    const { document } = token;
    const declares = token.type === EventType.START_DOCUMENT;
    if (declares) this.begun = true;
    this.endItem();
    this.later(() => {
      this.document = declares ? document : withDtd(this.document, document.dtd);
      this.resolves = !declares;
    });
    this.add(token, token, 0);
  }

  /** Whether the last token that was added can still be taken back, and ends at this index of a segment. */
  endsAt(segment: Segment, index: number): boolean {
    const own = this.last < 0 ? undefined : this.tape!.segment;
    return own?.input === segment.input && own.base + this.position === segment.base + index;
  }

  /** Takes back the last token, if it is still here and of this kind, and gives its bytes, which are good until the next write. */
  takeBack(kind: 'text' | 'tag'): { segment: Segment; start: number; end: number } | undefined {
    if (this.last < 0) return undefined;
    const { records, segment } = this.tape!;
    const end = this.position;
    const type = records[this.last] & Flag.TypeMask;
    if (
      kind === 'tag'
        ? type !== EventType.START_ELEMENT
        : type !== EventType.CHARACTERS && type !== EventType.SPACE
    )
      return undefined;
    if (kind === 'tag') this.depth--;
    this.position = records[this.last + Field.Start];
    this.to = this.last;
    this.last = -1;
    return { segment, start: this.position, end };
  }

  /** Takes the bytes of new events. Unless `allowRaw` was called, a token is added only after whole events. */
  write(bytes: Uint8Array): void {
    if (this.closed) return;
    const copy = allocateScratch(bytes.length);
    copy.set(bytes);
    this.waiting += copy.length;
    if (this.inBytes) {
      this.scanText();
      return this.later(() => this.scanner().feed(copy, true));
    }
    const begins = !this.begun && (this.raw || isDeclaration(copy, 0, copy.length) === true);
    if (begins) this.begun = true;
    this.endItem();
    this.inBytes = true;
    const head = this.raw ? 0 : plainTextHead(copy, this.depth, this.settings);
    if (head === 0) this.scanFrom(copy, begins);
    else this.text = { head, bytes: copy };
  }

  /** The bytes may be any part of a token from now on, so no more tokens are added. */
  allowRaw(): void {
    this.scanText();
    this.raw = true;
  }

  /** Makes sure that the reader gets the start of the document. */
  begin(): void {
    if (this.begun) return;
    this.begun = true;
    this.later(() => void (this.document = NO_DOCUMENT));
    this.pushToken(markTape(EventType.START_DOCUMENT, this.anchor));
  }

  /** Lets the reader have all that was added, or all but the last token, which may yet be taken back. */
  publish(withLast: boolean): void {
    this.scanText();
    const { tape, last, position } = this;
    if (withLast || last < 0) return this.closeSpan();
    if (tape!.length === this.to - last) return;
    const rest = tape!.excerpt(last);
    this.to = last;
    this.position = tape!.records[last + Field.Start];
    this.closeSpan();
    this.tape = rest;
    this.from = this.last = 0;
    this.to = rest.length;
    this.position = position;
  }

  /** Lets the reader have all, a text at the end too. `depth` elements are open, of which new bytes tell it nothing. */
  flush(depth: number): void {
    this.endItem();
    this.depth = depth;
  }

  endDocument(last: boolean): void {
    if (this.raw && this.inBytes) return last ? this.later(() => this.scanner().end()) : undefined;
    this.endItem();
    this.pushToken(markTape(EventType.END_DOCUMENT | (last ? Flag.Last : 0), this.anchor));
    this.begun = false;
    this.depth = 0;
  }

  /** The reader throws this after all that was written. */
  fail(error: unknown): void {
    this.endItem();
    this.items.push({ tape: markTape(0, this.anchor), from: 0, to: 0, document: NO_DOCUMENT, error });
  }

  // Reading

  feed(): void {}

  end(): void {}

  read(): Span | undefined {
    this.counted = this.closedNow = this.closedAtMost = 0;
    const span = this.ahead?.shift() ?? this.produce();
    if (this.items.length === 0 && this.counted === (this.ahead?.length ?? 0)) this.waiting = 0;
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
      for (let at = span.from, { records } = span.tape; at < span.to; at += Field.Size) {
        const type = records[at] & Flag.TypeMask;
        if (type === EventType.START_ELEMENT) this.closedNow--;
        else if (type === EventType.END_ELEMENT)
          this.closedAtMost = Math.max(this.closedAtMost, ++this.closedNow);
      }
    }
    return true;
  }

  unread(): number {
    return this.waiting;
  }

  location(): Location {
    return typeof this.anchor === 'function' ? this.anchor() : this.anchor;
  }

  close(): void {
    this.closed = true;
    while (this.items.length > 0) {
      const item = this.items.shift()!;
      if (typeof item !== 'function') item.tape.release();
    }
  }

  private endItem(): void {
    this.closeSpan();
    this.begin();
    if (!this.inBytes) return;
    const { text } = this;
    this.inBytes = this.raw;
    this.text = undefined;
    if (text !== undefined) return this.pushToken(plainTextTape(text.head, text.bytes, this.anchor));
    this.later(() => this.scanner().input.endText());
    this.later(() => this.scanner().endText());
  }

  private openSpan(tape: Tape, at: number): void {
    if (this.inBytes || !this.begun) this.endItem();
    else this.pushSpan();
    tape.hold();
    this.tape = tape;
    this.from = at;
  }

  private closeSpan(): void {
    if (this.tape === undefined) return;
    this.anchor = this.tape.segment.anchor(this.position);
    this.pushSpan();
  }

  private pushSpan(): void {
    const { tape, from, to } = this;
    this.tape = undefined;
    this.last = -1;
    if (tape === undefined) return;
    if (from === to || this.closed) return tape.release();
    this.waiting += this.position - tape.records[from + Field.Start];
    this.items.push({ tape, from, to, document: NO_DOCUMENT, error: undefined });
  }

  private pushToken(tape: Tape): void {
    this.items.push({ tape, from: 0, to: Field.Size, document: NO_DOCUMENT, error: undefined });
  }

  /** Has the scanner go on from here with these bytes, or with them begin a document. */
  private scanFrom(bytes: Uint8Array, begins: boolean): void {
    const { anchor, depth } = this;
    this.later(() => {
      const scanner = this.scanner();
      scanner.resume(begins ? undefined : this.document, depth);
      scanner.input.resumeAt(anchor, bytes);
    });
  }

  /** A plain text has to be scanned after all if more may be added to it. */
  private scanText(): void {
    if (this.text !== undefined) this.scanFrom(this.text.bytes, false);
    this.text = undefined;
  }

  private later(work: () => void): void {
    if (!this.closed) this.items.push(work as () => undefined);
  }

  private produce(): Span | undefined {
    for (;;) {
      if (this.scanning) {
        this.expander!.replacesEntities = this.replacesEntities;
        this.expander!.keepsSpellings = this.keepsSpellings;
        const span = this.expander!.read();
        this.scanning = span !== undefined;
        if (span !== undefined) {
          this.document = span.document;
          return span;
        }
      }
      const item = this.items.shift();
      if (typeof item === 'function') item();
      else if (item !== undefined) {
        item.document = this.document;
        return item;
      } else if (this.pull?.() !== true) return undefined;
    }
  }

  /** The scanner of new events, which is then read until it has no more. */
  private scanner(): Expander {
    this.scanning = true;
    if (this.expander !== undefined) return this.expander;
    const { resolveEntity, limits } = this.settings;
    const settings = withSettings(this.settings, {
      limits: withoutSizeLimits(limits),
      resolveEntity: resolveEntity && ((request) => (this.resolves ? resolveEntity(request) : undefined)),
    });
    return (this.expander = new Expander(new Scanner(settings), settings));
  }
}
