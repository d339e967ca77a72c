import { createReader, EventType } from 'staxkit';
import { expect, test, vi } from 'vitest';
import { brief, cut, describeEvent, outcome, read, readerAt, utf8 } from '../../support/reading.js';

const doc = (subset, body) => `<!DOCTYPE t [${subset}]>${body}`;
const content = (xml, options) => read(xml, options).slice(1);
const codeOf = (xml, options) => outcome(xml, options, () => undefined).error?.code;
const resolver = (files) => vi.fn(({ url }) => files[url]);

test('an entity may hold markup, and a namespace', () => {
  expect(
    readerAt(
      doc('<!ENTITY n "urn:art"><!ENTITY m "<dot/>">', '<t xmlns="&n;">&m;</t>'),
      'dot',
    ).getNamespaceURI(),
  ).toBe('urn:art');
});

test('text around and inside entities is one event', () => {
  expect(content(doc('<!ENTITY a "2&b;"><!ENTITY b "3<i/>4">', '<t>1&a;5</t>'))).toEqual([
    '<t>',
    '"123"',
    '<i>',
    '</i>',
    '"45"',
    '</t>',
  ]);
});

test('defaults are added, declarations among them, and types normalize', () => {
  const subset = '<!ATTLIST t xmlns:p CDATA "urn:p" p:d CDATA " x " ids IDREFS #IMPLIED e (a|b) "a">';
  const reader = readerAt(doc(subset, '<t ids=" a  b " free=" c "/>'), 't');
  const attributes = [0, 1, 2, 3].map((i) => [
    reader.getAttributeValue(i),
    reader.getAttributeType(i),
    reader.isAttributeSpecified(i),
    reader.getAttributeNamespace(i),
  ]);
  expect(attributes).toEqual([
    ['a b', 'IDREFS', true, ''],
    [' c ', 'CDATA', true, ''],
    [' x ', 'CDATA', false, 'urn:p'],
    ['a', 'ENUMERATION', false, ''],
  ]);
});

test('getDTDInfo() gives what the DOCTYPE says', () => {
  const subset = '<!NOTATION png PUBLIC "PNG"><!ENTITY i SYSTEM "i.png" NDATA png><!ENTITY e "v"><?p d?>';
  expect(readerAt(`<!DOCTYPE t PUBLIC "pub" 't.dtd' [${subset}]><t/>`, 't').getDTDInfo()).toEqual({
    rootName: 't',
    publicId: 'pub',
    systemId: 't.dtd',
    internalSubset: subset,
    entities: [
      { name: 'i', systemId: 'i.png', notationName: 'png' },
      { name: 'e', value: 'v' },
    ],
    notations: [{ name: 'png', publicId: 'PNG' }],
    processingInstructions: [{ target: 'p', data: 'd' }],
  });
  expect(readerAt('<t/>', 't').getDTDInfo()).toBeUndefined();
});

test('with replaceEntities off, references in content are events', () => {
  expect(content(doc('<!ENTITY e "v">', '<t k="&e;">1&e;&amp;</t>'), { replaceEntities: false })).toEqual([
    '<t k=v>',
    '"1"',
    '&e;v',
    '"&"',
    '</t>',
  ]);
});

test('without a resolver nothing external is read, and its references are events', () => {
  expect(content('<!DOCTYPE t SYSTEM "t.dtd" [<!ENTITY x SYSTEM "x.xml">]><t>&x;&other;</t>')).toEqual([
    '<t>',
    '&x;',
    '&other;',
    '</t>',
  ]);
});

test('declarations after an unread parameter entity are not applied', () => {
  expect(content(doc('<!ENTITY % p SYSTEM "p.ent">%p;<!ATTLIST t k CDATA "v">', '<t/>'))).toEqual([
    '<t>',
    '</t>',
  ]);
});

test('system ids resolve against the entity that declares them, and each is loaded once', () => {
  const resolveEntity = resolver({
    'app:/docs/dtd/t.dtd':
      '<!ENTITY % on "INCLUDE"><![%on;[<!ENTITY x SYSTEM "../x.xml">]]><![IGNORE[ <![ ]]> junk ]]>',
    'app:/docs/x.xml': Buffer.from('<?xml encoding="latin1"?>\xe9\r\n', 'latin1'),
  });
  expect(
    content('<!DOCTYPE t PUBLIC "p" "dtd/t.dtd"><t>&x;&x;</t>', {
      resolveEntity,
      baseURI: 'app:/docs/t.xml',
    })[1],
  ).toBe('"é\né\n"');
  expect(resolveEntity.mock.calls).toEqual([
    [{ publicId: 'p', systemId: 'dtd/t.dtd', url: 'app:/docs/dtd/t.dtd' }],
    [{ systemId: '../x.xml', url: 'app:/docs/x.xml' }],
  ]);
});

test("a resolver's own error comes through unchanged, and an async one is refused", () => {
  const error = new Error('no access');
  const xml = '<!DOCTYPE t SYSTEM "t.dtd"><t/>';
  expect(() =>
    read(xml, {
      resolveEntity: () => {
        throw error;
      },
    }),
  ).toThrow(error);
  expect(codeOf(xml, { resolveEntity: async () => '' })).toBe('invalid-argument');
});

test.each([
  ['<!ENTITY e "&e;">', '<t>&e;</t>', 'recursive-entity'],
  ['<!ENTITY e "<a>">', '<t>&e;</a></t>', 'malformed-entity'],
  ['<!ENTITY e "&#60;">', '<t k="&e;"/>', 'malformed-attribute'],
  ['<!ENTITY e SYSTEM "e">', '<t k="&e;"/>', 'misplaced-entity'],
  ['<!ELEMENT t (a,b|c)>', '<t/>', 'malformed-dtd'],
])('%s with %s is %s', (subset, body, code) => {
  expect(codeOf(doc(subset, body))).toBe(code);
});

test('an error in the internal subset has its own place', () => {
  expect(outcome(utf8('<!DOCTYPE t [\r\n<!-- 🌱 --><!ELEMENT t WRONG>]><t/>')).error).toMatchObject({
    line: 2,
    column: 23,
    offset: 40,
  });
});

const tower = (sign, leaf, levels = 12) =>
  Array.from(
    { length: levels },
    (_, i) =>
      `<!ENTITY ${sign === '&' ? '' : '% '}e${i} "${i === 0 ? leaf : `${sign}e${i - 1};`.repeat(10)}">`,
  ).join('');

test.each([
  ['nested entities', doc(tower('&', 'lol'), '<t>&e11;</t>')],
  ['empty entities', doc(tower('&', ''), '<t>&e11;</t>')],
  ['entities of markup', doc(tower('&', '<a/>'), '<t>&e11;</t>')],
  ['one wide entity', doc(`<!ENTITY e "${'x'.repeat(50_000)}">`, `<t>${'&e;'.repeat(5000)}</t>`)],
  ['entities in an attribute', doc(tower('&', 'lol'), '<t k="&e11;"/>')],
  ['entities in a default', doc(`${tower('&', 'lol')}<!ATTLIST t k CDATA "&e11;">`, '<t/>')],
  ['a long default', doc(`<!ATTLIST a k CDATA "${'x'.repeat(50_000)}">`, `<t>${'<a/>'.repeat(5000)}</t>`)],
  ['parameter entities', doc(`${tower('&#37;', '<!---->')}%e11;`, '<t/>')],
  ['parameter entities in values', '<!DOCTYPE t SYSTEM "t.dtd"><t/>'],
])('expansion is bounded for %s', (_, xml) => {
  expect(codeOf(xml, { resolveEntity: () => tower('%', 'lol') })).toBe('entity-expansion-limit');
});

test('entities nest 40 deep, and no deeper', () => {
  const chain = (n) =>
    doc(
      Array.from({ length: n }, (_, i) => `<!ENTITY e${i} "${i === 0 ? 'x' : `&e${i - 1};`}">`).join(''),
      `<t>&e${n - 1};</t>`,
    );
  expect([codeOf(chain(40)), codeOf(chain(41))]).toEqual([undefined, 'entity-depth-limit']);
});

test('a large document may use many entities', () => {
  expect(
    codeOf(doc('<!ENTITY e "twenty characters...">', `<t>${'<a>&e;</a>'.repeat(500_000)}</t>`)),
  ).toBeUndefined();
});

const rowsOf = (count, row) => `<t>${Array.from({ length: count }, (_, i) => row(i)).join('')}</t>`;

test.each([1, 3, 40])(
  'a DTD that changes one row in %i reads as if the changes were written out',
  (every) => {
    const subset =
      '<!ENTITY é "x&#38;amp;"><!ATTLIST a d CDATA "ø" k NMTOKENS #IMPLIED xmlns:p CDATA "urn:p">';
    const usual = (i) => `<a k="v ${i}" d="${i}" xmlns:p="urn:q"><p:b n="&lt;${i}">é${i}</p:b></a>\n`;
    const short = rowsOf(600, (i) =>
      i % every ? usual(i) : `<a k=" v&#32; ${i}"><p:b n="&é;">1&é;&é;${i}</p:b></a>`,
    );
    const long = rowsOf(600, (i) =>
      i % every
        ? usual(i)
        : `<a k="v ${i}" d="ø" xmlns:p="urn:p"><p:b n="x&amp;">1x&amp;x&amp;${i}</p:b></a>`,
    );
    const events = (input, options) =>
      JSON.stringify(outcome(input, options, describeEvent).events.filter(({ type }) => type !== 'DTD'));
    const expected = events(long);
    expect(events(doc(subset, short))).toBe(expected);
    expect(events(doc(subset, short), { simd: false })).toBe(expected);
    expect(events(cut(utf8(doc(subset, short)), [1000, 7]), { coalescing: true })).toBe(expected);
  },
);

test('defaults stand between the attributes and the declarations of a tag, and are checked like them', () => {
  const xml = (declares) => doc('<!ATTLIST a p:d CDATA "1" e CDATA "2">', `<t><a ${declares} k="v"/></t>`);
  const reader = readerAt(xml('xmlns:p="urn:p"'), 'a');
  expect([brief(reader), reader.getAttributeNamespace(1), reader.getNamespaceCount()]).toEqual([
    '<a k=v p:d=1 e=2>',
    'urn:p',
    1,
  ]);
  expect(codeOf(xml(''))).toBe('undeclared-prefix');
  expect(codeOf(xml('xmlns:p="urn:p"'), { limits: { maxAttributes: 3 } })).toBe('attribute-limit');
});

test('two documents that are read in turns keep their own defaults', () => {
  const readers = ['1', '2'].map((value) =>
    createReader(
      cut(
        doc(
          `<!ATTLIST other k CDATA "0"><!ATTLIST a${value} k CDATA "${value}">`,
          rowsOf(3, () => '<a1/><a2/>'),
        ),
        [5],
      ),
    ),
  );
  const seen = ['', ''];
  while (readers[0].hasNext())
    readers.forEach((reader, index) => {
      if (reader.next() === EventType.START_ELEMENT) seen[index] += reader.getAttributeValue('k') ?? '-';
    });
  expect(seen).toEqual(['-1-1-1-', '--2-2-2']);
});

test('an entity lookup may read other XML, which takes the memory of the batch', () => {
  const entities = (name) => read(rowsOf(50, () => `<other>${name}</other>`))[2].slice(1, -1);
  expect(
    read(
      rowsOf(300, (i) => `<a k="${i}">&e${i};!</a>${i}`),
      { entities },
    ),
  ).toEqual(read(rowsOf(300, (i) => `<a k="${i}">e${i}!</a>${i}`)));
});

test.each([
  ['&;', 'malformed-reference'],
  ['&1a;', 'malformed-reference'],
  ['&e &e;', 'malformed-reference'],
  ['&e[;', 'malformed-reference'],
  ['&a:b;', 'invalid-qname'],
  [`&${'e'.repeat(21)};`, 'name-limit'],
])('%s in a text is %s', (reference, code) => {
  expect(codeOf(doc('<!ENTITY e "v">', `<t>x${reference}y</t>`), { limits: { maxNameLength: 20 } })).toBe(
    code,
  );
});

test('coalescing joins the text on both sides of CDATA, and leaves other text as it is', () => {
  const xml = rowsOf(400, (i) => (i % 50 ? `<a>${i}</a>\n` : `<a>${i}<![CDATA[<]]><![CDATA[]]>.</a>\n`));
  const expected = read(xml.replaceAll('<![CDATA[<]]><![CDATA[]]>', '&lt;'));
  expect(read(xml, { coalescing: true })).toEqual(expected);
  expect(read(cut(xml, [13]), { coalescing: true })).toEqual(expected);
});
