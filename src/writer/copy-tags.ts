// Copying start and end tags, with the namespaces that they need.
import { hasLineBreak } from '../output/one-line.js';
import { type DocumentInfo, Field, Flag, PIECE_SIZE, type Token } from '../reader/wall.js';
import { EventType } from '../xml/event-type.js';
import { ROOT_SCOPE } from '../xml/namespaces.js';
import { utf8Length } from '../xml/utf8.js';
import type { Markup } from './markup.js';
import { checkEncodable } from './names.js';

/** Whether the token's bytes mean in the output what they mean in the input. */
export function isCopyable(markup: Markup, token: Token): boolean {
  if (!markup.takesBytes(token.document.xml11) || token.hasNewValue()) return false;
  if (markup.settings.verbatim) return true;
  if (token.has(Flag.Rewritten) || breaksOneLine(markup, token)) return false;
  return !token.has(Flag.Defaults) || hasDoctypeOf(markup, token);
}

/** Whether a token that is not copyable could be, were it not for its line breaks. Its values need no decoding then. */
export function onlyBreaksOneLine(markup: Markup, token: Token): boolean {
  const asWritten =
    !token.has(Flag.Rewritten | Flag.Given | Flag.Defaults) && !token.document.xml11 && !token.hasNewValue();
  return asWritten && markup.spell.oneLine && markup.takesBytes(false) && token.size() <= 2 * PIECE_SIZE;
}

export function breaksOneLine(markup: Markup, token: Token): boolean {
  return markup.spell.oneLine && hasLineBreak(token.segment, token.start, token.end);
}

/** Whether the output has the whole DOCTYPE of the token's document. */
export function hasDoctypeOf(markup: Markup, { document }: { readonly document: DocumentInfo }): boolean {
  return document.dtd !== undefined && markup.order.doctype?.copiedFrom === document.dtd;
}

/** Whether the output may refer to entities that the token's DTD leaves to a part that was not read. */
export function keepsUnread(markup: Markup, token: Token): boolean {
  const { dtd } = token.document;
  return hasDoctypeOf(markup, token) || (dtd !== undefined && markup.order.doctype?.namesSubsetOf === dtd);
}

export function copyStartTag(markup: Markup, token: Token): void {
  const { tags } = markup;
  const spliced = token.has(Flag.Spliced);
  // A default attribute has no bytes that a new value could take the place of.
  if (isCopyable(markup, token) && !(spliced && token.has(Flag.Defaults | Flag.Rewritten))) {
    markup.begin(EventType.START_ELEMENT);
    tags.push(token.name().text);
    markup.copyToken(token);
  } else if (!spliced && onlyBreaksOneLine(markup, token)) copyStartTagOnOneLine(markup, token);
  else rewriteStartTag(markup, token);

  const mirrored = tags.mirrors(token.outerScope());
  if (token.declarationCount() !== 0) tags.adoptScope(token);
  if (!mirrored && token.namespaces) repairScope(markup, token);
}

function copyStartTagOnOneLine(markup: Markup, token: Token): void {
  const { text } = token.name();
  const tag = markup.startElement(text);
  tag.full = !token.has(Flag.Empty);
  const end = token.end - (tag.full ? '>' : '/>').length;
  markup.output.copyOnOneLine(true, token.segment, token.start + '<'.length + utf8Length(text), end);
  const written = [text];
  const count = token.attributeCount() + token.declarationCount();
  for (let index = 0; index < count; index++) written.push(token.attributeName(index).text);
  tag.noteCopy(written, token.namespaces ? token.scope : undefined);
}

function rewriteStartTag(markup: Markup, token: Token): void {
  const element = token.name();
  const order = writtenOrder(token);
  const names = order.map((index) => token.attributeName(index));
  if (markup.spell.highest < 0xffff) for (const { text } of [element, ...names]) checkEncodable(markup, text);

  const tag = markup.startElement(element.text);
  const written = [element.text];
  tag.full = !token.has(Flag.Empty);
  for (let at = 0; at < order.length; at++) {
    const { text, declares } = names[at];
    const value = token.attributeValue(order[at]);
    // Only XML 1.1 can undeclare a prefix.
    if (value === '' && declares !== undefined && declares !== '' && !markup.spell.xml11) continue;
    const references =
      token.has(Flag.Entities | Flag.Defaults) && keepsUnread(markup, token)
        ? token.references(order[at])
        : undefined;
    if (references === undefined) markup.attribute(text, value, true);
    else {
      for (const { name } of references) checkEncodable(markup, name);
      markup.spell.withReferences(value, references, text);
    }
    written.push(text);
  }
  tag.noteCopy(written, token.namespaces ? token.scope : undefined);
}

/** The indexes of a start tag's attributes and declarations, which a token lists apart, as they are written. */
function writtenOrder(token: Token): number[] {
  const attributes = token.attributeCount();
  const count = attributes + token.declarationCount();
  const startOf = (index: number): number => Math.max(token.attributeField(index, Field.Start), 0);
  const order: number[] = [];
  for (let attribute = 0, declaration = attributes; order.length < count;) {
    const first =
      declaration === count || (attribute < attributes && startOf(attribute) <= startOf(declaration));
    order.push(first ? attribute++ : declaration++);
  }
  return order;
}

/** Declares every binding that the output lacks, since values such as `xsi:type` use prefixes too. */
function repairScope(markup: Markup, { scope }: Token): void {
  const { tags } = markup;
  const bindings = scope === ROOT_SCOPE ? new Map<string, string>() : scope.getBindings();
  if (!bindings.has('')) bindings.set('', '');
  const missing = [...bindings].filter(([prefix, uri]) => tags.scope.getNamespaceURI(prefix) !== uri);
  if (missing.length === 0 || markup.settings.repairNamespaces) {
    if (missing.length > 0) markup.openTag(scope);
    for (const [prefix, uri] of missing) markup.declare(prefix, uri, true);
    tags.enterScope(tags.scope, scope);
  } else {
    // The tag's check finds a name that needs one of them.
    markup.openTag(scope)!.readCopy();
  }
}

export function copyEndTag(markup: Markup, token: Token): void {
  if (markup.endEmptyElement(token)) return;
  const { tags, depth } = markup;
  const empty = token.has(Flag.Empty);
  const asWritten = !empty && depth > 0 && depth === tags.depth && isCopyable(markup, token);
  if (!asWritten || tags.nameAt(depth) !== token.name().text) return markup.endElement(!empty);
  markup.begin(EventType.END_ELEMENT);
  tags.pop();
  markup.copyToken(token);
}
