// A writer with `indent` spells what it copies in its own way. Most tags and texts are spelled so already, and are
// copied as bytes, which is much quicker than making strings of them and escaping those.
import { Field, Flag, type Token } from '../reader/wall.js';
import { findByte } from '../xml/bytes.js';
import { Byte } from '../xml/characters.js';
import { EventType } from '../xml/event-type.js';
import type { Markup } from './markup.js';

const RESPELLED =
  Flag.References |
  Flag.Normalized |
  Flag.Given |
  Flag.Spliced |
  Flag.Rewritten |
  Flag.Defaults |
  Flag.Continued |
  Flag.Resumed |
  Flag.Declares;

/** Returns false, and writes nothing, if the token has to be written by value. */
export function copyIndented(markup: Markup, token: Token): boolean {
  const { tags, spell } = markup;
  const { type } = token;
  if (token.has(RESPELLED) || tags.depth === 0 || markup.depth !== tags.depth) return false;
  if (spell.highest <= 0xffff || spell.oneLine || spell.xml11 || token.document.xml11) return false;
  if (type === EventType.START_ELEMENT) {
    if (!tags.mirrors(token.scope) || !isUsualStartTag(token)) return false;
    markup.begin(type);
    tags.push(token.name().text);
  } else if (type === EventType.END_ELEMENT) {
    const { text } = token.name();
    if (token.has(Flag.Empty) || token.end - token.start !== text.length + '</>'.length) return false;
    if (tags.nameAt(tags.depth) !== text) return false;
    markup.begin(type);
    tags.pop();
  } else {
    if (type !== EventType.CHARACTERS || hasGreater(token, token.end)) return false;
    // A line feed would be read as one line end with that return.
    if (markup.output.lastByte() === Byte.Return) return false;
    markup.begin(type);
  }
  markup.copyToken(token);
  return true;
}

/** Whether it is `<a b="1" c="2">`, with no other blanks. A name that is not ASCII fails by its length. */
function isUsualStartTag(token: Token): boolean {
  const { bytes } = token.segment;
  let at = token.start + '<'.length + token.name().text.length;
  for (let index = 0, count = token.attributeCount(); index < count; index++) {
    const { text } = token.attributeName(index);
    const value = at + text.length + ' ="'.length;
    if (
      bytes[at] !== Byte.Space ||
      token.attributeField(index, Field.From) !== value ||
      bytes[value - 1] !== Byte.Quote
    )
      return false;
    // The indenter has to see xml:space.
    if (token.attributeHas(index, Flag.Normalized) || text === 'xml:space') return false;
    at = token.attributeField(index, Field.To) + '"'.length;
  }
  return token.end === at + (token.has(Flag.Empty) ? '/>' : '>').length && !hasGreater(token, at);
}

function hasGreater({ segment, start }: Token, end: number): boolean {
  return findByte(segment.bytes, Byte.Greater, start, end) < end;
}
