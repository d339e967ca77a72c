import { EventType } from '../xml/event-type.js';
import { defineFilter, stageOf, type XMLStreamFilter } from './filter.js';

/** Removes every comment, the markers of filters before it included. */
export function stripComments(): XMLStreamFilter {
  return stageOf((reader, writer) => {
    for (const type of reader) if (type !== EventType.COMMENT) writer.copyEventFromReader(reader);
  });
}

/** Removes the XML declaration and the blanks after it. One for XML 1.1 stays, since the document needs it. */
export function stripDeclaration(): XMLStreamFilter {
  return defineFilter(() => {
    let stripped = false;
    return (reader, writer) => {
      for (const type of reader) {
        if (type === EventType.START_DOCUMENT)
          stripped = reader.getVersion() !== undefined && reader.getVersion() !== '1.1';
        else if (type !== EventType.SPACE) stripped = false;
        if (!stripped) writer.copyEventFromReader(reader);
      }
    };
  });
}
