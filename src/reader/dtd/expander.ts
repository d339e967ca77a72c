import type { Location } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { DocumentInfo } from '../document-info.js';
import type { Input } from '../input.js';
import type { Settings } from '../options.js';
import type { Scanner } from '../scanner/scanner.js';
import { TapeBuilder } from '../tape/builder.js';
import { Field, Flag } from '../tape/layout.js';
import { afterStartTag, countOpen, type Tape } from '../tape/tape.js';
import type { TokenSource } from '../tape/token-source.js';
import { Doctype } from './doctype.js';
import { writtenAttributes } from './entity-content.js';

/**
 * Stands between the scanner and the cursor, and rewrites the batches that a DTD or coalescing has a say in.
 * Every other batch passes through untouched.
 */
export class Expander implements TokenSource {
  readonly input: Input;
  replacesEntities: boolean;
  private builder: TapeBuilder | undefined = undefined;
  /** The scanner's batch that is being rewritten. */
  private source: Tape | undefined = undefined;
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

  unread(): number {
    return this.scanner.unread();
  }

  location(): Location {
    return this.scanner.location();
  }

  closes(open: number): boolean {
    for (const tape of this.builder?.tapes ?? []) open = countOpen(tape, 0, open);
    for (const { tokens, next } of this.doctype?.frames.toReversed() ?? []) {
      for (let index = next; index < tokens.length && open > 0; index++) {
        const type = tokens[index].head & Flag.TypeMask;
        open += type === EventType.START_ELEMENT ? 1 : type === EventType.END_ELEMENT ? -1 : 0;
      }
    }
    if (this.source !== undefined) open = countOpen(this.source, this.source.next, open);
    return open === 0 || this.scanner.closes(open);
  }

  read(): Tape | undefined {
    for (;;) {
      const built = this.builder?.tapes.shift();
      if (built !== undefined || this.failed) return built;
      if (this.source === undefined) {
        const tape = this.scanner.read();
        if (tape === undefined || this.passes(tape)) return tape;
        // An entity's text is scanned into the shared memory while this batch is still being read.
        tape.detach();
        // Text that is being joined, and the DTD, outlive the batch.
        tape.segment.keep();
        this.source = tape;
      }
      this.rewrite(this.source, (this.builder ??= new TapeBuilder(this.settings)));
    }
  }

  private passes(tape: Tape): boolean {
    if (this.doctype !== undefined) {
      if (tape.document === this.scanned) tape.document = this.doctype.document;
      else this.doctype = undefined;
    }
    if (tape.needsDtd || this.settings.coalescing) return false;
    const { doctype } = this;
    return (
      doctype === undefined ||
      (!doctype.afterReference && !this.builder!.holdsText() && doctype.defaults.size === 0)
    );
  }

  private rewrite(source: Tape, builder: TapeBuilder): void {
    builder.segment = source.segment;
    builder.document = this.doctype?.document ?? source.document;
    try {
      while (!builder.isFull()) {
        if (this.doctype !== undefined && this.doctype.frames.length > 0) this.doctype.replay();
        else if (source.next < source.length) this.take(source, builder);
        else {
          this.source = undefined;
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
    const { records, next: at } = source;
    const { doctype } = this;
    const { coalescing } = this.settings;
    const head = records[at];
    const type = head & Flag.TypeMask;
    source.next = type === EventType.START_ELEMENT ? afterStartTag(records, at) : at + Field.Size;
    builder.start = records[at + Field.Start];
    builder.end = records[at + Field.End];

    if (type === EventType.CHARACTERS || (type === EventType.CDATA && coalescing)) {
      builder.joinToken(source, at);
      const continued = (head & Flag.Continued) !== 0;
      if (continued || (!coalescing && (head & Flag.Entities) === 0)) builder.endText(continued);
    } else if (type === EventType.DTD) {
      this.scanned = source.document;
      this.doctype = new Doctype(source, at, this.settings, builder);
      builder.document = this.doctype.document;
      builder.add(EventType.DTD | (head & Flag.Rewritten), undefined, this.doctype.dtd.internalSubset ?? '');
    } else if (type === EventType.ENTITY_REFERENCE)
      doctype!.addReference(source.name(at), this.replacesEntities);
    else if (type !== EventType.START_ELEMENT)
      builder.copy(source, at, type === EventType.END_ELEMENT ? (doctype?.endTagFlags() ?? 0) : 0);
    else if (
      doctype !== undefined &&
      ((head & Flag.Entities) !== 0 || doctype.defaults.has(source.name(at).text))
    ) {
      doctype.addStartTag(head, source.name(at), writtenAttributes(source, at, false), source);
    } else {
      doctype?.endTagFlags();
      for (let record = at; record < source.next; record += Field.Size) builder.copy(source, record);
    }
  }
}
