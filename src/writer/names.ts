// Elements and attributes that are written by name: which prefix each gets, and what is declared for it.
import { isNCName } from '../xml/characters.js';
import { XMLStreamError } from '../xml/errors.js';
import { declarationName, declarationProblem, XML_NAMESPACE, XMLNS_NAMESPACE } from '../xml/namespaces.js';
import type { Markup } from './markup.js';
import { splitName, type StartTag } from './start-tag.js';
import type { QNameValue } from './typed-calls.js';

/** The prefixes that `setPrefix` has chosen, by namespace. */
export type Preferences = Map<string, string> | undefined;

export function writeStartTag(
  markup: Markup,
  name: string,
  uri: string | undefined,
  preferences: Preferences,
): StartTag {
  const split = splitName(name);
  let { prefix } = split;
  if (prefix === 'xmlns')
    throw new XMLStreamError('invalid-namespace', 'An element cannot have the prefix "xmlns"');
  if (uri !== undefined) {
    // An empty element before this one may still hold a scope open.
    markup.endEmptyTag();
    if (prefix === '' && uri !== '' && markup.tags.scope.getNamespaceURI('') !== uri) {
      prefix = preferences?.get(uri) ?? markup.tags.scope.getPrefix(uri) ?? '';
      if (prefix !== '') name = `${prefix}:${name}`;
    }
    checkDeclaration(markup, prefix, uri, false);
  }
  if (markup.spell.highest < 0xffff) checkEncodable(markup, name);
  const tag = markup.startElement(name);
  if (prefix !== '' || uri !== undefined) use(markup, tag, prefix, uri);
  return tag;
}

export function writeAttribute(
  markup: Markup,
  name: string,
  value: string,
  uri: string | undefined,
  preferences: Preferences,
): void {
  let split = splitName(name);
  if (name === 'xmlns' || split.prefix === 'xmlns') {
    return writeDeclaration(markup, name === 'xmlns' ? '' : split.localName, value);
  }
  const tag = needTag(markup, 'An attribute');
  if (uri !== undefined && (uri !== '' || split.prefix !== '')) {
    if (split.prefix === '' || !isAvailable(markup, tag, split.prefix, uri)) {
      name = `${choosePrefix(markup, tag, uri, preferences)}:${split.localName}`;
      split = splitName(name);
    }
    checkDeclaration(markup, split.prefix, uri, false);
  }
  if (tag.has(name))
    throw new XMLStreamError('duplicate-attribute', `The element already has the attribute "${name}"`);
  if (markup.spell.highest < 0xffff) checkEncodable(markup, name);
  if (split.prefix !== '') use(markup, tag, split.prefix, uri);
  markup.attribute(name, value, markup.settings.replaceIllegal);
  tag.add(name, split);
}

export function writeDeclaration(markup: Markup, prefix: string, uri: string): void {
  const tag = needTag(markup, 'A namespace declaration');
  checkDeclaration(markup, prefix, uri, markup.spell.xml11);
  const declared = tag.has(declarationName(prefix));
  if (declared && (markup.tags.scope.getNamespaceURI(prefix) ?? '') === uri) return;
  if (declared || !tag.allows(prefix, uri)) {
    throw new XMLStreamError(
      'invalid-namespace',
      `The tag already binds or uses ${declarationName(prefix)} for another namespace`,
    );
  }
  markup.declare(prefix, uri, false);
}

/** A name as a value, with a prefix that means its namespace here. */
export function spellQName(markup: Markup, value: QNameValue, preferences: Preferences): string {
  if (typeof value?.localName !== 'string' || !isNCName(value.localName))
    throw new XMLStreamError(
      'invalid-value',
      'A QName needs a localName that is an XML name without a colon',
    );
  const { localName, namespaceURI: uri = '' } = value;
  let { prefix = '' } = value;
  const tag = markup.openTag();
  if (markup.tags.scope.getNamespaceURI(prefix) !== uri) {
    if (uri === '')
      throw new XMLStreamError(
        'invalid-namespace',
        'A QName in no namespace can have no prefix, and no default namespace around it',
      );
    const bound = markup.tags.scope.getPrefix(uri);
    if (bound !== undefined) prefix = bound;
    else if (tag === undefined)
      throw new XMLStreamError('undeclared-prefix', 'No prefix is bound to the namespace of the QName');
    // Binding a prefix anew could change what a name on the tag means.
    else if (
      prefix === '' ||
      markup.tags.scope.getNamespaceURI(prefix) !== undefined ||
      !isAvailable(markup, tag, prefix, uri)
    )
      prefix = choosePrefix(markup, tag, uri, preferences);
    checkDeclaration(markup, prefix, uri, false);
  }
  if (tag !== undefined) use(markup, tag, prefix, uri);
  return prefix === '' ? localName : `${prefix}:${localName}`;
}

export function checkDeclaration(markup: Markup, prefix: string, uri: string, mayUndeclare: boolean): void {
  if (typeof uri !== 'string') throw new XMLStreamError('invalid-argument', 'A namespace must be a string');
  if (prefix !== '' && (typeof prefix !== 'string' || !isNCName(prefix))) {
    throw new XMLStreamError('invalid-name', 'The prefix is not an XML name without a colon');
  }
  if (markup.spell.highest < 0xffff) checkEncodable(markup, prefix);
  const problem = declarationProblem(prefix, uri, mayUndeclare);
  if (problem !== undefined) throw new XMLStreamError('invalid-namespace', problem);
}

export function checkEncodable(markup: Markup, name: string): void {
  for (const character of name) {
    if (!markup.spell.has(character.codePointAt(0)!, false)) {
      throw new XMLStreamError(
        'unencodable-character',
        `${markup.settings.encoding.name} cannot spell the name "${name}"`,
      );
    }
  }
}

export function needTag(markup: Markup, what: string): StartTag {
  const tag = markup.openTag();
  if (tag === undefined)
    throw new XMLStreamError(
      'wrong-state',
      `${what} must come right after its start tag, before any content`,
    );
  return tag;
}

function use(markup: Markup, tag: StartTag, prefix: string, uri: string | undefined): void {
  // Only XML 1.1 can take a prefix away again, so in 1.0 one that is bound leaves nothing to check.
  if (uri === undefined && !markup.spell.xml11 && markup.tags.scope.getNamespaceURI(prefix) !== undefined)
    return;
  tag.need(prefix, uri);
  const missing = uri !== undefined && markup.tags.scope.getNamespaceURI(prefix) !== uri;
  if (missing && markup.settings.repairNamespaces) markup.declare(prefix, uri, false);
}

/** Whether the prefix has this namespace, or can be given it on this tag. */
function isAvailable(markup: Markup, tag: StartTag, prefix: string, uri: string): boolean {
  if (!tag.allows(prefix, uri)) return false;
  return markup.tags.scope.getNamespaceURI(prefix) === uri || !tag.has(declarationName(prefix));
}

function choosePrefix(markup: Markup, tag: StartTag, uri: string, preferences: Preferences): string {
  if (uri === XML_NAMESPACE) return 'xml';
  if (uri === XMLNS_NAMESPACE || uri === '')
    throw new XMLStreamError('invalid-namespace', 'No prefix can be bound to this namespace');
  const known = [preferences?.get(uri) ?? '', ...markup.tags.scope.getPrefixes(uri)];
  const usable = known.find((prefix) => prefix !== '' && isAvailable(markup, tag, prefix, uri));
  if (usable !== undefined) return usable;
  for (let number = 1; ; number++) {
    const prefix = `ns${number}`;
    if (
      markup.tags.scope.getNamespaceURI(prefix) === undefined &&
      !tag.uses(prefix) &&
      isAvailable(markup, tag, prefix, uri)
    )
      return prefix;
  }
}
