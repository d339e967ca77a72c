import { createAsyncReader, createFilteredReader, createReader, createWriter, EventType } from 'staxkit';
import { expect, test } from 'vitest';
import { copyAll } from '../../support/filtering.js';
import { brief, read, thrownBy } from '../../support/reading.js';

const briefs = (reader) => Array.from(reader, () => brief(reader)).filter(Boolean);

test('changing a place that a reader gave has no effect', () => {
  const reader = createReader('<a>\n<b/></a>');
  for (const place of [reader.getLocation(), (reader.next(), reader.getLocation()), reader.getEndLocation()])
    place.line -= 1;
  expect(reader.getLocation()).toEqual({ line: 1, column: 1, offset: 0 });
  expect(thrownBy(() => read('<a>\n&</a>')).line).toBe(2);
});

test.each([
  ['a repaired text', '<r><a>R&D</a><b>mine</b></r>'],
  ['an undeclared prefix', '<r><p:a q:k="1"/><b>mine</b></r>'],
  ['the declaration', ' <?xml version="1.0"?><r><b>mine</b></r>'],
])('a reader that is closed inside the warning about %s gives no more events', (_, xml) => {
  for (const fed of [false, true]) {
    let closedAt;
    const events = [];
    const onWarning = () => {
      reader.close();
      closedAt ??= events.length;
      read(`<other>${'<b>theirs</b>'.repeat(50)}</other>`);
    };
    const reader = fed
      ? createAsyncReader({ lenient: true, onWarning })
      : createReader(xml, { lenient: true, onWarning });
    if (fed) reader.feedInput(xml);
    for (const type of reader) events.push(type);
    expect([events.length, reader.hasNext(), reader.isFinished()]).toEqual([closedAt, false, true]);
  }
});

test('a reader cannot be moved from inside its own warning', () => {
  const reader = createReader('<r>R&D</r>', { lenient: true, onWarning: () => reader.next() });
  expect(thrownBy(() => briefs(reader)).code).toBe('wrong-state');
});

test('a stack overflow in one reader leaves another unharmed', () => {
  const xml = `<r>${'<a>mine</a>'.repeat(300)}</r>`;
  const expected = read(xml).slice(1);
  let overflows = 0;
  // Each round starts the second reader with one more frame of room, so the overflow strikes at every point.
  for (let room = 0; room < 120; room++) {
    const first = createReader(xml);
    first.nextTag();
    const second = createReader('<s><b>theirs</b><c k="1"/></s>');
    let left = room;
    const dive = () => {
      try {
        dive();
      } catch (error) {
        if (left-- > 0) throw error;
        try {
          while (second.hasNext()) second.next();
        } catch {
          overflows++;
        }
      }
    };
    dive();
    expect(briefs(first)).toEqual(expected);
  }
  expect(overflows).toBeGreaterThan(0);
});

test.each(['text', '<![CDATA[text'])('skipping holds no long %s, and what follows is whole', (start) => {
  const limits = { maxTextLength: 100_000 };
  const reader = createAsyncReader({ limits });
  reader.feedInput(`<r><a>${start}`);
  reader.nextTag();
  reader.nextTag();
  reader.skipElement();
  for (let fed = 0; fed < 100; fed++) {
    reader.feedInput('x'.repeat(10_000));
    expect(reader.hasNext()).toBe(false);
  }
  reader.feedInput(`${start === 'text' ? '' : ']]>'}</a>${'y'.repeat(90_000)}</r>`);
  expect([reader.next(), reader.getTextLength()]).toEqual([EventType.CHARACTERS, 90_000]);

  const whole = createReader(`<r><a>${'x'.repeat(200_000)}</a></r>`, { limits });
  whole.nextTag();
  whole.skipElement();
  expect(whole.next()).toBe(EventType.END_DOCUMENT);
});

test('an element that has arrived can be read after a larger one was refused', () => {
  const reader = createAsyncReader();
  reader.feedInput('<root><a>');
  reader.nextTag();
  reader.feedInput('x</a><b>');
  expect(thrownBy(() => reader.readElement()).code).toBe('element-incomplete');
  reader.nextTag();
  expect(reader.getElementText()).toBe('x');
});

test("a sink's error comes out of the writer, and the reader is unharmed", () => {
  const xml = `<r><![CDATA[${'x'.repeat(70_000)}]]>${'<row/>'.repeat(600)}</r>`;
  const reader = createAsyncReader();
  const failure = new Error('disk full');
  const writer = createWriter({
    sink() {
      throw failure;
    },
  });
  reader.feedInput(xml.slice(0, xml.indexOf('<row')));
  copyAll(reader, writer);
  reader.feedInput(xml.slice(xml.indexOf('<row')));
  reader.endOfInput();
  expect(briefs(reader).filter((event) => event === '<row>')).toHaveLength(600);
  expect(thrownBy(() => writer.close())).toBe(failure);
});

test('copying all but some tags gives well-formed XML, or an error', () => {
  const xml = '<r><a>x<a/></a><a><a></a></a><b/></r>';
  for (let dropped = 0; dropped < 1 << 13; dropped++) {
    const reader = createReader(xml);
    const writer = createWriter();
    try {
      for (let index = -1; reader.next() !== EventType.END_DOCUMENT; index++)
        if (index < 0 || ((dropped >> index) & 1) === 0) writer.copyEventFromReader(reader);
      writer.close();
    } catch (error) {
      expect(error.code).toMatch(/^(wrong-state|multiple-roots|text-outside-root|missing-root)$/);
      continue;
    }
    expect(read(writer.toString()).length).toBeGreaterThan(1);
  }
});

test('a fed filtered reader has no event to copy between hasNext() and next()', () => {
  const reader = createFilteredReader(createAsyncReader(), (each) => each.hasName());
  const writer = createWriter();
  reader.feedInput('<a>x<b>');
  reader.next();
  reader.hasNext();
  expect(thrownBy(() => writer.copyEventFromReader(reader)).code).toBe('wrong-state');
  reader.next();
  writer.copyEventFromReader(reader);
  expect(writer.toString()).toBe('<b></b>');
});

test('one reader can be copied to two writers, and each can be used between the copies', () => {
  const xml = `<r>${'<a k="1">x<b/></a>'.repeat(3000)}</r>`;
  const reader = createReader(xml);
  const writers = [createWriter(), createWriter()];
  for (let count = 0; reader.hasNext(); count++) {
    reader.next();
    for (const writer of writers) writer.copyEventFromReader(reader);
    if (count % 7 === 0)
      expect(writers[count % 2].getDepth()).toBe(reader.getDepth() - (reader.isEndElement() ? 1 : 0));
  }
  expect(writers.map((writer) => writer.toString() === xml)).toEqual([true, true]);
});
