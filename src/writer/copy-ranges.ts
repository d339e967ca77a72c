// The quick ways of copying: input that can stand in the output as it is written, an event or many at a time.
import { type Cursor, Flag, type LaidOut, type Token } from '../reader/wall.js';
import { EventType } from '../xml/event-type.js';
import type { Markup } from './markup.js';

/** A token with any of these needs a closer look before it is copied. */
const UNUSUAL = Flag.Rewritten | Flag.Defaults | Flag.Given | Flag.Continued | Flag.Resumed;
const SHARED_LEVELS = 8;

/** Copies a tag, text, comment or instruction inside the root, if nothing is unusual about it. */
export function copyQuickly(markup: Markup, token: Token): boolean {
  const { tags } = markup;
  const { type } = token;
  if (markup.hasOpenMarkup()) return markup.endEmptyElement(token);
  if (
    type > EventType.COMMENT ||
    token.has(UNUSUAL) ||
    tags.depth === 0 ||
    !markup.takesRanges(token.document.xml11)
  )
    return false;
  if (markup.spell.oneLine && token.breaksLine()) return false;
  if (type === EventType.START_ELEMENT) {
    const declares = token.has(Flag.Declares);
    if (!tags.mirrors(declares ? token.outerScope() : token.scope)) return false;
    markup.makeRoom();
    tags.push(token.name().text);
    if (declares) tags.adoptScope(token);
  } else if (type === EventType.END_ELEMENT) {
    if (token.has(Flag.Empty) || tags.nameAt(tags.depth) !== token.name().text) return false;
    markup.makeRoom();
    tags.pop();
  } else if (type === EventType.CHARACTERS && markup.followsText()) return false;
  else markup.makeRoom();
  markup.copyToken(token, token);
  return true;
}

/**
 * The depth in the reader below which a stride from its current event must not go to be copied as a whole, or -1
 * if none can be. The elements above the reader's depth `floor` must be the writer's innermost ones too.
 */
export function strideFloor(markup: Markup, { token, depth }: Cursor, floor: number): number {
  const { tags } = markup;
  if (markup.hasOpenMarkup() || tags.depth === 0 || !tags.mirrors(token.scope) || markup.spell.oneLine)
    return -1;
  if (
    !markup.takesRanges(token.document.xml11) ||
    (markup.followsText() && !markup.track.endsAt(token, token.end))
  )
    return -1;
  return Math.max(floor, Math.max(tags.scopeDepth, 1) - tags.depth + depth);
}

/** `before` is the reader's depth before the stride. */
export function copyStride(markup: Markup, first: Token, cursor: Cursor, before: number): void {
  const { tags } = markup;
  const { lowestDepth, depth } = cursor;
  markup.makeRoom();
  for (let level = before; level > lowestDepth; level--) tags.pop();
  for (let level = lowestDepth + 1; level <= depth; level++) tags.push(cursor.openName(level).text);
  markup.copyToken(first, cursor.token);
}

/** The same as `strideFloor` for a run of events after one that `copyQuickly` has just copied. */
export function runFloor(markup: Markup, cursor: Cursor): number {
  const { token, depth } = cursor;
  const { tags } = markup;
  if (
    !markup.plain ||
    markup.hasOpenMarkup() ||
    depth === 0 ||
    tags.depth === 0 ||
    !tags.mirrors(token.scope) ||
    markup.spell.oneLine
  )
    return -1;
  // The run may end the innermost elements that the two have in common. A few are enough.
  const most = Math.min(
    tags.depth - Math.max(tags.scopeDepth, 1),
    depth - cursor.scopeDepth,
    depth - 1,
    SHARED_LEVELS,
  );
  let shared = 0;
  while (shared < most && tags.nameAt(tags.depth - shared) === cursor.openName(depth - shared).text) shared++;
  return depth - shared;
}

/** How many elements `copyLaidOut` may end from this token on, of those above `floor`. -1 if it cannot be used. */
export function mayClose(markup: Markup, token: Token, floor: number): number {
  const { tags } = markup;
  if (
    markup.hasOpenMarkup() ||
    (markup.followsText() && token.type === EventType.CHARACTERS) ||
    markup.track.hasRelay()
  )
    return -1;
  if (tags.depth === 0 || !tags.mirrors(token.scope) || !markup.takesRanges(token.document.xml11)) return -1;
  return Math.max(0, tags.depth - Math.max(floor, tags.scopeDepth, 1));
}

export function copyLaidOut(
  markup: Markup,
  { ranges, closed, opened, endsInText }: LaidOut,
  lineStarts: (level: number) => Uint8Array,
): void {
  markup.makeRoom();
  markup.output.copyRanges(ranges, lineStarts);
  markup.tags.replace(closed, opened);
  if (endsInText) markup.noteText();
}
