// Copying events as the bytes that they are written with.
import type { Reader } from '../reader/reader.js';
import { type Gate, stride } from '../reader/stride.js';
import { Field, Flag } from '../reader/tape/layout.js';
import { Byte } from '../xml/characters.js';
import { EventType } from '../xml/event-type.js';
import { declarationsSince, Scope } from '../xml/namespaces.js';
import { readCodePoint } from '../xml/utf8.js';
import { breaksLine } from './escape.js';
import { EMPTY_START, type Markup, NOTHING_OPEN } from './markup.js';

const UNUSUAL = Flag.Rewritten | Flag.Defaults;
/** What the writer remembers of the last token copied. */
export const KEPT = Flag.TypeMask | Flag.Empty | Flag.Continued;

/** The common case: the event follows the last one copied, inside the root, so the range just grows. */
export function extendRange(markup: Markup, reader: Reader): boolean {
  const { tape } = reader;
  const { records, at } = tape;
  const { output, depth } = markup;
  const head = records[at];
  const start = records[at + Field.Start];
  if (markup.last === EMPTY_START) return endsEmptyElement(markup, reader);
  if (start !== output.to || tape.segment !== output.borrowed || depth === 0 || (head & UNUSUAL) !== 0)
    return false;
  if (start - output.from >= output.threshold) return false;
  const type = head & Flag.TypeMask;
  if (type > EventType.COMMENT || markup.oneLine) return false;
  if (type === EventType.START_ELEMENT) {
    const declares = records[at + Field.DeclarationCount] !== 0;
    if (markup.mirror !== (declares ? reader.outerScope() : reader.scope) || reader.eventType !== type)
      return false;
    markup.open[depth] = tape.names[records[at + Field.Name]].text;
    markup.depth = depth + 1;
    markup.tagStart = start;
    if (declares) adoptScope(markup, reader);
  } else if (type === EventType.END_ELEMENT) {
    if (markup.open[depth - 1] !== tape.names[records[at + Field.Name]].text) return false;
    markup.pop();
  }
  output.to = records[at + Field.End];
  markup.last = head & KEPT;
  return true;
}

/** The tag `<a/>` has been copied, so its end needs no bytes. */
function endsEmptyElement(markup: Markup, { tape: { records, at, segment } }: Reader): boolean {
  const { output } = markup;
  const ends = (records[at] & KEPT) === (EventType.END_ELEMENT | Flag.Empty);
  if (!ends || segment !== output.borrowed || records[at + Field.End] !== output.to) return false;
  markup.last = NOTHING_OPEN;
  markup.pop();
  return true;
}

/**
 * Right after an event was copied, copies those that follow it as one range, as far as the gate lets them
 * through. The elements above the reader's depth `floor` must be the writer's innermost ones too.
 */
export function copyStride(markup: Markup, reader: Reader, gate: Gate, floor: number): void {
  const { tape, depth: before } = reader;
  const { output } = markup;
  const shift = markup.depth - before;
  if (!tape.seamless || tape.segment !== output.borrowed || tape.records[tape.at + Field.End] !== output.to)
    return;
  if (markup.mirror !== reader.scope || markup.depth === 0 || markup.last === EMPTY_START || markup.oneLine)
    return;
  const lowest = stride(reader, gate, Math.max(floor, markup.frameDepth - shift, 1 - shift));
  if (lowest < 0) return;
  const { records, at } = tape;
  for (let depth = lowest + 1; depth <= reader.depth; depth++)
    markup.open[depth + shift - 1] = reader.openName(depth);
  markup.depth = reader.depth + shift;
  markup.last = records[at] & KEPT;
  markup.tagStart = records[at + Field.Start];
  output.to = records[at + Field.End];
}

/** Whether the current token's bytes mean in the output what they mean in the input. */
export function isCopyable(markup: Markup, reader: Reader): boolean {
  if (!markup.takesRanges(reader.document.xml11)) return false;
  if (markup.verbatim) return true;
  if (reader.hasFlag(Flag.Rewritten) || (markup.oneLine && hasControls(reader))) return false;
  return !reader.hasFlag(Flag.Defaults) || markup.doctype?.copiedFrom === reader.document;
}

export function hasControls({ tape: { records, at, segment } }: Reader): boolean {
  const { bytes } = segment;
  for (let i = records[at + Field.Start], end = records[at + Field.End]; i < end; i++) {
    const byte = bytes[i];
    if (byte >= Byte.Space && byte < Byte.Delete) continue;
    if (byte <= Byte.Delete || ((byte === 0xc2 || byte === 0xe2) && breaksLine(readCodePoint(bytes, i, end))))
      return true;
  }
  return false;
}

export function copyToken(markup: Markup, { tape: { records, at, segment } }: Reader): void {
  markup.copyRange(segment, records[at + Field.Start], records[at + Field.End], records[at] & KEPT);
}

/** Notes the declarations that came with the copied tag. */
export function adoptScope(markup: Markup, reader: Reader): void {
  const outer = reader.outerScope();
  let { scope } = markup;
  if (scope === outer) scope = reader.scope;
  else
    for (const { prefix, uri } of declarationsSince(reader.scope, outer))
      scope = new Scope(prefix, uri, scope);
  markup.enterScope(scope, markup.mirror === outer ? reader.scope : undefined);
}
