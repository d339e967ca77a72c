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
import { EventType, isAside, isText } from '../xml/event-type.js';
import { writeToken } from './copy.js';
import { UTF_8_OUTPUT } from './encodings.js';
import { Markup } from './markup.js';

/** An event with any of these is spelled by itself. */
const UNUSUAL = Flag.Rewritten | Flag.Given | Flag.Defaults | Flag.Continued | Flag.Resumed;

export function writeSpan(markup: Markup, span: Span): void {
  let end = span.from;
  for (let at = span.from; at < span.to;) {
    const type = span.records[at] & Flag.TypeMask;
    if (type === Mark.Dropped) {
      at += Field.Size;
      continue;
    }
    // Something that is still open, or a text that this one touches, needs a closer look.
    if (!markup.hasOpenMarkup() && !(isText(type) && markup.followsText())) {
      if (at >= end) end = endOfCopyable(markup, span, at);
      if (at < end && (at = copyRange(markup, span.slice(at, end))) === end) continue;
    }
    const token = span.tokenAt(at);
    at = token.after;
    writeToken(markup, token);
  }
}

/**
 * The end of the events from `from` on whose bytes mean in the output what they mean in the input. They end no element
 * that began before them, so the writer's own open elements do not come into it.
 */
function endOfCopyable(markup: Markup, span: Span, from: number): number {
  const { tags, spell } = markup;
  const { records, to, document } = span;
  if (!markup.takesBytes(document.xml11)) return from;
  // A later stage has to read line breaks as they are spelled, and XML 1.1 has more of them than `emit` knows.
  if (spell.oneLine && (document.xml11 || markup.track.keepsFrom(span.owner))) return from;
  const unusual = markup.track.needsSmallPieces() ? UNUSUAL | Flag.Spliced : UNUSUAL;
  const regular = !span.mayHave(unusual | Flag.Irregular);
  const outside = tags.depth === 0;
  let hasRoot = false;
  let level = 0;
  let end = from;
  // The last event, if it is a text.
  let text = -1;
  for (let at = from; at < to; at += Field.Size) {
    const head = records[at];
    const type = head & Flag.TypeMask;
    if (type === Mark.Dropped) continue;
    if ((head & unusual) !== 0) break;
    if (outside && level === 0) {
      if (!fitsOutside(markup, type, document, at === from, hasRoot)) break;
      hasRoot ||= type === EventType.START_ELEMENT;
    }
    if (type === EventType.START_ELEMENT) {
      if (level === 0 && !tags.mirrors(span.outerScope(at))) break;
      const endTag = regular ? span.endOf(at) : -1;
      if (endTag >= 0) at = endTag;
      else {
        at = afterToken(records, at) - Field.Size;
        // The two records of `<a/>` have the same bytes, so they go together or not at all.
        if ((head & Flag.Empty) === 0) level++;
        else if ((at += Field.Size) >= to) break;
      }
    } else if (type === EventType.END_ELEMENT) {
      if (level-- === 0) break;
    } else if (type === EventType.SPACE && text >= 0) break;
    else if (type === EventType.CHARACTERS) {
      if (text >= 0 && (unusual !== UNUSUAL || !joinBlanks(span, text, at))) break;
      if (text >= 0) continue;
    } else if (
      (head & Flag.Spliced) !== 0 ||
      !(isAside(type) || type === EventType.CDATA || (outside && level === 0))
    )
      break;
    text = type === EventType.CHARACTERS || type === EventType.SPACE ? at : -1;
    end = at + Field.Size;
  }
  return end;
}

/** Whether an event can be copied outside all elements. `hasRoot`: a root is among the events before it. */
function fitsOutside(
  markup: Markup,
  type: EventType,
  document: DocumentInfo,
  first: boolean,
  hasRoot: boolean,
): boolean {
  if (type !== EventType.START_DOCUMENT)
    return markup.order.allows(type) && !(hasRoot && type === EventType.START_ELEMENT);
  return (
    first &&
    document.version !== undefined &&
    markup.order.allows(type) &&
    markup.settings.encoding === UTF_8_OUTPUT
  );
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
  for (let at = copied.from, { records } = copied; at < stop; at += Field.Size) {
    const type = records[at] & Flag.TypeMask;
    if (tags.depth === 0 && type !== Mark.Dropped) markup.order.note(type);
    if (type === EventType.START_DOCUMENT) markup.order.noteDeclaration(copied.document.standalone);
    const endTag = type === EventType.START_ELEMENT ? copied.endOf(at) : -1;
    if (endTag >= 0) at = endTag;
    else if (type === EventType.END_ELEMENT) tags.pop();
    else if (type === EventType.START_ELEMENT) {
      tags.push(copied.names[records[at + Field.Name]].text);
      if ((records[at] & Flag.Declares) !== 0) tags.adoptScope(copied.tokenAt(at));
    }
  }
  if (keeps) track.keep(copied, tags.depth);
  const last = copied.tokenAt(copied.lastEvent());
  track.noteEnd(last);
  markup.noteCopied(last);
  return stop;
}
