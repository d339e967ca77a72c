import type { Location } from '../../xml/errors.js';
import type { EventType } from '../../xml/event-type.js';
import type { QName } from '../../xml/name.js';
import type { NamespaceContext } from '../../xml/namespaces.js';
import type { AttributeType, DTDInfo } from '../dtd/model.js';
import type { XMLElement } from '../element/element.js';
import type { TypedGetters } from '../typed/typed-getters.js';
import type { ValidationError } from './validation-error.js';

/**
 * A cursor over the events of one input, with the method names of StAX and Stax2. Iterating it is the same
 * as `while (reader.hasNext()) reader.next()`. A getter called on an event that lacks what it asks for
 * throws `wrong-state`. Readers come from this package: writers and filters accept no other implementation.
 */
export interface XMLStreamReader extends Iterable<EventType>, TypedGetters {
  // Moving

  /** Moves to the next event. Gives `INCOMPLETE` if fed input has run dry. */
  next(): EventType;
  /** Whether `next()` has an event, or an error, to give now. The current event stays readable. */
  hasNext(): boolean;
  /** Whether the input's last event has been given, or the reader closed. */
  isFinished(): boolean;
  /** Moves to the next start or end tag, past the prolog, blanks, comments and processing instructions. */
  nextTag(): EventType;
  /** Throws unless the reader is on such an event. An argument left undefined matches anything. */
  require(type: EventType, namespaceURI?: string, localName?: string): void;
  /**
   * On a start tag, moves to its end tag, checking all that lies between and building none of it. If the end
   * tag has not arrived, skipping goes on as input comes. Either way the next event is the one after it.
   */
  skipElement(): void;
  /**
   * On a start tag, whether the whole element has arrived. If it has not, the same event comes again once
   * it has.
   */
  bufferElement(): boolean;
  /** On a start tag, gives the text of an element that has no child elements, and moves to its end tag. */
  getElementText(): string;
  /** On a start tag, gives the element as a tree, and moves to its end tag. */
  readElement(): XMLElement;
  /** Stops reading and releases the input. */
  close(): void;

  // The current event

  getEventType(): EventType;
  /** How many elements are open. A start and its end have the same depth; the root's is 1. */
  getDepth(): number;
  /** Where the event starts. */
  getLocation(): Location;
  /** The same as `getLocation()`. */
  getStartLocation(): Location;
  /** The place just after the event. */
  getEndLocation(): Location;
  isStartElement(): boolean;
  isEndElement(): boolean;
  isCharacters(): boolean;
  /** Whether this is the start of an element written as `<a/>`. */
  isEmptyElement(): boolean;
  /** Whether this is text or CDATA that has only blanks. */
  isWhiteSpace(): boolean;

  // Names

  /** Whether this is a start or end tag. */
  hasName(): boolean;
  getName(): QName;
  /** An element's name without its prefix, or the name in an entity reference. */
  getLocalName(): string;
  getPrefix(): string;
  /** The name as it is written. */
  getPrefixedName(): string;

  // Namespaces

  /** The element's namespace, or that of its declaration with this index. */
  getNamespaceURI(index?: number): string;
  /** The namespace that the prefix is bound to here. */
  getNamespaceURI(prefix: string): string | undefined;
  /** How many namespaces the element declares. Declarations are not among its attributes. */
  getNamespaceCount(): number;
  getNamespacePrefix(index: number): string;
  getNamespaceContext(): NamespaceContext;

  // Attributes, on a start tag

  getAttributeCount(): number;
  getAttributeValue(index: number): string;
  /** Without `namespaceURI`, the attribute that has no prefix, or else one in any namespace. */
  getAttributeValue(localName: string, namespaceURI?: string): string | undefined;
  /** The index of the attribute that `getAttributeValue` would find, or -1. */
  getAttributeIndex(localName: string, namespaceURI?: string): number;
  getAttributeName(index: number): QName;
  getAttributeLocalName(index: number): string;
  getAttributePrefix(index: number): string;
  getAttributePrefixedName(index: number): string;
  getAttributeNamespace(index: number): string;
  /** The type that the DTD declares; `'CDATA'` if it declares none. */
  getAttributeType(index: number): AttributeType;
  /** Where its name starts. One that the DTD supplied stands at the end of the tag. */
  getAttributeLocation(index: number): Location;
  /** False for an attribute that the DTD supplied. */
  isAttributeSpecified(index: number): boolean;

  // Text

  hasText(): boolean;
  /** The value of text, CDATA, a comment or an entity reference; for a DOCTYPE, its internal subset. */
  getText(): string;
  /** The length of `getText()`. */
  getTextLength(): number;
  /** Whether more pieces of this text follow. See the option `textPieceSize`. */
  isTextContinued(): boolean;
  getPITarget(): string;
  getPIData(): string;

  // The document, from `START_DOCUMENT` on

  getVersion(): string | undefined;
  /** The encoding that the declaration names. */
  getCharacterEncodingScheme(): string | undefined;
  /** The encoding that the bytes are read in; undefined for string input. */
  getEncoding(): string | undefined;
  isStandalone(): boolean;
  /** Whether the declaration has the field `standalone`. */
  standaloneSet(): boolean;
  /** What the DOCTYPE declares, from the `DTD` event on. */
  getDTDInfo(): DTDInfo | undefined;

  // Validation

  /** Validates from here on; on a start tag, from that tag on. Entities are replaced from then on. */
  validateAgainst(validator: Validator): void;
  stopValidatingAgainst(validator: Validator): void;
}

/** A reader that is given its input as it arrives. The events are the same however the input is cut. */
export interface AsyncXMLStreamReader extends XMLStreamReader {
  /** Allowed at any time before `endOfInput()`. The caller may reuse the chunk's memory afterwards. */
  feedInput(chunk: Uint8Array | ArrayBuffer | string): void;
  endOfInput(): void;
  /** Whether nothing more can be read until more is fed. */
  needMoreInput(): boolean;
  /** Begins a new document after the current event, whatever is open, as XMPP does. Blanks before it are passed over. */
  restart(): void;
  /** Takes out the bytes that were fed and lie after the current event, as for a TLS upgrade. Only for UTF-8. */
  takeUnread(): Uint8Array;
}

/** What a reader can validate against. A validator is a value: one serves any number of readers at once. */
export interface Validator {
  /** Takes each problem. Without it the reader throws the first. */
  readonly onInvalid?: ((problem: ValidationError) => void) | undefined;
  /** Called once for each reader. */
  start(reader: XMLStreamReader, report: (problem: ValidationError) => void): Validation;
}

/** One validator at work on one reader. */
export interface Validation {
  /** Called with the reader on each event, skipped ones too. It must not move the reader. */
  event(type: EventType): void;
  /** Called once, when the reader is finished, fails, is closed or stops validating. */
  close?(): void;
}
