// Changing the start tag that is still open. Its text is taken back from the output and written again, so all that
// is not changed keeps its quotes, references and line breaks.
import { aboutAttribute } from '../output/serializer.js';
import { Flag, type Token } from '../reader/wall.js';
import { utf8ToString } from '../xml/bytes.js';
import { isSpace } from '../xml/characters.js';
import { XMLStreamError } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import { declarationName, Scope } from '../xml/namespaces.js';
import { utf8Length } from '../xml/utf8.js';
import { copyEndTag, isCopyable } from './copy-tags.js';
import type { Markup } from './markup.js';
import {
  checkDeclaration,
  checkEncodable,
  needTag,
  type Preferences,
  writeAttribute,
  writeDeclaration,
} from './names.js';
import { splitName, type StartTag } from './start-tag.js';
import { endOfName, nextAttribute } from './tag-text.js';

/** What becomes of an attribute that is on the tag. With neither a name nor a value it is removed. */
export interface AttributeChange {
  readonly name?: string;
  readonly value?: string;
  /** The entities that `&name;` in the value refers to. Any other is text. */
  readonly entities?: ReadonlySet<string>;
}

export function setAttribute(
  markup: Markup,
  name: string,
  value: string,
  uri: string | undefined,
  preferences: Preferences,
): void {
  const written = isDeclaration(name) ? undefined : findAttribute(markup, name, uri);
  if (written !== undefined) changeAttributes(markup, new Map([[written, { value }]]));
  else beforeLastBlanks(markup, () => writeAttribute(markup, name, value, uri, preferences));
}

export function removeAttribute(markup: Markup, name: string, uri: string | undefined): void {
  if (isDeclaration(name))
    throw new XMLStreamError('invalid-argument', 'A namespace declaration is no attribute, and stays');
  const written = findAttribute(markup, name, uri);
  if (written !== undefined) changeAttributes(markup, new Map([[written, {}]]));
}

/** Takes the changes by the names as they are written. If it throws, the tag is as it was. */
export function changeAttributes(markup: Markup, changes: ReadonlyMap<string, AttributeChange>): void {
  const { output } = markup;
  const tag = needTag(markup, 'An attribute');
  checkNewNames(tag, changes);
  const text = markup.takeTag();
  const start = output.end;
  let copied = 0;
  try {
    for (
      let at = nextAttribute(text, endOfName(text, 1));
      at !== undefined;
      at = nextAttribute(text, at.end)
    ) {
      const change = changes.get(at.name);
      if (change === undefined) continue;
      if (isRemoval(change)) {
        output.text(text.slice(copied, at.from));
        copied = at.end;
      }
      if (change.name !== undefined) {
        output.text(text.slice(copied, at.start) + change.name);
        copied = at.start + at.name.length;
      }
      if (change.value !== undefined) {
        output.text(text.slice(copied, at.quote + 1));
        writeValue(markup, at.name, change.value, text.charCodeAt(at.quote), change.entities);
        copied = at.end - 1;
      }
    }
    output.text(text.slice(copied));
  } catch (error) {
    output.setEnd(start);
    output.text(text);
    throw error;
  }
  const gone = [...changes].filter(([, change]) => change.name !== undefined || isRemoval(change));
  if (gone.length > 0) tag.remove(new Set(gone.map(([name]) => name)));
  for (const [old, { name, value }] of changes) {
    if (name !== undefined) addName(tag, name);
    if (value !== undefined) markup.noteAttribute(name ?? old, value);
  }
}

/** Renames the element of the open tag. With a namespace, the name's prefix is bound to it. */
export function renameElement(markup: Markup, name: string, uri: string | undefined): void {
  const { tags } = markup;
  const tag = needTag(markup, 'A new name');
  const { prefix } = splitName(name);
  if (markup.spell.highest < 0xffff) checkEncodable(markup, name);
  const text = markup.takeTag();
  markup.spell.openStartTag(name);
  markup.output.text(text.slice(endOfName(text, 1)));
  const old = tags.nameAt(tags.depth);
  tags.rename(name);
  // A prefix that a lenient reader has let pass undeclared may stay so.
  if (uri === undefined && prefix !== '' && old.startsWith(`${prefix}:`)) return;
  tag.forgetElementName();
  if (uri !== undefined && tags.scope.getNamespaceURI(prefix) !== uri) {
    const declaration = declarationName(prefix);
    if (tag.has(declaration) && tag.allows(prefix, uri)) {
      checkDeclaration(markup, prefix, uri, false);
      changeAttributes(markup, new Map([[declaration, { value: uri }]]));
      tags.enterScope(new Scope(prefix, uri, tags.scope), undefined);
    } else beforeLastBlanks(markup, () => writeDeclaration(markup, prefix, uri));
  }
  if (prefix !== '' || uri !== undefined) tag.need(prefix, uri);
}

/** Copies an end tag under the name that its element has in the output. */
export function copyRenamedEndTag(markup: Markup, token: Token): void {
  if (token.has(Flag.Empty) || !isCopyable(markup, token)) return copyEndTag(markup, token);
  const { tags, output } = markup;
  markup.begin(EventType.END_ELEMENT);
  output.text('</');
  output.text(tags.nameAt(tags.depth));
  output.copy(token.segment.bytes, token.start + '</'.length + utf8Length(token.name().text), token.end);
  tags.pop();
}

/** The name under which a tag has this attribute, if it has it. */
export function writtenName(
  tag: { has(name: string): boolean },
  scope: Scope,
  name: string,
  uri: string | undefined,
): string | undefined {
  const { prefix, localName } = splitName(name);
  if (uri === undefined && tag.has(name)) return name;
  uri ??= prefix === '' ? '' : scope.getNamespaceURI(prefix);
  if (uri === '') return prefix === '' && tag.has(name) ? name : undefined;
  const names = uri === undefined ? [] : scope.getPrefixes(uri).map((each) => `${each}:${localName}`);
  return names.find((each) => tag.has(each));
}

/** Cuts a value at its references to these entities, whose names are then at the odd indexes. */
export function splitAtReferences(value: string, entities: ReadonlySet<string> | undefined): string[] {
  if (entities === undefined) return [value];
  const parts: string[] = [];
  let at = 0;
  for (const { 0: whole, 1: name, index } of value.matchAll(/&([^&;]+);/g)) {
    if (!entities.has(name)) continue;
    parts.push(value.slice(at, index), name);
    at = index + whole.length;
  }
  return [...parts, value.slice(at)];
}

function isDeclaration(name: string): boolean {
  return name === 'xmlns' || splitName(name).prefix === 'xmlns';
}

function isRemoval({ name, value }: AttributeChange): boolean {
  return name === undefined && value === undefined;
}

function findAttribute(markup: Markup, name: string, uri: string | undefined): string | undefined {
  return writtenName(needTag(markup, 'An attribute'), markup.tags.scope, name, uri);
}

function checkNewNames(tag: StartTag, changes: ReadonlyMap<string, AttributeChange>): void {
  let given: Set<string> | undefined;
  for (const { name } of changes.values()) {
    if (name === undefined) continue;
    if (isDeclaration(name)) throw new XMLStreamError('invalid-name', 'The name is that of a declaration');
    const own = changes.get(name);
    const stays = tag.has(name) && (own === undefined || (own.name === undefined && !isRemoval(own)));
    if (stays || given?.has(name) === true)
      throw new XMLStreamError('duplicate-attribute', `The element already has the attribute "${name}"`);
    (given ??= new Set()).add(name);
  }
}

function addName(tag: StartTag, name: string): void {
  const split = splitName(name);
  if (split.prefix !== '') tag.need(split.prefix, undefined);
  tag.add(name, split);
}

function writeValue(
  { output, spell, settings }: Markup,
  name: string,
  value: string,
  quote: number,
  entities: ReadonlySet<string> | undefined,
): void {
  try {
    splitAtReferences(value, entities).forEach((part, index) => {
      if (index % 2 === 1) output.text(`&${part};`);
      else spell.attributeValue(part, quote, settings.replaceIllegal);
    });
  } catch (error) {
    throw aboutAttribute(name, error);
  }
}

/** Lets `add` write to the open tag before the blanks that it ends in, as `<a />` does. */
function beforeLastBlanks(markup: Markup, add: () => void): void {
  const { output } = markup;
  needTag(markup, 'An attribute');
  const bytes = output.reserve(0);
  let end = output.end;
  while (end > 0 && isSpace(bytes[end - 1])) end--;
  if (end === output.end) return add();
  const blanks = utf8ToString(bytes, end, output.end);
  output.setEnd(end);
  try {
    add();
  } finally {
    output.text(blanks);
  }
}
