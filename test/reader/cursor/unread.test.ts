import fc from 'fast-check';
import { createAsyncReader, EventType } from 'staxkit';
import { expect, test } from 'vitest';
import { chunkSizes } from '../../support/documents.js';
import { cut, thrownBy, utf8 } from '../../support/reading.js';

const { START_DOCUMENT, START_ELEMENT, END_ELEMENT } = EventType;
const ends = (reader, name) => reader.isEndElement() && reader.getLocalName() === name;

test('restart() begins a new document after the current event, however the input is cut', () => {
  const xml =
    '<?xml version="1.0"?><s xmlns="urn:1" xmlns:p="urn:p"><success>é</success>\n<?xml version="1.0"?><s><m/></s>';
  fc.assert(
    fc.property(chunkSizes, fc.boolean(), fc.boolean(), (sizes, looksAhead, simd) => {
      const reader = createAsyncReader({ simd });
      const seen = [];
      for (const chunk of [...cut(utf8(xml), sizes), undefined]) {
        if (chunk === undefined) reader.endOfInput();
        else reader.feedInput(chunk);
        for (const type of reader) {
          if (type === START_DOCUMENT) seen.push(reader.getLocation().offset);
          if (type === START_ELEMENT) seen.push(`${reader.getDepth()} ${reader.getName()}`);
          if (!ends(reader, 'success')) continue;
          if (looksAhead) reader.hasNext();
          reader.restart();
          seen.push(String(reader.getName()));
        }
      }
      expect(seen).toEqual([0, '1 {urn:1}s', '2 {urn:1}success', '{urn:1}success', 76, '1 s', '2 m']);
    }),
  );
});

test('takeUnread() gives the bytes after the event, and the reader goes on without them', () => {
  const handshake = [0x16, 0x03, 0x01, 0xff, 0x00, 0x3c];
  for (const restarts of [false, true]) {
    const reader = createAsyncReader();
    reader.feedInput(Uint8Array.from([...utf8('<s><proceed/>'), ...handshake]));
    while (!(reader.next() === START_ELEMENT && reader.getLocalName() === 'proceed'));
    reader.feedInput(Uint8Array.of(7));
    expect([...reader.takeUnread()]).toEqual([...handshake, 7]);
    expect(reader.takeUnread().length).toBe(0);
    if (restarts) reader.restart();
    reader.feedInput(utf8(restarts ? '<t/>' : '</s>'));
    reader.endOfInput();
    const types = restarts ? [START_DOCUMENT, START_ELEMENT, END_ELEMENT] : [END_ELEMENT, END_ELEMENT];
    expect([...reader]).toEqual([...types, EventType.END_DOCUMENT]);
  }
});

test('takeUnread() gives unfinished markup, and still allows no second root', () => {
  const reader = createAsyncReader();
  reader.feedInput(utf8('<s/><!-- é'));
  Array.from(reader);
  expect(new TextDecoder().decode(reader.takeUnread())).toBe('<!-- é');
  reader.feedInput(utf8('<t/>'));
  expect(thrownBy(() => [...reader]).code).toBe('multiple-roots');
});

test('takeUnread() refuses input that was transcoded, and a reader that is finished', () => {
  const reader = createAsyncReader({ encoding: 'ISO-8859-1' });
  reader.feedInput(utf8('<s>x'));
  reader.nextTag();
  expect(thrownBy(() => reader.takeUnread()).code).toBe('wrong-state');
  reader.close();
  expect(thrownBy(() => reader.restart()).code).toBe('wrong-state');
});
