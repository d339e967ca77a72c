// Finding the attributes and namespace declarations of a cursor's current tag, for a caller who may ask for any.
import { EventType } from '../../xml/event-type.js';
import { declarationsSince, type Scope } from '../../xml/namespaces.js';
import { attributeNamespace, type ScopeFrame } from '../check/namespaces.js';
import { TapeCursor } from '../cursor/tape-cursor.js';
import type { Token } from '../tape/token.js';

const declarationLists = new WeakMap<ScopeFrame, Scope[]>();

/** Each of these takes the name of the user's call, for its errors. */
export function tagOf(cursor: TapeCursor, call: string): Token {
  const { token } = cursor;
  if (token.type > EventType.END_ELEMENT) throw cursor.wrongState(call, 'START_ELEMENT or END_ELEMENT');
  return token;
}

export function startTagOf(cursor: TapeCursor, call: string): Token {
  const { token } = cursor;
  if (token.type !== EventType.START_ELEMENT) throw cursor.wrongState(call, 'START_ELEMENT');
  return token;
}

/** The start tag, if it has an attribute with this index. */
export function tagWith(cursor: TapeCursor, index: number, call: string): Token {
  const token = startTagOf(cursor, call);
  if (cursor.token.hasAttribute(index)) return token;
  throw cursor.fault('invalid-argument', `${call}(): the element has no attribute with the index ${index}`);
}

/** Without a namespace, the attribute that has no prefix, or else the first in any namespace. -1 if there is none. */
export function findAttribute(token: Token, localName: string, namespaceURI: string | undefined): number {
  let found = -1;
  for (let index = 0, count = token.attributeCount(); index < count; index++) {
    const name = token.attributeName(index);
    if (name.localName !== localName) continue;
    if (namespaceURI === undefined ? !name.prefixed : attributeNamespace(name, token.scope) === namespaceURI)
      return index;
    if (namespaceURI === undefined && found < 0) found = index;
  }
  return found;
}

export function namedAttributeValue(
  cursor: TapeCursor,
  localName: string,
  namespaceURI: string | undefined,
): string | undefined {
  const token = startTagOf(cursor, 'getAttributeValue');
  const index = findAttribute(token, localName, namespaceURI);
  return index < 0 ? undefined : token.attributeValue(index);
}

export function declarationOf(cursor: TapeCursor, index: number, call: string): Scope {
  tagOf(cursor, call);
  const frame = cursor.ownFrame();
  if (frame !== undefined && !declarationLists.has(frame)) {
    declarationLists.set(frame, declarationsSince(frame.inner, frame.outer));
  }
  const declaration = frame && declarationLists.get(frame)![index];
  if (declaration !== undefined) return declaration;
  throw cursor.fault('invalid-argument', `${call}(): the element has no declaration with the index ${index}`);
}

/** The scope of the current event. An end tag still has the declarations of its element. */
export function scopeOf(cursor: TapeCursor): Scope {
  const { token } = cursor;
  return (token.type === EventType.END_ELEMENT ? cursor.ownFrame()?.inner : undefined) ?? token.scope;
}
