// Conditional inclusion (XML Schema 1.1, part 1, 4.2.2), by which one schema serves processors of both versions.
import type { Token } from '../../../reader/wall.js';
import { parseQName } from '../../../xml/lexical.js';
import { BUILT_IN_TYPES } from '../datatypes/built-in.js';
import { isBoundName } from '../datatypes/primitives.js';
import { FACET_NAMES, XSD_NAMESPACE } from '../datatypes/simple-type.js';
import { collapse, itemsOf } from '../datatypes/values.js';

const VERSIONING_NAMESPACE = 'http://www.w3.org/2007/XMLSchema-versioning';
const VERSION = 1;

/** Whether the attributes of this start tag ask a processor of version 1.0 to leave its element out. */
export function isForOtherVersion(tag: Token): boolean {
  for (let index = 0; index < tag.attributeCount(); index++) {
    const name = tag.attributeName(index);
    if (!name.prefixed || tag.namespaceOf(name) !== VERSIONING_NAMESPACE) continue;
    if (excludes(name.localName, collapse(tag.attributeValue(index)), tag)) return true;
  }
  return false;
}

function excludes(condition: string, value: string, { scope }: Token): boolean {
  if (condition === 'minVersion') return Number(value) > VERSION;
  if (condition === 'maxVersion') return Number(value) <= VERSION;
  const found = /^(type|facet)(Available|Unavailable)$/.exec(condition);
  if (found === null) return false;
  const available = itemsOf(value).every((item) => {
    if (!isBoundName(item, scope)) return false;
    const { namespaceURI, localName } = parseQName(item, scope);
    if (namespaceURI !== XSD_NAMESPACE) return false;
    return found[1] === 'facet'
      ? FACET_NAMES.includes(localName)
      : BUILT_IN_TYPES.has(localName) || localName === 'anyType';
  });
  return available === (found[2] === 'Unavailable');
}
