import type { XMLElement, XMLEvent } from '../reader/wall.js';
import type { XMLStreamReader } from '../reader/api/xml-stream-reader.js';
import type { NamespaceContext } from '../xml/namespaces.js';
import type { TypedCalls } from './typed-calls.js';

/** The fields of an XML declaration. */
export interface DeclarationFields {
  /** `'1.0'` by default. With `'1.1'` the writer follows XML 1.1. */
  version?: string;
  /** It must name the writer's encoding, which is the default. */
  encoding?: string;
  standalone?: boolean;
}

/**
 * Writes well-formed XML or throws, with the method names of StAX and Stax2. Reading the output gives back
 * the values written. A name may have a prefix; with a `namespaceURI`, it is declared where it needs to be.
 */
export interface XMLStreamWriter extends TypedCalls {
  /** Writes the XML declaration, which is optional. */
  writeStartDocument(fields?: DeclarationFields): void;
  writeStartDocument(version: string, encoding?: string, standalone?: boolean): void;
  /** Ends every open element. */
  writeEndDocument(): void;
  /** Writes a DOCTYPE, given whole. */
  writeDTD(doctype: string): void;
  writeDTD(rootName: string, systemId?: string, publicId?: string, internalSubset?: string): void;

  /** Without `namespaceURI`, the name means what it does in the output at that place. */
  writeStartElement(name: string, namespaceURI?: string): void;
  /** Starts an element that takes attributes but no content, and needs no call to end it. */
  writeEmptyElement(name: string, namespaceURI?: string): void;
  /** An element without content becomes `<a/>`. */
  writeEndElement(): void;
  /** An element without content becomes `<a></a>`. */
  writeFullEndElement(): void;
  /** Adds to the start tag that was just written or copied. */
  writeAttribute(name: string, value: string, namespaceURI?: string): void;
  /** The same, but an attribute that the tag has already gets the value, in its place and its quotes. */
  setAttribute(name: string, value: string, namespaceURI?: string): void;
  /** Takes an attribute off the start tag that was just written or copied, if it is there. */
  removeAttribute(name: string, namespaceURI?: string): void;
  /** Declares a prefix on the start tag that was just written or copied. */
  writeNamespace(prefix: string, namespaceURI: string): void;
  writeDefaultNamespace(namespaceURI: string): void;
  /** A whole element that holds this text. */
  writeTextElement(name: string, text: string, namespaceURI?: string): void;
  /** A tree that was read, with the declarations that it needs. */
  writeElement(tree: XMLElement): void;

  writeCharacters(text: string): void;
  /** Blanks, which may also stand outside the root. */
  writeSpace(text: string): void;
  /** The section is split where it must be, as at `]]>`. */
  writeCData(text: string): void;
  writeComment(text: string): void;
  writeProcessingInstruction(target: string, data?: string): void;
  /** The entity is a predefined one, or one that the DOCTYPE written allows. */
  writeEntityRef(name: string): void;
  /** Writes the text as it is. Nothing is escaped and its markup is not checked. */
  writeRaw(text: string): void;

  /** Writes the reader's current event. Unchanged input is copied as it is written, at little cost. */
  copyEventFromReader(reader: XMLStreamReader): void;
  /** Writes an event object by its values. */
  writeEvent(event: XMLEvent): void;

  /** The prefix to use from now on for names that come with this namespace and no prefix. */
  setPrefix(prefix: string, namespaceURI: string): void;
  setDefaultNamespace(namespaceURI: string): void;
  getPrefix(namespaceURI: string): string | undefined;
  getNamespaceContext(): NamespaceContext;
  /** How many elements are open. */
  getDepth(): number;

  /** Ends the open start tag, if any, and gives the sink all that has been written. */
  flush(): void;
  /**
   * Gives the sink what has been written, leaving a start tag open, and waits until a stream has room for
   * more. After `close()` it waits until the stream has taken all. It rejects with the stream's error.
   */
  drain(): Promise<void>;
  /** Ends the document and flushes. The sink stays open. */
  close(): void;
  /** Without a sink: the output so far, with end tags for the elements that are still open. */
  toString(): string;
  /** The same, in the writer's encoding. */
  toBytes(): Uint8Array;
}
