// Events as plain objects, which stay valid after the reader has moved on.
import type { Location } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import type { QName } from '../xml/name.js';
import { moverOf } from './mover.js';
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

/** Moves to the next event. Undefined if there is none now. */
export function nextEvent(reader: Reader): XMLEvent | undefined {
  return reader.hasNext() && reader.next() !== EventType.INCOMPLETE ? freeze(describe(reader)) : undefined;
}

function describe(reader: Reader): XMLEvent {
  const { token } = moverOf(reader).cursor;
  const { type } = token;
  const depth = reader.getDepth();
  const location = freeze(reader.getLocation());
  switch (type) {
    case EventType.START_ELEMENT:
    case EventType.END_ELEMENT: {
      const name = reader.getPrefixedName();
      const [prefix, localName, namespaceURI] = [
        reader.getPrefix(),
        reader.getLocalName(),
        reader.getNamespaceURI(),
      ];
      if (type === EventType.END_ELEMENT)
        return { type, name, prefix, localName, namespaceURI, depth, location };
      const attributes = listOf(reader.getAttributeCount(), reader, attributeAt);
      const namespaces = token.namespaces
        ? listOf(reader.getNamespaceCount(), reader, namespaceAt)
        : undefined;
      return { type, name, prefix, localName, namespaceURI, attributes, namespaces, depth, location };
    }
    case EventType.CHARACTERS:
    case EventType.CDATA:
    case EventType.SPACE:
      return { type, text: reader.getText(), continued: reader.isTextContinued(), depth, location };
    case EventType.COMMENT:
      return { type, text: reader.getText(), depth, location };
    case EventType.DTD:
      return { type, text: token.document.dtd?.text ?? reader.getText(), depth, location };
    case EventType.PROCESSING_INSTRUCTION:
      return { type, target: reader.getPITarget(), data: reader.getPIData(), depth, location };
    case EventType.ENTITY_REFERENCE:
      return { type, name: reader.getLocalName(), text: reader.getText(), depth, location };
    case EventType.START_DOCUMENT: {
      const { version, declaredEncoding: encoding, standalone } = token.document;
      return { type, version, encoding, standalone, depth, location };
    }
    default:
      return { type: EventType.END_DOCUMENT, depth, location };
  }
}

function listOf<T>(
  count: number,
  reader: Reader,
  itemAt: (reader: Reader, index: number) => T,
): readonly T[] {
  const items: T[] = [];
  for (let index = 0; index < count; index++) items.push(freeze(itemAt(reader, index)));
  return freeze(items);
}

function attributeAt(reader: Reader, index: number): EventAttribute {
  return {
    name: reader.getAttributePrefixedName(index),
    prefix: reader.getAttributePrefix(index),
    localName: reader.getAttributeLocalName(index),
    namespaceURI: reader.getAttributeNamespace(index),
    value: reader.getAttributeValue(index),
  };
}

function namespaceAt(reader: Reader, index: number): EventNamespace {
  return { prefix: reader.getNamespacePrefix(index), namespaceURI: reader.getNamespaceURI(index) };
}
