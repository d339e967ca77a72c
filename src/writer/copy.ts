// Copying a reader's event: as a range of its input where that says the same in the output, else by value.
import type { Gate } from '../reader/cursor.js';
import type { Reader } from '../reader/reader.js';
import { Field, Flag } from '../reader/tape/layout.js';
import { afterStartTag } from '../reader/tape/tape.js';
import { Byte } from '../xml/characters.js';
import { EventType } from '../xml/event-type.js';
import { declarationsSince, ROOT_SCOPE, Scope } from '../xml/namespaces.js';
import { readCodePoint } from '../xml/utf8.js';
import { formatDoctype } from './doctype.js';
import { UTF_8_OUTPUT } from './encodings.js';
import { breaksLine, Place } from './escape.js';
import { CDATA_OPEN, EMPTY_START, type Markup, NOTHING_OPEN, Phase } from './markup.js';
import { checkEncodable } from './names.js';

/** New values for some of a start tag's attributes, by index. */
export type AttributeValues = readonly (string | undefined)[];

const UNUSUAL = Flag.Rewritten | Flag.Defaults;
const KEPT = Flag.TypeMask | Flag.Empty | Flag.Continued;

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
  const lowest = reader.stride(gate, Math.max(floor, markup.frameDepth - shift, 1 - shift));
  if (lowest < 0) return;
  const { records, at } = tape;
  for (let depth = lowest + 1; depth <= reader.depth; depth++)
    markup.open[depth + shift - 1] = reader.openName(depth);
  markup.depth = reader.depth + shift;
  markup.last = records[at] & KEPT;
  markup.tagStart = records[at + Field.Start];
  output.to = records[at + Field.End];
}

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

export function copyStartTag(markup: Markup, reader: Reader, values: AttributeValues | undefined): void {
  // A default attribute has no bytes that a new value could take the place of.
  if (
    isCopyable(markup, reader) &&
    (values === undefined || !reader.hasFlag(Flag.Defaults | Flag.Rewritten))
  ) {
    // The sink may read other XML, which moves the reader's tape, so positions are read after it has run.
    markup.begin(EventType.START_ELEMENT);
    markup.open[markup.depth++] = reader.getPrefixedName();
    copyTagBytes(markup, reader, values);
  } else rewriteStartTag(markup, reader, values);

  const mirrored = markup.mirror === reader.outerScope();
  if (reader.scope !== reader.outerScope()) adoptScope(markup, reader);
  if (!mirrored && reader.settings.namespaces) repairScope(markup, reader);
}

/** Whether the current token's bytes mean in the output what they mean in the input. */
export function isCopyable(markup: Markup, reader: Reader): boolean {
  if (!markup.takesRanges(reader.document.xml11)) return false;
  if (markup.verbatim) return true;
  if (reader.hasFlag(Flag.Rewritten) || (markup.oneLine && hasControls(reader))) return false;
  return !reader.hasFlag(Flag.Defaults) || markup.doctype?.copiedFrom === reader.document;
}

function hasControls({ tape: { records, at, segment } }: Reader): boolean {
  const { bytes } = segment;
  for (let i = records[at + Field.Start], end = records[at + Field.End]; i < end; i++) {
    const byte = bytes[i];
    if (byte >= Byte.Space && byte < Byte.Delete) continue;
    if (byte <= Byte.Delete || ((byte === 0xc2 || byte === 0xe2) && breaksLine(readCodePoint(bytes, i, end))))
      return true;
  }
  return false;
}

function copyToken(markup: Markup, { tape: { records, at, segment } }: Reader): void {
  markup.copyRange(segment, records[at + Field.Start], records[at + Field.End], records[at] & KEPT);
}

function copyTagBytes(markup: Markup, reader: Reader, values: AttributeValues | undefined): void {
  const { tape } = reader;
  const { segment } = tape;
  const field = (index: number, name: Field): number => tape.records[tape.at + index * Field.Size + name];
  let from = (markup.tagStart = field(0, Field.Start));
  for (let index = 0; values !== undefined && index < values.length; index++) {
    const value = values[index];
    if (value === undefined) continue;
    markup.output.copy(segment, from, field(1 + index, Field.From));
    from = field(1 + index, Field.To);
    markup.enclosed(
      '',
      value,
      segment.bytes[from] === Byte.Quote ? Place.Attribute : Place.SingleQuoted,
      '',
      true,
    );
  }
  markup.copyRange(segment, from, field(0, Field.End), field(0, Field.Head) & KEPT);
}

function rewriteStartTag(markup: Markup, reader: Reader, values: AttributeValues | undefined): void {
  const { tape } = reader;
  const count = (afterStartTag(tape.records, tape.at) - tape.at) / Field.Size - 1;
  const attributeCount = reader.getAttributeCount();
  const items = Array.from({ length: count }, (_, index) => {
    const record = tape.at + (1 + index) * Field.Size;
    const value = (index < attributeCount ? values?.[index] : undefined) ?? tape.value(record);
    return { name: tape.name(record), value, start: Math.max(tape.records[record + Field.Start], 0) };
  }).sort((a, b) => a.start - b.start);
  const element = tape.name(tape.at);
  if (markup.highest < 0xffff)
    for (const { text } of [element, ...items.map(({ name }) => name)]) checkEncodable(markup, text);

  const tag = markup.startElement(element.text);
  tag.full = !reader.isEmptyElement();
  const keep = (prefix: string): void => {
    const uri = reader.scope.getNamespaceURI(prefix);
    if (uri !== undefined && reader.settings.namespaces) tag.need(prefix, uri);
  };
  keep(element.prefix.text);
  for (const { name, value } of items) {
    if (name.declares !== undefined && name.declares !== '' && value === '' && !markup.xml11) continue;
    markup.attribute(name.text, value, true);
    const prefixed = name.prefixed && name.declares === undefined;
    tag.add(name.text, prefixed ? { prefix: name.prefix.text, localName: name.localName } : undefined);
    if (prefixed) keep(name.prefix.text);
  }
}

/** Notes the declarations that came with the copied tag. */
function adoptScope(markup: Markup, reader: Reader): void {
  const outer = reader.outerScope();
  let { scope } = markup;
  if (scope === outer) scope = reader.scope;
  else
    for (const { prefix, uri } of declarationsSince(reader.scope, outer))
      scope = new Scope(prefix, uri, scope);
  markup.enterScope(scope, markup.mirror === outer ? reader.scope : undefined);
}

/** Declares every binding that the output lacks, since values such as `xsi:type` use prefixes too. */
function repairScope(markup: Markup, reader: Reader): void {
  const bindings = reader.scope === ROOT_SCOPE ? new Map<string, string>() : reader.scope.getBindings();
  if (!bindings.has('')) bindings.set('', '');
  const missing = [...bindings].filter(([prefix, uri]) => markup.scope.getNamespaceURI(prefix) !== uri);
  if (missing.length === 0 || markup.settings.repairNamespaces) {
    if (missing.length > 0) markup.openTag(reader.scope);
    for (const [prefix, uri] of missing) markup.declare(prefix, uri, true);
    markup.enterScope(markup.scope, reader.scope);
  } else {
    // The tag's check finds a name that needs one of them.
    markup.openTag(reader.scope)!.readCopy();
  }
}

function copyEndTag(markup: Markup, reader: Reader): void {
  const empty = reader.hasFlag(Flag.Empty);
  const same =
    markup.depth > 0 &&
    markup.open[markup.depth - 1] === reader.getPrefixedName() &&
    markup.tag?.empty !== true;
  if (same && !empty && isCopyable(markup, reader)) {
    markup.begin(EventType.END_ELEMENT);
    copyToken(markup, reader);
  } else return markup.endElement(!empty);
  markup.pop();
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
