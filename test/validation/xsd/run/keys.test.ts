import { describe, expect, test } from 'vitest';
import { checker, reasons, root, schema, XSI } from '../../../support/schemas.js';

const constraint = (kind, selector, ...fields) =>
  `<${kind} name="${kind}" ${kind === 'keyref' ? 'refer="key"' : ''}><selector xpath="${selector}"/>${fields.map((field) => `<field xpath="${field}"/>`).join('')}</${kind}>`;
const ITEMS =
  '<choice minOccurs="0" maxOccurs="unbounded"><element ref="a"/><element ref="b"/><element ref="g"/></choice>';
const declarations = (outer, inner = '') => `${root(ITEMS, outer)}
  <element name="g"><complexType>${ITEMS}</complexType>${inner}</element>
  <element name="a" type="t"/><element name="b" type="t"/>
  <complexType name="t">
    <choice minOccurs="0" maxOccurs="2"><element name="v" type="xs:decimal"/><element name="w" type="xs:string" nillable="true"/><element ref="g"/></choice>
    <attribute name="n" type="xs:decimal"/><attribute name="s" type="xs:string"/><attribute name="d" type="xs:int" default="7"/>
    <attribute name="id" type="xs:ID"/><attribute name="to" type="xs:IDREFS"/><attribute name="e" type="xs:ENTITY"/>
  </complexType>`;
const KEY = constraint('key', 'a', '@n');
const KEYREF = constraint('keyref', 'b', '@n');

async function expectOne(content, inner, reason) {
  const found = await reasons(content, `<r ${XSI}>${inner}</r>`);
  expect(found.split(' | ')).toEqual([reason === '' ? '' : expect.stringContaining(reason)]);
}

describe('identity constraints', () => {
  test.each([
    [KEY, '<a n="1"/><a n="2"/><b n="1"/><g><a n="1"/></g>', ''],
    [KEY, '<a n="1"/><a n="01.0"/>', '"a" repeats a value, against the constraint key'],
    [KEY, '<a/>', 'lacks a field of the constraint key'],
    [KEY, '<a n="x"/>', 'xs:decimal'],
    [constraint('unique', 'a', '@n'), '<a/><a/>', ''],
    [constraint('unique', 'a', '@n|@s'), '<a n="1"/><a s="1"/>', ''],
    [constraint('unique', 'a', '@n|@s'), '<a n="1" s="1"/>', 'more than one value'],
    [constraint('unique', 'a', '@d'), '<a/><a d="7"/>', 'repeats'],
    [constraint('unique', './/a | b', 'attribute::n'), '<b n="1"/><g><g><a n="1"/></g></g>', 'repeats'],
    [constraint('unique', 'child::g/*', '@n'), '<g><a n="1"/></g><g><b n="1"/></g>', 'repeats'],
    [constraint('unique', 'a', '@s', 'w'), '<a s="ab"><w>c</w></a><a s="a"><w>bc</w></a>', ''],
    [constraint('unique', 'a', '@s', 'w'), '<a s="a"><w>b</w></a><a s="a"><w>b</w></a>', 'repeats'],
    [constraint('unique', 'a', './/@n'), '<a n="1"/><a><g><b n="1"/></g></a>', 'repeats'],
    [constraint('unique', 'a/v', '.'), '<a><v>1</v><v> 1.0</v></a>', '"v" repeats'],
    [constraint('unique', 'a', 'w'), '<a><w i:nil="true"/></a><a><w i:nil="true"/></a>', ''],
    [constraint('unique', 'a', 'g'), '<a><g/></a>', 'not of a simple type'],
    [constraint('key', 'a', 'w'), '<a><w/></a>', 'nillable'],
    [KEYREF + KEY, '<b n="2"/><a n="1"/><a n="2.0"/><b n="1"/><b/>', ''],
    [KEY + KEYREF, '<a n="1"/><b n="3"/>', '"b" refers to no key, against the constraint keyref'],
  ])('%s on %s', (constraints, xml, reason) => expectOne(declarations(constraints), xml, reason));

  test.each([
    ['', KEY, '<g><a n="1"/><g><a n="1"/></g></g><g><a n="1"/></g>', ''],
    [KEYREF, KEY, '<b n="2"/><g><a n="1"/></g><a><g><a n="2"/></g></a>', ''],
    [KEYREF, KEY, '<g><a n="1"/><g><a n="1"/></g></g><b n="1"/>', ''],
    [KEYREF, KEY, '<g><a n="1"/></g><g><a n="1"/></g><b n="1"/>', 'refers to no key'],
    [KEY, KEYREF, '<a n="1"/><g><b n="1"/></g>', 'refers to no key'],
    ['', KEY + KEYREF, '<g><a n="1"/></g><g><b n="1"/></g>', 'refers to no key'],
  ])('each element has its own keys, and hands them up: %#', (outer, inner, xml, reason) =>
    expectOne(declarations(outer, inner), xml, reason),
  );

  test('a reference that fails at the end has the place where it stood', async () => {
    const check = await checker(schema(declarations(KEY + KEYREF)));
    expect(
      check('<r>\n<b n="1"/>\n<a n="2" to="x"/></r>').map(({ path, line }) => `${path} ${line}`),
    ).toEqual(['/r/b 2', '/r/a 3']);
  });
});

describe('IDs and entities', () => {
  test.each([
    ['<a to="x y"/><a id="x"/><b id=" y" to="x"/>', ''],
    ['<a id="x"/><b id="x"/>', 'The attribute "id" of "b" repeats an ID'],
    ['<a id="x" to="x y"/><b to="y"/>', 'The attribute "to" of "a" refers to an ID that no element has'],
    ['<a e="picture"/>', 'names no unparsed entity'],
  ])('%s', (xml, reason) => expectOne(declarations(''), xml, reason));

  test('an element may be an ID too', async () => {
    const content = root('<sequence><element name="a" type="xs:ID" maxOccurs="2"/></sequence>');
    expect(await reasons(content, '<r><a>x</a><a>x</a></r>')).toBe('"a" repeats an ID');
  });

  test('an xs:ENTITY may name an unparsed entity', async () => {
    const doctype = '<!DOCTYPE r [<!NOTATION n SYSTEM "n"><!ENTITY picture SYSTEM "p" NDATA n>]>';
    expect(await reasons(declarations(''), `${doctype}<r><a e="picture"/></r>`)).toBe('');
  });
});

describe('maxKeyMemory', () => {
  const many = (make) => `<r>${Array.from({ length: 300 }, (_, index) => make(index)).join('')}</r>`;

  test.each([
    (n) => `<a n="${n}"/>`,
    (n) => `<b n="${n}"/>`,
    (n) => `<g><b id="i${n}"/></g>`,
    (n) => `<g><b to="i${n}"/></g>`,
  ])('it bounds keys, IDs and references: %#', async (make) => {
    const check = await checker(schema(declarations(KEY + KEYREF)), { maxKeyMemory: 5000 });
    expect(() => check(many(make))).toThrow(expect.objectContaining({ code: 'key-limit', line: 1 }));
  });

  test('what has gone out of scope does not count', async () => {
    const xsd = schema(declarations('', KEY + KEYREF));
    expect(
      (await checker(xsd, { maxKeyMemory: 5000 }))(many((n) => `<g><b n="${n}"/><a n="${n}"/></g>`)),
    ).toEqual([]);
    expect(
      (await checker(xsd, { maxKeyMemory: 5000, at: '/r/g' }))(many(() => '<g><b to="x"/><b id="x"/></g>')),
    ).toEqual([]);
  });
});
