import { parseXml, stringifyXml, x } from 'staxkit/objects';
import { expect, test } from 'vitest';

const endless = x.lazy(() => endless);

test.each([
  [() => x.object({ a: String }), '"a" must be a shape'],
  [() => x.object({ a: { b: x.int } }), '"a" must be a shape'],
  [() => x.object(x.int), 'x.object takes an object'],
  [() => x.object({ 'a b': x.int }), 'give it an XML name with named()'],
  [() => x.object({ xmlns: x.attribute() }), 'cannot have the name "xmlns"'],
  [() => x.object({ a: x.int.named('*') }), 'cannot have the name "*"'],
  [() => x.object({ a: x.int, b: x.string.named('a') }), 'Two fields of one object have the name "a"'],
  [() => x.object({ a: x.int, b: x.choice({ a: x.int }) }), 'Two fields'],
  [() => x.object({ a: x.text(), b: x.text() }), 'only one x.text'],
  [() => x.object({ a: x.list(x.attribute()) }), 'x.attribute can only be a field'],
  [() => x.object({ a: x.list(x.int).nullable() }), 'only if it has a wrapper'],
  [() => x.object({ a: x.choice({ b: x.int }).nullable() }), 'only if it has a name'],
  [() => x.attribute(x.object({})), 'one text'],
  [() => x.attribute(x.int.nullable()), 'not nullable'],
  [() => x.attribute().nullable(), 'Only an element'],
  [() => x.list(x.int, { wraper: 'a' }), 'did you mean "wrapper"'],
  [() => x.enumOf(), 'one or more strings'],
  [() => x.custom(String), 'two functions'],
  [() => x.root('<a>', x.int), 'cannot have the name'],
  [() => parseXml('<a/>', endless), 'leads to itself'],
  [() => parseXml('<a/>', x.root('a', x.list(x.int))), 'need a name'],
  [() => parseXml('<a/>', { a: x.int }), 'must be made by x'],
  [() => parseXml('<a/>', x.int, { stirct: true }), 'did you mean "strict"'],
  [() => parseXml('<a/>', x.int, { arrays: 'a' }), 'x.list says what is a list'],
  [() => parseXml('<a/>', x.int, { mode: 'fragment' }), 'selectObjects reads several'],
  [() => parseXml('<a/>', x.int, { onInvalid() {} }), 'for selectObjects'],
  [() => parseXml('<a/>', { strict: true }), 'need a shape'],
  [() => stringifyXml({}, x.object({})), 'x.root(name, shape)'],
  [() => stringifyXml({ a: '' }, { format: true }), 'Unknown option "format"'],
])('%s is refused with advice', (call, words) => {
  expect(call).toThrow(
    expect.objectContaining({ name: 'XMLStreamError', message: expect.stringContaining(words) }),
  );
});

test('a call on a shape leaves that shape as it is', () => {
  x.int.named('b').optional().in('u');
  expect(parseXml('<r><a>1</a></r>', x.object({ a: x.int }))).toEqual({ a: 1 });
});

test('a function may make its shape anew at each level', () => {
  const tree = () => x.object({ a: x.lazy(tree).optional() });
  expect(parseXml('<a><a><a/></a></a>', tree())).toEqual({ a: { a: {} } });
});
