import type { Location } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import { sizes } from '../../xml/sizes.js';
import type { Input } from '../input/input.js';
import type { Scanner } from '../scanner/scanner.js';
import type { Settings } from '../settings/options.js';
import { TapeBuilder } from '../tape/builder.js';
import type { DocumentInfo } from '../tape/document-info.js';
import { Field, Flag } from '../tape/layout.js';
import { Spellings } from '../tape/spelling.js';
import { TapeSpan, wholeTape } from '../tape/tape-span.js';
import { afterStartTag, afterToken, leftOpen, type Tape } from '../tape/tape.js';
import type { Rest, TokenSource } from '../tape/token-source.js';
import { Change } from './attribute-rules.js';
import { Doctype } from './doctype.js';
import { writtenAttributes } from './entity-content.js';

/**
 * Stands between the scanner and the cursor, and rewrites the tokens that a DTD or coalescing has a say in.
 * All others pass through untouched.
 */
export class Expander implements TokenSource {
  readonly input: Input;
  replacesEntities: boolean;
  keepsSpellings: boolean = false;
  private builder: TapeBuilder | undefined = undefined;
  /** The scanner's batch that is being rewritten. */
  private source: Tape | undefined = undefined;
  /** The index of its next token. */
  private next: number = 0;
  /** Unless `next` has passed it, the index of the next token that needs rewriting. */
  private plainUpTo: number = 0;
  private doctype: Doctype | undefined = undefined;
  /** The document that the DOCTYPE belongs to, as the scanner knows it. */
  private scanned: DocumentInfo | undefined = undefined;
  private failed: boolean = false;

  constructor(
    private readonly scanner: Scanner,
    private readonly settings: Settings,
  ) {
    this.input = scanner.input;
    this.replacesEntities = settings.replaceEntities;
  }

  feed(chunk: Uint8Array | string, stable?: boolean): void {
    this.input.feed(chunk, stable);
  }

  end(): void {
    this.input.end();
  }

  close(): void {
    this.leaveSource();
    this.input.close();
  }

  /** See `Scanner.resume`. The document's DTD applies, though its DOCTYPE never came here. */
  resume(document: DocumentInfo | undefined, depth: number): void {
    this.scanner.resume(document, depth);
    if (document !== this.doctype?.document) this.adopt(document);
    this.scanned = document;
  }

  rewind(rest: Rest, document: DocumentInfo | undefined, depth: number, hasRoot: boolean): void {
    this.leaveSource();
    this.builder = undefined;
    this.failed = false;
    this.adopt(document);
    this.scanner.rewind(rest, document, depth, hasRoot);
  }

  /** Call once `read` has given all, if a token follows that does not come here: no more is joined to a text. */
  endText(): void {
    this.builder?.endText();
  }

  unread(): number {
    return this.scanner.unread();
  }

  location(): Location {
    return this.scanner.location();
  }

  closes(open: number): boolean {
    for (const tape of this.builder?.tapes ?? []) open = leftOpen(tape, 0, open);
    for (const { tokens, next } of this.doctype?.frames.toReversed() ?? []) {
      for (let index = next; index < tokens.length && open > 0; index++) {
        const type = tokens[index].head & Flag.TypeMask;
        open += type === EventType.START_ELEMENT ? 1 : type === EventType.END_ELEMENT ? -1 : 0;
      }
    }
    if (this.source !== undefined) open = leftOpen(this.source, this.next, open);
    return open === 0 || this.scanner.closes(open);
  }

  read(): TapeSpan | undefined {
    for (;;) {
      const built = this.builder?.tapes.shift();
      if (built !== undefined) return wholeTape(built);
      if (this.failed) return undefined;
      if (this.source === undefined) {
        const tape = this.scanner.read();
        if (tape === undefined) return undefined;
        if (tape.document !== this.scanned) this.doctype = undefined;
        if (!this.hasWork() && this.nextWarning(tape) === tape.length)
          return wholeTape(tape, this.doctype?.document);
        // Text that is being joined, and the DTD, outlive the batch.
        if (this.scanner.needsDtd || this.settings.coalescing || this.builder?.holdsText() === true)
          tape.segment.keep();
        this.source = tape;
        this.next = 0;
        this.plainUpTo = -1;
        if (this.endOfPlain(tape, (this.builder ??= new TapeBuilder(this.settings))) < tape.length)
          tape.uncheck();
      }
      const { source, next: from } = this;
      const builder = (this.builder ??= new TapeBuilder(this.settings));
      if (from < source.length && from === this.nextWarning(source) && !this.isReplaying()) {
        this.scanner.repairs!.report(source);
        this.plainUpTo = -1;
      }
      const to = this.endOfPlain(source, builder);
      if (to === from) this.rewrite(source, builder);
      else return this.spanOf(source, to);
    }
  }

  private spanOf(source: Tape, to: number): TapeSpan {
    const { next: from } = this;
    const ends = to === source.length;
    source.hold();
    this.next = to;
    if (ends) this.leaveSource();
    const document = this.doctype?.document ?? source.document;
    return new TapeSpan(source, from, to, document, undefined, ends ? source.error : undefined);
  }

  /** A batch that is not released would be copied out of the shared memory by the next. */
  private leaveSource(): void {
    this.source?.release();
    this.source = undefined;
  }

  private adopt(document: DocumentInfo | undefined): void {
    this.scanned = document;
    this.doctype =
      document?.dtd === undefined
        ? undefined
        : Doctype.adopt(document, this.settings, (this.builder ??= new TapeBuilder(this.settings)));
  }

  /** Whether the scanner's last batch has to be rewritten. */
  private hasWork(): boolean {
    if (this.scanner.needsDtd || this.settings.coalescing) return true;
    const { doctype } = this;
    return (
      doctype !== undefined &&
      (doctype.isBusy() || this.builder!.holdsText() || !doctype.attributes.isEmpty())
    );
  }

  private isReplaying(): boolean {
    return this.doctype !== undefined && this.doctype.frames.length > 0;
  }

  /** A token with warnings begins a span, so that they come right before its event. */
  private nextWarning(tape: Tape): number {
    return this.scanner.repairs?.first(tape) ?? tape.length;
  }

  /** The end of the tokens from `next` on that can be passed on as they are. */
  private endOfPlain(source: Tape, builder: TapeBuilder): number {
    const { doctype, next } = this;
    if (builder.holdsText() || doctype?.isBusy() === true) return next;
    if (this.plainUpTo >= next) return this.plainUpTo;
    const { records, length } = source;
    const rules = doctype?.attributes.isEmpty() === false ? doctype.attributes : undefined;
    const { coalescing } = this.settings;
    const end = this.nextWarning(source);
    let at = next;
    while (at < end) {
      const head = records[at];
      const type = head & Flag.TypeMask;
      if ((head & Flag.Entities) !== 0) break;
      if (type === EventType.START_ELEMENT) {
        if (rules !== undefined && rules.changeOf(source, at) !== Change.None) break;
        at = afterStartTag(records, at);
      } else if (type === EventType.DTD || type === EventType.ENTITY_REFERENCE) break;
      else if (coalescing && mayJoin(records, at, length)) break;
      else at += Field.Size;
    }
    return (this.plainUpTo = at);
  }

  private rewrite(source: Tape, builder: TapeBuilder): void {
    if (this.keepsSpellings) builder.spellings ??= new Spellings();
    builder.segment = source.segment;
    builder.names = source.names;
    builder.document = this.doctype?.document ?? source.document;
    try {
      while (!builder.isFull()) {
        if (this.isReplaying()) this.doctype!.replay();
        else if (this.next < source.length) {
          if (this.next === this.nextWarning(source)) return;
          const to = this.endOfPlain(source, builder);
          if (to - this.next >= sizes.shortestSpan) return;
          if (to === this.next) this.take(source, builder);
          else builder.copy(source, this.next, (this.next = to));
        } else {
          builder.leaveSource();
          this.leaveSource();
          if (source.error !== undefined) throw source.error;
          return;
        }
      }
    } catch (error) {
      builder.fail(error);
      this.failed = true;
    }
  }

  private take(source: Tape, builder: TapeBuilder): void {
    const { records } = source;
    const { next: at } = this;
    const { coalescing } = this.settings;
    const head = records[at];
    const type = head & Flag.TypeMask;
    // Without a DOCTYPE, the reference is for the option `entities`.
    if (this.doctype === undefined && (type === EventType.ENTITY_REFERENCE || (head & Flag.Entities) !== 0)) {
      this.scanned = source.document;
      this.doctype = Doctype.adopt(source.document, this.settings, builder);
    }
    const { doctype } = this;
    this.next = afterToken(records, at);
    builder.start = records[at + Field.Start];
    builder.end = records[at + Field.End];

    if (type === EventType.CHARACTERS || (type === EventType.CDATA && coalescing)) {
      builder.joinToken(source, at);
      const continued = (head & Flag.Continued) !== 0;
      if (continued || (!coalescing && (head & Flag.Entities) === 0)) builder.endText(continued);
    } else if (type === EventType.DTD) {
      this.scanned = source.document;
      this.doctype = Doctype.parse(source, at, this.settings, builder);
      builder.document = this.doctype.document;
      builder.add(EventType.DTD | (head & Flag.Rewritten), undefined, this.doctype.dtd.internalSubset ?? '');
    } else if (type === EventType.ENTITY_REFERENCE)
      doctype!.addReference(source.name(at), this.replacesEntities);
    else if (type !== EventType.START_ELEMENT)
      builder.copy(source, at, this.next, type === EventType.END_ELEMENT ? (doctype?.endTagFlags() ?? 0) : 0);
    else this.takeStartTag(source, at, builder);
  }

  private takeStartTag(source: Tape, at: number, builder: TapeBuilder): void {
    const { doctype } = this;
    const head = source.records[at];
    const change = (head & Flag.Entities) !== 0 ? Change.Other : doctype?.attributes.changeOf(source, at);
    if (change === Change.AllDefaults) doctype!.addAllDefaults(source, at);
    else if (change === Change.Other)
      doctype!.addStartTag(head, source.name(at), writtenAttributes(source, at, false), source);
    else {
      doctype?.endTagFlags();
      builder.copy(source, at, this.next);
    }
  }
}

/** Whether coalescing may change the token at `at`: it is CDATA, or a text that more text may follow. */
function mayJoin(records: Int32Array, at: number, length: number): boolean {
  const type = records[at] & Flag.TypeMask;
  if (type !== EventType.CHARACTERS) return type === EventType.CDATA;
  const next = at + Field.Size;
  if (next === length || (records[at] & (Flag.Continued | Flag.Resumed)) !== 0) return true;
  return (records[next] & Flag.TypeMask) === EventType.CDATA;
}
