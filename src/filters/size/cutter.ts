import {
  Backlog,
  type Cursor,
  cutToSize,
  Flag,
  openCursor,
  type Settings,
  spanOf,
  type Token,
  withSettings,
  writtenSettings,
} from '../../reader/wall.js';
import { type Markup, writeToken } from '../../writer/wall.js';
import { stringToUtf8 } from '../../xml/bytes.js';
import { EventType } from '../../xml/event-type.js';
import { utf8Length } from '../../xml/utf8.js';
import type { SizeCap } from '../pipeline/parts.js';

const MARKER = ' [TRUNCATED] ';
export const MARKER_SIZE = `<!--${MARKER}-->`.length;
const CDATA_CLOSE = ']]>';

/** Reads what a writer has made, and copies it as far as it leaves room for the marker and the end tags. */
export class Cutter {
  private readonly cursor: Cursor;
  private readonly baseDepth: number;
  /** Bytes of output that have been fed, that have been read as events, and that have been written. */
  private fed: number;
  private read: number;
  private written: number;
  /** For each depth, the bytes that closing it takes. */
  private readonly closing: number[] = [0];
  /** Events that leave no room for the marker. They are written only if the document ends in time. */
  private readonly held = new Backlog();

  /** `skipped` bytes have left without coming here. If there are any, so may the DOCTYPE have. */
  constructor(
    private readonly cap: SizeCap,
    input: Settings,
    private readonly target: Markup,
    skipped: number | undefined,
  ) {
    const tolerances =
      skipped === undefined
        ? (['undeclared-prefix'] as const)
        : (['undeclared-prefix', 'unknown-entity'] as const);
    const exact = { tolerances, coalescing: false, replaceEntities: false, resolveEntity: undefined };
    this.cursor = openCursor(withSettings(writtenSettings(input), exact));
    this.baseDepth = target.depth;
    this.fed = this.read = this.written = skipped ?? 0;
  }

  /** Returns whether the output has been cut. The bytes may end in a CDATA section that is still open. */
  feed(bytes: Uint8Array, inCData: boolean): boolean {
    const { cursor } = this;
    cursor.feedInput(bytes);
    if ((this.fed += bytes.length) <= this.cap.length) return !this.copyEvents() && this.cut();
    // The cut is certain, and may lie in a text whose end has not come.
    if (inCData) cursor.feedInput(stringToUtf8(CDATA_CLOSE));
    cursor.input!.endText();
    this.copyEvents();
    return this.cut();
  }

  /** Writes what is held, as no more is going to come. Returns whether the output has been cut. */
  end(whole: boolean): boolean {
    const { cursor, held } = this;
    if (whole) cursor.endOfInput();
    else cursor.input!.endText();
    if (!this.copyEvents()) return this.cut();
    held.drain((token) => writeToken(this.target, token));
    return false;
  }

  /** False at a fault, which only raw output such as an unparsed SOAP body can have. */
  private copyEvents(): boolean {
    const { cursor, held } = this;
    const { token } = cursor;
    while (this.read <= this.cap.length && cursor.hasNext()) {
      try {
        cursor.next();
      } catch {
        return false;
      }
      const size =
        token.has(Flag.Empty) && token.type === EventType.END_ELEMENT ? 0 : token.end - token.start;
      this.read += size;
      if (held.length === 0 && (size === 0 || this.fits(token))) {
        writeToken(this.target, token);
        this.written = this.read;
      } else held.push(spanOf(token));
    }
    return true;
  }

  /** Whether the marker and the end tags would still fit after this event. */
  private fits(token: Token): boolean {
    const { closing, cap } = this;
    const opens = token.type === EventType.START_ELEMENT && !token.has(Flag.Empty);
    const depth = this.cursor.depth - (token.has(Flag.Empty) ? 1 : 0);
    if (opens) closing[depth] = closing[depth - 1] + (cap.close ? utf8Length(`</${token.name().text}>`) : 0);
    const section = token.type === EventType.CDATA && token.has(Flag.Continued) ? CDATA_CLOSE.length : 0;
    return this.read + section + MARKER_SIZE + closing[depth] <= cap.length;
  }

  private cut(): true {
    const { target, baseDepth, cap } = this;
    const span = this.held.at(0);
    const first = span?.tokenAt(span.from);
    if (first?.type === EventType.CHARACTERS || first?.type === EventType.CDATA) {
      const section = first.type === EventType.CDATA ? CDATA_CLOSE.length : 0;
      const room = cap.length - this.written - section - MARKER_SIZE - this.closing[target.depth - baseDepth];
      if (cutToSize(first, room)) writeToken(target, first);
    }
    if (MARKER_SIZE <= cap.length) target.comment(MARKER, true);
    if (cap.close) while (target.depth > baseDepth) target.endElement(true);
    target.abandonElements(baseDepth);
    target.order.allowMissingRoot();
    this.held.clear();
    this.cursor.close();
    return true;
  }
}
