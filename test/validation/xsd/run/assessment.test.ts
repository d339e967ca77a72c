import { createAsyncReader, createReader } from 'staxkit';
import { xsdValidator } from 'staxkit/xsd';
import { describe, expect, test, vi } from 'vitest';
import { cut } from '../../../support/reading.js';
import {
  checker,
  children,
  model,
  reasons,
  restriction,
  root,
  schema,
  XSI,
} from '../../../support/schemas.js';

/** Each row has declarations, a document, and a part of its one problem or `''`. */
function table(rows) {
  test.each(rows)('%s: %s', async (content, xml, reason) => {
    const found = await reasons(content, xml.replace(/<\w+/, `$& ${XSI}`));
    if (reason === '') expect(found).toBe('');
    else expect(found.split(' | ')).toEqual([expect.stringContaining(reason)]);
  });
}

describe('content', () => {
  const mixed = `<element name="r"><complexType mixed="true">${model('(a?)')}</complexType></element>`;
  table([
    [root(''), '<r><!-- c --><?p?><![CDATA[]]></r>', ''],
    [root(''), '<r> </r>', 'must be empty'],
    [root(''), '<r>x<a/><b/>y</r>', 'must be empty'],
    [root(model('(a*)')), '<r> <a/>&#10;</r>', ''],
    [root(model('(a*)')), '<r>x<a/>y</r>', 'may hold elements only'],
    [mixed, '<r>x<a/>y</r>', ''],
    ['<element name="r" type="xs:int"/>', '<r>x<a/><a/></r>', 'may hold text only'],
    ['<element name="r" type="xs:int" default="1"/>', '<r/>', ''],
    ['<element name="r" type="xs:int" default="1"/>', '<r> </r>', 'xs:int'],
    ['<element name="r" type="xs:decimal" fixed="1.0"/>', '<r>1.00</r>', ''],
    ['<element name="r" type="xs:decimal" fixed="1.0"/>', '<r>1.01</r>', 'fixes; expected: 1.0'],
    [mixed.replace('"r"', '"r" fixed="x"'), '<r>x</r>', ''],
    [mixed.replace('"r"', '"r" fixed="x"'), '<r>y</r>', 'fixes'],
    [mixed.replace('"r"', '"r" fixed="x"'), '<r>x<a/></r>', 'fixes'],
  ]);

  test('a control character of XML 1.1 is a string', async () => {
    const content = `${restriction('t', 'xs:token', { length: 1 })}<element name="r" type="t"/>`;
    expect(await reasons(content, '<?xml version="1.1"?><r>&#1;</r>')).toBe('');
  });
});

describe('attributes', () => {
  const fixed = `<attribute name="v" type="xs:int"/>${root('<attribute ref="v" fixed="1"/>')}`;
  const wild = (attributes) => `<attribute name="v" type="xs:int"/>${root(`<anyAttribute ${attributes}/>`)}`;
  table([
    [fixed, '<r v=" 01"/>', ''],
    [fixed, '<r v="2"/>', 'fixes'],
    [root('<attribute name="v" use="prohibited"/>'), '<r v=""/>', 'is not allowed'],
    [root('<attribute name="v"/>'), '<r xs:v=""/>', '"xs:v" of "r" is not allowed'],
    [root(''), '<r i:schemaLocation="a b" i:noNamespaceSchemaLocation="c"/>', ''],
    [root(''), '<r i:other=""/>', 'is not allowed'],
    [wild(''), '<r v="1" w=""/>', '"w" of "r" is not declared'],
    [wild('processContents="lax"'), '<r v="x" w=""/>', 'xs:int'],
    [wild('processContents="skip"'), '<r v="x"/>', ''],
    [wild('namespace="##other" processContents="skip"'), '<r xs:v="" v="1"/>', '"v" of "r" is not allowed'],
  ]);
});

describe('wildcards', () => {
  const any = (attributes) =>
    `<element name="n" type="xs:int"/>${root(`<sequence><any ${attributes}/></sequence>`)}`;
  table([
    [any(''), '<r><n>1</n></r>', ''],
    [any(''), '<r><x><y/></x></r>', '"x" is not declared'],
    [any(''), '<r><x i:type="xs:int">1</x></r>', ''],
    [any('processContents="lax"'), '<r><x a="">t<n>x</n></x></r>', '"n" has a value'],
    [any('processContents="skip"'), '<r><n i:type="none"><n>x</n></n></r>', ''],
    [any('namespace="##other"'), '<r><n>1</n></r>', 'expected: ##other{}*'],
    [
      any('namespace="urn:a ##local" processContents="lax"'),
      '<r><x xmlns="urn:b"/></r>',
      'expected: {urn:a}*, {}*',
    ],
  ]);
});

describe('xsi:type, xsi:nil and substitution', () => {
  const types = (element, base = '') => `<element name="r" type="b" ${element}/>
    <complexType name="b" ${base}>${model('(a)')}<attribute name="v" type="xs:int"/></complexType>
    <complexType name="e"><complexContent><extension base="b">${model('(b)')}</extension></complexContent></complexType>`;
  const group = (
    head,
  ) => `${root('<sequence><element ref="h"/></sequence>')}<element name="h" type="xs:int" ${head}/>
    <element name="a" substitutionGroup="h"/><element name="b" type="xs:byte" substitutionGroup="a"/>`;
  const extended = '<r i:type="e" v="1"><a/><b/></r>';
  table([
    [types(''), extended, ''],
    [types(''), '<r i:type="e"><a/></r>', 'ends too early; expected: b'],
    [types('block="extension"'), extended, 'xsi:type that is not allowed'],
    [types('', 'block="#all"'), extended, 'xsi:type that is not allowed'],
    [types(''), '<r i:type="xs:int">1</r>', 'xsi:type that is not allowed'],
    [types(''), '<r i:type="none"><x/></r>', 'names no type'],
    [types(''), '<r i:type="p:e"/>', 'prefix is not declared'],
    [types('', 'abstract="true"'), extended, ''],
    [types('', 'abstract="true"'), '<r><a/></r>', 'needs an xsi:type'],
    [types('nillable="true"'), '<r i:nil="true" v="1"/>', ''],
    [types('nillable="true"'), '<r i:nil="true" v="x"/>', 'xs:int'],
    [types('nillable="true"'), '<r i:nil="1"> <a/></r>', 'is nil, and so must be empty'],
    [types('nillable="true"'), '<r i:nil="false"/>', 'ends too early'],
    [types('nillable="true"'), '<r i:nil="yes"><a/></r>', 'xs:boolean'],
    [types(''), '<r i:nil="true"/>', 'may not be nil'],
    ['<element name="r" nillable="true" fixed="1"/>', '<r i:nil="true"/>', 'may not be nil'],
    [`<element name="r" fixed="1"/><complexType name="t"/>`, '<r i:type="t"/>', 'fixes'],
    [group(''), '<r><b>1</b></r>', ''],
    [group(''), '<r><b>200</b></r>', 'xs:byte'],
    [group(''), '<r><a>x</a></r>', 'xs:int'],
    [group('abstract="true"'), '<r><h>1</h></r>', '"h" is abstract; expected: a, b'],
    [group('abstract="true"'), '<r/>', 'ends too early; expected: a, b'],
    [group('block="substitution"'), '<r><a>1</a></r>', 'is not allowed here; expected: h'],
    [group('block="restriction"'), '<r><b>1</b></r>', 'is not allowed here; expected: h, a'],
  ]);
});

describe('problems', () => {
  test('after a misplaced child, its siblings are checked in themselves and not for their order', async () => {
    const content = root(`<sequence>${model('a') + model('b')}<element name="c" type="xs:int"/></sequence>`);
    expect(await reasons(content, '<r><b/><x><y/></x><a/><c>x</c></r>')).toBe(
      '"b" is not allowed here; expected: a | "c" has a value that is not of the type xs:int',
    );
  });

  test('a wrong namespace shows in what is expected', async () => {
    const check = await checker(
      schema(root(model('(a)')), 'targetNamespace="urn:a" elementFormDefault="qualified"'),
    );
    expect(check(children('a'))[0].expected).toEqual(['{urn:a}r']);
    expect(check('<r xmlns="urn:a"><a xmlns=""/></r>')[0].expected).toEqual(['{urn:a}a']);
  });

  test('onInvalid may close the reader', async () => {
    const onInvalid = vi.fn(() => reader.close());
    const validator = await xsdValidator(schema(root(model('(a)'))), { onInvalid });
    const reader = createReader('<r x="" y=""><b/></r>', { validator });
    while (reader.hasNext()) reader.next();
    expect(onInvalid.mock.calls.map(([{ path }]) => path)).toEqual(['/r', '/r']);
  });

  test('one is thrown as soon as it has been read', async () => {
    const reader = createAsyncReader({ validator: await xsdValidator(schema(root(model('(a*)')))) });
    reader.feedInput('<r><a/><b>');
    expect(() => [...reader]).toThrow('"b" is not allowed here');
  });

  test('each has the place of its start tag, however long ago that was fed', async () => {
    const check = await checker(
      schema(
        root(`<sequence><element name="a" maxOccurs="unbounded" type="xs:int"/>${model('b')}</sequence>`),
      ),
    );
    const xml = `\n <r>${'\n<a>1</a>'.repeat(20_000)}\n  <a>${' '.repeat(100_000)}x</a></r>`;
    for (const input of [xml, cut(xml, [4099])])
      expect(check(input).map(({ path, line, column }) => `${path} ${line}:${column}`)).toEqual([
        '/r/a 20003:3',
        '/r 2:2',
      ]);
  });
});

describe('readers', () => {
  const xsd = schema('<element name="r" type="xs:QName"/>', 'targetNamespace="urn:a"');

  test('one that does not resolve namespaces is validated with them', async () => {
    const check = await checker(xsd);
    const documents = ['<p:r xmlns:p="urn:a">p:x</p:r>', '<r xmlns="urn:a">p:x</r>', '<r>x</r>'];
    expect(documents.map((xml) => check(xml, { namespaces: false }).length)).toEqual([0, 1, 1]);
  });

  test('each document of several is validated by itself', async () => {
    const check = await checker(schema('<element name="r" type="xs:ID"/>'));
    expect(check('<r>a</r><r>a</r><r>1</r>', { mode: 'documents' }).map(({ column }) => column)).toEqual([
      17,
    ]);
  });

  test('validation may start inside a document', async () => {
    const reader = createReader('<all><r xmlns="urn:a">1</r></all>');
    while (!reader.isStartElement() || reader.getLocalName() !== 'r') reader.next();
    reader.validateAgainst(await xsdValidator(xsd));
    expect(() => [...reader]).toThrow(expect.objectContaining({ path: '/all/r', column: 6 }));
  });
});

describe('long values', () => {
  const options = { textPieceSize: 5001, limits: { maxTextLength: 50_000 } };
  const checkerOf = (base, facets) =>
    checker(schema(`${restriction('t', base, facets)}<element name="r" type="t"/>`));

  test('base64 and strings are checked piece by piece, and not held', async () => {
    const binary = await checkerOf('xs:base64Binary', { length: 300_001 });
    const half = 'QUJD\n'.repeat(50_000);
    const texts = [
      `${half}${half}QQ==`,
      `${half}${half}QUI=`,
      `${half}QQ==${half}`,
      `${half}!UJD${half.slice(5)}QQ==`,
    ];
    expect(texts.map((text) => binary(`<r>${text}</r>`, options).length)).toEqual([0, 1, 1, 1]);
    const string = await checkerOf('xs:string', { maxLength: 100_000 });
    expect([100_000, 100_001].map((count) => string(`<r>${'😀'.repeat(count)}</r>`, options).length)).toEqual(
      [0, 1],
    );
  });

  test('any other is held up to the limit of the reader', async () => {
    const check = await checkerOf('xs:decimal', {});
    expect(() => check(`<r>${'1'.repeat(60_000)}</r>`, options)).toThrow(
      expect.objectContaining({ code: 'text-limit' }),
    );
  });
});

describe('at on local elements', () => {
  const xsd = schema(`<element name="n" type="xs:date"/>
    ${root('<sequence><element name="a" type="b"/><element name="n" type="xs:boolean"/></sequence>')}
    <complexType name="b"><sequence><element name="n" type="xs:int" maxOccurs="9"/></sequence></complexType>
    <complexType name="e"><complexContent><extension base="b"><sequence><element name="m" type="xs:int"/></sequence></extension></complexContent></complexType>`);
  const found = async (at, xml) =>
    (await checker(xsd, { at }))(xml).map(({ path, reason }) => `${path} ${reason.split(' ').at(-1)}`);

  test('each has the declaration that its ancestors lead to, and nothing else is validated', async () => {
    expect(
      await found('//n', '<all><r x=""><n>x</n><a><n>1</n><n>x</n></a><junk/></r><n>x</n></all>'),
    ).toEqual(['/all/r/n xs:boolean', '/all/r/a/n xs:int', '/all/n xs:date']);
  });

  test("an ancestor's xsi:type counts", async () => {
    expect(await found('//m', `<r ${XSI}><a i:type="e"><m>x</m></a><a><m>1</m></a></r>`)).toEqual([
      '/r/a/m xs:int',
      '/r/a/m schema',
    ]);
  });
});
