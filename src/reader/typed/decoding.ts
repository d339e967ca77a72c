// The whole text of an element or an attribute, as a string or through a decoder.
import { type Location, withPlace, XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import { trimBlanks } from '../../xml/lexical.js';
import { findAttribute, startTagOf, tagWith } from '../api/tag-lookups.js';
import { TapeCursor } from '../cursor/tape-cursor.js';
import type { ValueDecoder } from './typed-getters.js';

export function readElementText(cursor: TapeCursor, call: string): string {
  cursor.needWholeElement(call);
  cursor.next();
  return readRestOfText(cursor);
}

/** From the current event, which lies in the element, up to its end tag. */
export function readRestOfText(cursor: TapeCursor): string {
  let text = '';
  for (let { type } = cursor.token; type !== EventType.END_ELEMENT; type = cursor.next()) {
    if (type === EventType.INCOMPLETE) throw cursor.fault('wrong-state', 'There is no event to give now');
    if (type === EventType.START_ELEMENT) {
      throw cursor.fault('unexpected-event', 'Only text was expected, but the element has a child element');
    }
    if (type === EventType.COMMENT || type === EventType.PROCESSING_INSTRUCTION) continue;
    const part = cursor.token.content();
    if (text.length + part.length > cursor.settings.limits.maxTextLength)
      throw cursor.fail(cursor.fault('text-limit'));
    text += part;
  }
  return text;
}

export function decodeElement<T>(cursor: TapeCursor, decode: ValueDecoder<T>): T {
  checkDecoder(decode);
  // Lines are counted only for an error.
  const start = startTagOf(cursor, 'getElementAs…').keep();
  try {
    const text = trimBlanks(readElementText(cursor, 'getElementAs…'));
    try {
      return decode(text, start.scope);
    } catch (error) {
      throw placed(error, start.location());
    }
  } finally {
    start.release();
  }
}

/** Undefined if no attribute has this name. */
export function decodeAttribute<T>(
  cursor: TapeCursor,
  key: number | string,
  decode: ValueDecoder<T>,
  namespaceURI: string | undefined,
): T | undefined {
  checkDecoder(decode);
  const call = 'getAttributeAs…';
  const index = typeof key === 'string' ? findAttribute(startTagOf(cursor, call), key, namespaceURI) : key;
  if (index === -1 && typeof key === 'string') return undefined;
  const token = tagWith(cursor, index, call);
  const text = trimBlanks(token.attributeValue(index));
  try {
    return decode(text, token.scope);
  } catch (error) {
    throw placed(
      error,
      token.type === EventType.START_ELEMENT ? token.attributeLocation(index) : cursor.location(),
    );
  }
}

function checkDecoder(decode: unknown): void {
  if (typeof decode !== 'function')
    throw new XMLStreamError('invalid-argument', 'The decoder must be a function');
}

/** The message of a decoder's own error may quote the value, so it is only the cause. */
function placed(error: unknown, at: Location): XMLStreamError {
  return (
    withPlace(error, at) ??
    new XMLStreamError('invalid-value', 'The decoder refused the value', at, { cause: error })
  );
}
