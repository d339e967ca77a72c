// Writing one event: as its bytes where those say the same in the output, and otherwise by its value.
import type { WrittenReference } from '../output/serializer.js';
import { type DocumentInfo, Flag, type Token } from '../reader/wall.js';
import { Byte } from '../xml/characters.js';
import { XMLStreamError } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import type { Scope } from '../xml/namespaces.js';
import { copyIndented } from './copy-indented.js';
import {
  breaksOneLine,
  copyEndTag,
  copyStartTag,
  hasDoctypeOf,
  isCopyable,
  keepsUnread,
  onlyBreaksOneLine,
} from './copy-tags.js';
import { formatDoctype } from './doctype.js';
import { UTF_8_OUTPUT } from './encodings.js';
import type { Markup } from './markup.js';
import { checkEncodable } from './names.js';

export function writeToken(markup: Markup, token: Token): void {
  markup.track.noteUnread(token);
  if (markup.settings.layout !== undefined && copyIndented(markup, token)) return;
  switch (token.type) {
    case EventType.START_ELEMENT:
      return copyStartTag(markup, token);
    case EventType.END_ELEMENT:
      return copyEndTag(markup, token);
    case EventType.CHARACTERS:
    case EventType.SPACE:
      return copyCharacters(markup, token);
    case EventType.CDATA:
      return copyCData(markup, token);
    case EventType.COMMENT:
    case EventType.PROCESSING_INSTRUCTION:
      return copyAside(markup, token);
    case EventType.START_DOCUMENT:
      return copyDeclaration(markup, token);
    case EventType.END_DOCUMENT:
      // The document may have been copied into another one, so only the caller can end the output.
      return markup.tags.depth === 0 ? markup.endOpenMarkup() : undefined;
    case EventType.DTD:
      return copyDoctype(markup, token);
    default:
      return copyEntityReference(markup, token);
  }
}

function copyCharacters(markup: Markup, token: Token): void {
  const { track, output, settings } = markup;
  const outside = markup.tags.depth === 0 && settings.mode !== 'fragment' && token.isBlank();
  const verbatim = token.has(Flag.Spliced) && token.has(Flag.Blank) && !markup.spell.oneLine;
  // A reference cannot stand outside the root, and there the blanks mean nothing.
  if (verbatim || (outside && (token.has(Flag.References) || !isCopyable(markup, token)))) {
    if (outside && (settings.layout !== undefined || markup.spell.oneLine)) return;
    markup.begin(outside ? EventType.SPACE : EventType.CHARACTERS);
    return output.text(verbatim ? token.addedText() : token.rareValue());
  }
  const references = token.has(Flag.Given) && hasDoctypeOf(markup, token) ? token.references() : undefined;
  if (references !== undefined) return copyWithReferences(markup, token.value(), references);
  const respelled = !isCopyable(markup, token);
  if (respelled && !onlyBreaksOneLine(markup, token)) return markup.characters(token.rareValue(), true);
  markup.endOpenMarkup();
  const joins = markup.followsText();
  markup.begin(outside ? EventType.SPACE : EventType.CHARACTERS);
  const last = joins && !outside && !track.endsAt(token, token.start) ? output.lastByte() : 0;
  if (joinsBadly(last, token.segment.bytes[token.start])) markup.characters(token.rareValue(), true);
  else if (respelled) {
    output.copyOnOneLine(false, token.segment, token.start, token.end);
    track.spellAdded(token);
  } else if (joins || outside !== (token.type === EventType.SPACE)) track.copyBytes(token);
  else markup.copyToken(token);
}

/** Two texts that were apart in the input could together spell "]]>", or one line end for two. */
function joinsBadly(last: number, first: number): boolean {
  // XML 1.1 has a line end beyond ASCII.
  if (last === Byte.Return) return first === Byte.LineFeed || first >= 0x80;
  return last === Byte.CloseBracket && (first === Byte.CloseBracket || first === Byte.Greater);
}

/**
 * Writes the document's own text for events that entities have made, and returns true, if that means the same in the
 * output. If there are tags among them, they stand in `scope`.
 */
export function copySpelling(
  markup: Markup,
  document: DocumentInfo,
  text: string,
  scope: Scope | undefined,
): boolean {
  if (!markup.takesBytes(document.xml11) || markup.spell.oneLine || markup.depth === 0) return false;
  if (
    (document.dtd !== undefined && !hasDoctypeOf(markup, { document })) ||
    (scope !== undefined && !sameBindings(markup.tags.scope, scope))
  )
    return false;
  markup.endOpenMarkup();
  const joins = markup.followsText();
  markup.begin(EventType.CHARACTERS);
  if (joins && joinsBadly(markup.output.lastByte(), text.charCodeAt(0))) return false;
  markup.output.text(text);
  return true;
}

function sameBindings(output: Scope, input: Scope): boolean {
  if (output === input) return true;
  return ['', ...input.getBindings().keys()].every(
    (prefix) => output.getNamespaceURI(prefix) === input.getNamespaceURI(prefix),
  );
}

function copyWithReferences(markup: Markup, text: string, references: readonly WrittenReference[]): void {
  let at = 0;
  for (const { name, from, to } of references) {
    if (from > at) markup.characters(text.slice(at, from), true);
    writeReference(markup, name);
    at = to;
  }
  if (at < text.length) markup.characters(text.slice(at), true);
}

export function writeReference(markup: Markup, name: string): void {
  checkEncodable(markup, name);
  markup.begin(EventType.ENTITY_REFERENCE);
  markup.output.text(`&${name};`);
}

function copyCData(markup: Markup, token: Token): void {
  const resumes = token.has(Flag.Resumed);
  if (!resumes && !token.hasNewValue()) markup.endOpenMarkup();
  // A piece has no opening of its own, so its bytes fit only right after those of the piece before.
  const fits = !resumes || (markup.isInCData() && markup.track.endsAt(token, token.start));
  if (!fits || !isCopyable(markup, token))
    return markup.cdata(token.rareValue(), token.has(Flag.Continued), true);
  if (resumes) markup.track.makeRoom();
  else markup.begin(EventType.CDATA);
  if (!token.has(Flag.Spliced)) return markup.copyToken(token);
  // The section has been cut, and what was added goes into it.
  markup.track.copyBytes(token);
  markup.noteOpenCData();
  markup.cdata(token.addedText(), token.has(Flag.Continued), true);
}

function copyAside(markup: Markup, token: Token): void {
  if (isCopyable(markup, token)) {
    markup.begin(token.type);
    markup.copyToken(token);
  } else if (token.type === EventType.COMMENT) markup.comment(token.rareValue(), true);
  else {
    checkEncodable(markup, token.name().text);
    markup.instruction(token.name().text, token.rareValue(), true);
  }
}

function copyDeclaration(markup: Markup, token: Token): void {
  const { version, declaredEncoding, standalone, xml11 } = token.document;
  const { encoding, mode, layout, verbatim } = markup.settings;
  // A document that is copied into another one, or after one in a fragment, leaves its declaration behind.
  if (version === undefined || markup.tags.depth > 0 || (mode === 'fragment' && !markup.order.isAtStart()))
    return;
  const unfit = !verbatim && (token.has(Flag.Rewritten) || breaksOneLine(markup, token));
  if (unfit || encoding !== UTF_8_OUTPUT || layout !== undefined) {
    const named = declaredEncoding !== undefined || encoding !== UTF_8_OUTPUT;
    return markup.declaration(version, named ? encoding.name : undefined, standalone);
  }
  markup.begin(EventType.START_DOCUMENT);
  markup.spell.setXml11(xml11);
  markup.order.noteDeclaration(standalone);
  markup.track.copy(token, 0);
}

/**
 * Without the internal subset, the entities and default attributes that came from it are written out. A
 * filter that hides anything leaves it out, since it may define a secret.
 */
function copyDoctype(markup: Markup, token: Token): void {
  const { spell, settings } = markup;
  if (markup.tags.depth > 0 || settings.mode === 'fragment') return;
  const dtd = token.document.dtd!;
  // No reference can stand for a character in most of a DTD.
  const spellable =
    token.document.xml11 === spell.xml11 &&
    (spell.highest > 0xffff || [...dtd.text].every((each) => spell.has(each.codePointAt(0)!, false)));
  const keepsSubset = dtd.internalSubset === undefined || (!token.hasNewValue() && spellable);
  const whole = settings.verbatim || (!dtd.repaired && keepsSubset);
  const text = whole ? dtd.text : formatDoctype(dtd.rootName, dtd.systemId, dtd.publicId);
  checkEncodable(markup, dtd.rootName);
  markup.begin(EventType.DTD);
  if (whole && isCopyable(markup, token)) markup.track.copy(token, 0);
  else spell.raw(text, true);
  markup.order.noteDoctype({
    text,
    copiedFrom: whole ? dtd : undefined,
    namesSubsetOf: dtd.systemId === undefined ? undefined : dtd,
  });
}

function copyEntityReference(markup: Markup, token: Token): void {
  const name = token.name().localName;
  const undeclared = token.document.dtd?.entities.has(name) === false;
  if (!(undeclared ? keepsUnread(markup, token) : hasDoctypeOf(markup, token))) {
    // Nothing is known of an entity that was not read, so to mention it loses nothing.
    if (token.rareValue() === '') return markup.comment(` &${name}; `, true);
    const reason =
      'The output does not declare the entity; read with replaceEntities: true to write out its text';
    throw new XMLStreamError('undeclared-entity', reason, token.location());
  }
  writeReference(markup, name);
}
