import type { Reader } from '../../reader/reader.js';
import { Field, Flag } from '../../reader/tape/layout.js';
import { countDecoded, passCodePoints } from '../../reader/tape/measure.js';
import { copyEvent, copyTextUpTo } from '../../writer/copy.js';
import type { Markup } from '../../writer/markup.js';
import { EventType } from '../../xml/event-type.js';
import { isLowSurrogate } from '../../xml/utf8.js';
import { writeText } from '../runs.js';

export interface Cap {
  /** In decoded code points. */
  readonly length: number;
  readonly onCut: (() => void) | undefined;
}

export type Caps = Readonly<Record<'text' | 'cdata' | 'attribute' | 'comment', Cap>>;

/** Longer than one token can be. A text in pieces is not counted against it. */
export const UNCAPPED = 2 ** 30 - 1;

const NO_CAP: Cap = { length: UNCAPPED, onCut: undefined };
export const NO_CAPS: Caps = { text: NO_CAP, cdata: NO_CAP, attribute: NO_CAP, comment: NO_CAP };

/** The value cut to the cap and marked, or undefined if it fits. */
export function capValue(value: string, cap: Cap): string | undefined {
  if (value.length <= cap.length) return undefined;
  const end = passString(value, cap.length);
  return end === value.length ? undefined : value.slice(0, end) + marker(cap, countString(value, end));
}

/** Writes content within the caps, counting a text across its pieces. */
export class CappedContent {
  /** Code points of the current text that have been written, and left out. */
  private kept: number = 0;
  private dropped: number = 0;

  constructor(
    private readonly caps: Caps,
    private readonly markup: Markup,
  ) {}

  /** Takes any event but a tag. */
  copy(reader: Reader): void {
    const type = reader.eventType;
    if (type === EventType.CHARACTERS || type === EventType.CDATA)
      return this.copyText(reader, type === EventType.CDATA);
    const { comment } = this.caps;
    const long = type === EventType.COMMENT && reader.eventSize() > comment.length;
    const cut = long ? capValue(reader.getText(), comment) : undefined;
    if (cut === undefined) copyEvent(this.markup, reader);
    else this.markup.comment(cut);
  }

  write(text: string, cdata: boolean, continued: boolean): void {
    const cap = cdata ? this.caps.cdata : this.caps.text;
    if (cap.length === UNCAPPED) return writeText(this.markup, text, cdata, continued);
    const kept = text.slice(0, passString(text, cap.length - this.kept));
    this.kept += countString(kept, 0);
    this.dropped += countString(text, kept.length);
    writeText(this.markup, kept, cdata, true);
    if (!continued) this.finish(cap, cdata);
  }

  private copyText(reader: Reader, cdata: boolean): void {
    const { markup } = this;
    const cap = cdata ? this.caps.cdata : this.caps.text;
    const continued = reader.isTextContinued();
    if (cap.length === UNCAPPED) return copyEvent(markup, reader);
    if (reader.hasFlag(Flag.Given | Flag.Repaired) || reader.document.xml11) {
      const text = reader.getText();
      const whole =
        !continued && this.kept + this.dropped === 0 && passString(text, cap.length) === text.length;
      return whole ? copyEvent(markup, reader) : this.write(text, cdata, continued);
    }

    const { records, at, segment, decoder } = reader.tape;
    const from = records[at + Field.From];
    const to = records[at + Field.To];
    const references = reader.hasFlag(Flag.References);
    const room = cap.length - this.kept;
    let end = to - from <= room ? to : (decoder?.cutValue(reader.tape, room) ?? -1);
    const rest = end >= 0 && end < to ? decoder!.rest() : undefined;
    if (end < 0) end = passCodePoints(segment.bytes, from, to, references, room);
    if (end === to && this.dropped === 0) {
      this.kept = continued ? this.kept + countDecoded(segment, from, to, references) : 0;
      return copyEvent(markup, reader);
    }
    if (this.dropped === 0 && !copyTextUpTo(markup, reader, end)) {
      return this.write(reader.getText(), cdata, continued);
    }
    this.kept = cap.length;
    this.dropped += rest ?? countDecoded(segment, end, to, references);
    if (!continued) this.finish(cap, cdata);
  }

  /** Ends a text whose last piece is not going to come here. */
  interrupt(cdata: boolean): void {
    if (this.kept + this.dropped > 0) this.finish(cdata ? this.caps.cdata : this.caps.text, cdata);
  }

  private finish(cap: Cap, cdata: boolean): void {
    const { dropped } = this;
    this.kept = this.dropped = 0;
    if (cdata || dropped === 0)
      return writeText(this.markup, dropped === 0 ? '' : marker(cap, dropped), cdata, false);
    // The marker needs no escaping.
    this.markup.begin(EventType.CHARACTERS);
    this.markup.output.text(marker(cap, dropped));
  }
}

function marker(cap: Cap, dropped: number): string {
  cap.onCut?.();
  return `...[TRUNCATED BY ${dropped}]`;
}

/** The index after this many code points. */
function passString(text: string, count: number): number {
  if (count >= text.length) return text.length;
  let at = 0;
  for (; count > 0 && at < text.length; count--) at += isLowSurrogate(text.charCodeAt(at + 1)) ? 2 : 1;
  return at;
}

function countString(text: string, from: number): number {
  let count = 0;
  for (let at = from; at < text.length; at++) if (!isLowSurrogate(text.charCodeAt(at))) count++;
  return count;
}
