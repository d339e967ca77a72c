import { createAsyncReader, createReader, EventType } from 'staxkit';
import { parseXml, x } from 'staxkit/objects';
import { describe, expect, test } from 'vitest';
import { refusal, XSI } from '../../support/objects.js';

const Item = x.object({
  sku: x.attribute(x.string),
  quantity: x.int.named('qty'),
  note: x.string.optional(),
  tags: x.list(x.string, { name: 'tag', wrapper: 'tags' }),
});
const Order = x.root('order', x.object({ id: x.attribute(x.int), items: x.list(Item, { name: 'item' }) }));
const read = (fields, xml, options?) => parseXml(xml, x.object(fields), options);

test('the shape alone decides what is a list or a number, and the order of the keys', () => {
  const order = parseXml(
    '<order id=" 7 "><item sku="007"><note> a </note><qty>\n2\n</qty></item></order>',
    Order,
  );
  expect(JSON.stringify(order)).toBe('{"id":7,"items":[{"sku":"007","quantity":2,"note":" a ","tags":[]}]}');
  expect(parseXml('<order id="1"><item sku=""><qty>1</qty></item></order>', Order).items).toStrictEqual([
    { sku: '', quantity: 1, tags: [] },
  ]);
});

test.each([
  ['boolean', '1', true],
  ['int', '-0', 0],
  ['long', '9007199254740993', 9007199254740993n],
  ['integer', '+12', 12n],
  ['float', '0.1', Math.fround(0.1)],
  ['double', '-INF', -Infinity],
  ['decimal', '19.90', '19.90'],
  ['qName', 'p:b', { prefix: 'p', localName: 'b', namespaceURI: 'u' }],
  ['binary', 'AQ I=', Uint8Array.of(1, 2)],
  ['base64url', '_w', Uint8Array.of(255)],
  ['intArray', '1 2', [1, 2]],
  ['longArray', '1', [1n]],
  ['floatArray', '', []],
  ['doubleArray', '1e3 .5', [1000, 0.5]],
])('x.%s reads %j from an element, an attribute and a text', (type, text, value) => {
  const fields = { e: x[type], a: x.attribute(x[type]), t: x.text(x[type]) };
  expect(read(fields, `<r xmlns:p="u" a=" ${text} "><e> ${text} </e> ${text}</r>`)).toEqual({
    e: value,
    a: value,
    t: value,
  });
});

test('a text is whole, however it is spelled', () => {
  const xml = '<!DOCTYPE r [<!ENTITY e "3">]><r>1<!--c-->&#50;<?p?>&e;<![CDATA[4]]></r>';
  for (const options of [{}, { replaceEntities: false }, { textPieceSize: 1 }])
    expect(parseXml(xml, x.int, options)).toBe(1234);
  const unread = '<!DOCTYPE r SYSTEM "r.dtd"><r>1&x;5</r>';
  expect([parseXml(unread, x.string), refusal(() => parseXml(unread, x.int))]).toEqual([
    '1&x;5',
    'invalid-value /r 1:28',
  ]);
});

describe('a record that does not fit', () => {
  test.each([
    ['<order>\n</order>', 'missing-attribute /order/@id 1:1'],
    ['<order id="s3cret"/>', 'invalid-value /order/@id 1:8'],
    ['<order id="1"><item sku="a">\n</item></order>', 'incomplete-element /order/item/qty 2:1'],
    ['<order id="1"><item sku="a">\n<qty>s3cret</qty></item></order>', 'invalid-value /order/item/qty 2:1'],
    ['<order id="1"><item sku="a">\n<qty/></item></order>', 'invalid-value /order/item/qty 2:1'],
    [
      '<order id="1"><item sku="a">\n<qty>3000000000</qty></item></order>',
      'value-out-of-range /order/item/qty 2:1',
    ],
    [
      '<order id="1"><item sku="a"><qty>1</qty>\n<qty>1</qty></item></order>',
      'unexpected-element /order/item/qty 2:1',
    ],
    [
      '<order id="1"><item sku="a"><tags/>\n<tags/></item></order>',
      'unexpected-element /order/item/tags 2:1',
    ],
    [
      '<order id="1"><item sku="a"><note>s3cret\n<b/></note></item></order>',
      'unexpected-element /order/item/note/b 2:1',
    ],
    ['<invoice id="1"/>', 'invalid-root /invoice 1:1'],
    ['<order id="1"/>\ns3cret', 'text-outside-root 2:1'],
    ['<order id="1"/>\n<order id="2"/>', 'multiple-roots 2:1'],
    ['<order id="1"><unknown>\n</wrong></order>', 'mismatched-end-tag 2:1'],
    ['', 'missing-root 1:1'],
  ])('%j is %s', (xml, expected) => {
    expect(refusal(() => parseXml(xml, Order))).toBe(expected);
    expect(() => parseXml(xml, Order)).not.toThrow(/s3cret|3000000000/);
  });

  test('has its path in its message', () => {
    expect(() => parseXml('<order id="x"/>', Order)).toThrow(
      'At /order/@id: The value is not a valid int (line 1, column 8)',
    );
  });

  test('is placed at its start tag even if that lies many chunks back', () => {
    const chunks = ['<r>\n <n>', ...Array(50).fill(`${' '.repeat(4000)}\n`), 'x</n></r>'];
    expect(refusal(() => read({ n: x.int }, chunks))).toBe('invalid-value /r/n 2:2');
  });
});

test('x.enumOf lists what it expected', () => {
  expect([parseXml('<r> b </r>', x.enumOf('a', 'b')), parseXml('<r>a</r>', x.enumOf(['a']))]).toEqual([
    'b',
    'a',
  ]);
  expect(() => parseXml('<r>constructor</r>', x.enumOf('a', 'b'))).toThrow(
    expect.objectContaining({ code: 'invalid-value', expected: ['a', 'b'] }),
  );
});

test('what x.custom throws is only the cause, and undefined is a refusal', () => {
  const cause = new Error('s3cret');
  const refusing = x.custom(() => {
    throw cause;
  }, String);
  expect(
    parseXml(
      '<r> https://a.example/b </r>',
      x.custom((text) => new URL(text), String),
    ).pathname,
  ).toBe('/b');
  expect(() => parseXml('<r/>', refusing)).toThrow(
    expect.objectContaining({ cause, message: expect.not.stringContaining('s3cret') }),
  );
  expect(
    refusal(() =>
      parseXml(
        '<r/>',
        x.custom(() => undefined, String),
      ),
    ),
  ).toBe('invalid-value /r 1:1');
});

test('an absent field is left out or has its default, of which each record gets a copy', () => {
  const fields = {
    a: x.attribute(x.int.optional()),
    b: x.attribute(x.int).default(0),
    c: x.list(x.int).optional(),
    d: x.list(x.int, { wrapper: 'ds' }).optional(),
    e: x.object({ list: x.list(x.int) }).default({ list: [1] }),
    f: x.text(x.int).default(5),
    g: x.list(x.int),
  };
  const shape = x.object(fields);
  const first = parseXml('<r> </r>', shape);
  first.e.list.push(2);
  first.g.push(2);
  expect(parseXml('<r/>', shape)).toStrictEqual({ b: 0, e: { list: [1] }, f: 5, g: [] });
  expect(parseXml('<r><ds/></r>', shape).d).toEqual([]);
});

test('xsi:nil is null where the shape allows it, and is never taken for an empty text', () => {
  const nil = (content = '', value = 'true') => `<r ${XSI}><a xsi:nil="${value}">${content}</a></r>`;
  for (const a of [x.int, x.object({ b: x.int }), x.element, x.list(x.int, { wrapper: 'a' })])
    expect(read({ a: a.nullable() }, nil(' '))).toEqual({ a: null });
  expect(read({ a: x.list(x.int.nullable()) }, nil('', ' 1'))).toEqual({ a: [null] });
  expect(read({ a: x.int.nullable() }, nil('1', 'false'))).toEqual({ a: 1 });
  expect(read({ a: x.string.nullable() }, '<r xmlns:xsi="other"><a xsi:nil="true"/></r>')).toEqual({ a: '' });
  expect(read({ a: x.object({ nil: x.attribute(x.boolean) }) }, nil())).toEqual({ a: { nil: true } });
  expect(refusal(() => read({ a: x.string }, nil()))).toMatch(/^invalid-value \/r\/a /);
  expect(refusal(() => read({ a: x.int.nullable() }, nil('1')))).toMatch(/^unexpected-text \/r\/a /);
  expect(refusal(() => read({ a: x.int.nullable() }, nil('<b/>')))).toMatch(/^unexpected-element \/r\/a\/b /);
});

test.each([
  ['<r><a>1</a><b><a>x</a></b></r>', 'unexpected-element /r/b 1:12'],
  ['<r k="1"><a>1</a></r>', 'undeclared-attribute /r/@k 1:4'],
  ['<r><a k="1">1</a></r>', 'undeclared-attribute /r/a/@k 1:7'],
  ['<r><a>1</a>text</r>', 'unexpected-text /r 1:12'],
  ['<r><a>1</a><a xmlns="u"/></r>', 'unexpected-element /r/a 1:12'],
  ['<r><a xmlns="u">2</a><a>1</a></r>', 'unexpected-element /r/a 1:4'],
  [`<r ${XSI} xsi:schemaLocation="u v">\n<!--c--><a>1</a></r>`, 'nothing thrown'],
])('what is unknown in %j is skipped, and under strict is %s', (xml, expected) => {
  expect(read({ a: x.int }, xml)).toEqual({ a: 1 });
  expect(refusal(() => read({ a: x.int }, xml, { strict: true }))).toBe(expected);
});

describe('namespaces', () => {
  const feed = (content) => `<r xmlns:p="urn:p" xmlns:q="urn:q">${content}</r>`;

  test.each([
    '<p:link/><link>1</link>',
    '<link>1</link><p:link/>',
    '<p:link>2</p:link><p:link>3</p:link><link>1</link><q:link/>',
    '<p:link><deep><er/></deep></p:link><link>1</link>',
    '<p:link>1</p:link>',
  ])("a field without one prefers the child in its parent's, in %s", (content) => {
    expect(read({ link: x.int }, feed(content))).toEqual({ link: 1 });
    expect(read({ link: x.list(x.int) }, feed(content))).toEqual({ link: [1] });
  });

  test('what is wrong with a foreign child is reported if no other takes its place', () => {
    const fields = { a: x.object({ b: x.int }) };
    expect(refusal(() => read(fields, feed('<p:a>\n<q:b>x</q:b></p:a>')))).toBe(
      'invalid-value /r/p:a/q:b 2:1',
    );
    expect(refusal(() => read({ a: x.string }, feed('<p:a/>\n<q:a/>')))).toBe(
      'unexpected-element /r/q:a 2:1',
    );
    expect(read(fields, feed('<p:a><q:b>x</q:b></p:a><a><q:b/><b>1</b></a>'))).toEqual({ a: { b: 1 } });
  });

  test('a field with one, or with a prefix, takes only its own', () => {
    const fields = { link: x.int.optional(), p: x.int.named('link').in('urn:p'), 'q:link': x.int };
    expect(read(fields, feed('<link xmlns="urn:p">1</link><q:link>2</q:link>'))).toEqual({
      p: 1,
      'q:link': 2,
    });
    expect(read({ 'q:link': x.int }, feed('<q:link>2</q:link>'), { namespaces: false })).toEqual({
      'q:link': 2,
    });
  });

  test('children inherit it, and attributes do not', () => {
    const shape = x
      .root('s:r', x.object({ k: x.attribute(), a: x.object({ b: x.int }), c: x.int.in('') }))
      .in('u');
    const value = { k: '0', a: { b: 1 }, c: 2 };
    expect(parseXml('<t:r xmlns:t="u" k="0"><t:a><b/><t:b>1</t:b></t:a><t:c/><c>2</c></t:r>', shape)).toEqual(
      value,
    );
    expect(() => parseXml('<t:r xmlns:t="u" k=""><a/></t:r>', shape)).toThrow(
      'in the namespace "u" is missing',
    );
    expect(refusal(() => parseXml('<r/>', shape))).toBe('invalid-root /r 1:1');
  });

  test('an attribute without one prefers the name without a prefix', () => {
    const fields = { k: x.attribute(x.int), lang: x.attribute().named('xml:lang').optional() };
    expect(read(fields, '<r xmlns:p="u" p:k="x" k="1" lang="no"/>')).toEqual({ k: 1 });
    expect(read(fields, '<r xmlns:p="u" p:k="2" xml:lang="en"/>')).toEqual({ k: 2, lang: 'en' });
  });
});

describe('x.choice', () => {
  const Payment = x.choice({ card: x.object({ no: x.attribute() }), cash: x.int.named('Cash') });

  test('is one of its elements, in its parent or in an element of its own', () => {
    expect(read({ pay: Payment }, '<r><Cash>5</Cash></r>')).toEqual({ pay: { cash: 5 } });
    expect(read({ pay: Payment.named('p') }, '<r><p><card no="1"/></p></r>')).toEqual({
      pay: { card: { no: '1' } },
    });
    expect(parseXml('<r><Cash>5</Cash></r>', x.root('r', Payment))).toEqual({ cash: 5 });
    expect(parseXml('<Cash>5</Cash>', Payment)).toEqual({ cash: 5 });
  });

  test('keeps the order of different elements in a list', () => {
    expect(read({ all: x.list(Payment) }, '<r><Cash>1</Cash><card no="2"/><Cash>3</Cash></r>').all).toEqual([
      { cash: 1 },
      { card: { no: '2' } },
      { cash: 3 },
    ]);
  });

  test('takes exactly one', () => {
    expect(() => read({ pay: Payment }, '<r/>')).toThrow('One of these elements is missing: card, Cash');
    expect(refusal(() => read({ pay: Payment }, '<r><Cash>1</Cash><card no=""/></r>'))).toBe(
      'unexpected-element /r/card 1:18',
    );
  });
});

test('a list can be the whole of an element', () => {
  const Table = x.root('t', x.list(x.list(x.int, { name: 'c' }), { name: 'r' }));
  expect(parseXml('<t><r><c>1</c><c>2</c></r><r/></t>', Table)).toEqual([[1, 2], []]);
});

test('x.element is a tree, and named "*" takes what no other field has', () => {
  const xml = '<r><p>a<b>c</b></p><q/><p xmlns="u"/></r>';
  const { p, rest } = read({ p: x.element, rest: x.list(x.element, { name: '*' }) }, xml, { strict: true });
  expect([p, ...rest].map(String)).toEqual(['<p>a<b>c</b></p>', '<q/>', '<p xmlns="u"/>']);
});

test('deep input overflows no stack, and its error has a short message', () => {
  const Chain = x.object({ n: x.attribute(x.int).optional(), a: x.lazy(() => Chain).optional() });
  const deep = (inner) => '<a>'.repeat(50_000) + inner + '</a>'.repeat(50_000);
  const options = { limits: { maxDepth: Infinity } };
  let depth = 0;
  for (let link = parseXml(deep(''), Chain, options); link !== undefined; link = link.a) depth++;
  expect(depth).toBe(50_000);
  expect(() => parseXml(deep('<a n="x"/>'), Chain, options)).toThrow(/^.{100,300}$/);
});

test('keys that every object inherits are ordinary', () => {
  const fields = {
    ['__proto__']: x.object({ a: x.int }),
    constructor: x.choice({ ['__proto__']: x.int.named('b') }),
  };
  const value = read(fields, '<r><__proto__><a>1</a></__proto__><b>2</b></r>');
  expect(JSON.stringify(value)).toBe('{"__proto__":{"a":1},"constructor":{"__proto__":2}}');
  expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
});

test('what is held counts against maxTextLength, and what is skipped does not', () => {
  const xml = `<r>${'<a>12345</a>'.repeat(100)}</r>`;
  const options = { limits: { maxTextLength: 500 } };
  for (const a of [x.int, x.element])
    expect(refusal(() => read({ a: x.list(a) }, xml, options))).toMatch(/^text-limit/);
  expect(read({}, xml, options)).toEqual({});
});

describe('shape.read', () => {
  test("works in a user's loop, which can go on after a record that does not fit", () => {
    const reader = createReader('<r><a><n>1</n></a><b><n>x</n><m/></b><c><n>3</n></c></r>');
    const shape = x.object({ n: x.int });
    const seen = [];
    reader.nextTag();
    while (reader.nextTag() === EventType.START_ELEMENT) {
      try {
        seen.push(shape.read(reader).n);
      } catch (error) {
        seen.push(error.path);
      }
      seen.push(reader.getLocalName());
    }
    expect(seen).toEqual([1, 'a', '/r/b/n', 'b', 3, 'c']);
  });

  test('needs a start tag whose element has arrived', () => {
    const reader = createAsyncReader();
    expect(refusal(() => x.int.read(reader))).toMatch(/^wrong-state/);
    reader.feedInput('<r>1');
    reader.nextTag();
    expect(refusal(() => x.int.read(reader))).toMatch(/^element-incomplete/);
    reader.feedInput('2</r>');
    expect(x.int.read(reader, { strict: true })).toBe(12);
  });
});

test('each record has its own copy of a default that is bytes', () => {
  const shape = x.object({ b: x.binary.default(Uint8Array.of(1)) });
  parseXml('<r/>', shape).b[0] = 7;
  expect(parseXml('<r/>', shape).b).toEqual(Uint8Array.of(1));
});

test('strict refuses an unknown attribute on a nil element too', () => {
  const nil = (name) =>
    `<a xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true" ${name}="1"/>`;
  const shape = x.object({ id: x.attribute(x.int) }).nullable();
  expect(parseXml(nil('id'), shape, { strict: true })).toBe(null);
  for (const each of [shape, x.int.nullable()])
    expect(() => parseXml(nil('z'), each, { strict: true })).toThrow(
      expect.objectContaining({ code: 'undeclared-attribute' }),
    );
});
