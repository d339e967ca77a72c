// Writing an event object. A document's start and end are treated as they are when they are copied.
import type { StartElementEvent, XMLEvent } from '../reader/wall.js';
import { XMLStreamError } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import type { Markup } from './markup.js';
import { writeStartTag } from './names.js';
import type { XMLStreamWriter } from './xml-stream-writer.js';

export function writeEvent(writer: XMLStreamWriter, markup: Markup, event: XMLEvent): void {
  const isFragment = markup.settings.mode === 'fragment';
  switch (event?.type) {
    case EventType.START_ELEMENT:
      return writeStart(writer, markup, event);
    case EventType.END_ELEMENT:
      return writer.writeEndElement();
    case EventType.CHARACTERS:
    case EventType.SPACE:
      return writer.writeCharacters(event.text);
    case EventType.CDATA:
      return writer.writeCData(event.text);
    case EventType.COMMENT:
      return writer.writeComment(event.text);
    case EventType.PROCESSING_INSTRUCTION:
      return writer.writeProcessingInstruction(event.target, event.data);
    case EventType.ENTITY_REFERENCE:
      return writer.writeEntityRef(event.name);
    case EventType.DTD:
      if (markup.tags.depth === 0 && !isFragment) writer.writeDTD(event.text);
      return;
    case EventType.START_DOCUMENT:
      if (event.version === undefined || markup.tags.depth > 0 || (isFragment && !markup.order.isAtStart()))
        return;
      // A reader takes any other 1.x for 1.0.
      return writer.writeStartDocument(event.version === '1.1' ? '1.1' : '1.0', undefined, event.standalone);
    case EventType.END_DOCUMENT:
      return;
    default:
      throw new XMLStreamError('invalid-argument', 'writeEvent() takes an XMLEvent');
  }
}

function writeStart(
  writer: XMLStreamWriter,
  markup: Markup,
  { name, namespaceURI, namespaces, attributes = [] }: StartElementEvent,
): void {
  // Without `namespaces` the names were not resolved, and mean what the attributes make them mean.
  const uri = namespaces === undefined && !namespaceURI ? undefined : namespaceURI;
  // The preference keeps a name without a prefix as it is.
  writeStartTag(markup, name, uri, uri ? new Map([[uri, '']]) : undefined);
  for (const declared of namespaces ?? []) writer.writeNamespace(declared.prefix, declared.namespaceURI);
  for (const attribute of attributes)
    writer.writeAttribute(attribute.name, attribute.value, attribute.namespaceURI || undefined);
}
