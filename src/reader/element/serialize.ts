// A tree as XML. Its names come from a reader, so unlike a writer this has nothing to check or repair.
import { isCharacter } from '../../xml/characters.js';
import { declarationsSince, type Scope } from '../../xml/namespaces.js';
import type { Element } from './element.js';

/* eslint-disable no-control-regex */
const IN_TEXT = /[&<>\0-\x08\x0b-\x1f\x7f-\x9f\u2028\ufffe\uffff]/g;
const IN_ATTRIBUTE = /[&<>"\0-\x1f\x7f-\x9f\u2028\ufffe\uffff]/g;
/* eslint-enable no-control-regex */
const NAMED: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Spells tags and text, and notes whether only XML 1.1 can read them. */
export class Speller {
  needsXml11: boolean = false;

  /** Without its closing bracket. With no `outer` scope, all that is in scope is declared. */
  startTag(element: Element, outer: Scope | undefined): string {
    const scope = element.getNamespaceContext();
    let tag = `<${element.name}`;
    if (outer === undefined)
      for (const [prefix, uri] of scope.getBindings()) tag += this.declaration(prefix, uri);
    else for (const { prefix, uri } of declarationsSince(scope, outer)) tag += this.declaration(prefix, uri);
    for (const [name, value] of Object.entries(element.attributes))
      tag += ` ${name}="${this.escape(value, IN_ATTRIBUTE)}"`;
    return tag;
  }

  escape(text: string, pattern: RegExp): string {
    return text.replace(pattern, (character) => {
      const code = character.charCodeAt(0);
      // Only a lenient reader gives such a character.
      if (!isCharacter(code, true)) return '\ufffd';
      if (!isCharacter(code, false)) this.needsXml11 = true;
      return NAMED[character] ?? `&#${code};`;
    });
  }

  private declaration(prefix: string, uri: string): string {
    if (prefix !== '' && uri === '') this.needsXml11 = true;
    return ` xmlns${prefix === '' ? '' : ':'}${prefix}="${this.escape(uri, IN_ATTRIBUTE)}"`;
  }
}

export function serialize(root: Element): string {
  const speller = new Speller();
  const open: { element: Element; index: number }[] = [];
  const start = (element: Element, outer: Scope | undefined): string => {
    if (element.content.length > 0) open.push({ element, index: 0 });
    return speller.startTag(element, outer) + (element.content.length > 0 ? '>' : '/>');
  };
  let xml = start(root, undefined);
  while (open.length > 0) {
    const top = open[open.length - 1];
    const node = top.element.content.at(top.index++);
    if (node === undefined) xml += `</${open.pop()!.element.name}>`;
    else if (typeof node === 'string') xml += speller.escape(node, IN_TEXT);
    else xml += start(node, top.element.getNamespaceContext());
  }
  return speller.needsXml11 ? `<?xml version="1.1"?>${xml}` : xml;
}
