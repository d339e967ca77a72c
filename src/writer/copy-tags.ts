// Copying start and end tags, with the namespaces that they need.
import type { Reader } from '../reader/reader.js';
import { Field, Flag } from '../reader/tape/layout.js';
import { afterStartTag } from '../reader/tape/tape.js';
import { Byte } from '../xml/characters.js';
import { EventType } from '../xml/event-type.js';
import { ROOT_SCOPE } from '../xml/namespaces.js';
import { adoptScope, copyToken, isCopyable, KEPT } from './copy-range.js';
import { Place } from './escape.js';
import { type Markup } from './markup.js';
import { checkEncodable } from './names.js';

/** New values for some of a start tag's attributes, by index. */
export type AttributeValues = readonly (string | undefined)[];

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

export function copyEndTag(markup: Markup, reader: Reader): void {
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
