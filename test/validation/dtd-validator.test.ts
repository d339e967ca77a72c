import { createReader, dtdValidator, ValidationError } from 'staxkit';
import { expect, test } from 'vitest';
import { cut, outcome, readerAt, thrownBy } from '../support/reading.js';

const DTD = `
  <!ELEMENT order (customer, item+, note?)>
  <!ELEMENT customer (#PCDATA)> <!ELEMENT item EMPTY> <!ELEMENT note (#PCDATA|item)*>
  <!ATTLIST item id ID #REQUIRED like IDREF #IMPLIED size (s|m) "s" v CDATA #FIXED "1">`;
const order = (content) => `<order>${content}</order>`;

function problems(xml, options) {
  const found = [];
  const validator = dtdValidator({ ...options, onInvalid: (problem) => found.push(problem) });
  expect(outcome(cut(xml, [5]), { validator }).error).toBeUndefined();
  return found.map(({ code, path, expected }) => [code, path, ...expected]);
}

test.each([
  ['<customer>A</customer> <item id=" a "/><item id="b" like="c"/><note>x<item id="c"/></note>', []],
  ['<item id="a"/>', [['unexpected-element', '/order/item', 'customer']]],
  ['<customer/>', [['incomplete-element', '/order', 'item']]],
  [
    '<customer/>x<item id="a"> </item>',
    [
      ['unexpected-text', '/order', 'item'],
      ['unexpected-text', '/order/item'],
    ],
  ],
  [
    '<customer><x/></customer><item id="a"/>',
    [
      ['unexpected-element', '/order/customer/x'],
      ['undeclared-element', '/order/customer/x'],
    ],
  ],
  [
    '<customer k=""/><item/>',
    [
      ['undeclared-attribute', '/order/customer'],
      ['missing-attribute', '/order/item', 'id'],
    ],
  ],
  [
    '<customer/><item id="a" size="l" v="2"/>',
    [
      ['invalid-attribute-value', '/order/item', 's', 'm'],
      ['invalid-attribute-value', '/order/item', '1'],
    ],
  ],
  [
    '<customer/><item id="a" like="z"/><item id="a"/>',
    [
      ['duplicate-id', '/order/item'],
      ['unknown-id', '/order/item'],
    ],
  ],
])('%s has its problems found, with its own DTD or a given one', (content, expected) => {
  expect(problems(`<!DOCTYPE order [${DTD}]>${order(content)}`)).toEqual(expected);
  expect(problems(order(content), { dtd: DTD })).toEqual(expected);
});

test('without onInvalid the first problem is thrown, with its place and no value', () => {
  const reader = createReader(order('<customer/>\n <item id="7351"/>'), {
    validator: dtdValidator({ dtd: DTD }),
  });
  const error = thrownBy(() => [...reader]);
  expect(error).toBeInstanceOf(ValidationError);
  expect(error).toMatchObject({ code: 'invalid-attribute-value', line: 2, column: 2, path: '/order/item' });
  expect(error.message).not.toContain('7351');
  expect(thrownBy(() => reader.next())).toBe(error);
});

test('a problem that shows only at the end is thrown too', () => {
  const reader = createReader(order('<customer/><item id="a" like="z"/>'), {
    validator: dtdValidator({ dtd: DTD }),
  });
  expect(thrownBy(() => [...reader]).code).toBe('unknown-id');
  expect(reader.hasNext()).toBe(true);
});

test('what is skipped is validated', () => {
  expect(
    thrownBy(() =>
      readerAt(order('<customer/><item/>'), 'order', { validator: dtdValidator({ dtd: DTD }) }).skipElement(),
    ).code,
  ).toBe('missing-attribute');
});

test('a validator can be attached and detached part-way', () => {
  const found = [];
  const validator = dtdValidator({ dtd: DTD, onInvalid: ({ code, path }) => found.push([code, path]) });
  const reader = readerAt(`<envelope><other/>${order('<customer/>')}<other/></envelope>`, 'order');
  reader.validateAgainst(validator);
  reader.skipElement();
  reader.stopValidatingAgainst(validator);
  Array.from(reader);
  expect(found).toEqual([['incomplete-element', '/envelope/order']]);
});

test('a DTD that is missing, or was not loaded, is one problem', () => {
  expect(problems('<a><b/></a>')).toEqual([['missing-dtd', '']]);
  expect(problems('<!DOCTYPE a SYSTEM "a.dtd"><a><b/></a>')).toEqual([['missing-dtd', '']]);
});

test('a given DTD that is malformed throws at once', () => {
  expect(thrownBy(() => dtdValidator({ dtd: '\n<!ELEMENT a (b' }))).toMatchObject({
    code: 'malformed-dtd',
    line: 2,
  });
});

test('a model that is not deterministic is followed', () => {
  const dtd = '<!ELEMENT r ((a,b)|(a,c))+><!ELEMENT a EMPTY><!ELEMENT b EMPTY><!ELEMENT c EMPTY>';
  expect(problems('<r><a/><c/><a/><b/><a/></r>', { dtd })).toEqual([['incomplete-element', '/r', 'b', 'c']]);
});

test('hostile content models are refused', () => {
  const exponential = `<!ELEMENT r ((a|b)*,a${',(a|b)'.repeat(40)})><!ELEMENT a EMPTY><!ELEMENT b EMPTY>`;
  let state = 1;
  const children = Array.from({ length: 100_000 }, () =>
    (state = (state * 48_271) % 2_147_483_647) & 64 ? '<a/>' : '<b/>',
  );
  const validator = dtdValidator({ dtd: exponential });
  expect(outcome(`<r>${children.join('')}</r>`, { validator }, () => undefined).error.code).toBe(
    'content-model-limit',
  );
  expect(outcome(`<!DOCTYPE r [<!ELEMENT r ${'('.repeat(1e5)}a${')'.repeat(1e5)}>]><r/>`).error.code).toBe(
    'content-model-limit',
  );
});

test('a validator does not wear out with the documents that it has seen', () => {
  const names = Array.from({ length: 1500 }, (_, index) => `e${index}`);
  const dtd = `<!ELEMENT r (${names.map((name) => `${name}?`)})>${names.map((name) => `<!ELEMENT ${name} EMPTY>`).join('')}`;
  const validator = dtdValidator({ dtd });
  expect(names.filter((name) => outcome(`<r><${name}/></r>`, { validator }).error !== undefined)).toEqual([]);
});

test('a restart begins a new document, with its own root and IDs', () => {
  const found = [];
  const dtd = '<!ELEMENT s (a*)><!ELEMENT a EMPTY><!ATTLIST a id ID #IMPLIED>';
  const validator = dtdValidator({ dtd, onInvalid: ({ code, path }) => found.push([code, path]) });
  const reader = createReader('<s><a id="x"/><s><a id="x"/><b/></s>', { validator });
  while (!reader.isEndElement()) reader.next();
  reader.restart();
  while (reader.hasNext()) reader.next();
  expect(found).toEqual([
    ['unexpected-element', '/s/b'],
    ['undeclared-element', '/s/b'],
  ]);
});

test('the URL of a DTD that was not loaded is named without its password and query', () => {
  const xml = '<!DOCTYPE a SYSTEM "https://al:hunter2@h.example/a.dtd?token=hunter2"><a/>';
  const { message } = thrownBy(() => [...createReader(xml, { validator: dtdValidator() })]);
  expect(message).toContain('"https://h.example/a.dtd"');
});
