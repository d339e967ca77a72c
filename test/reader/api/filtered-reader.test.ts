import {
  anonymize,
  compose,
  createAsyncReader,
  createEventReader,
  createFilteredReader,
  createReader,
  createWriter,
  EventType,
  indent,
  maskPattern,
  maxDocumentLength,
  maxTextLength,
  prune,
  stripComments,
} from 'staxkit';
import { expect, test } from 'vitest';
import { copyAll } from '../../support/filtering.js';
import { brief, thrownBy } from '../../support/reading.js';

const noComments = (reader) => reader.getEventType() !== EventType.COMMENT;
const briefs = (reader) => Array.from(reader, () => brief(reader)).filter(Boolean);

test('only accepted events are given, and the end of the document', () => {
  const reader = createFilteredReader(createReader('<a>x<b k="1"/></a>'), (each) => each.isStartElement());
  expect(briefs(reader)).toEqual(['<a>', '<b k=1>']);
  expect([reader.getEventType(), reader.isFinished()]).toEqual([EventType.END_DOCUMENT, true]);
});

test('filtered readers stack, and have the typed getters', () => {
  const tags = createFilteredReader(createReader('<a>x<b>7</b><c>8</c></a>'), (each) => each.hasName());
  const reader = createFilteredReader(tags, (each) => each.getDepth() > 1);
  reader.nextTag();
  expect([reader.hasNext(), reader.getElementAsInt()]).toEqual([true, 7]);
  expect(createEventReader(reader).nextEvent().name).toBe('c');
});

test('a loop over fed input ends when only refused events are left', () => {
  const reader = createFilteredReader(createAsyncReader(), noComments);
  reader.feedInput('<a><!-- c -->');
  expect([briefs(reader), reader.needMoreInput()]).toEqual([['<a>'], true]);
  reader.feedInput('<!-- c --><b/></c>');
  expect(reader.hasNext()).toBe(true);
  expect(thrownBy(() => reader.getLocalName()).code).toBe('wrong-state');
  expect(thrownBy(() => briefs(reader)).code).toBe('mismatched-end-tag');
});

const XML = '<a>one<!-- c -->two<pin>7351</pin><!-- c --><b><c>long text</c></b></a>';

test.each([
  ['anonymize', anonymize('//pin')],
  ['prune', prune('//b')],
  ['maxTextLength', maxTextLength(8)],
  ['maskPattern', maskPattern(/\d+/g)],
  ['indent', indent()],
  ['maxDocumentLength', maxDocumentLength(1000)],
  ['stripComments', stripComments()],
  ['compose', compose(anonymize('//pin'), indent())],
])('%s works on it, whole or fed', (_, filter) => {
  const run = (reader, chunks = []) => {
    const writer = createWriter();
    for (const chunk of chunks) {
      reader.feedInput(chunk);
      filter.filter(reader, writer);
    }
    if (chunks.length > 0) reader.endOfInput();
    filter.filter(reader, writer);
    return writer.toString();
  };
  const expected = run(createReader(XML.replaceAll('<!-- c -->', '')));
  expect(run(createFilteredReader(createReader(XML), noComments))).toBe(expected);
  expect(run(createFilteredReader(createAsyncReader(), noComments), [...XML])).toBe(expected);
});

test.each([
  [maskPattern(/\d{16}/), ['<r>41112222<![CDATA[', '33334444]]></r>'], '<r>[*****]<![CDATA[]]></r>'],
  [prune('//b'), ['<r><b><i>', 'x</i></b><c/></r>'], '<r><b><!-- [SUBTREE REMOVED] --></b><c/></r>'],
])('a built-in keeps what it holds while a fed reader looks ahead', (builtIn, chunks, expected) => {
  for (const filter of [builtIn, compose(builtIn, copyAll)]) {
    const fed = createAsyncReader();
    const reader = createFilteredReader(fed, noComments);
    const writer = createWriter();
    for (const chunk of chunks) {
      fed.feedInput(chunk);
      if (reader.hasNext()) filter.filter(reader, writer);
    }
    fed.endOfInput();
    filter.filter(reader, writer);
    expect(writer.toString()).toBe(expected);
  }
});

test('an event reader over it gives the whole text of an element', () => {
  const events = createEventReader(
    createFilteredReader(createReader('<a>text</a>'), (reader) => reader.hasName()),
  );
  events.nextTag();
  expect(events.getElementText()).toBe('text');
});
