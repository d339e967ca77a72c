// A filter of one's own, composed with a built-in one: it keeps the first two rows and counts the others.
import { anonymize, compose, defineFilter, EventType, filterXml } from 'staxkit';

const firstRows = (limit) =>
  defineFilter(() => {
    // One count for each input, so the filter can serve many at once.
    let rows = 0;
    return (reader, writer) => {
      for (const type of reader) {
        if (type === EventType.START_ELEMENT && reader.getLocalName() === 'row' && ++rows > limit) {
          reader.skipElement();
          continue;
        }
        if (type === EventType.END_ELEMENT && reader.getDepth() === 1 && rows > limit) {
          writer.writeComment(` ${rows - limit} more rows `);
        }
        writer.copyEventFromReader(reader);
      }
    };
  });

const rows = ['Ann', 'Bo', 'Cy', 'Di', 'Ed'].map((name) => `<row name="${name}" pin="7351"/>`);
console.log(filterXml(`<rows>${rows.join('')}</rows>`, compose(anonymize('//@pin'), firstRows(2))));
