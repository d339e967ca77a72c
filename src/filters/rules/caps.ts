import {
  type Cursor,
  cutText,
  dropToken,
  emptySpan,
  endCutText,
  Field,
  Flag,
  Mark,
  setAttributeValue,
  setValue,
  type Span,
  type Token,
  UNBOUNDED,
} from '../../reader/wall.js';
import { EventType } from '../../xml/event-type.js';
import { codePointsFrom, skipCodePoints } from '../../xml/utf8.js';
import { Outbox } from '../pipeline/outbox.js';
import type { Receiver, Step } from '../pipeline/step.js';

export interface Cap {
  /** In decoded code points. */
  readonly length: number;
  readonly onCut: (() => void) | undefined;
}

export type Caps = Readonly<Record<'text' | 'cdata' | 'attribute' | 'comment', Cap>>;

/** Longer than one token can be. A text in pieces is not counted against it. */
export const UNCAPPED = UNBOUNDED;

const NO_CAP: Cap = { length: UNCAPPED, onCut: undefined };
export const NO_CAPS: Caps = { text: NO_CAP, cdata: NO_CAP, attribute: NO_CAP, comment: NO_CAP };
/** With any of these, a record's bytes do not tell how long its value is. */
const NOT_IN_BYTES = Flag.Given | Flag.Spliced | Flag.Continued;

/**
 * Cuts values at their caps, counting a text across its pieces. What the rules before it have marked as `Spared`, such
 * as a mask, stays whole.
 */
export class CapStep implements Step {
  private readonly outbox: Outbox;
  /** The type of the text that is being counted, if any, and whether more pieces of it are sure to come. */
  private counting: EventType | undefined = undefined;
  private continued: boolean = false;
  /** Its code points that have been kept, and left out. */
  private kept: number = 0;
  private dropped: number = 0;

  constructor(
    private readonly caps: Caps,
    /** Whether an earlier step may leave two texts side by side, which count as one. */
    private readonly joins: boolean,
    private readonly cursor: Cursor,
    next: Receiver,
  ) {
    this.outbox = new Outbox(next);
  }

  take(span: Span): void {
    const { outbox, joins, caps } = this;
    const { records, to } = span;
    const { length } = caps.text;
    const capsAttributes = caps.attribute.length < UNCAPPED;
    // Unless something was dropped, a short text can only go on in the next span.
    const searches = !capsAttributes && !(joins && span.mayHave(Flag.Irregular));

    outbox.begin(span);
    for (let at = span.from; at < to; at += Field.Size) {
      if (searches && this.counting === undefined) at = span.skipPlain(at, to - Field.Size, 0, length);
      const head = records[at];
      const type = head & Flag.TypeMask;
      const spared = (head & Flag.Spared) !== 0;
      if (this.counting !== undefined && (spared || (type !== this.counting && type !== Mark.Dropped)))
        this.endText(at);
      if (spared) records[at] = head & ~Flag.Spared;
      else if (type === EventType.CHARACTERS) {
        // Most texts are short, whole, and followed by a tag.
        const short =
          (head & NOT_IN_BYTES) === 0 && records[at + Field.To] - records[at + Field.From] <= length;
        if (!short || this.counting !== undefined || (joins && !span.isBeforeTag(at)))
          this.capText(span, at, caps.text);
      } else if (type === EventType.START_ELEMENT) {
        if (capsAttributes && records[at + Field.AttributeCount] !== 0) this.capAttributes(span.tokenAt(at));
      } else if (type === EventType.CDATA) this.capText(span, at, caps.cdata);
      else if (type === EventType.COMMENT && caps.comment.length < UNCAPPED)
        this.capComment(span.tokenAt(at));
    }
    outbox.end(to);
  }

  /** Ends the text that is being counted, unless it has broken off, since then its length is not known. */
  flush(): void {
    const { cursor, outbox } = this;
    if (this.counting === undefined || this.continued) return;
    outbox.begin(emptySpan(cursor, cursor.token.document, cursor.location()));
    this.endText(0);
    outbox.end(0);
  }

  private capText(span: Span, at: number, cap: Cap): void {
    if (cap.length === UNCAPPED) return;
    const token = span.tokenAt(at);
    this.counting = token.type;
    this.continued = token.has(Flag.Continued);
    const more =
      this.continued || (this.joins && token.type === EventType.CHARACTERS && !span.isBeforeTag(at));
    if (this.dropped > 0) {
      this.dropped += token.textLength();
      dropToken(token);
    } else if ((this.dropped = cutText(token, cap.length - this.kept)) === 0)
      this.kept += more ? token.textLength() : 0;
    else if (!more) {
      endCutText(token, marker(cap, this.dropped));
      this.dropped = 0;
    }
    if (!more) this.endText(token.after);
  }

  /** No more of the text that is being counted comes here. Its marker goes in before this index. */
  private endText(at: number): void {
    const { counting, dropped, caps } = this;
    const cap = counting === EventType.CDATA ? caps.cdata : caps.text;
    // An empty piece ends a section that was left open.
    if (dropped > 0 || (this.continued && counting === EventType.CDATA))
      this.outbox.insert(at, counting!, dropped > 0 ? marker(cap, dropped) : '');
    this.counting = undefined;
    this.kept = this.dropped = 0;
  }

  private capAttributes(tag: Token): void {
    const cap = this.caps.attribute;
    for (let index = 0; index < tag.attributeCount(); index++) {
      const size = tag.attributeField(index, Field.To) - tag.attributeField(index, Field.From);
      if (
        tag.attributeHas(index, Flag.Spared) ||
        (size <= cap.length && !tag.attributeHas(index, NOT_IN_BYTES))
      )
        continue;
      const cut = cutValue(tag.rareAttributeValue(index), cap);
      if (cut !== undefined) setAttributeValue(tag, index, cut);
    }
  }

  private capComment(token: Token): void {
    const cap = this.caps.comment;
    const cut = token.size() > cap.length ? cutValue(token.rareValue(), cap) : undefined;
    if (cut !== undefined) setValue(token, cut);
  }
}

/** The value cut to the cap and marked, or undefined if it fits. */
function cutValue(value: string, cap: Cap): string | undefined {
  const end = skipCodePoints(value, cap.length);
  return end === value.length ? undefined : value.slice(0, end) + marker(cap, codePointsFrom(value, end));
}

function marker(cap: Cap, dropped: number): string {
  cap.onCut?.();
  return `...[TRUNCATED BY ${dropped}]`;
}
