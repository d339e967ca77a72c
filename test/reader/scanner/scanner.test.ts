import { describe, expect, test } from 'vitest';
import { brief, cut, latin1, outcome, read, utf8 } from '../../support/reading.js';

/** "¦" is a chunk boundary, and every other character one byte. */
const chunks = (text) => text.split('¦').map(latin1);

test('a character, a reference and a delimiter may each be cut', () => {
  expect(read(chunks('<t k="\xC3¦\xB8">a&a¦mp;b<![CD¦ATA[c]]]¦></t>'))).toEqual([
    '<t k=ø>',
    '"a&b"',
    'cdata:c]',
    '</t>',
  ]);
});

test('a DOCTYPE is one event, whatever it quotes', () => {
  expect(read(chunks('<!DOCTYPE t [<!-- a > b -->¦<!ENTITY e "]>">]><t/>'))).toEqual([
    'dtd:<!-- a > b --><!ENTITY e "]>">',
    '<t>',
    '</t>',
  ]);
});

test('line ends are normalized, but not those that references name', () => {
  expect(read(chunks('<t k="a\r\nb\tc&#9;">a\r¦\nb\rc&#13;</t>'))).toEqual([
    '<t k=a b c\t>',
    '"a\nb\nc\r"',
    '</t>',
  ]);
});

test('a 2 MB attribute value is read from 16-byte chunks', () => {
  const { events } = outcome(cut(utf8(`<t k="${'v'.repeat(2 << 20)}"/>`), [16]), {}, (reader) =>
    reader.isStartElement() ? reader.getAttributeValue(0).length : undefined,
  );
  expect(events).toEqual([2 << 20]);
});

test('a million predefined and numeric references touch no limit', () => {
  expect(read(`<t>${'&amp;&#65;'.repeat(1e6)}</t>`)[1] === `"${'&A'.repeat(1e6)}"`).toBe(true);
});

test("the names of Object's properties are ordinary names", () => {
  expect(
    read('<constructor __proto__="x" xmlns:toString="urn:1"><toString:a/></constructor>').slice(0, 2),
  ).toEqual(['<constructor __proto__=x>', '<toString:a>']);
  expect(outcome('<a>&valueOf;</a>').error.code).toBe('undeclared-entity');
  expect(outcome('<!DOCTYPE a []><a k="&valueOf;"/>').error.code).toBe('undeclared-entity');
});

test.each([true, false])('names stay right while the name table starts afresh (kernel %s)', (simd) => {
  const names = Array.from({ length: 30_000 }, (_, i) => `p${i}:n${simd}${i}`);
  const xml = `<root>${names.map((name, i) => `<${name} xmlns:p${i}="urn:${i}"></${name}>`).join('')}</root>`;
  const { events, error } = outcome(cut(utf8(xml), [5000]), { simd }, (reader) =>
    reader.isEndElement() ? `${reader.getPrefixedName()} ${reader.getNamespaceURI()}` : undefined,
  );
  expect(error).toBeUndefined();
  expect(events).toEqual([...names.map((name, i) => `${name} urn:${i}`), 'root ']);
});

test('a tag may have more attributes than a batch has room for', () => {
  const attributes = Array.from({ length: 30_000 }, (_, i) => ` a${i}="${i}"`).join('');
  const options = { limits: { maxAttributes: Infinity } };
  expect(
    outcome(`<r>x<a${attributes}/>y</r>`, options, (reader) =>
      reader.isEmptyElement() ? reader.getAttributeValue(29_999) : brief(reader),
    ).events,
  ).toEqual(['<r>', '"x"', '29999', '</a>', '"y"', '</r>']);
  expect(outcome(`<a${attributes} a7=""/>`, options).error.code).toBe('duplicate-attribute');
});

test('the densest input fits on the tape', () => {
  expect(outcome(`<r>${'x<a/>'.repeat(40_000)}</r>`, {}, () => 1).events.length).toBe(120_004);
});

test.each([
  ['', 'missing-root', 1],
  ['{"json":1}', 'text-outside-root', 1],
  ['<a>', 'unexpected-end', 4],
  ['<a k="7', 'unexpected-end', 8],
  ['<a/><b/>', 'multiple-roots', 5],
  ['<a/>x', 'text-outside-root', 5],
  ['<a></b>', 'mismatched-end-tag', 4],
  ['<1/>', 'invalid-name', 2],
  ['<a>1 < 2</a>', 'invalid-name', 7],
  ['<a k="1"j="2"/>', 'malformed-tag', 9],
  ['<a k/>', 'malformed-attribute', 5],
  ['<a k=1/>', 'malformed-attribute', 6],
  ['<a k="<"/>', 'malformed-attribute', 7],
  ['<a k="1" k="2"/>', 'duplicate-attribute', 10],
  ['<a xmlns:p="u" xmlns:q="u" p:k="1" q:k="2"/>', 'duplicate-attribute', 36],
  ['<a>]]></a>', 'cdata-end-in-text', 4],
  ['<a>&#0;</a>', 'invalid-character', 4],
  ['<a>&#xD800;</a>', 'invalid-character', 4],
  ['<a>\uffff</a>', 'invalid-character', 4],
  ['<a>\ud800</a>', 'invalid-bytes', 4],
  ['<a><!-- -- --></a>', 'malformed-comment', 9],
  ['<a><!x></a>', 'malformed-markup', 4],
  ['<a><?XML?></a>', 'malformed-pi', 6],
  ['<?xml version="2.0"?><a/>', 'malformed-declaration', 1],
  ['<a><!DOCTYPE a></a>', 'misplaced-doctype', 4],
  ['<a:b:c/>', 'invalid-qname', 2],
  ['<a xmlns:p=""/>', 'invalid-namespace', 4],
  ['<a xmlns:xml="urn:1"/>', 'invalid-namespace', 4],
  ['<xmlns:a/>', 'invalid-namespace', 1],
])('%j is %s at column %i', (xml, code, column) => {
  for (const simd of [true, false])
    expect(outcome(xml, { simd }).error).toMatchObject({ code, line: 1, column });
});

test('the kernel and the scanner agree on every pair of leading bytes, at every place in a vector', () => {
  const edges = [0x00, 0x09, 0x1f, 0x41, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbe, 0xbf, 0xc0];
  let turn = 0;
  for (let lead = 0x7f; lead <= 0xff; lead++) {
    for (const second of edges) {
      for (const tail of [[], [0xbd], [0xbe], [0xbf], [0x80, 0x80], [0x80, 0x80, 0x80]]) {
        const bytes = Uint8Array.from([
          ...utf8(`<a>${'x'.repeat(turn++ % 37)}`),
          lead,
          second,
          ...tail,
          ...utf8('</a>'),
        ]);
        expect(outcome(bytes, {}, brief)).toEqual(outcome(bytes, { simd: false }, brief));
      }
    }
  }
});

test('no message quotes text or an attribute value', () => {
  for (const [xml, code] of [
    ['<a>&zq9;</a>', 'undeclared-entity'],
    ['<a>zq9&zq9</a>', 'malformed-reference'],
    ['<a k="zq9<"/>', 'malformed-attribute'],
    ['<a k=zq9/>', 'malformed-attribute'],
    ['<a>1<zq9</a>', 'malformed-tag'],
    ['<a/>zq9', 'text-outside-root'],
    ['<a xmlns:xml="zq9"/>', 'invalid-namespace'],
  ]) {
    const { error } = outcome(xml);
    expect(error.code).toBe(code);
    expect(error.message).not.toContain('zq9');
  }
});

test.each([
  ['maxDepth', 'depth-limit', (n) => '<a>'.repeat(n) + '</a>'.repeat(n)],
  [
    'maxAttributes',
    'attribute-limit',
    (n) => `<a${Array.from({ length: n }, (_, i) => ` a${i}=""`).join('')}/>`,
  ],
  ['maxNameLength', 'name-limit', (n) => `<${'n'.repeat(n)}/>`],
  ['maxMarkupLength', 'markup-limit', (n) => `<a><!--${'c'.repeat(n - 7)}--></a>`],
  ['maxMarkupLength', 'markup-limit', (n) => `<a k="${'v'.repeat(n - 9)}"/>`],
  ['maxTextLength', 'text-limit', (n) => `<a>${'t'.repeat(n)}</a>`],
  ['maxTextLength', 'text-limit', (n) => `<a><![CDATA[${'t'.repeat(n)}]]></a>`],
])('limits.%s is exact, and its error %s names it', (name, code, make) => {
  for (const simd of [true, false]) {
    const options = { simd, limits: { [name]: 40 } };
    expect(outcome(make(40), options).error).toBeUndefined();
    expect(outcome(make(41), options).error).toMatchObject({ code, message: expect.stringContaining(name) });
  }
});

test('elements nest 10,000 deep by default, and no deeper', () => {
  const nested = (n) => outcome('<a>'.repeat(n) + '</a>'.repeat(n), {}, () => undefined).error?.code;
  expect([nested(10_000), nested(10_001)]).toEqual([undefined, 'depth-limit']);
});

describe('XML 1.1', () => {
  const v11 = (xml) => `<?xml version="1.1"?>${xml}`;

  test('has more line ends, also in tags', () => {
    expect(read(v11('<a\x85k="1\u20282">x\r\x85y\x85z\u2028</a\u2028>'))).toEqual([
      '<a k=1 2>',
      '"x\ny\nz\n"',
      '</a>',
    ]);
    expect(read('<a>\x85\u2028</a>')[1]).toBe('"\x85\u2028"');
  });

  test('allows controls as references only', () => {
    expect(read(v11('<a>&#1;&#x7f;</a>'))[1]).toBe('"\x01\x7f"');
    for (const text of ['\x01', '\x7f', '\x9f', '&#0;'])
      expect(outcome(v11(`<a>${text}</a>`)).error.code).toBe('invalid-character');
  });

  test('has its lines counted by its own rules, among documents of XML 1.0', () => {
    const xml = utf8(`<a>\x85</a>${v11('<a>\x85</a>')}<a>\x85&`);
    for (const input of [xml, cut(xml)])
      expect(outcome(input, { mode: 'documents' }, () => undefined).error).toMatchObject({
        line: 2,
        column: 10,
      });
  });

  test('does not take half a character after the root for a line end', () => {
    expect(outcome(latin1(v11('<a/>\xe2')), { lenient: true }).error.code).toBe('text-outside-root');
  });

  test('lets a prefix be undeclared', () => {
    expect(outcome(v11('<a xmlns:p="u"><b xmlns:p=""/><p:c/></a>')).error).toBeUndefined();
    expect(outcome(v11('<a xmlns:p="u"><p:b xmlns:p=""/></a>')).error.code).toBe('undeclared-prefix');
  });
});

describe.each([
  [
    'blanks-before-declaration',
    '\n <?xml version="1.0" encoding="latin1"?><a>\xe9</a>',
    'misplaced-declaration',
    '"é"',
  ],
  [
    'wrong-encoding-label',
    '<?xml version="1.0" encoding="utf-16"?><a>\xc3\xa9</a>',
    'encoding-mismatch',
    '"é"',
  ],
  [
    'wrong-encoding-label',
    '<?xml version="1.0" encoding="nonesuch"?><a>x</a>',
    'unsupported-encoding',
    '"x"',
  ],
  ['invalid-bytes', '<a>p\xe2t</a>', 'invalid-bytes', '"p\ufffdt"'],
  ['undeclared-prefix', '<p:a>x</p:a>', 'undeclared-prefix', '"x"'],
  ['unknown-entity', '<a>&nbsp;&amp;</a>', 'undeclared-entity', '"&nbsp;&"'],
  ['unknown-entity', '<!DOCTYPE a><a>1&nbsp;2</a>', 'undeclared-entity', '"1&nbsp;2"'],
  ['bare-ampersand', '<a>AT&T &lt;</a>', 'malformed-reference', '"AT&T <"'],
  ['control-characters', '<a>\x01</a>', 'invalid-character', '"\x01"'],
  ['control-characters', '<a>&#27;</a>', 'invalid-character', '"\x1b"'],
])('the tolerance %s, on %j', (tolerance, text, code, value) => {
  test('is named by the strict error', () => {
    expect(outcome(latin1(text)).error).toMatchObject({ code, message: expect.stringContaining(tolerance) });
  });

  test('lets it pass by itself, with one warning', () => {
    const warnings = [];
    expect(
      read(cut(latin1(text)), { lenient: [tolerance], onWarning: (warning) => warnings.push(warning.code) }),
    ).toContain(value);
    expect(warnings).toEqual([tolerance]);
  });
});

test('a warning may read other XML', () => {
  const onWarning = () => read('<other k="1">text</other>');
  expect(read('<p:a p:k="&" q:j="2">x&y<b>z</b></p:a>', { lenient: true, onWarning })).toEqual([
    '<p:a p:k=& q:j=2>',
    '"x&y"',
    '<b>',
    '"z"',
    '</b>',
    '</p:a>',
  ]);
});
