import fc from 'fast-check';
import { createReader, createWriter } from 'staxkit';
import { expect, test } from 'vitest';
import { documents } from '../support/documents.js';

function treeOf(xml, options) {
  const reader = createReader(xml, options);
  while (!reader.isStartElement()) reader.next();
  return reader.readElement();
}

function written(write, options) {
  const writer = createWriter(options);
  write(writer);
  return writer.toString();
}

test('a tree reads back the same, whatever namespaces are around it', () => {
  fc.assert(
    fc.property(documents, (xml) => {
      const tree = treeOf(xml);
      const output = written((writer) => {
        writer.writeStartElement('out', 'urn:out');
        writer.writeNamespace('p', 'urn:other');
        writer.writeElement(tree);
      });
      expect(treeOf(output).children[0].toJSON()).toEqual(tree.toJSON());
    }),
  );
});

test('it declares what was in scope, and leaves mixed content unindented', () => {
  const [tree] = treeOf('<r xmlns:t="urn:t"><a type="t:x"><p><b>un</b>do</p></a></r>').children;
  expect(written((writer) => writer.writeElement(tree), { indent: 1 })).toBe(
    '<a xmlns:t="urn:t" type="t:x">\n <p><b>un</b>do</p>\n</a>',
  );
});

test('deep trees, and trees read without namespaces', () => {
  const deep = `${'<a>'.repeat(20000)}x${'</a>'.repeat(20000)}`;
  expect(written((writer) => writer.writeElement(treeOf(deep, { limits: { maxDepth: 20000 } })))).toBe(deep);
  const plain = '<a xmlns="urn:a" xmlns:p="urn:p"><p:b/><c/></a>';
  expect(written((writer) => writer.writeElement(treeOf(plain, { namespaces: false })))).toBe(plain);
});

test('a reference to an unread entity stays one, or is an error', () => {
  const xml = '<!DOCTYPE a SYSTEM "a.dtd"><a k="&x;">Z&uuml;rich</a>';
  const write = (writer) => writer.writeElement(treeOf(xml));
  expect(written((writer) => (writer.writeDTD('a', 'a.dtd'), write(writer)))).toBe(xml);
  expect(() => written(write)).toThrow(expect.objectContaining({ code: 'undeclared-entity' }));
});

test('what is no tree or no text is refused before anything is written', () => {
  const writer = createWriter();
  const invalid = expect.objectContaining({ code: 'invalid-argument' });
  expect(() => writer.writeElement('<a/>')).toThrow(invalid);
  expect(() => writer.writeTextElement('a', 1)).toThrow(invalid);
  writer.writeTextElement('a', '<b>', 'urn:a');
  expect(writer.toString()).toBe('<a xmlns="urn:a">&lt;b&gt;</a>');
});
