import { expect, test } from 'vitest';
import { model, refusal, restriction, root, schema } from '../../../support/schemas.js';

const derived = (name, method, base, content = '', wrapper = 'complexContent') =>
  `<complexType name="${name}"><${wrapper}><${method} base="${base}">${content}</${method}></${wrapper}></complexType>`;
const key = (kind, more = '', selector = '.', fields = '<field xpath="@a"/>') =>
  `<${kind} name="${kind}" ${more}><selector xpath="${selector}"/>${fields}</${kind}>`;

test.each([
  // The grammar
  ['<element/>', 'lacks the attribute "name"'],
  ['<element name="a" minOccurs="0"/>', 'may not have the attribute "minOccurs"'],
  ['<element name="a" nillable="yes"/>', 'must be one of'],
  ['<element name="a" type="p:t"/>', 'whose prefix is declared'],
  ['<element name="a" id="x"/><element name="b" id="x"/>', 'used twice'],
  ['<element name="a">text</element>', 'may not hold text'],
  ['<element name="a"/><import/>', '"xs:import" is not allowed here in "schema"'],
  [root('<attribute name="a"/><sequence/>'), 'expected: attribute, attributeGroup, anyAttribute'],
  ['<simpleType name="t"/>', 'lacks a child; expected: restriction, list, union'],
  // References
  ['<element name="a"/><element name="a"/>', 'The element a is defined twice'],
  ['<element name="a" type="xs:text"/>', 'is not defined'],
  ['<element name="a" xmlns:p="urn:p" type="p:t"/>', 'does not import'],
  ['<complexType name="t"/><attribute name="a" type="t"/>', 'is not simple'],
  [restriction('a', 'b') + restriction('b', 'a'), 'is circular'],
  ['<simpleType name="u"><union memberTypes="u"/></simpleType>', 'is circular'],
  [derived('a', 'extension', 'a'), 'is circular'],
  ['<group name="g"><sequence><group ref="g"/></sequence></group>', 'of g is circular'],
  ['<attributeGroup name="g"><attributeGroup ref="g"/></attributeGroup>', 'is circular'],
  ['<element name="a" substitutionGroup="b"/><element name="b" substitutionGroup="a"/>', 'is circular'],
  // Declarations
  ['<element name="a" type="xs:int"><complexType/></element>', 'may not have both'],
  ['<element name="a" default="1" fixed="1"/>', 'both default and fixed'],
  ['<element name="a" type="xs:int" default="x"/>', 'is not of the type xs:int'],
  ['<element name="a" default="x"><complexType/></element>', 'may hold text alone'],
  ['<attribute name="a" type="xs:ID" fixed="x"/>', 'An ID cannot'],
  ['<attribute name="xmlns"/>', 'cannot be declared'],
  ['<attribute name="a" type="xs:NOTATION"/>', 'lists notations'],
  ['<notation name="n"/>', 'public or system'],
  [
    '<element name="h" type="xs:int"/><element name="a" type="xs:string" substitutionGroup="h"/>',
    'not derived',
  ],
  [
    '<element name="h" type="xs:int" final="#all"/><element name="a" type="xs:byte" substitutionGroup="h"/>',
    'not derived',
  ],
  [root('<sequence><element ref="r" type="xs:int"/></sequence>'), 'both ref and type'],
  [root('<attribute name="a" use="required" default="1"/>'), 'must be optional'],
  [root('<attribute name="a"/><attribute name="a"/>'), 'declared twice'],
  [root('<attribute name="a" type="xs:ID"/><attribute name="b" type="xs:ID"/>'), 'only one attribute'],
  [`<attribute name="a" fixed="1"/>${root('<attribute ref="a" fixed="2"/>')}`, 'fixed at another value'],
  // Types
  [root(model('(a{2,1})')), 'minOccurs is greater'],
  [root('<sequence><element name="a" type="xs:int"/><element name="a"/></sequence>'), 'of different types'],
  [`<group name="g"><all/></group>${root('<sequence><group ref="g"/></sequence>')}`, 'the whole content'],
  ['<simpleType name="l"><list itemType="xs:NMTOKENS"/></simpleType>', 'must be atomic'],
  [`<complexType name="b" final="extension"/>${derived('t', 'extension', 'b')}`, 'is final'],
  [derived('t', 'extension', 'xs:int'), 'needs simpleContent'],
  [derived('t', 'restriction', 'xs:int', '', 'simpleContent'), 'can only extend'],
  [`<complexType name="b" mixed="true"/>${derived('t', 'extension', 'b', model('(a)'))}`, 'both be mixed'],
  // Identity constraints
  [root('', key('key') + key('key')), 'defined twice'],
  [root('', key('keyref', 'refer="none"')), 'no key or unique named none'],
  [
    root('', key('key') + key('keyref', 'refer="key"', '.', '<field xpath="a"/><field xpath="b"/>')),
    'as many fields',
  ],
  [root('', key('key', '', '@a')), 'only a field may'],
  [root('', key('key', '', 'a//b')), 'simple form'],
  [root('', key('key', '', 'a[1]')), 'simple form'],
  [root('', key('key', '', 'p:a')), 'not declared'],
])('%s is refused, with its place', async (content, reason) => {
  expect(await refusal(schema(`\n${content}`))).toMatchObject({
    code: 'invalid-schema',
    reason: expect.stringContaining(reason),
    line: 2,
  });
});

test.each([
  root('<assert test="true()"/>'),
  root('<openContent/>'),
  root('<anyAttribute notQName="a"/>'),
  root(`<all>${model('a*')}</all>`),
  '<element name="a"><alternative type="xs:int"/></element>',
  '<element name="a" type="xs:dateTimeStamp"/>',
  '<override schemaLocation="a.xsd"/>',
  restriction('t', 'xs:date', { explicitTimezone: 'required' }),
])('%s is said to need version 1.1', async (content) => {
  expect((await refusal(schema(content))).reason).toContain('needs XML Schema 1.1');
});

test('what is marked as being for version 1.1 is left out', async () => {
  const content = `${root('<assert vc:minVersion="1.1" test="a"/>')}<element name="a" vc:typeAvailable="xs:error" type="xs:error"/>`;
  expect(
    await refusal(schema(content, 'xmlns:vc="http://www.w3.org/2007/XMLSchema-versioning"')),
  ).toBeUndefined();
});

test('annotations and foreign attributes may hold anything', async () => {
  const note =
    '<annotation><documentation xml:lang="en">a <B/></documentation><appinfo><element/></appinfo></annotation>';
  expect(
    await refusal(schema(`${note}<element name="a" xmlns:p="urn:p" p:x="1">${note}</element>${note}`)),
  ).toBeUndefined();
});
