import fc from 'fast-check';
import {
  anonymize,
  compact,
  compose,
  filterForLog,
  filterXml,
  indent,
  logFilter,
  maskPattern,
  maxTextLength,
  stripComments,
  stripDeclaration,
  verifyFilter,
} from 'staxkit';
import { describe, expect, test } from 'vitest';
import { anyBytes, documents, documentsWithDtd } from '../support/documents.js';
import { escape } from '../support/filtering.js';
import { describeEvent, outcome, readerAt } from '../support/reading.js';
import { atRealBounds } from '../support/bounds.js';

const wellFormed = fc.oneof(documents, documentsWithDtd);

/** All but blank text and what cannot hold a reference. */
const values = (xml) =>
  outcome(xml, { coalescing: true }, (reader) =>
    reader.hasName() || (reader.isCharacters() && !reader.isWhiteSpace()) ? describeEvent(reader) : undefined,
  );

describe('indent', () => {
  test('puts each element on a line', () => {
    const xml = '<?xml version="1.0"?><!--c--><r>  <a><b>1</b><!--d--><c/></a>\n\n</r>\n';
    expect(filterXml(xml, indent())).toBe(
      '<?xml version="1.0"?>\n<!--c-->\n<r>\n  <a>\n    <b>1</b>\n    <!--d-->\n    <c/>\n  </a>\n</r>',
    );
    expect(filterXml('<r><a/></r>', indent({ indent: '\t', newline: '\r\n' }))).toBe('<r>\r\n\t<a/>\r\n</r>');
  });

  test.each([
    '<p>re<i>do</i>!</p>',
    '<p><i>re</i>do</p>',
    '<p><i><b/></i> <i/>x</p>',
    '<s> </s>',
    '<s><!--c--></s>',
    '<p xml:space="preserve"> <a><b/></a></p>',
    '<p><a/><![CDATA[ ]]></p>',
  ])('leaves %j unchanged', (xml) => {
    expect(filterXml(xml, indent())).toBe(xml);
    expect(filterXml(`<r>${xml}</r>`, indent())).toBe(`<r>\n  ${xml}\n</r>`);
  });

  test('keeps every value, and gives the same result when run twice', () => {
    fc.assert(
      fc.property(wellFormed, (xml) => {
        const once = filterXml(xml, indent());
        expect(values(once)).toEqual(values(xml));
        expect(filterXml(once, indent())).toBe(once);
      }),
    );
  });

  test(
    'sees text up to 64 KiB ahead, and is steady beyond that',
    atRealBounds(() => {
      const mixed = (count) => `<p>${'<i>x</i>'.repeat(count)}text</p>`;
      expect(filterXml(mixed(8000), indent()) === mixed(8000)).toBe(true);
      const once = filterXml(mixed(20_000), indent());
      expect(once.startsWith('<p>\n  <i>')).toBe(true);
      expect(filterXml(once, indent()) === once).toBe(true);
    }),
  );

  test('formats inner XML when asked to, and leaves what only looks like it', () => {
    const filter = indent({ innerXml: true });
    const once = filterXml(
      `<r><a>${escape('<x><y>1</y></x>')}</a><b><![CDATA[<x><y/></x>]]></b><c>&lt;br></c></r>`,
      filter,
    );
    expect(readerAt(once, 'a').getElementText()).toBe('<x>\n      <y>1</y>\n    </x>');
    expect(once).toContain('<b><![CDATA[<x>\n      <y/>\n    </x>]]></b>\n  <c>&lt;br></c>');
    expect(filterXml(once, filter)).toBe(once);
  });

  test('writes what it holds when the input breaks', () => {
    expect(filterForLog('<r><a>1</a><b', compose(anonymize('a'), indent())).text).toBe(
      '<r>\n  <a>[*****]</a><!-- [MALFORMED XML: unexpected-end at 1:14] --></r>',
    );
  });

  test('refuses an indent that is not blank', () => {
    expect(() => indent({ indent: '<x>' })).toThrow(/indent must be/);
  });
});

describe('compact', () => {
  test('drops blanks between tags, and spells out other line breaks', () => {
    expect(
      filterXml('<?xml version="1.0"\n?>\n<r\nk="1">\n <a>x\ny</a>\n <!--c\nd--></r>\n', compact()),
    ).toBe('<?xml version="1.0"?><r k="1"><a>x&#10;y</a><!--c d--></r>');
  });

  test('keeps every value', () => {
    fc.assert(
      fc.property(wellFormed, (xml) => void expect(values(filterXml(xml, compact()))).toEqual(values(xml))),
    );
  });

  test('leaves no line break or control character, whatever the input or the stages after it', () => {
    const after = fc.constantFrom(
      compose(),
      maxTextLength(3),
      maskPattern(/a/, { mask: '\n' }),
      anonymize('//b', { mask: '\u2028' }),
    );
    fc.assert(
      fc.property(
        anyBytes,
        after,
        (bytes, stage) =>
          void expect(filterForLog(bytes, compose(compact(), stage)).text).not.toMatch(
            /[\p{Cc}\u2028\u2029]/u,
          ),
      ),
    );
    expect(filterXml('<!DOCTYPE a SYSTEM "x\ny"><a>\u2029</a>', compact())).toBe(
      '<!DOCTYPE a SYSTEM "x y"><a>&#8233;</a>',
    );
  });
});

test('stripComments and stripDeclaration remove just those', () => {
  expect(
    filterXml(
      '<?xml version="1.0"?>\n<!--a--><r>1<!--b-->2<?p?></r>\n',
      compose(stripComments(), stripDeclaration()),
    ),
  ).toBe('<r>12<?p?></r>\n');
});

test.each([
  [
    `<r\n a = 'x"\n>'\tb="'" ><c\n/><d \n k='1' >t</d\n><e\nk="1" /></r\n>`,
    `<r a="x&quot; &gt;" b="'"><c/><d k="1">t</d><e k="1"/></r>`,
  ],
  [
    '<?xml version="1.1"?><r><a/>x\u0085y<a/><b\u0085k="1\u00852"/><b></b\u2028></r>',
    '<?xml version="1.1"?><r><a/>x&#10;y<a/><b k="1 2"/><b></b></r>',
  ],
])('compact spells tags and line ends anew: %j', (xml, expected) => {
  expect(filterXml(xml, compact())).toBe(expected);
});

describe('except', () => {
  const prose = '<p><b>red</b> <i><u>f</u><u>ox</u></i></p>';
  const xml = `<r> <a> <b/> </a> ${prose} <p/> <a> <b/> </a> </r>`;
  const compacted = `<r><a><b/></a>${prose}<p/><a><b/></a></r>`;
  const indented = `<r>\n<a>\n<b/>\n</a>\n${prose}\n<p/>\n<a>\n<b/>\n</a>\n</r>`;

  test.each([
    [compact({ except: '//p' }), compacted],
    [compose(anonymize('//x'), compact({ except: "/r/p[b='red']" })), compacted],
    [logFilter({ compact: { except: '//P' }, ignoreCase: true }), compacted],
    [indent({ indent: 0, except: '//p', innerXml: true }), indented],
    [logFilter({ indent: { indent: 0, except: ['//p'] } }), indented],
  ])('leaves prose alone, at any depth (%#)', (filter, expected) => {
    expect(filterXml(xml, filter)).toBe(expected);
    verifyFilter(filter, xml);
  });

  test('holds beyond the look-ahead', () => {
    const long = `<p>${'<b>un</b><i>do</i> '.repeat(10_000)}</p>`;
    expect(filterXml(long, indent({ except: '/p' })) === long).toBe(true);
  });
});

test('a no-break space beside inner XML is content, and stays', () => {
  const xml = '<a>\u00a0&lt;b>&lt;c/>&lt;/b>\u3000</a>';
  expect(filterXml(xml, indent({ innerXml: true }))).toBe(xml);
});

test('after indent, compact leaves no line break in prose either', () => {
  const filter = compose(indent(), compact({ except: '//p' }));
  expect(filterXml('<r><p><b>a</b></p></r>', filter)).toBe('<r><p>&#10;    <b>a</b>&#10;  </p></r>');
});

test('a document in XML 1.1 is laid out by its own bytes after one in 1.0', () => {
  const xml = (version, gap) => `<?xml version="${version}"?><r>${`${gap}<a/>`.repeat(40)}</r>`;
  for (const [first, second] of [
    ['x', ' '],
    [' ', 'x'],
  ])
    expect(filterXml(xml('1.0', first) + xml('1.1', second), compact(), { mode: 'documents' })).toBe(
      xml('1.0', first.trim()) + xml('1.1', second.trim()),
    );
});

test('an empty root among instructions is laid out twice as it is once', () => {
  expect(filterXml('<?a?><r xmlns="urn:r"/><?b?>', compose(indent(), indent()))).toBe(
    '<?a?>\n<r xmlns="urn:r"/>\n<?b?>',
  );
});
