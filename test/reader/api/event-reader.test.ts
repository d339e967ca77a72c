import { createAsyncReader, createEventReader, EventType } from 'staxkit';
import { expect, test } from 'vitest';
import { thrownBy } from '../../support/reading.js';

test('events are frozen plain objects that outlive the cursor', () => {
  const xml =
    '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY e "v">]>\n<p:a xmlns:p="urn:p" k="1">t&e;<![CDATA[c]]><!--m--><?pi d?></p:a>';
  const events = [...createEventReader(xml, { replaceEntities: false })];
  expect(events).toMatchObject([
    { type: EventType.START_DOCUMENT, version: '1.0' },
    { type: EventType.DTD, text: '<!DOCTYPE a [<!ENTITY e "v">]>' },
    { type: EventType.SPACE, text: '\n' },
    {
      name: 'p:a',
      namespaceURI: 'urn:p',
      attributes: [{ name: 'k', value: '1' }],
      namespaces: [{ prefix: 'p', namespaceURI: 'urn:p' }],
      depth: 1,
      location: { line: 2, column: 1 },
    },
    { type: EventType.CHARACTERS, text: 't' },
    { type: EventType.ENTITY_REFERENCE, name: 'e', text: 'v' },
    { type: EventType.CDATA, text: 'c' },
    { type: EventType.COMMENT, text: 'm' },
    { target: 'pi', data: 'd' },
    { type: EventType.END_ELEMENT, localName: 'a' },
    { type: EventType.END_DOCUMENT },
  ]);
  const { attributes, location } = events[3];
  expect([...events, attributes, attributes[0], location].every(Object.isFrozen)).toBe(true);
  expect(structuredClone(events)).toEqual(events);
});

test('peek gives the next event without taking it', () => {
  const events = createEventReader('<a> <b>1<!-- c -->2</b></a>');
  expect(events.peek()).toBe(events.nextEvent());
  expect([events.nextTag().name, events.nextTag().name, events.peek().text]).toEqual(['a', 'b', '1']);
  expect(events.getElementText()).toBe('12');
  expect([...events]).toHaveLength(2);
  expect([events.hasNext(), events.peek()]).toEqual([false, undefined]);
  expect(thrownBy(() => events.nextEvent()).code).toBe('wrong-state');
});

test('nextTag and getElementText refuse other content', () => {
  const events = createEventReader('<a>x<b><c/></b></a>');
  events.nextTag();
  expect(thrownBy(() => events.nextTag()).code).toBe('unexpected-event');
  events.nextTag();
  expect(thrownBy(() => events.getElementText()).code).toBe('unexpected-event');
});

test('over a fed reader it gives what has arrived', () => {
  const reader = createAsyncReader();
  const events = createEventReader(reader);
  reader.feedInput('<a><b');
  expect([...events].at(-1).name).toBe('a');
  reader.feedInput('>');
  expect(events.peek().name).toBe('b');
});

test.each([false, true])(
  'getElementText keeps an entity that was not read, with a peek before: %s',
  (peeks) => {
    const events = createEventReader('<!DOCTYPE a SYSTEM "a.dtd"><a>Z&uuml;rich</a>');
    events.nextTag();
    if (peeks) events.peek();
    expect(events.getElementText()).toBe('Z&uuml;rich');
    expect(events.nextEvent().type).toBe(EventType.END_DOCUMENT);
  },
);
