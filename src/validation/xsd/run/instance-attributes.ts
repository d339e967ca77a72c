// What `xsi:type` and `xsi:nil` say (part 1, 2.6).
import { parseQName } from '../../../xml/lexical.js';
import { XSI_NAMESPACE } from '../../../xml/namespaces.js';
import type { Schema, Type } from '../components/model.js';
import { isBoundName } from '../datatypes/primitives.js';
import { collapse } from '../datatypes/values.js';
import type { StartTag } from './start-tag.js';

export function hasInstanceAttributes(tag: StartTag): boolean {
  const { token } = tag;
  for (let index = token.attributeCount() - 1; index >= 0; index--)
    if (tag.attributeNamespace(token.attributeName(index)) === XSI_NAMESPACE) return true;
  return false;
}

/** Undefined if the tag names no type. */
export function chosenType(tag: StartTag, schema: Schema): Type | 'malformed' | 'unknown' | undefined {
  const name = valueOf(tag, 'type');
  if (name === undefined) return undefined;
  if (!isBoundName(name, tag.scope)) return 'malformed';
  return schema.types.get(String(parseQName(name, tag.scope))) ?? 'unknown';
}

/** Undefined if the tag does not say. */
export function saysNil(tag: StartTag): boolean | undefined {
  const value = valueOf(tag, 'nil');
  return value === undefined ? undefined : value === 'true' || value === '1';
}

function valueOf(tag: StartTag, name: string): string | undefined {
  const index = tag.indexOf(XSI_NAMESPACE, name);
  return index < 0 ? undefined : collapse(tag.token.attributeValue(index));
}
