import { Flag, madeToken, madeVerbatim, type Token, UNBOUNDED } from '../../reader/wall.js';
import { EventType } from '../../xml/event-type.js';
import { codePointsFrom, skipCodePoints } from '../../xml/utf8.js';
import type { Receiver } from '../pipeline/pass.js';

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

/** The value cut to the cap and marked, or undefined if it fits. */
export function capValue(value: string, cap: Cap): string | undefined {
  const end = skipCodePoints(value, cap.length);
  return end === value.length ? undefined : value.slice(0, end) + marker(cap, codePointsFrom(value, end));
}

/** Hands on content within the caps, counting a text across its pieces. */
export class CappedContent {
  /** The type of the text that is being counted, if any, and whether more pieces of it are sure to come. */
  private counting: EventType | undefined = undefined;
  private continued: boolean = false;
  /** Its code points that have been handed on, and left out. */
  private kept: number = 0;
  private dropped: number = 0;
  /** Its last part, which is counted only if more comes. */
  private uncounted: Token | undefined = undefined;

  constructor(
    private readonly caps: Caps,
    /** Whether an earlier step may leave two texts side by side, which count as one. */
    private readonly joins: boolean,
    private readonly next: Receiver,
  ) {}

  isCounting(): boolean {
    return this.counting !== undefined;
  }

  /** Takes any event but a tag. */
  take(token: Token): void {
    const { type } = token;
    if (type !== this.counting) this.end();
    if (type === EventType.CHARACTERS || type === EventType.CDATA) return this.takeText(token);
    const { comment } = this.caps;
    const cut =
      type === EventType.COMMENT && token.size() > comment.length
        ? capValue(token.value(), comment)
        : undefined;
    this.next.take(cut === undefined ? token : token.withValue(cut));
  }

  /** Ends the text that is being counted, as no more of it comes here. */
  end(): void {
    const { counting: type, dropped, continued } = this;
    if (type === undefined) return;
    this.counting = undefined;
    this.kept = this.dropped = 0;
    this.uncounted?.release();
    this.uncounted = undefined;
    const make = type === EventType.CDATA ? madeToken : madeVerbatim;
    if (dropped > 0) this.next.take(make(type, marker(this.capOf(type), dropped)));
    else if (continued && type === EventType.CDATA) this.next.take(madeToken(type, ''));
  }

  /** The same, unless the text has broken off, since then its length is not known. */
  flush(): void {
    if (!this.continued) this.end();
  }

  private takeText(token: Token): void {
    const { type } = token;
    const { length } = this.capOf(type);
    if (length === UNCAPPED) return this.next.take(token);
    const more =
      (this.continued = token.has(Flag.Continued)) || (this.joins && type === EventType.CHARACTERS);
    if (this.uncounted !== undefined) {
      this.kept += this.uncounted.textLength();
      this.uncounted.release();
      this.uncounted = undefined;
    }
    const cut = token.cutAfter(length - this.kept);
    this.counting = type;
    if (this.dropped === 0) this.next.take(cut?.kept ?? token);
    if (cut !== undefined) {
      this.kept = length;
      this.dropped += cut.rest;
    } else if (more) this.uncounted = token.keep();
    if (!more) this.end();
  }

  private capOf(type: EventType): Cap {
    return type === EventType.CDATA ? this.caps.cdata : this.caps.text;
  }
}

function marker(cap: Cap, dropped: number): string {
  cap.onCut?.();
  return `...[TRUNCATED BY ${dropped}]`;
}
