// Copying a reader's event: as a range of its input where that says the same in the output, else by value.
import type { Reader } from '../reader/reader.js';
import { Field, Flag } from '../reader/tape/layout.js';
import { Byte } from '../xml/characters.js';
import { EventType } from '../xml/event-type.js';
import { copyToken, hasControls, isCopyable } from './copy-range.js';
import { copyEndTag, copyStartTag } from './copy-tags.js';
import { formatDoctype } from './doctype.js';
import { UTF_8_OUTPUT } from './encodings.js';
import { Place } from './escape.js';
import { CDATA_OPEN, type Markup, NOTHING_OPEN, Phase } from './markup.js';
import { checkEncodable } from './names.js';

export function copyEvent(markup: Markup, reader: Reader): void {
  switch (reader.eventType) {
    case EventType.START_ELEMENT:
      return copyStartTag(markup, reader, undefined);
    case EventType.END_ELEMENT:
      return copyEndTag(markup, reader);
    case EventType.CHARACTERS:
    case EventType.SPACE:
      return copyCharacters(markup, reader);
    case EventType.CDATA:
      return copyCData(markup, reader);
    case EventType.COMMENT:
    case EventType.PROCESSING_INSTRUCTION:
      return copyCommentOrInstruction(markup, reader);
    case EventType.START_DOCUMENT:
      return copyDeclaration(markup, reader);
    case EventType.END_DOCUMENT:
      return copyDocumentEnd(markup);
    case EventType.DTD:
      return copyDoctype(markup, reader, true);
    case EventType.ENTITY_REFERENCE:
      return copyEntityReference(markup, reader);
    default:
      throw reader.wrongState('copyEventFromReader', 'an event');
  }
}

function copyCharacters(markup: Markup, reader: Reader): void {
  const outside = markup.depth === 0 && markup.settings.mode !== 'fragment' && reader.isWhiteSpace();
  // A reference cannot stand outside the root, and there the blanks mean nothing.
  if (outside && (reader.hasFlag(Flag.References) || !isCopyable(markup, reader))) {
    if (markup.indenter !== undefined || markup.oneLine) return;
    markup.begin(EventType.SPACE);
    return markup.output.text(reader.getText());
  }
  if (outside) markup.begin(EventType.SPACE);
  else if (!beginTextRange(markup, reader)) return markup.characters(reader.getText(), true);
  copyToken(markup, reader);
}

function copyCData(markup: Markup, reader: Reader): void {
  if (beginTextRange(markup, reader)) copyToken(markup, reader);
  else markup.cdata(reader.getText(), reader.isTextContinued(), true);
}

/**
 * Copies text or CDATA up to this index of its segment, and leaves a CDATA section open. Returns false if the
 * text has to be written by value.
 */
export function copyTextUpTo(markup: Markup, reader: Reader, end: number): boolean {
  if (!beginTextRange(markup, reader)) return false;
  const { records, at, segment } = reader.tape;
  markup.copyRange(
    segment,
    records[at + Field.Start],
    end,
    reader.eventType === EventType.CDATA ? CDATA_OPEN : NOTHING_OPEN,
  );
  return true;
}

/** Gets the output ready for the bytes of the current text or CDATA, and says whether they can go there. */
function beginTextRange(markup: Markup, reader: Reader): boolean {
  const cdata = reader.eventType === EventType.CDATA;
  const resumesSection = cdata && reader.hasFlag(Flag.Resumed);
  if (!resumesSection) markup.endOpenMarkup();
  if (!isCopyable(markup, reader)) return false;
  const { output } = markup;
  const { records, at, segment } = reader.tape;
  const follows = output.endsAt(segment, records[at + Field.Start]);
  if (resumesSection) {
    output.drainIfFull();
    return follows && markup.isInCData();
  }
  // Two texts that were apart in the input could together spell "]]>", or one line end for two.
  const last = output.lastByte();
  if (!cdata && !follows && (last === Byte.CloseBracket || last === Byte.Return)) return false;
  markup.begin(cdata ? EventType.CDATA : EventType.CHARACTERS);
  return true;
}

function copyCommentOrInstruction(markup: Markup, reader: Reader): void {
  if (!isCopyable(markup, reader)) return rewriteAside(markup, reader, reader.tape.value(reader.tape.at));
  markup.begin(reader.eventType);
  copyToken(markup, reader);
}

/** Writes the reader's comment or processing instruction with this value. */
export function rewriteAside(markup: Markup, reader: Reader, value: string): void {
  if (reader.eventType === EventType.COMMENT) return markup.comment(value);
  checkEncodable(markup, reader.getPITarget());
  markup.instruction(reader.getPITarget(), value);
}

function copyDeclaration(markup: Markup, reader: Reader): void {
  const { version, declaredEncoding, standalone, xml11 } = reader.document;
  const { encoding, mode } = markup.settings;
  // A document that is copied into another one, or after one in a fragment, leaves its declaration behind.
  if (version === undefined || markup.depth > 0 || (mode === 'fragment' && markup.phase !== Phase.Start))
    return;
  const unfit =
    !markup.verbatim && (reader.hasFlag(Flag.Rewritten) || (markup.oneLine && hasControls(reader)));
  if (unfit || encoding !== UTF_8_OUTPUT || markup.indenter !== undefined) {
    const named = declaredEncoding !== undefined || encoding !== UTF_8_OUTPUT;
    return markup.declaration(version, named ? encoding.name : undefined, standalone);
  }
  markup.begin(EventType.START_DOCUMENT);
  markup.xml11 = xml11;
  markup.standalone = standalone === true;
  copyToken(markup, reader);
}

/** The document may have been copied into another one, so only the caller can end the output. */
function copyDocumentEnd(markup: Markup): void {
  if (markup.depth === 0) markup.endOpenMarkup();
}

/**
 * Without the internal subset, the entities and default attributes that came from it are written out. A
 * filter that hides anything leaves it out, since it may define a secret.
 */
export function copyDoctype(markup: Markup, reader: Reader, withSubset: boolean): void {
  if (markup.depth > 0 || markup.settings.mode === 'fragment') return;
  const dtd = reader.document.dtd!;
  // No reference can stand for a character in most of a DTD.
  const spellable =
    reader.document.xml11 === markup.xml11 && (markup.highest > 0xffff || !/[^\t\n -~]/.test(dtd.text));
  const whole =
    markup.verbatim || (!dtd.repaired && (dtd.internalSubset === undefined || (withSubset && spellable)));
  const text = whole ? dtd.text : formatDoctype(dtd.rootName, dtd.systemId, dtd.publicId);
  checkEncodable(markup, dtd.rootName);
  markup.begin(EventType.DTD);
  if (whole && isCopyable(markup, reader)) copyToken(markup, reader);
  else markup.enclosed('', text, Place.Raw, '', true);
  markup.doctype = { text, copiedFrom: whole ? reader.document : undefined };
}

function copyEntityReference(markup: Markup, reader: Reader): void {
  const reference = `&${reader.getLocalName()};`;
  if (markup.doctype?.copiedFrom !== reader.document) {
    // Nothing is known of an entity that was not read, so to mention it loses nothing.
    if (reader.getText() === '') return markup.comment(` ${reference} `);
    throw reader.fault(
      'undeclared-entity',
      'The output does not declare the entity; read with replaceEntities: true to write out its text',
    );
  }
  checkEncodable(markup, reference);
  markup.begin(EventType.ENTITY_REFERENCE);
  markup.output.text(reference);
}
