import { createAsyncReader, createReader, EventType, XMLStreamError } from 'staxkit';
import { describe, expect, test } from 'vitest';
import { brief, cut, outcome, read, readerAt, thrownBy, utf8 } from '../../support/reading.js';

const { START_DOCUMENT, END_DOCUMENT, START_ELEMENT, END_ELEMENT, CHARACTERS, INCOMPLETE } = EventType;

function fed(text, options) {
  const reader = createAsyncReader(options);
  reader.feedInput(text);
  return reader;
}

const drain = (reader) => Array.from(reader, () => brief(reader)).filter(Boolean);

describe('moving', () => {
  test("gives StAX's events, with StAX's numbers", () => {
    const xml = '<!DOCTYPE a> <a>x<![CDATA[y]]><!--c--><?p d?></a>';
    expect([...createReader(xml)]).toEqual([7, 11, 6, 1, 4, 12, 5, 3, 2, 8]);
  });

  test('a start and its end have the same depth, and an empty element has both', () => {
    const events = outcome('<a>x<b/><c></c></a>', {}, (reader) => [
      reader.getDepth(),
      reader.isEmptyElement(),
    ]).events;
    expect(events.map(([depth]) => depth)).toEqual([0, 1, 1, 2, 2, 2, 2, 1, 0]);
    expect(events.flatMap(([, empty], index) => (empty ? index : []))).toEqual([3]);
  });

  test('nextTag() passes the prolog, blanks and comments, and refuses text', () => {
    const reader = createReader('<?xml version="1.0"?><!DOCTYPE a><?p?> <a> <!--c--> <b/>x</a>');
    expect([reader.nextTag(), reader.nextTag(), reader.nextTag()]).toEqual([
      START_ELEMENT,
      START_ELEMENT,
      END_ELEMENT,
    ]);
    expect(thrownBy(() => reader.nextTag())).toMatchObject({ code: 'unexpected-event', column: 57 });
  });

  test('require() checks the type, the namespace and the name', () => {
    const reader = readerAt('<a xmlns="urn:1"/>', 'a');
    reader.require(START_ELEMENT, 'urn:1', 'a');
    reader.require(START_ELEMENT, undefined, 'a');
    for (const args of [[END_ELEMENT], [START_ELEMENT, ''], [START_ELEMENT, 'urn:1', 'b']]) {
      expect(thrownBy(() => reader.require(...args)).code).toBe('unexpected-event');
    }
  });

  test('getElementText() joins text and CDATA, and ends on the end tag', () => {
    const reader = readerAt('<r><a>1&amp;<!--c--><![CDATA[2]]></a><b>x<i/></b></r>', 'a');
    expect(reader.getElementText()).toBe('1&2');
    expect(brief(reader)).toBe('</a>');
    reader.next();
    expect(thrownBy(() => reader.getElementText()).code).toBe('unexpected-event');
  });

  test('skipElement() ends on the end tag, and still checks what it skips', () => {
    const reader = readerAt('<r><a xmlns:p="urn:1"><a/><p:b/></a><c/></r>', 'a');
    reader.skipElement();
    expect([brief(reader), reader.getDepth(), reader.getNamespaceCount()]).toEqual(['</a>', 2, 1]);
    expect(drain(reader)).toEqual(['<c>', '</c>', '</r>']);
    for (const [xml, code] of [
      ['<a><b></c></a>', 'mismatched-end-tag'],
      ['<a><p:b/></a>', 'undeclared-prefix'],
      ['<a><b p:k="1"/></a>', 'undeclared-prefix'],
      ['<a>\x01</a>', 'invalid-character'],
    ]) {
      expect(thrownBy(() => readerAt(xml, 'a').skipElement()).code).toBe(code);
    }
  });

  test('a call in the wrong state names the event that the reader is on, and the one that it needs', () => {
    const reader = readerAt('<a>x</a>', 'a');
    expect(thrownBy(() => reader.getText()).message).toMatch(
      /getText\(\) needs CHARACTERS.*is on START_ELEMENT/,
    );
    reader.next();
    for (const call of [
      'getLocalName',
      'getPrefix',
      'getAttributeCount',
      'getNamespaceCount',
      'getPITarget',
      'skipElement',
      'bufferElement',
      'getElementText',
    ]) {
      expect(thrownBy(() => reader[call]())).toMatchObject({
        code: 'wrong-state',
        message: expect.stringMatching(`${call}.*is on CHARACTERS`),
      });
    }
  });

  test('a failed reader gives the events before the fault, then stays failed', () => {
    const reader = createReader('<a><b/>&</a>');
    const seen = [];
    const error = thrownBy(() => {
      for (const type of reader) seen.push(type);
    });
    expect(seen).toEqual([START_DOCUMENT, START_ELEMENT, START_ELEMENT, END_ELEMENT]);
    expect(error).toBeInstanceOf(XMLStreamError);
    expect(reader.hasNext()).toBe(true);
    expect(thrownBy(() => reader.next())).toBe(error);
  });

  test('chunks are pulled on demand, and close() releases them', () => {
    const log = [];
    const reader = createReader(
      (function* () {
        try {
          for (const chunk of ['<a><b/>', '<c/>', '</a>']) yield (log.push(chunk), utf8(chunk));
        } finally {
          log.push('released');
        }
      })(),
    );
    reader.nextTag();
    reader.close();
    expect(log).toEqual(['<a><b/>', 'released']);
    expect([reader.hasNext(), reader.isFinished(), thrownBy(() => reader.next()).code]).toEqual([
      false,
      true,
      'wrong-state',
    ]);
  });

  test('what is not input, and an option that is not known, are refused', () => {
    for (const input of [undefined, null, 5, {}])
      expect(thrownBy(() => createReader(input)).code).toBe('invalid-argument');
    expect(thrownBy(() => createReader('<a/>', { coalesing: true })).message).toContain(
      'did you mean "coalescing"',
    );
    expect(thrownBy(() => createReader('<a/>', { limits: { maxDepth: -1 } })).code).toBe('invalid-option');
  });
});

describe('fed input', () => {
  test('runs dry without being finished', () => {
    const reader = fed('<feed><ping ');
    expect([...reader]).toEqual([START_DOCUMENT, START_ELEMENT]);
    expect([reader.needMoreInput(), reader.getLocalName(), reader.next(), reader.isFinished()]).toEqual([
      true,
      'feed',
      INCOMPLETE,
      false,
    ]);
    reader.feedInput('/>');
    expect(drain(reader)).toEqual(['<ping>', '</ping>']);
    reader.feedInput('</feed>');
    reader.endOfInput();
    expect([...reader]).toEqual([END_ELEMENT, END_DOCUMENT]);
    expect([reader.isFinished(), reader.needMoreInput()]).toEqual([true, false]);
    expect(thrownBy(() => reader.feedInput('x')).code).toBe('wrong-state');
  });

  test('the caller may reuse its buffer', () => {
    const buffer = utf8('<a>first</a>');
    const reader = fed(buffer);
    buffer.fill(0x20);
    expect(drain(reader)).toEqual(['<a>', '"first"', '</a>']);
  });

  test('skipping goes on as input comes', () => {
    const reader = fed('<r><a><b>');
    reader.nextTag();
    reader.nextTag();
    reader.skipElement();
    reader.feedInput('x</b>');
    expect(drain(reader)).toEqual([]);
    reader.feedInput('</a><c/>');
    expect(drain(reader)).toEqual(['<c>', '</c>']);
  });

  test('an element that has not arrived cannot be read whole until it is buffered', () => {
    const reader = fed('<a k="v">1');
    reader.nextTag();
    expect(thrownBy(() => reader.getElementText())).toMatchObject({
      code: 'element-incomplete',
      message: expect.stringContaining('bufferElement'),
    });
    expect([reader.bufferElement(), reader.hasNext(), reader.getAttributeValue('k')]).toEqual([
      false,
      false,
      'v',
    ]);
    reader.feedInput('2<![CDATA[</a>]]>');
    expect(reader.next()).toBe(INCOMPLETE);
    reader.feedInput('</a>');
    expect([reader.next(), reader.bufferElement(), reader.getElementText()]).toEqual([
      START_ELEMENT,
      true,
      '12</a>',
    ]);
  });

  test('a buffered element is bounded', () => {
    const reader = fed('<a>', { limits: { maxTextLength: 100 } });
    reader.nextTag();
    reader.bufferElement();
    reader.feedInput('<b/>'.repeat(30));
    expect(thrownBy(() => [...reader]).code).toBe('text-limit');
  });

  test('bytes and strings cannot be mixed', () => {
    expect(thrownBy(() => fed('<a>').feedInput(utf8('</a>'))).code).toBe('invalid-argument');
  });
});

describe('getters', () => {
  test('names, attributes and namespaces', () => {
    const reader = readerAt(
      '<r xmlns="urn:d" xmlns:o="urn:o"><p:a p:id="2" xmlns:p="urn:p" id="1" o:k="3" xmlns=""/></r>',
      'a',
    );
    expect(reader.getName()).toEqual({ prefix: 'p', localName: 'a', namespaceURI: 'urn:p' });
    expect([
      reader.getAttributeCount(),
      reader.getNamespaceCount(),
      reader.getNamespacePrefix(1),
      reader.getNamespaceURI(0),
    ]).toEqual([3, 2, '', 'urn:p']);
    const lookups = [['id'], ['id', 'urn:p'], ['id', ''], ['k'], ['k', ''], ['none']];
    expect(lookups.map((args) => reader.getAttributeValue(...args))).toEqual([
      '1',
      '2',
      '1',
      '3',
      undefined,
      undefined,
    ]);
    expect([
      reader.getAttributeNamespace(1),
      reader.getAttributePrefix(1),
      reader.getAttributeIndex('k'),
    ]).toEqual(['', '', 2]);
    for (const index of [-1, 3, 0.5])
      expect(thrownBy(() => reader.getAttributeValue(index)).code).toBe('invalid-argument');

    const context = reader.getNamespaceContext();
    drain(reader);
    expect(['p', 'o', '', 'xml', 'z'].map((prefix) => context.getNamespaceURI(prefix))).toEqual([
      'urn:p',
      'urn:o',
      '',
      'http://www.w3.org/XML/1998/namespace',
      undefined,
    ]);
    expect([context.getPrefix('urn:o'), context.getPrefix('urn:d')]).toEqual(['o', undefined]);
  });

  test('prefixes resolve in scopes with very many declarations', () => {
    const declare = (from, to, uri) =>
      Array.from({ length: to - from }, (_, i) => ` xmlns:p${from + i}="${uri}${from + i}"`).join('');
    const xml = `<r${declare(0, 300, 'urn:')}><p7:a/><s${declare(5, 200, 'new:')}><p7:a/><p250:a/></s><p7:a/><p199:a/></r>`;
    const uris = outcome(xml, {}, (reader) =>
      reader.isEmptyElement() ? reader.getNamespaceURI() : undefined,
    ).events;
    expect(uris).toEqual(['urn:7', 'new:7', 'urn:250', 'urn:7', 'urn:199']);
  });

  test('without namespaces, a colon is part of a name and xmlns is an attribute', () => {
    const reader = readerAt('<a:b:c xmlns:z="" y:k="1"/>', 'a:b:c', { namespaces: false });
    expect([
      reader.getPrefix(),
      reader.getNamespaceURI(),
      reader.getAttributeCount(),
      reader.getAttributeValue('y:k'),
    ]).toEqual(['', '', 2, '1']);
  });

  test("the declaration's fields", () => {
    const fields = (xml) => {
      const reader = readerAt(xml, 'a');
      return [
        reader.getVersion(),
        reader.getCharacterEncodingScheme(),
        reader.getEncoding(),
        reader.standaloneSet(),
        reader.isStandalone(),
      ];
    };
    expect(fields(utf8('<?xml version="1.1" encoding="latin1" standalone="yes"?><a/>'))).toEqual([
      '1.1',
      'latin1',
      'ISO-8859-1',
      true,
      true,
    ]);
    expect(fields(utf8('<a/>'))).toEqual([undefined, undefined, 'UTF-8', false, false]);
    expect(fields('<?xml version="1.0" standalone="no"?><a/>')).toEqual([
      '1.0',
      undefined,
      undefined,
      true,
      false,
    ]);
  });

  test('lines count every kind of line end, columns count code points, offsets count bytes', () => {
    const reader = readerAt('<a>\r\n\r\n\r🌱é<b\n/></a>', 'b');
    expect([reader.getLocation(), reader.getEndLocation()]).toEqual([
      { line: 4, column: 3, offset: 14 },
      { line: 5, column: 3, offset: 19 },
    ]);
  });

  test.each([true, false])('places are right far into a fed input (kernel %s)', (simd) => {
    const xml = utf8(`<a>${'<b>é</b>\r\n'.repeat(20_000)}éé<</a>`);
    for (const input of [xml, cut(xml, [40_001])]) {
      expect(outcome(input, { simd }, () => undefined).error).toMatchObject({
        line: 20_001,
        column: 4,
        offset: xml.length - 4,
      });
    }
  });

  test('isWhiteSpace() looks at the value', () => {
    const blank = outcome('<a> \n<b/>&#32;<![CDATA[ ]]>\xa0</a>', {}, (reader) =>
      reader.hasText() ? reader.isWhiteSpace() : undefined,
    );
    expect(blank.events).toEqual([true, true, true, false]);
  });
});

describe('text', () => {
  test('comes in pieces that never split a character, a reference or a line end', () => {
    const pieces = outcome('<a>abc🌱&amp;d\r\ne<![CDATA[12345]]></a>', { textPieceSize: 4 }, (reader) =>
      reader.hasText() ? [reader.getText(), reader.isTextContinued()] : undefined,
    );
    expect(pieces.events).toEqual([
      ['abc', true],
      ['🌱', true],
      ['&', true],
      ['d\ne', false],
      ['1234', true],
      ['5', false],
    ]);
  });

  test('coalescing joins text and CDATA, but not across a comment', () => {
    expect(read('<a>1<![CDATA[2]]>3<!--c--><![CDATA[4]]></a>', { coalescing: true })).toEqual([
      '<a>',
      '"123"',
      'comment:c',
      '"4"',
      '</a>',
    ]);
  });

  test('a long node is one event', () => {
    const reader = readerAt(`<a>${'é&amp;'.repeat(100_000)}</a>`, 'a');
    expect([reader.next(), reader.getText() === 'é&'.repeat(100_000), reader.next()]).toEqual([
      CHARACTERS,
      true,
      END_ELEMENT,
    ]);
  });
});

describe('modes', () => {
  test('a fragment is any content', () => {
    expect(read('x<a/> <b/><![CDATA[c]]>y', { mode: 'fragment' })).toEqual([
      '"x"',
      '<a>',
      '</a>',
      '" "',
      '<b>',
      '</b>',
      'cdata:c',
      '"y"',
    ]);
    expect(read('', { mode: 'fragment' })).toEqual([]);
    expect(outcome('<a/></b>', { mode: 'fragment' }).error.code).toBe('mismatched-end-tag');
  });

  test('documents follow one another, each with its own declaration and DTD', () => {
    const xml = '<!DOCTYPE a [<!ENTITY e "1">]><a>&e;</a>\n<?xml version="1.1"?><b/><c>&e;</c>';
    const { events, error } = outcome(xml, { mode: 'documents' }, (reader) =>
      reader.getEventType() === START_DOCUMENT ? `v${reader.getVersion()}` : brief(reader),
    );
    expect(events.slice(2)).toEqual([
      '<a>',
      '"1"',
      '</a>',
      'space:\n',
      'v1.1',
      '<b>',
      '</b>',
      'vundefined',
      '<c>',
    ]);
    expect(error.code).toBe('undeclared-entity');
  });

  test('a byte order mark may stand before each of several documents', () => {
    expect(
      read(utf8('\ufeff<a/>\n\ufeff<?xml version="1.0"?><b/>\ufeff<c/>'), { mode: 'documents' }),
    ).toEqual(['<a>', '</a>', 'space:\n', '<b>', '</b>', '<c>', '</c>']);
  });
});

test('a QName prints as {uri}local, and is still a plain object', () => {
  const reader = createReader('<p:a xmlns:p="urn:p" k="p:b"/>');
  reader.nextTag();
  const names = [reader.getName(), reader.getAttributeName(0), reader.getAttributeAsQName(0)];
  expect(names.map(String)).toEqual(['{urn:p}a', 'k', '{urn:p}b']);
  expect(names[0]).toStrictEqual({ prefix: 'p', localName: 'a', namespaceURI: 'urn:p' });
});

test('no error recommends an option that is on already', () => {
  const reasonOf = (input, options) => thrownBy(() => [...createReader(input, options)]).reason;
  const limits = { maxTextLength: 5 };
  expect(reasonOf('<a>123456789</a>', { limits })).toContain('textPieceSize');
  expect(reasonOf('<a>123456789</a>', { limits, textPieceSize: 99 })).not.toContain('textPieceSize');
  expect(reasonOf(Uint8Array.of(60, 97, 62, 0xff, 60), { encoding: 'utf-8' })).not.toContain('give that');
});

test('a declaration is checked and resolved anew, whatever an earlier document made of the same namespace', () => {
  const undeclaring = (version) => `<?xml version="${version}"?><a xmlns:p="urn:p"><b xmlns:p=""/></a>`;
  read(undeclaring('1.1'));
  expect(thrownBy(() => read(undeclaring('1.0'))).code).toBe('invalid-namespace');

  read('<a xmlns:p="urn:same"><p:b/></a>');
  expect(thrownBy(() => read('<a xmlns:q="urn:same"><p:b/></a>')).code).toBe('undeclared-prefix');

  read('<a xmlns:o="urn:o"><b xmlns:p="urn:same"><o:c/></b></a>');
  expect(thrownBy(() => read('<a><b xmlns:p="urn:same"><o:c/></b></a>')).code).toBe('undeclared-prefix');
});
