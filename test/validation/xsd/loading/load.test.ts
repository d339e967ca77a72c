import { describe, expect, test, vi } from 'vitest';
import { checker, children, model, refusal, restriction, root, schema } from '../../../support/schemas.js';

const IMPORTER = (location = '') =>
  schema(`<import namespace="urn:b" ${location}/><element name="r" type="b:t"/>`, 'xmlns:b="urn:b"');
const IMPORTED = schema(restriction('t', 'xs:int'), 'targetNamespace="urn:b"');
const from = (files) => ({ resolve: ({ url }) => files[url] });
const verdicts = (check, ...documents) => documents.map((xml) => check(xml).length === 0);

describe('imports', () => {
  test.each(['', 'schemaLocation="b.xsd"'])(
    'one with %j is found among the schemas that are given',
    async (location) => {
      for (const list of [
        [IMPORTER(location), Buffer.from(IMPORTED)],
        [IMPORTED, IMPORTER(location)],
      ])
        expect(verdicts(await checker(list), '<r>1</r>', '<r>x</r>')).toEqual([true, false]);
    },
  );

  test('one without a location is asked for by its namespace, unless it is given', async () => {
    const resolve = vi.fn(({ namespace }) => (namespace === 'urn:b' ? IMPORTED : undefined));
    await checker([IMPORTER(), IMPORTED], { resolve });
    expect(resolve).not.toHaveBeenCalled();
    expect(verdicts(await checker(IMPORTER(), { resolve }), '<r>x</r>')).toEqual([false]);
    expect((await refusal(IMPORTER())).reason).toContain('no schema for its namespace was given');
  });

  test('a resolver that throws for a namespace matters only if that is needed', async () => {
    const resolve = () => JSON.parse('');
    expect(await refusal(schema('<import namespace="urn:b"/>'), { resolve })).toBeUndefined();
    expect(await refusal(IMPORTER(), { resolve })).toBeInstanceOf(SyntaxError);
  });

  test('a schema that comes twice, or a second one for its namespace, is no clash', async () => {
    const other = schema(restriction('t', 'xs:date'), 'targetNamespace="urn:b"');
    for (const content of [IMPORTED, other]) {
      const check = await checker([IMPORTED, IMPORTER('schemaLocation="b.xsd"')], from({ 'b.xsd': content }));
      expect(verdicts(check, '<r>1</r>')).toEqual([true]);
    }
    expect((await refusal([IMPORTED, other])).reason).toContain('defined twice');
  });

  test.each(['', 'schemaLocation="http://www.w3.org/2001/xml.xsd"'])(
    'the xml: attributes are built in (%j)',
    async (location) => {
      const check = await checker(
        schema(
          `<import namespace="http://www.w3.org/XML/1998/namespace" ${location}/>${root('<attributeGroup ref="xml:specialAttrs"/>')}`,
        ),
      );
      const documents = [
        '<r xml:lang="" xml:space="preserve" xml:id="a" xml:base="."/>',
        '<r xml:lang="e n"/>',
      ];
      expect(verdicts(check, ...documents)).toEqual([true, false]);
    },
  );

  test.each([
    ['<import namespace="urn:c" schemaLocation="b.xsd"/>', 'does not have the target namespace'],
    ['<include schemaLocation="b.xsd"/>', 'has another target namespace'],
    ['<import/>', 'cannot import its own namespace'],
    ['<import namespace="urn:c" schemaLocation="c.xsd"/>', '"c.xsd" was not found'],
  ])('%s is refused', async (content, reason) => {
    expect((await refusal(schema(content), from({ 'b.xsd': IMPORTED }))).reason).toContain(reason);
  });
});

test('a schema without a namespace takes that of each schema that includes it', async () => {
  const files = { 'c.xsd': schema(`${restriction('t', 'xs:int')}<element name="r" type="t"/>`) };
  const includer = (namespace) =>
    schema('<include schemaLocation="c.xsd"/>', `targetNamespace="${namespace}"`);
  const check = await checker([includer('a'), includer('b')], from(files));
  expect(
    verdicts(check, '<r xmlns="a">1</r>', '<r xmlns="b">1</r>', '<r xmlns="b">x</r>', '<r>1</r>'),
  ).toEqual([true, true, false, false]);
});

describe('redefine', () => {
  const files = from({
    'old.xsd':
      schema(`${restriction('s', 'xs:int')}<group name="g">${model('(a?)').replace(/ min\S+ max\S+?>/, '>')}</group>
      <attributeGroup name="h"><attribute name="x" type="s"/></attributeGroup>
      <complexType name="t"><group ref="g"/><attributeGroup ref="h"/></complexType><element name="r" type="t"/>`),
  });
  const redefining = (content) => schema(`<redefine schemaLocation="old.xsd">${content}</redefine>`);

  test.each([
    [restriction('s', 's', { maxInclusive: 5 }), '<r x="5"/>', '<r x="6"/>'],
    [
      `<group name="g"><sequence><group ref="g"/>${model('b')}</sequence></group>`,
      children('ab'),
      children('a'),
    ],
    [`<group name="g"><sequence>${model('a')}</sequence></group>`, children('a'), children('')],
    [
      '<attributeGroup name="h"><attributeGroup ref="h"/><attribute name="y" use="required"/></attributeGroup>',
      '<r x="1" y=""/>',
      '<r/>',
    ],
    [
      `<complexType name="t"><complexContent><extension base="t">${model('(b)')}</extension></complexContent></complexType>`,
      children('ab'),
      children('a'),
    ],
  ])('%s holds wherever the original was used', async (content, valid, invalid) => {
    expect(verdicts(await checker(redefining(content), files), valid, invalid)).toEqual([true, false]);
  });

  test.each([
    [restriction('s', 'xs:int'), 'its own name as its base'],
    [restriction('new', 'new'), 'to redefine'],
    [`<group name="g"><sequence>${model('b')}</sequence></group>`, 'no restriction'],
    ['<group name="g"><sequence><group ref="g"/><group ref="g"/></sequence></group>', 'only once'],
    ['<attributeGroup name="h"><attribute name="y"/></attributeGroup>', 'does not allow the attribute y'],
  ])('%s is refused', async (content, reason) => {
    expect((await refusal(redefining(content), files)).reason).toContain(reason);
  });
});

describe('a WSDL', () => {
  const wsdl = (content) =>
    `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:b="urn:b">${content}</definitions>`;
  const inner = schema('<element name="r" type="b:t"/>', 'targetNamespace="urn:a"');
  const message = (value) => `<Envelope><Body><r xmlns="urn:a">${value}</r></Body></Envelope>`;
  const service = wsdl(`<documentation/><types>${inner}\n${IMPORTED}</types><message name="m"/>`);

  test('its schemas see its prefixes, and one another', async () => {
    const check = await checker(service, { at: '/Envelope/Body/*' });
    expect(verdicts(check, message(1), message('x'))).toEqual([true, false]);
  });

  test('what it imports is loaded', async () => {
    const check = await checker(wsdl('<import namespace="urn:a" location="s.wsdl"/>'), {
      at: '//r',
      ...from({ 's.wsdl': service }),
    });
    expect(verdicts(check, message(1), message('x'))).toEqual([true, false]);
  });

  test('a fault has its line in the WSDL', async () => {
    expect(await refusal(service.replace('xs:int', 'xs:none'))).toMatchObject({
      code: 'invalid-schema',
      line: 2,
    });
  });
});

test.each([[[]], [[IMPORTED, 7]], [undefined]])('%j is no schema', async (given) => {
  expect((await refusal(given)).code).toBe('invalid-argument');
});
