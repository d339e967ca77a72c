import { expect, test } from 'vitest';
import { model, refusal, schema } from '../../../support/schemas.js';

const restricting = (base, content, more = '') =>
  refusal(
    schema(`${more}<complexType name="b">${base}</complexType>
      <complexType name="t"><complexContent><restriction base="b">${content}</restriction></complexContent></complexType>`),
  );

test.each([
  ['(a,b?,c*)', '(a,c{2,3})'],
  ['(a|b|c)', '(a|c)'],
  ['(a|b)*', '(a,b,a)'],
  ['(a|b)*', '(a*)'],
  ['((a,(b)),c)', '(a,b,c)'],
  ['(~{2,3})', '(a,b,c?)'],
  ['(a?)', '(a{0})'],
])('%s may be restricted to %s', async (base, content) => {
  expect(await restricting(model(base), model(content))).toBeUndefined();
});

test.each([
  ['(a,b)', '(a)', 'it lacks b'],
  ['(a,b?)', '(a,b*)', 'b may occur more often'],
  ['(a,b)', '(a?,b)', 'a may occur less often'],
  ['(a?,b?)', '(b,a)', 'no place for a'],
  ['(a|b)', '(a,b)', 'more often'],
  ['(a,b)', '(a|b)', 'a choice cannot restrict a sequence'],
  ['(~{1,2})', '(a,b,c)', 'more often'],
  ['(a)', '(~)', 'a wildcard cannot restrict a'],
])('%s may not be restricted to %s', async (base, content, reason) => {
  expect((await restricting(model(base), model(content))).reason).toContain(reason);
});

const element = (attributes) => `<sequence><element name="a" ${attributes}/></sequence>`;
const attribute = (attributes) => `<attribute name="a" ${attributes}/>`;
test.each([
  [element('type="xs:int"'), element('type="xs:byte"'), element('type="xs:long"')],
  [
    element('type="xs:int" fixed="1"'),
    element('type="xs:int" fixed="01"'),
    element('type="xs:int" fixed="2"'),
  ],
  [element(''), element('nillable="false"'), element('nillable="true"')],
  [element('block="extension"'), element('block="#all"'), element('')],
  [`<all>${model('a') + model('b')}</all>`, model('(b,a)'), model('(b,b)')],
  [
    '<choice><any namespace="##local u"/></choice>',
    '<choice><any namespace="u"/></choice>',
    '<choice><any/></choice>',
  ],
  [attribute('type="xs:int"'), attribute('type="xs:byte" use="required"'), attribute('type="xs:string"')],
  [attribute('use="required"'), '', attribute('use="prohibited"')],
  [attribute('fixed="1"'), attribute('fixed="1"'), attribute('default="1"')],
  ['<anyAttribute namespace="##local"/>', attribute(''), '<anyAttribute/>'],
  ['<anyAttribute processContents="lax"/>', '<anyAttribute/>', '<anyAttribute processContents="skip"/>'],
  ['', '', attribute('')],
])('%s may become %s, and not %s', async (base, allowed, refused) => {
  expect(await restricting(base, allowed)).toBeUndefined();
  expect((await restricting(base, refused)).code).toBe('invalid-schema');
});

test('members of a substitution group may restrict its head, in any order', async () => {
  const globals =
    '<element name="h"/><element name="a" substitutionGroup="h"/><element name="b" substitutionGroup="h"/>';
  const [head, members] = ['<element ref="h"/>', '<element ref="b"/><element ref="a"/>'].map(
    (inner) => `<choice>${inner}</choice>`,
  );
  expect(await restricting(head, members, globals)).toBeUndefined();
  expect((await restricting(members, head, globals)).reason).toContain('no place for h');
});
