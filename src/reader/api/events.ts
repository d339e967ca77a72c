// Events as plain objects, which stay valid after the reader has moved on.
import { type Location, publicLocation } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { QName } from '../../xml/name.js';
import { declarationsSince } from '../../xml/namespaces.js';
import { attributeNamespace } from '../check/namespaces.js';
import { moverOf } from '../cursor/mover.js';
import { TapeCursor } from '../cursor/tape-cursor.js';
import { Flag } from '../tape/layout.js';
import type { Token } from '../tape/token.js';
import { scopeOf } from './tag-lookups.js';
import type { XMLStreamReader as Reader } from './xml-stream-reader.js';

interface Event<Type extends EventType> {
  readonly type: Type;
  readonly depth: number;
  readonly location: Location;
}

interface Named extends QName {
  /** As it is written, with its prefix. */
  readonly name: string;
}

/** An attribute of a start event. */
export interface EventAttribute extends Named {
  readonly value: string;
}

/** A namespace declaration of a start event. The default namespace has the prefix `''`. */
export interface EventNamespace {
  readonly prefix: string;
  readonly namespaceURI: string;
}

export interface StartElementEvent extends Event<EventType.START_ELEMENT>, Named {
  readonly attributes: readonly EventAttribute[];
  /** Undefined if the reader does not resolve namespaces. */
  readonly namespaces: readonly EventNamespace[] | undefined;
}

interface EndElementEvent extends Event<EventType.END_ELEMENT>, Named {}

interface TextEvent extends Event<EventType.CHARACTERS | EventType.CDATA | EventType.SPACE> {
  readonly text: string;
  /** Whether more pieces of this text follow. */
  readonly continued: boolean;
}

interface MarkupEvent extends Event<EventType.COMMENT | EventType.DTD> {
  /** What the comment says, or the whole DOCTYPE. */
  readonly text: string;
}

interface InstructionEvent extends Event<EventType.PROCESSING_INSTRUCTION> {
  readonly target: string;
  readonly data: string;
}

interface EntityReferenceEvent extends Event<EventType.ENTITY_REFERENCE> {
  readonly name: string;
  readonly text: string;
}

/** The fields of the XML declaration. */
interface StartDocumentEvent extends Event<EventType.START_DOCUMENT> {
  readonly version: string | undefined;
  readonly encoding: string | undefined;
  readonly standalone: boolean | undefined;
}

/** One event as a frozen plain object. `type` tells which fields it has. */
export type XMLEvent =
  | StartDocumentEvent
  | Event<EventType.END_DOCUMENT>
  | StartElementEvent
  | EndElementEvent
  | TextEvent
  | MarkupEvent
  | InstructionEvent
  | EntityReferenceEvent;

const { freeze } = Object;
/** Freezing costs more than all else here, so the tags that have nothing to list share this. */
const NONE: readonly never[] = freeze([]);

/** Moves to the next event. Undefined if there is none now. */
export function nextEvent(reader: Reader): XMLEvent | undefined {
  const mover = moverOf(reader);
  return mover.hasNext() && mover.next() !== EventType.INCOMPLETE
    ? freeze(describe(mover.cursor))
    : undefined;
}

function describe(cursor: TapeCursor): XMLEvent {
  const { token } = cursor;
  const { type } = token;
  const depth = cursor.eventDepth();
  const location = freeze(publicLocation(cursor.location()));
  switch (type) {
    case EventType.START_ELEMENT:
    case EventType.END_ELEMENT: {
      const { text: name, prefix: written, localName } = token.name();
      const prefix = written.text;
      const namespaceURI = written.resolve(scopeOf(cursor)) ?? '';
      if (type === EventType.END_ELEMENT)
        return { type, name, prefix, localName, namespaceURI, depth, location };
      const attributes = attributesOf(token);
      const namespaces = token.namespaces ? namespacesOf(token) : undefined;
      return { type, name, prefix, localName, namespaceURI, attributes, namespaces, depth, location };
    }
    case EventType.CHARACTERS:
    case EventType.CDATA:
    case EventType.SPACE:
      return { type, text: token.value(), continued: token.has(Flag.Continued), depth, location };
    case EventType.COMMENT:
      return { type, text: token.value(), depth, location };
    case EventType.DTD:
      return { type, text: token.document.dtd?.text ?? token.value(), depth, location };
    case EventType.PROCESSING_INSTRUCTION:
      return { type, target: token.name().text, data: token.value(), depth, location };
    case EventType.ENTITY_REFERENCE:
      return { type, name: token.name().localName, text: token.value(), depth, location };
    case EventType.START_DOCUMENT: {
      const { version, declaredEncoding: encoding, standalone } = token.document;
      return { type, version, encoding, standalone, depth, location };
    }
    default:
      return { type: EventType.END_DOCUMENT, depth, location };
  }
}

function attributesOf(token: Token): readonly EventAttribute[] {
  const count = token.attributeCount();
  if (count === 0) return NONE;
  const attributes: EventAttribute[] = [];
  for (let index = 0; index < count; index++) {
    const name = token.attributeName(index);
    attributes.push(
      freeze({
        name: name.text,
        prefix: name.prefix.text,
        localName: name.localName,
        namespaceURI: attributeNamespace(name, token.scope),
        value: token.attributeValue(index),
      }),
    );
  }
  return freeze(attributes);
}

function namespacesOf(token: Token): readonly EventNamespace[] {
  if (token.declarationCount() === 0) return NONE;
  const declared = declarationsSince(token.scope, token.outerScope());
  return freeze(declared.map(({ prefix, uri }) => freeze({ prefix, namespaceURI: uri })));
}
