// A tree as XML. Its names come from a reader, so unlike a writer this has nothing to check or repair.
import { Output } from '../../output/output.js';
import { Serializer, type WrittenReference } from '../../output/serializer.js';
import { utf8ToString } from '../../xml/bytes.js';
import { declarationName, declarationsSince, type Scope } from '../../xml/namespaces.js';

/** What is needed of an element. */
interface Tree {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly content: readonly (Tree | string)[];
  getNamespaceContext(): Scope;
  unreadIn(key: number | string): readonly WrittenReference[] | undefined;
}

/** What only XML 1.1 can read: a reference to a control character, or a prefix that is undeclared. */
const ONLY_XML_11 = /&#(?:[1-8]|1[124-9]|2\d|3[01]);| xmlns:[^\s=]+=""(?=[^<>]*>)/;

export function serialize(root: Tree): string {
  const xml = spelled((serializer) => {
    const open: { element: Tree; index: number }[] = [];
    const start = (element: Tree, outer: Scope | undefined): void => {
      writeStartTag(serializer, element, outer, element.content.length === 0, true);
      if (element.content.length > 0) open.push({ element, index: 0 });
    };
    start(root, undefined);
    while (open.length > 0) {
      const top = open[open.length - 1];
      const node = top.element.content.at(top.index++);
      if (node === undefined) serializer.endTag(open.pop()!.element.name);
      else if (typeof node !== 'string') start(node, top.element.getNamespaceContext());
      else {
        const unread = top.element.unreadIn(top.index - 1);
        if (unread === undefined) serializer.text(node, true);
        else serializer.withReferences(node, unread);
      }
    }
  });
  return ONLY_XML_11.test(xml) ? `<?xml version="1.1"?>${xml}` : xml;
}

/** With no `outer` scope, all that is in scope is declared. Unless it `refers`, references to unread entities become text. */
export function serializeStartTag(element: Tree, outer: Scope | undefined, refers: boolean): string {
  return spelled((serializer) => writeStartTag(serializer, element, outer, false, refers));
}

function writeStartTag(
  serializer: Serializer,
  element: Tree,
  outer: Scope | undefined,
  empty: boolean,
  refers: boolean,
): void {
  const scope = element.getNamespaceContext();
  const declared =
    outer === undefined
      ? scope.getBindings()
      : declarationsSince(scope, outer).map(({ prefix, uri }) => [prefix, uri]);
  serializer.openStartTag(element.name);
  for (const [prefix, uri] of declared) serializer.attribute(declarationName(prefix), uri, true);
  for (const [name, value] of Object.entries(element.attributes)) {
    const unread = refers ? element.unreadIn(name) : undefined;
    if (unread === undefined) serializer.attribute(name, value, true);
    else serializer.withReferences(value, unread, name);
  }
  serializer.closeStartTag(empty);
}

/** It spells as for XML 1.1, which 1.0 reads the same unless `ONLY_XML_11` matches. */
function spelled(write: (serializer: Serializer) => void): string {
  const output = new Output(undefined);
  const serializer = new Serializer(output);
  output.promiseToBeBrief();
  serializer.setXml11(true);
  write(serializer);
  return output.take((bytes) => utf8ToString(bytes, 0, bytes.length));
}
