// How a filter changes an event: it marks the event's record, and later steps and the writer see the mark.
//
//   as scanned   <pin>7351</pin>   <note>a long text</note>   <!-- c -->
//   marked       <pin>····</pin>   <note>a l········</note>   ··········     dropped, or kept up to some place
//   added             [*****]               ...[TRUNCATED BY 8]
import { LONGEST_PLAIN } from '../../output/escape.js';
import { isBlank, isCharacter } from '../../xml/characters.js';
import { EventType, levelsOf } from '../../xml/event-type.js';
import { codePointsFrom, skipCodePoints } from '../../xml/utf8.js';
import { Field, Flag, Mark } from './layout.js';
import { TapeToken } from './tape-token.js';
import { Tape } from './tape.js';
import type { Token } from './token.js';
import { countValue, cutValue, cutValueBefore } from './written-values.js';

/** Gives an event a new value. With a `type` it becomes a whole event of that type, and has these `flags`. */
export function setValue(token: Token, value: string, type?: EventType, flags: number = 0): void {
  const { tape, at } = token as TapeToken;
  const kept = tape.records[at] & (Flag.TypeMask | Flag.Continued | Flag.Unread);
  // A text in the place of something else may touch another.
  if (type !== undefined && type !== token.type) tape.flags |= Flag.Irregular;
  replaceValue(tape, at, (type ?? kept) | flags, value);
  refresh(token);
}

export function setAttributeValue(tag: Token, index: number, value: string, flags: number = 0): void {
  const { tape } = tag as TapeToken;
  const at = (tag as TapeToken).attribute(index);
  replaceValue(tape, at, (tape.records[at] & (Flag.TypeMask | Flag.Defaults | Flag.Unread)) | flags, value);
  addFlags(tag, Flag.Spliced | (mayBeForbidden(value) ? Flag.Rewritten : 0));
}

export function addFlags(token: Token, flags: number): void {
  const { tape, at } = token as TapeToken;
  tape.records[at] = (tape.records[at] & ~(flags === 0 ? 0 : Flag.Checked)) | flags;
  tape.flags |= flags;
  refresh(token);
}

export function dropToken(token: Token): void {
  dropRecords((token as TapeToken).tape, token.at, token.after);
}

/**
 * Cuts a text after this many code points, and returns how many are left out. What is kept stays as it is written,
 * and counts as a piece that more may follow.
 */
export function cutText(given: Token, count: number): number {
  const token = given as TapeToken;
  const added = token.addedText();
  if (token.isMeasurable()) {
    const cut = cutValue(token.tape, token.at, count);
    if (cut !== undefined) keepBytes(token, cut.end, '', Flag.Continued);
    if (cut !== undefined || added === '') return cut === undefined ? 0 : cut.rest + codePointsFrom(added, 0);
    count -= countValue(token.tape, token.at);
  }
  const text = token.isMeasurable() ? added : token.rareValue();
  const end = skipCodePoints(text, count);
  if (end === text.length) return 0;
  if (token.isMeasurable()) keepBytes(token, token.end, text.slice(0, end), Flag.Continued);
  else setValue(token, text.slice(0, end), undefined, Flag.Continued);
  return codePointsFrom(text, end);
}

/** Cuts a text so that it takes at most `size` bytes. Returns false, and leaves it, if nothing of it would be left. */
export function cutToSize(token: Token, size: number): boolean {
  const end = cutValueBefore((token as TapeToken).tape, token.at, token.start + size);
  if (end !== undefined) keepBytes(token as TapeToken, end, '', Flag.Continued);
  return end !== undefined;
}

/** Adds to a text that `cutText` has cut, which is whole from then on. */
export function endCutText(token: Token, text: string): void {
  if (token.hasNewValue()) setValue(token, token.addedText() + text, token.type);
  else keepBytes(token as TapeToken, token.end, token.addedText() + text, 0);
}

export function dropRecords(tape: Tape, from: number, to: number): void {
  const { records } = tape;
  let levels = 0;
  for (let at = from; at < to; at += Field.Size) {
    levels += levelsOf(records[at] & Flag.TypeMask);
    records[at] = Mark.Dropped;
  }
  // A tag has lost its partner, so the tape's list of such tags is out of date.
  if (levels !== 0) tape.edges = undefined;
  tape.marks++;
  tape.flags |= Flag.Irregular;
}

/** Makes the record stand for this value. If `head` has `Blank`, the blanks are written as they are, returns too. */
export function replaceValue(tape: Tape, at: number, head: number, value: string): void {
  const type = head & Flag.TypeMask;
  const plain =
    type === EventType.ATTRIBUTE ||
    (type === EventType.CHARACTERS &&
      value !== '' &&
      value.length <= LONGEST_PLAIN &&
      !mayBeForbidden(value));
  if (!plain) head |= Flag.Rewritten;
  if ((head & Flag.Blank) === 0 && type === EventType.CHARACTERS && isBlank(value))
    // A writer spells a return as a reference, and a blank that is spelled so is content.
    head |= value.includes('\r') ? Flag.References : Flag.Blank;
  tape.splice(at, head, tape.records[at + Field.From], value);
}

/** A writer has to replace or refuse a character that XML forbids before a later stage reads it. */
function mayBeForbidden(value: string): boolean {
  for (let index = 0; index < value.length; index++) {
    const code = value.codePointAt(index)!;
    if (!isCharacter(code, false)) return true;
    if (code > 0xffff) index++;
  }
  return false;
}

function keepBytes(token: TapeToken, end: number, added: string, continued: number): void {
  const { tape, at } = token;
  const head = (tape.records[at] & ~(Flag.Continued | Flag.Blank)) | continued;
  if (end === tape.records[at + Field.From]) replaceValue(tape, at, token.type | continued, added);
  else tape.splice(at, head, end, added);
  if (token.type === EventType.CDATA) tape.flags |= Flag.Irregular;
  refresh(token);
}

function refresh(token: Token): void {
  (token as TapeToken).moveTo(token.at, (token as TapeToken).tape.records[token.at]);
}
