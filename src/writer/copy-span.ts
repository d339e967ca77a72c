// Writing a span. Most of its events can stand in the output as they are written, and go many at a time.
import {
  afterToken,
  type DocumentInfo,
  emit,
  Field,
  Flag,
  Mark,
  type Span,
  type Token,
} from '../reader/wall.js';
import { EventType, isText, levelsOf } from '../xml/event-type.js';
import { writeToken } from './copy.js';
import { UTF_8_OUTPUT } from './encodings.js';
import { Markup } from './markup.js';

/** An event with any of these is spelled by itself. */
const UNUSUAL = Flag.Rewritten | Flag.Given | Flag.Defaults | Flag.Continued | Flag.Resumed;

export function writeSpan(markup: Markup, span: Span): void {
  let usual = span.from;
  let end = span.from;
  for (let at = span.from; at < span.to;) {
    const type = span.records[at] & Flag.TypeMask;
    if (type === Mark.Dropped) {
      at += Field.Size;
      continue;
    }
    // Something that is still open, or a text that this one touches, needs a closer look.
    if (!markup.hasOpenMarkup() && !(isText(type) && markup.followsText())) {
      if (at >= usual) usual = endOfUsual(markup, span, at);
      if (at >= end) end = endOfFitting(markup, span.slice(at, usual));
      if (at < end && (at = copyRange(markup, span.slice(at, end))) === end) continue;
    }
    const token = span.tokenAt(at);
    at = token.after;
    writeToken(markup, token);
  }
}

/** The end of the events from `at` on whose bytes say in this output what they say in the input. */
function endOfUsual(markup: Markup, span: Span, at: number): number {
  const { spell, track } = markup;
  const { records, to, document } = span;
  if (!markup.takesBytes(document.xml11)) return at;
  // A later stage has to read line breaks as they are spelled, and XML 1.1 has more of them than `emit` knows.
  if (spell.oneLine && (document.xml11 || track.keepsFrom(span.owner))) return at;
  const unusual = track.needsSmallPieces() ? UNUSUAL | Flag.Spliced : UNUSUAL;
  if (!span.mayHave(unusual | Flag.Irregular)) return to;
  // The last event, if it is a text.
  let text = -1;
  for (; at < to; at += Field.Size) {
    const head = records[at];
    const type = head & Flag.TypeMask;
    if (type === Mark.Dropped) continue;
    const isCut = type === EventType.CDATA && (head & Flag.Spliced) !== 0;
    if ((head & unusual) !== 0 || isCut) break;
    if (text >= 0 && (type === EventType.CHARACTERS || type === EventType.SPACE)) {
      if (type === EventType.SPACE || unusual !== UNUSUAL || !joinBlanks(span, text, at)) break;
      continue;
    }
    // Two plain texts never touch, so of many plain records only the last counts.
    if ((head & Flag.Checked) !== 0) at = span.skipPlain(at, to, 0) - Field.Size;
    const last = records[at] & Flag.TypeMask;
    if (last === EventType.START_ELEMENT) at = afterToken(records, at) - Field.Size;
    text = last === EventType.CHARACTERS || last === EventType.SPACE ? at : -1;
  }
  return at;
}

/**
 * The end of those that fit where the writer is. They stand in the namespaces that they had, and end no element that
 * began before them, so the writer's own open elements do not come into it.
 */
function endOfFitting(markup: Markup, span: Span): number {
  const { tags } = markup;
  const { records, from, to } = span;
  let hasElement = false;
  let at = from;
  // Inside the root this looks only as far as the first element, since those beside it stand in the same namespaces.
  for (; at < to; at += Field.Size) {
    const type = records[at] & Flag.TypeMask;
    if (type === Mark.Dropped) continue;
    const fits =
      tags.depth > 0
        ? !standsOutside(type)
        : fitsOutside(markup, type, span.document, at === from, hasElement);
    if (!fits || type === EventType.END_ELEMENT) return trimmed(span, at);
    if (type !== EventType.START_ELEMENT) continue;
    if (!tags.mirrors(span.outerScope(at))) return trimmed(span, at);
    hasElement = true;
    if (tags.depth > 0) break;

    if (span.endOf(at) < 0) return endInside(span, from, 1);
    at = span.endOf(at);
  }
  if (tags.depth === 0) return trimmed(span, at);
  let end = endInside(span, from, 0);
  // The loop above has seen what comes before the input's root. This looks at what may come after it.
  for (let last = end - Field.Size; last > at; last -= Field.Size) {
    const type = records[last] & Flag.TypeMask;
    if (levelsOf(type) !== 0) break;
    if (standsOutside(type)) end = trimmed(span, last);
  }
  return end;
}

/** Whether events of this type stand only outside a root, and so mean something else in an element of the writer. */
function standsOutside(type: EventType): boolean {
  return (
    type === EventType.START_DOCUMENT ||
    type === EventType.DTD ||
    type === EventType.SPACE ||
    type === EventType.END_DOCUMENT
  );
}

/** The first end tag after which fewer than `least` of the elements from this index on are open, or the span's end. */
function endInside(span: Span, at: number, least: number): number {
  const { records, to } = span;
  for (let open = 0; (at = span.nextEdge(at)) < to; at = afterToken(records, at)) {
    open += levelsOf(records[at] & Flag.TypeMask);
    // The two records of `<a/>` have the same bytes, so they go together or not at all.
    const opensEmpty =
      (records[at] & (Flag.TypeMask | Flag.Empty)) === (EventType.START_ELEMENT | Flag.Empty);
    if (open < least || (opensEmpty && (open === least || afterToken(records, at) === to))) break;
  }
  return trimmed(span, at);
}

/** The index after the last event before this one that is not dropped. */
function trimmed({ records, from }: Span, at: number): number {
  while (at > from && (records[at - Field.Size] & Flag.TypeMask) === Mark.Dropped) at -= Field.Size;
  return at;
}

/** Whether an event can be copied outside all elements. `hasRoot`: a root is among the events before it. */
function fitsOutside(
  markup: Markup,
  type: EventType,
  document: DocumentInfo,
  first: boolean,
  hasRoot: boolean,
): boolean {
  const { order, settings } = markup;
  if (type !== EventType.START_DOCUMENT)
    return order.allows(type) && !(hasRoot && type === EventType.START_ELEMENT);
  return first && document.version !== undefined && order.allows(type) && settings.encoding === UTF_8_OUTPUT;
}

/**
 * Two texts that touch are one to whoever reads them next. That mostly happens to the blanks around a comment that was
 * dropped, so those are joined on the tape. Returns whether they were.
 */
function joinBlanks(span: Span, first: number, second: number): boolean {
  // A user's reader may still be on the last event, which must then stay as it is.
  const before = second + Field.Size < span.to ? blanksOf(span.tokenAt(first)) : undefined;
  const after = before === undefined ? undefined : blanksOf(span.tokenAt(second));
  if (after === undefined) return false;
  span.replace(first, EventType.CHARACTERS | Flag.Blank, before + after);
  span.drop(second, second + Field.Size);
  return true;
}

/** The text, if it has only blanks and is written just as it is read. */
function blanksOf(token: Token): string | undefined {
  const asWritten = !token.has(Flag.References | Flag.Normalized) && !token.document.xml11;
  if (!asWritten || !token.isBlank()) return undefined;
  const blanks = token.hasNewValue() ? token.addedText() : token.rareValue();
  return blanks.includes('\r') ? undefined : blanks;
}

/** Returns the index of the first event that it has left. */
function copyRange(markup: Markup, range: Span): number {
  const { track, tags } = markup;
  const keeps = track.keepsFrom(range.owner);
  markup.makeRoom();
  const stop = keeps ? range.to : emit(range, track.output, markup.spell.oneLine);
  if (stop === range.from) return stop;
  const copied = stop === range.to ? range : range.slice(range.from, stop);
  follow(markup, copied);
  if (keeps) track.keep(copied, tags.depth);
  const last = copied.tokenAt(copied.lastEvent());
  track.noteEnd(last);
  markup.noteCopied(last);
  return stop;
}

/** Brings the writer's place in the document up to date with events that were copied. */
function follow({ tags, order }: Markup, span: Span): void {
  const { records, from, to } = span;
  for (let at = from; tags.depth === 0 && at < to && !order.hasRoot(); at += Field.Size) {
    const type = records[at] & Flag.TypeMask;
    if (type !== Mark.Dropped) order.note(type);
    if (type === EventType.START_DOCUMENT) order.noteDeclaration(span.document.standalone);
  }
  for (let at = from; (at = span.nextEdge(at)) < to; at = afterToken(records, at)) {
    if ((records[at] & Flag.TypeMask) === EventType.END_ELEMENT) tags.pop();
    else tags.push(span.names[records[at + Field.Name]].text);
    if ((records[at] & Flag.Declares) !== 0) tags.adoptScope(span.tokenAt(at));
  }
}
