import * as staxkit from 'staxkit';
import { describe, expect, test } from 'vitest';
import { copyAll, logOfChunks } from '../../support/filtering.js';
import { cut, read, readerAt, thrownBy } from '../../support/reading.js';

const {
  anonymize,
  compact,
  compose,
  createAsyncReader,
  createReader,
  createWriter,
  defineFilter,
  EventType,
  filterForLog,
  filterXml,
  indent,
  maskPattern,
  maxDocumentLength,
  maxTextLength,
} = staxkit;
const { CHARACTERS, END_ELEMENT, START_ELEMENT } = EventType;

const wrap = (filter) => (reader, writer) => filter.filter(reader, writer);
const pin = anonymize('//pin');
const CARD = '4111111111111111';
const MEGABYTE = `<r>${'<row><id>1</id><pin>7351</pin></row>'.repeat(30_000)}</r>`;

describe("a user's stage, given a whole input", () => {
  const STAGES = {
    'keeps a flag in a local'(reader, writer) {
      let secret = false;
      for (const type of reader) {
        if (reader.hasName()) secret = type === START_ELEMENT && reader.getLocalName() === 'pin';
        if (type === CHARACTERS && secret) writer.writeCharacters('#');
        else writer.copyEventFromReader(reader);
      }
    },
    'keeps a counter in a local'(reader, writer) {
      let count = 0;
      for (const type of reader) {
        writer.copyEventFromReader(reader);
        if (type === START_ELEMENT) writer.writeAttribute('n', String(++count));
      }
    },
    'calls getElementText()'(reader, writer) {
      for (const type of reader) {
        if (type === START_ELEMENT && reader.getLocalName() === 'id')
          writer.writeCharacters(reader.getElementText());
        else writer.copyEventFromReader(reader);
      }
    },
    'writes a footer after its loop'(reader, writer) {
      copyAll(reader, writer);
      writer.writeComment('footer');
    },
  };

  test.each(Object.keys(STAGES))('that %s does the same wherever it stands', (name) => {
    const alone = filterXml(MEGABYTE, STAGES[name]);
    const idle = anonymize('//absent');
    for (const before of [[copyAll], [idle], [copyAll, idle, copyAll], [wrap(idle)]])
      expect(filterXml(MEGABYTE, compose(...before, STAGES[name], idle)) === alone).toBe(true);
  });

  test('is called once, also for more than is read in one piece, and in a log', () => {
    const xml = `<r>${`<a>${'x'.repeat(1000)}</a>`.repeat(17_000)}</r>`;
    let calls = 0;
    const counted = (reader, writer) => (calls++, copyAll(reader, writer));
    const filter = compose(counted, pin, counted, counted);
    filterXml(xml, filter);
    filterForLog(Buffer.from(MEGABYTE), filter);
    filter.filter(createReader(MEGABYTE), createWriter());
    expect(calls).toBe(9);
  });

  test("gets the places of the input's events, and new ones where they stand", () => {
    const places = [];
    const note = (reader) => {
      for (const type of reader)
        if (type === CHARACTERS) places.push([reader.getText(), reader.getLocation().line]);
    };
    filterXml('<r><!--\n\n--><pin>1\n\n</pin><a>2</a></r>', compose(staxkit.stripComments(), pin, note));
    expect(places).toEqual([
      ['[*****]', 3],
      ['2', 5],
    ]);
  });
});

describe('a rule that meets a reader inside a document', () => {
  const anew = (reader, writer) => anonymize('//pin').filter(reader, writer);

  test('masks when it is built anew for each chunk, alone and as a later stage', () => {
    const reader = createAsyncReader();
    const writer = createWriter();
    for (const chunk of ['<pin>73', '51</pin>']) {
      reader.feedInput(chunk);
      anew(reader, writer);
    }
    expect(writer.toString()).toBe('<pin>[*****]</pin>');
    expect(logOfChunks(['<r><pin>73', '51</pin></r>'], compose(copyAll, anew)).text).toBe(
      '<r><pin>[*****]</pin></r>',
    );
  });

  /** Copies up to the first `b`, and has the filter do the rest. */
  const fromB = (xml, filter) =>
    filterXml(xml, (reader, writer) => {
      for (const type of reader) {
        writer.copyEventFromReader(reader);
        if (type === END_ELEMENT && reader.getLocalName() === 'b') return filter.filter(reader, writer);
      }
    });

  test.each([
    [anonymize('/r/a'), '<r><a k="1"><b/>[*****]<c>[*****]</c></a><c>4</c></r>'],
    [anonymize('/r/a/c'), '<r><a k="1"><b/>2<c>[*****]</c></a><c>4</c></r>'],
    [anonymize('/c'), '<r><a k="1"><b/>2<c>[*****]</c></a><c>[*****]</c></r>'],
    [anonymize('/a'), '<r><a k="1"><b/>2<c>3</c></a><c>4</c></r>'],
    [anonymize("//a[@k='1']/c"), '<r><a k="1"><b/>2<c>[*****]</c></a><c>4</c></r>'],
    [anonymize('/r/a/*[2]'), '<r><a k="1"><b/>2<c>[*****]</c></a><c>4</c></r>'],
    [
      anonymize('/*', { except: "//a[@k='2']" }),
      '<r><a k="1"><b/>[*****]<c>[*****]</c></a><c>[*****]</c></r>',
    ],
    [staxkit.skipElement('//a'), '<r><a k="1"><b/></a><c>4</c></r>'],
    [staxkit.prune('//a'), '<r><a k="1"><b/><!-- [SUBTREE REMOVED] --></a><c>4</c></r>'],
    [compose(anonymize('//a'), copyAll, indent()), '<r><a k="1"><b/>[*****]<c>[*****]</c></a><c>4</c></r>'],
  ])('matches from there and against the open elements (%#)', (filter, expected) => {
    expect(fromB('<r><a k="1"><b/>2<c>3</c></a><c>4</c></r>', filter)).toBe(expected);
  });

  test('masks after its user has moved the reader between two calls', () => {
    const reader = createAsyncReader();
    const writer = createWriter();
    reader.feedInput('<r><a/>');
    pin.filter(reader, writer);
    reader.feedInput('<pin>');
    copyAll(reader, writer);
    reader.feedInput('7351</pin></r>');
    pin.filter(reader, writer);
    expect(writer.toString()).toBe('<r><a/><pin>[*****]</pin></r>');
  });
});

describe('no part of a match shows', () => {
  const card = maskPattern(/\d{16}/);
  const cap = maxTextLength(12);
  const xml = `<r><a>${CARD}</a><b>a text of some length</b></r>`;

  test.each([
    [cap, defineFilter(() => card)],
    [cap, wrap(card)],
    [wrap(cap), card],
    [wrap(cap), wrap(card)],
    [wrap(cap), copyAll, card],
    [defineFilter(() => cap), wrap(compose(card))],
  ])('after a cap, however the two are wrapped (%#)', (...stages) => {
    const expected = '<r><a>[*****]</a><b>a text of so...[TRUNCATED BY 9]</b></r>';
    expect(filterXml(xml, compose(...stages))).toBe(expected);
    expect(logOfChunks(cut(xml), compose(...stages)).text).toBe(expected);
  });

  test('after a cap that has run before the pattern is known, since the end of every cut value is masked', () => {
    expect(filterXml(xml, compose(cap, copyAll, wrap(card)))).toBe(
      '<r><a>[*****]...[TRUNCATED BY 4]</a><b>[*****]...[TRUNCATED BY 9]</b></r>',
    );
    for (const filter of [compose(cap, wrap(compose(wrap(card)))), compose(staxkit.soapHeader(cap), card)])
      expect(filterXml(xml, filter)).toMatch(/^<r><a>\[\*{5}\][^<1]*<\/a><b>.*BY 9\]<\/b><\/r>$/);
  });

  test('after a wrapped cap on the size', () => {
    expect(filterXml(xml, compose(wrap(maxDocumentLength(44)), card))).toBe(
      '<r><a>[*****]</a><!-- [TRUNCATED] --></r>',
    );
  });

  test.each([
    [`card ${CARD}`, 'card [*****]'],
    [`card ${CARD.slice(0, 15)}<!--c-->1`, '[*****]<!--c-->[*****]'],
  ])('through the mask function of a later rule: %s', (text, masked) => {
    const filter = compose(card, anonymize('//note', { mask: (value) => value.slice(0, 20) }));
    expect(filterXml(`<note>${text}</note>`, filter)).toBe(`<note>${masked}</note>`);
  });
});

describe('a built-in that a function calls', () => {
  test('says that it has cut the document', () => {
    const xml = `<r>${'<a>1</a>'.repeat(20)}</r>`;
    expect(filterForLog(xml, wrap(maxDocumentLength(50)))).toEqual(filterForLog(xml, maxDocumentLength(50)));
    expect(filterForLog(xml, wrap(maxDocumentLength(50))).status).toBe('truncated');
  });

  test('writes what it holds when the input breaks', () => {
    expect(filterForLog('<r><a>1</a><b', wrap(indent())).text).toBe(
      '<r>\n  <a>1</a><!-- [MALFORMED XML: unexpected-end at 1:14] --></r>',
    );
  });

  test.each([
    [compact(), '<a>&#10;1</a>'],
    [maxDocumentLength(1000), '<a>\n1</a>'],
    [compose(copyAll, maxDocumentLength(8)), ''],
  ])('leaves the writer as it found it (%#)', (filter, filtered) => {
    const writer = createWriter();
    writer.writeStartElement('log');
    writer.writeCharacters('x');
    filter.filter(createReader('<a>\n1</a>'), writer);
    writer.writeCharacters('\n');
    copyAll(createReader('<b>R&D</b>', { lenient: true }), writer);
    expect([writer.getDepth(), writer.toString()]).toEqual([1, `<log>x${filtered}\n<b>R&amp;D</b></log>`]);
  });

  test('closes only its own elements at a cut', () => {
    const writer = createWriter();
    writer.writeStartElement('log');
    maxDocumentLength(30).filter(createReader(`<a>${'x'.repeat(50)}</a>`), writer);
    writer.writeEmptyElement('next');
    expect(writer.toString()).toBe('<log><a>xxx<!-- [TRUNCATED] --></a><next/></log>');
  });

  test.each([pin, compose(pin, copyAll, compact())])(
    'writes to the writer that it is given each time (%#)',
    (filter) => {
      const reader = createAsyncReader({ mode: 'documents' });
      const texts = ['<pin>1</pin>', '<b><pin>2</pin></b>'].map((xml) => {
        const writer = createWriter();
        reader.feedInput(xml);
        filter.filter(reader, writer);
        return writer;
      });
      expect(texts.map(String)).toEqual(['<pin>[*****]</pin>', '<b><pin>[*****]</pin></b>']);
    },
  );
});

describe('a pipeline that is called by hand, with another filter called between two of its chunks', () => {
  const { START_ELEMENT, END_ELEMENT, CHARACTERS } = staxkit.EventType;
  const rewrite = (reader, writer) => {
    for (const type of reader) {
      if (type === START_ELEMENT) writer.writeStartElement(reader.getLocalName());
      else if (type === END_ELEMENT) writer.writeFullEndElement();
      else if (type === CHARACTERS) writer.writeCharacters(reader.getText());
    }
  };

  test.each([
    ['<pin>1</pin></b></a>', '<a><b><pin>[*****]</pin></b></a>'],
    ['</b></a>', '<a><b></b></a>'],
    ['text</b></a>', '<a><b>text</b></a>'],
  ])('goes on with %s', (rest, expected) => {
    const pipeline = compose(rewrite, staxkit.anonymize('//pin'));
    const reader = staxkit.createAsyncReader();
    const writer = staxkit.createWriter();
    reader.feedInput('<a><b>');
    pipeline.filter(reader, writer);
    staxkit.stripComments().filter(reader, writer);
    reader.feedInput(rest);
    reader.endOfInput();
    pipeline.filter(reader, writer);
    expect(writer.toString()).toBe(expected);
  });
});

test.each(['x', ' \r\n\t', '[*****]', 'a]]', 'é', 'a&b', 'x'.repeat(300)])(
  'the next stage reads the new text %j as a reader of its bytes does',
  (text) => {
    const write = (reader, writer) => {
      for (const type of reader) {
        if (type === staxkit.EventType.COMMENT) writer.writeCharacters(text);
        else writer.copyEventFromReader(reader);
      }
    };
    const xml = '<a><!--1--><b/>\r\n<!--2--> <c/><!--3--><!--4--></a>';
    const eventsOf = (reader) =>
      Array.from(reader, (type) => [type, reader.hasText() ? reader.getText() : reader.getDepth()]);
    let events;
    staxkit.filterXml(
      xml,
      compose(write, (reader) => void (events = eventsOf(reader))),
    );
    expect(events).toEqual(eventsOf(staxkit.createReader(staxkit.filterXml(xml, write))));
  },
);

describe('mistakes', () => {
  test.each([
    ['a factory', () => copyAll],
    ['a factory of an object', () => ({ filter: copyAll })],
    ['a generator', function* () {}],
    ['an async generator', async function* () {}],
  ])('%s is an error that names the cure', (_, filter) => {
    for (const stages of [[filter], [pin, filter, copyAll]]) {
      expect(thrownBy(() => filterXml('<a/>', compose(...stages)))).toMatchObject({
        code: 'invalid-argument',
        message: expect.stringContaining('defineFilter()'),
      });
    }
  });

  test('closing the reader after its error does not make the input whole', () => {
    const closing = (reader, writer) => {
      try {
        copyAll(reader, writer);
      } catch {
        reader.close();
      }
    };
    for (const filter of [closing, compose(pin, closing), compose(copyAll, closing, pin)]) {
      expect(filterForLog('<a><c></a>', filter).status).toBe('malformed');
      expect(thrownBy(() => filterXml('<a><c></a>', filter)).code).toBe('mismatched-end-tag');
    }
  });
});

describe('a stage before one that stops', () => {
  const failing = () => {
    throw new Error('mine');
  };

  test.each([
    ['a cap', [maxDocumentLength(100)]],
    ['rules and a cap', [pin, maxDocumentLength(100)]],
    ['a stage that closes its reader', [(reader) => reader.close()]],
    ['a stage that throws', [failing]],
  ])('sees no exception from %s, and its loop ends', (_, later) => {
    const caught = [];
    let events = 0;
    const catching = (reader, writer) => {
      for (const type of reader) {
        try {
          writer.copyEventFromReader(reader);
          // It reads on without asking, as code in the middle of an element does.
          if (type === START_ELEMENT && reader.getLocalName() === 'id') {
            writer.writeCharacters(reader.getElementText());
            writer.writeEndElement();
          }
        } catch (error) {
          caught.push(error);
        }
        events++;
      }
    };
    filterForLog(cut(MEGABYTE, [50_000]).values(), compose(catching, ...later));
    expect(caught).toEqual([]);
    expect(events).toBeLessThan(50_000);
  });
});

describe("the input's options", () => {
  const addRoot = (reader, writer) => {
    writer.writeStartElement('root');
    copyAll(reader, writer);
  };

  test('limit only the input', () => {
    const lengthen = anonymize('//@k', { mask: 'x'.repeat(100) });
    const limits = { maxDepth: 2, maxMarkupLength: 20, maxNameLength: 2 };
    expect(
      read(
        filterXml('<a k="1"><b/></a>', compose(lengthen, addRoot, copyAll, pin, maxDocumentLength(200)), {
          limits,
        }),
      ),
    ).toHaveLength(6);
  });

  test('call the resolver and give each warning once', () => {
    const seen = [];
    const resolveEntity = ({ systemId }) => (seen.push(systemId), '<!ATTLIST b k CDATA "d">');
    const adding = (reader, writer) => {
      for (const type of reader) {
        writer.copyEventFromReader(reader);
        if (type === START_ELEMENT) writer.writeAttribute(`n${reader.getAttributeCount()}`, '1');
      }
    };
    const options = { resolveEntity, lenient: true, onWarning: ({ code }) => seen.push(code) };
    filterXml('<!DOCTYPE a SYSTEM "a.dtd"><a><b/><p:c/></a>', compose(adding, pin, adding, copyAll), options);
    expect(seen).toEqual(['a.dtd', 'undeclared-prefix']);
  });
});

test('raw text may open what later events stand in', () => {
  const quoting = (reader, writer) => {
    for (const type of reader) {
      if (type === END_ELEMENT && reader.getDepth() === 1) writer.writeRaw(']]>');
      writer.copyEventFromReader(reader);
      if (type === START_ELEMENT && reader.getDepth() === 1) writer.writeRaw('<![CDATA[');
    }
  };
  const quoted = filterXml('<r><pin>1</pin></r>', compose(quoting, pin));
  expect(readerAt(quoted, 'r').getElementText()).toBe('<pin>[*****]</pin>');
  expect(quoted).toContain('<![CDATA[');
});

test('a stage may copy from a reader whose bytes change afterwards', () => {
  const inserting = (reader, writer) => {
    const bytes = Buffer.from('<b><c>1</c><c>2</c></b>');
    writer.writeStartElement('r');
    copyAll(createReader(bytes), writer);
    bytes.fill(0);
    copyAll(reader, writer);
  };
  expect(filterXml('<a/>', compose(inserting, copyAll))).toBe('<r><b><c>1</c><c>2</c></b><a/></r>');
});

test('a fault in an element that is being pruned leaves one marker, in any chunks', () => {
  const filter = compose(staxkit.prune('//b'), copyAll);
  expect(logOfChunks(cut('<b><a></a><]/b>'), filter).text).toBe(
    '<b><!-- [SUBTREE REMOVED] --></b><!-- [MALFORMED XML: invalid-name at 1:12] -->',
  );
});

test('a pipeline with a function may be built anew for each of many documents', () => {
  const reader = staxkit.createAsyncReader({ mode: 'documents' });
  const writer = staxkit.createWriter({ mode: 'documents' });
  for (let count = 0; count < 100; count++) {
    reader.feedInput('<m><pin>7351</pin></m>');
    compose(copyAll, staxkit.anonymize('//pin')).filter(reader, writer);
  }
  expect(writer.toString()).toBe('<m><pin>[*****]</pin></m>'.repeat(100));
});
