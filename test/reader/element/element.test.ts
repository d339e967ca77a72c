import fc from 'fast-check';
import { createReader, EventType } from 'staxkit';
import { expect, test } from 'vitest';
import { documents, documentsWithDtd } from '../../support/documents.js';
import { readerAt, thrownBy } from '../../support/reading.js';

function rootOf(xml, options) {
  const reader = createReader(xml, options);
  reader.nextTag();
  return reader.readElement();
}

test('a tree has names, attributes, children and text, and the reader ends on its end tag', () => {
  const reader = readerAt(
    '<r xmlns:p="urn:p"><p:e p:k="1" k="2" p:j="3">a<!-- c --><![CDATA[b]]><x>c</x><p:x>d</p:x></p:e></r>',
    'e',
  );
  const element = reader.readElement();
  expect([reader.getEventType(), reader.getLocalName()]).toEqual([EventType.END_ELEMENT, 'e']);
  expect([element.name, element.prefix, element.localName, element.namespaceURI]).toEqual([
    'p:e',
    'p',
    'e',
    'urn:p',
  ]);
  expect(element.attributes).toEqual({ 'p:k': '1', k: '2', 'p:j': '3' });
  expect([['k'], ['k', 'urn:p'], ['j'], ['j', '']].map((key) => element.getAttribute(...key))).toEqual([
    '2',
    '1',
    '3',
    undefined,
  ]);
  expect([element.content[0], element.text]).toEqual(['ab', 'abcd']);
  expect(element.children.map(({ prefix }) => prefix)).toEqual(['', 'p']);
  expect([element.getChild('x').text, element.getChild('x', 'urn:p').text, element.getChild('y')]).toEqual([
    'c',
    'd',
    undefined,
  ]);
  expect(element.getChildren('x')).toEqual(element.children);
});

test('toString declares the namespaces that are inherited', () => {
  const element = readerAt(
    '<a xmlns="urn:d" xmlns:p="urn:1"><c kind="p:T"><d xmlns=""/></c></a>',
    'c',
  ).readElement();
  expect(String(element)).toBe('<c xmlns="urn:d" xmlns:p="urn:1" kind="p:T"><d xmlns=""/></c>');
  expect(String(element.children[0])).toBe('<d xmlns:p="urn:1"/>');
});

test('toString of any element reads back as the same tree', () => {
  fc.assert(
    fc.property(fc.oneof(documents, documentsWithDtd), (xml) => {
      const root = rootOf(xml);
      for (const element of [root, ...root.children])
        expect(rootOf(String(element)).toJSON()).toEqual(element.toJSON());
    }),
  );
});

test('toString says so when only XML 1.1 can read it', () => {
  expect(String(rootOf('<?xml version="1.1"?><a>&#1;</a>'))).toBe('<?xml version="1.1"?><a>&#1;</a>');
});

test('the names of Object.prototype are ordinary names', () => {
  const element = rootOf('<constructor __proto__="x"/>');
  expect([element.getAttribute('__proto__'), element.getAttribute('valueOf')]).toEqual(['x', undefined]);
  expect(JSON.stringify(element)).toBe('{"name":"constructor","attributes":{"__proto__":"x"},"content":[]}');
});

test('depth does not overflow the stack', () => {
  const xml = `${'<a>'.repeat(50_000)}x${'</a>'.repeat(50_000)}`;
  const element = rootOf(xml, { limits: { maxDepth: Infinity } });
  expect([element.text, String(element) === xml, element.toJSON().name]).toEqual(['x', true, 'a']);
});

test('a tree stops at limits.maxTextLength', () => {
  expect(thrownBy(() => rootOf(`<a>${'<b/>'.repeat(100)}</a>`, { limits: { maxTextLength: 99 } })).code).toBe(
    'text-limit',
  );
});

test('getChild prefers the name as it is given, which may have a prefix', () => {
  const item = rootOf(
    '<i xmlns:a="urn:a" xmlns:c="urn:c"><a:link/><link>1</link><c:encoded>2</c:encoded></i>',
  );
  const found = ['link', 'c:encoded', 'encoded', 'a:encoded'].map((name) => item.getChild(name)?.text);
  expect(found).toEqual(['1', '2', '2', undefined]);
  expect([item.getChild('link', 'urn:a').name, item.getChildren('a:link').length]).toEqual(['a:link', 1]);
});
