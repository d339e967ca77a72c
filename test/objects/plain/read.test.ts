import { parseXml } from 'staxkit/objects';
import { expect, test } from 'vitest';
import { refusal } from '../../support/objects.js';

test.each([
  [
    '<a id="7"><b>1</b><b>2</b><c k="v">t</c></a>',
    { a: { '@id': '7', b: ['1', '2'], c: { '@k': 'v', '#text': 't' } } },
  ],
  ['<?xml version="1.0"?>\n<!--c--><a/>\n', { a: '' }],
  ['<a> 007 </a>', { a: ' 007 ' }],
  ['<a k=""> </a>', { a: { '@k': '', '#text': ' ' } }],
  ['<a>\n <b/>\n <c/>\n <b>x</b><b/>\n</a>', { a: { b: ['', 'x', ''], c: '' } }],
  ['<a>x <b/> <b/> <!--c-->y</a>', { a: { '#text': 'x  y', b: ['', ''] } }],
  ['<a>&lt;<![CDATA[&]]><?p?>&#33;</a>', { a: '<&!' }],
  ['<p:a xmlns:p="u" xmlns="v" p:k="1"/>', { 'p:a': { '@xmlns:p': 'u', '@xmlns': 'v', '@p:k': '1' } }],
  ['<!DOCTYPE a [<!ATTLIST a k CDATA "v"><!ENTITY e "<b/>">]><a>&e;</a>', { a: { '@k': 'v', b: '' } }],
])('%j', (xml, value) => {
  expect(parseXml(xml)).toStrictEqual(value);
  expect(parseXml([...xml], { textPieceSize: 1 })).toStrictEqual(value);
  expect(parseXml(xml, { namespaces: false })).toStrictEqual(value);
});

test('a fragment has a key for each of its elements', () => {
  expect(parseXml('<a/>\n<a>1</a>x<b/>', { mode: 'fragment' })).toEqual({
    a: ['', '1'],
    '#text': 'x',
    b: '',
  });
});

test('what follows the root must be well-formed', () => {
  expect(['<a/>x', '<a/><a/>', '<a>'].map((xml) => refusal(() => parseXml(xml)))).toEqual([
    'text-outside-root 1:5',
    'multiple-roots 1:5',
    'unexpected-end 1:4',
  ]);
});

test('keys that every object inherits are ordinary', () => {
  const xml =
    '<__proto__><__proto__><p>1</p></__proto__><constructor/><toString/><toString/><__proto__/></__proto__>';
  const value = parseXml(xml);
  expect(JSON.stringify(value)).toBe(
    '{"__proto__":{"__proto__":[{"p":"1"},""],"constructor":"","toString":["",""]}}',
  );
  expect([Object.getPrototypeOf(value), {}.p]).toEqual([Object.prototype, undefined]);
});

test('deep input overflows no stack', () => {
  let depth = 0;
  const xml = '<a>'.repeat(50_000) + '</a>'.repeat(50_000);
  for (let link = parseXml(xml, { limits: { maxDepth: Infinity } }); link !== ''; link = link.a) depth++;
  expect(depth).toBe(50_000);
});

test('the document counts against maxTextLength', () => {
  expect(refusal(() => parseXml(`<r>${'<a/>'.repeat(200)}</r>`, { limits: { maxTextLength: 500 } }))).toMatch(
    /^text-limit/,
  );
});
