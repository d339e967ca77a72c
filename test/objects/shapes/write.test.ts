import { createWriter } from 'staxkit';
import { parseXml, stringifyXml, x } from 'staxkit/objects';
import { expect, test } from 'vitest';
import { refusal, XSI } from '../../support/objects.js';

const Item = x.object({
  quantity: x.int.named('qty'),
  sku: x.attribute(x.string),
  note: x.string.optional(),
  tags: x.list(x.string, { name: 'tag', wrapper: 'tags' }),
});
const Order = x.root('order', x.object({ id: x.attribute(x.int), items: x.list(Item, { name: 'item' }) }));
const item = { tags: ['a'], sku: 's', quantity: 2 };
const write = (fields, value, options?) => stringifyXml(value, x.root('r', x.object(fields)), options);

test('the order of the shape is the order written', () => {
  expect(stringifyXml({ items: [item], id: 7 }, Order, { indent: 1, declaration: true })).toBe(
    '<?xml version="1.0" encoding="UTF-8"?>\n<order id="7">\n <item sku="s">\n  <qty>2</qty>\n  <tags>\n   <tag>a</tag>\n  </tags>\n </item>\n</order>',
  );
});

test('values stay text', () => {
  const text = '"><x/>&amp;]]>';
  expect(
    write({ a: x.attribute(), b: x.custom(String, String), t: x.text() }, { a: text, b: text, t: text }),
  ).toBe(
    '<r a="&quot;&gt;&lt;x/&gt;&amp;amp;]]&gt;"><b>"&gt;&lt;x/&gt;&amp;amp;]]&gt;</b>"&gt;&lt;x/&gt;&amp;amp;]]&gt;</r>',
  );
});

test.each([
  [null, 'invalid-value /order'],
  [undefined, 'incomplete-element /order'],
  [[], 'invalid-value /order'],
  [Promise.resolve({}), 'invalid-value /order'],
  [{}, 'missing-attribute /order/@id'],
  [{ id: 's3cret' }, 'invalid-value /order/@id'],
  [{ id: 2 ** 31 }, 'value-out-of-range /order/@id'],
  [{ id: 1, items: item }, 'invalid-value /order/item'],
  [{ id: 1, items: [item, undefined] }, 'invalid-value /order/item[2]'],
  [{ id: 1, items: [item, { sku: '' }] }, 'incomplete-element /order/item[2]/qty'],
  [{ id: 1, items: [{ ...item, quantity: 1.5 }] }, 'invalid-value /order/item[1]/qty'],
  [{ id: 1, items: [{ ...item, note: null }] }, 'invalid-value /order/item[1]/note'],
  [{ id: 1, items: [{ ...item, note: 5 }] }, 'invalid-value /order/item[1]/note'],
  [{ id: 1, items: [{ ...item, note: 's3cret\0' }] }, 'invalid-character /order/item[1]/note'],
  [{ id: 1, items: [{ ...item, tags: 's3cret' }] }, 'invalid-value /order/item[1]/tags/tag'],
])('%j does not fit: %s', (value, expected) => {
  expect(refusal(() => stringifyXml(value, Order))).toBe(expected);
  expect(() => stringifyXml(value, Order)).not.toThrow('s3cret');
});

test('a key that the shape lacks is left out, or under strict refused', () => {
  expect(write({ a: x.int }, { a: 1, b: 2 })).toBe('<r><a>1</a></r>');
  expect(refusal(() => write({ a: x.int }, { a: 1, b: 2 }, { strict: true }))).toBe('unexpected-element /r');
});

test('a default is written, an optional field is not, and null is xsi:nil', () => {
  const fields = { a: x.int.default(1), b: x.int.optional(), c: x.int.nullable() };
  expect(write(fields, { c: null })).toBe(`<r><a>1</a><c ${XSI} xsi:nil="true"/></r>`);
});

test('a choice and an enumeration take exactly one of theirs', () => {
  const fields = { pay: x.choice({ card: x.enumOf('visa'), cash: x.int }) };
  expect(write(fields, { pay: { card: undefined, cash: 0 } })).toBe('<r><cash>0</cash></r>');
  expect(
    [{}, { card: 'visa', cash: 1 }, 'card', { card: 'x' }].map((pay) =>
      refusal(() => write(fields, { pay })),
    ),
  ).toEqual(['invalid-value /r/*', 'invalid-value /r/*', 'invalid-value /r/*', 'invalid-value /r/card']);
});

test('namespaces are declared where they are needed, or once on the root', () => {
  const shape = x.root('s:r', x.object({ a: x.list(x.int).in('v'), b: x.int, c: x.int.in('') })).in('u');
  const value = { a: [1, 2], b: 3, c: 4 };
  expect(stringifyXml(value, shape)).toBe(
    '<s:r xmlns:s="u"><a xmlns="v">1</a><a xmlns="v">2</a><s:b>3</s:b><c>4</c></s:r>',
  );
  expect(stringifyXml(value, shape, { namespaces: { s: 'u', t: 'v' } })).toBe(
    '<s:r xmlns:s="u" xmlns:t="v"><t:a>1</t:a><t:a>2</t:a><s:b>3</s:b><c>4</c></s:r>',
  );
  expect(refusal(() => write({ 'p:a': x.int }, { 'p:a': 1 }))).toBe('undeclared-prefix /r/p:a');
});

test('indent adds nothing to a text that stands beside children', () => {
  expect(write({ a: x.int, t: x.text() }, { a: 1, t: 'x' }, { indent: 2 })).toBe('<r><a>1</a>x</r>');
});

test('a tree is written as it is, and must have the name of its field', () => {
  const tree = parseXml('<p xmlns:q="u"><q:b/> c</p>', x.element);
  expect(write({ p: x.element }, { p: tree })).toBe(`<r>${tree}</r>`);
  expect(stringifyXml(tree, x.element)).toBe(String(tree));
  expect(refusal(() => write({ a: x.element }, { a: tree }))).toBe('invalid-value /r/a');
  expect(refusal(() => write({ p: x.element }, { p: '<p/>' }))).toBe('invalid-value /r/p');
});

test('a cycle throws, but neither a value that is used twice nor a deep one does', () => {
  const Node = x.object({ a: x.list(x.lazy(() => Node)) });
  const Tree = x.root('a', Node);
  const leaf = { a: [] };
  expect(stringifyXml({ a: [leaf, { a: [leaf] }] }, Tree)).toBe('<a><a/><a><a/></a></a>');
  let deep = leaf;
  for (let depth = 1; depth < 50_000; depth++) deep = { a: [deep] };
  expect(stringifyXml(deep, Tree)).toHaveLength(50_000 * 7 - 3);
  leaf.a.push({ a: [{ a: [] }, { a: [leaf] }] });
  expect(() => stringifyXml(deep, Tree)).toThrow('holds itself');
});

test('a getter of a class counts, and what every object inherits does not', () => {
  class Row {
    get a() {
      return 1;
    }
  }
  const fields = { a: x.int, constructor: x.string.optional(), ['__proto__']: x.string.optional() };
  expect(write(fields, new Row())).toBe('<r><a>1</a></r>');
  expect(write(fields, JSON.parse('{"a":1,"__proto__":"p"}'))).toBe(
    '<r><a>1</a><__proto__>p</__proto__></r>',
  );
});

test("shape.write works in a user's loop", () => {
  const writer = createWriter();
  writer.writeStartElement('rows', 'u');
  Item.write(writer, 'row', item);
  x.int.named('n').write(writer, undefined, 1);
  expect(writer.toString()).toBe(
    '<rows xmlns="u"><row sku="s"><qty>2</qty><tags><tag>a</tag></tags></row><n>1</n></rows>',
  );
});
