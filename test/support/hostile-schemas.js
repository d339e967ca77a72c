// Schemas that are made to cost time or memory, each with the limit that refuses it, if any does.
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');
const root = (content) => `<element name="r"><complexType>${content}</complexType></element>`;
const pattern = (source, name = 't') =>
  `<simpleType name="${name}"><restriction base="string"><pattern value="${source}"/></restriction></simpleType>`;
const derived = (name, method, base, content) =>
  `<complexType name="${name}"><complexContent><${method} base="t:${base}">${content}</${method}></complexContent></complexType>`;
const optional = (count) => times(count, (n) => `<element name="e${n}" minOccurs="0"/>`);
const doubling = (count) =>
  `<group name="g0"><sequence><element name="a"/></sequence></group>` +
  times(
    count,
    (n) =>
      `<group name="g${n + 1}"><sequence><group ref="t:g${n}"/><group ref="t:g${n}"/></sequence></group>`,
  );

const CONTENTS = {
  'huge counts': [
    undefined,
    () =>
      root(
        `${'<sequence minOccurs="999999" maxOccurs="99999999999">'.repeat(100)}<element name="a"/>${'</sequence>'.repeat(100)}`,
      ),
  ],
  'deep nesting': ['depth', () => root('<sequence>'.repeat(9000) + '</sequence>'.repeat(9000))],
  'a long chain of types, from its start': [
    'depth',
    () => `<complexType name="t0"/>${times(5000, (n) => derived(`t${n + 1}`, 'extension', `t${n}`, ''))}`,
  ],
  'a long chain of types, from its end': [
    'depth',
    () => `${times(5000, (n) => derived(`t${n}`, 'extension', `t${n + 1}`, ''))}<complexType name="t5000"/>`,
  ],
  'a long chain of substitutions': [
    'depth',
    () =>
      `<element name="e0"/>${times(5000, (n) => `<element name="e${n + 1}" substitutionGroup="t:e${n}"/>`)}`,
  ],
  'groups that double': ['particles', () => doubling(60)],
  'unions that double': [
    'particles',
    () =>
      pattern('a', 'u0') +
      times(60, (n) => `<simpleType name="u${n + 1}"><union memberTypes="t:u${n} t:u${n}"/></simpleType>`),
  ],
  'many uses of a large group': [
    'work',
    () => doubling(13) + times(2000, (n) => `<complexType name="t${n}"><group ref="t:g13"/></complexType>`),
  ],
  'many uses of many attributes': [
    'work',
    () =>
      `<attributeGroup name="g">${times(3000, (n) => `<attribute name="a${n}"/>`)}</attributeGroup>` +
      times(3000, (n) => `<complexType name="t${n}"><attributeGroup ref="t:g"/></complexType>`),
  ],
  'a wide model': [undefined, () => root(`<sequence>${optional(20_000)}</sequence>`)],
  'a wide model that has each name twice': [
    'work',
    () => root(`<sequence>${optional(5000)}<element name="x"/>${optional(5000)}</sequence>`),
  ],
  'many wildcards': [
    'work',
    () => root(`<choice>${times(10_000, (n) => `<any namespace="u${n}"/>`)}</choice>`),
  ],
  'a wide restriction': [
    'work',
    () =>
      `<complexType name="b"><choice maxOccurs="unbounded">${optional(5000)}</choice></complexType>` +
      derived('t', 'restriction', 'b', `<sequence>${optional(5000)}</sequence>`),
  ],
  'too many elements': ['elements', () => times(120_000, (n) => `<element name="e${n}"/>`)],
  'a pattern that would backtrack': [
    undefined,
    () => `${pattern('(a+)+b|a*')}<element name="r" type="t:t" default="${'a'.repeat(50_000)}"/>`,
  ],
  'a pattern with counts in counts': ['pattern states', () => pattern('((a{1000}){1000}){1000}')],
  'a deep pattern': ['depth', () => pattern('('.repeat(50_000) + ')'.repeat(50_000))],
  'a pattern that is in many states at once': [
    'work',
    () => `${pattern('(a?){30000}')}<element name="r" type="t:t" default="${'a'.repeat(30_000)}"/>`,
  ],
  'a pattern with a wide class': [
    undefined,
    () =>
      `${pattern(`([${'b'.repeat(50_000)}a]?){300}`)}<element name="r" type="t:t" default="${'a'.repeat(300)}"/>`,
  ],
  'many large patterns': [
    'work',
    () =>
      times(
        500,
        (n) => `${pattern('a{0,100000}', `t${n}`)}<element name="e${n}" type="t:t${n}" default="a"/>`,
      ),
  ],
  'a bound of a million digits': [
    undefined,
    () =>
      `<simpleType name="t"><restriction base="decimal"><maxInclusive value="${'9'.repeat(1e6)}"/></restriction></simpleType>`,
  ],
};

export const HOSTILE_SCHEMAS = Object.entries(CONTENTS).map(([name, [limit, make]]) => ({
  name,
  limit,
  make: () =>
    `<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">${make()}</schema>`,
}));
