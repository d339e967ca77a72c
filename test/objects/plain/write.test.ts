import { stringifyXml } from 'staxkit/objects';
import { expect, test } from 'vitest';
import { refusal } from '../../support/objects.js';

test.each([
  [
    { a: { b: ['1', ''], '@id': 7, c: { '#text': 't', '@k': true } } },
    '<a id="7"><b>1</b><b/><c k="true">t</c></a>',
  ],
  [
    { a: { b: undefined, '@c': undefined, d: [], e: {}, f: 1n, g: Infinity } },
    '<a><e/><f>1</f><g>INF</g></a>',
  ],
  [{ a: { '@k': '"><', '#text': '<b>&lt;' } }, '<a k="&quot;&gt;&lt;">&lt;b&gt;&amp;lt;</a>'],
  [{ 'p:a': { '@p:k': '', '@xmlns:p': 'u' } }, '<p:a p:k="" xmlns:p="u"/>'],
  [
    JSON.parse('{"__proto__":{"constructor":"é😀"}}'),
    '<__proto__><constructor>é😀</constructor></__proto__>',
  ],
])('case %#', (value, xml) => {
  expect(stringifyXml(value)).toBe(xml);
});

test('the options lay it out, declare it, and bind prefixes', () => {
  const options = { indent: 1, declaration: { standalone: true }, namespaces: { p: 'u' } };
  expect(stringifyXml({ a: { 'p:b': { c: '', '#text': 't' } } }, options)).toBe(
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<a xmlns:p="u">\n <p:b><c/>t</p:b>\n</a>',
  );
  expect(stringifyXml({ a: ['', '€'] }, { mode: 'fragment', encoding: 'US-ASCII' })).toBe(
    '<a/><a>&#8364;</a>',
  );
});

test.each([
  ['s3cret', 'invalid-value'],
  [{}, 'missing-root'],
  [{ '@a': '1', a: '' }, 'invalid-value'],
  [{ a: '', b: '' }, 'multiple-roots /b'],
  [{ a: { b: '', 's3cret key': '' } }, 'invalid-name /a'],
  [{ a: { b: [{}, { '@s3cret="" c': '' }] } }, 'invalid-name /a/b[2]'],
  [{ a: { '@_': 1, '?xml': '' } }, 'invalid-name /a'],
  [{ a: { 'p:b': '' } }, 'undeclared-prefix /a/p:b'],
  [{ a: { b: null } }, 'invalid-value /a/b'],
  [{ a: { b: new Date(0) } }, 'invalid-value /a/b'],
  [{ a: { b: new Map() } }, 'invalid-value /a/b'],
  [{ a: { b: () => 's3cret' } }, 'invalid-value /a/b'],
  [{ a: { b: [['s3cret']] } }, 'invalid-value /a/b[1]'],
  [{ a: { '@b': ['s3cret'] } }, 'invalid-value /a/@b'],
  [{ a: { '#text': {} } }, 'invalid-value /a'],
  [{ a: 's3cret\0' }, 'invalid-character /a'],
])('%j is %s', (value, expected) => {
  expect(refusal(() => stringifyXml(value))).toBe(expected);
  expect(() => stringifyXml(value)).not.toThrow('s3cret');
});

test('a cycle throws, but neither a value that is used twice nor a deep one does', () => {
  const leaf = {};
  expect(stringifyXml({ a: { b: leaf, c: { b: leaf } } })).toBe('<a><b/><c><b/></c></a>');
  let deep = leaf;
  for (let depth = 0; depth < 50_000; depth++) deep = { a: deep };
  expect(stringifyXml(deep)).toHaveLength(50_000 * 7 - 3);
  leaf.b = { c: [{}, { d: leaf }] };
  for (const value of [deep, { a: leaf }]) expect(() => stringifyXml(value)).toThrow('holds itself');
});

test('what a getter throws comes through unchanged, and it may write XML itself', () => {
  const error = new Error('mine');
  const failing = Object.defineProperty({}, 'b', {
    enumerable: true,
    get: () => {
      throw error;
    },
  });
  expect(() => stringifyXml({ a: failing })).toThrow(error);
  const nested = Object.defineProperty({}, 'b', { enumerable: true, get: () => stringifyXml({ c: '' }) });
  expect(stringifyXml({ a: nested })).toBe('<a><b>&lt;c/&gt;</b></a>');
});
