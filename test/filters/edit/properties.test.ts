import fc from 'fast-check';
import {
  compose,
  createReader,
  editElement,
  editValue,
  EventType,
  filterForLog,
  filterXml,
  filterXmlToBytes,
} from 'staxkit';
import { expect, test } from 'vitest';
import { anyBytes, chunkSizes, documents, documentsWithDtd } from '../../support/documents.js';
import { logOfChunks } from '../../support/filtering.js';
import { cut, utf8 } from '../../support/reading.js';
import { atRealBounds } from '../../support/bounds.js';

const anyDocument = fc.oneof(documents, documentsWithDtd);
const settings = fc.record({ textPieceSize: fc.constantFrom(undefined, 5), coalescing: fc.boolean() });

function bothWays(xml, filter, sizes, options) {
  const output = filterXml(xml, filter, options);
  expect(filterXml(cut(utf8(xml), sizes), filter, options)).toBe(output);
  return output;
}

test(
  'edits that change nothing give every byte back',
  atRealBounds(() => {
    const idle = compose(
      editValue(['//b', '//@*'], (value) => value),
      editElement('//a', () => {}, { whole: true }),
      editElement('//c', (element) => element.append('').removeAttribute('none')),
    );
    fc.assert(
      fc.property(anyDocument, chunkSizes, fc.constantFrom(undefined, 5), (xml, sizes, textPieceSize) => {
        expect(bothWays(xml, idle, sizes, { textPieceSize })).toBe(xml);
      }),
    );
  }),
);

test(
  'edits that are undone give every byte back',
  atRealBounds(() => {
    const change = editElement(['//a', '//c'], (element) =>
      element
        .rename(`new-${element.localName}`)
        .setAttribute('added', '"<')
        .before((writer) => writer.writeTextElement('extra', ']]')),
    );
    const undo = compose(
      editElement('//extra', (element) => element.remove()),
      editElement(['//new-a', '//new-c'], (element) =>
        element.rename(element.localName.slice(4)).removeAttribute('added'),
      ),
    );
    fc.assert(
      fc.property(anyDocument, chunkSizes, (xml, sizes) => {
        const wrapped = xml.replace(/ xmlns:q="urn:q"/, '$& root=""');
        fc.pre(!/<(p:)?[ac] xmlns:p="urn:p" xmlns:q="urn:q" root/.test(wrapped));
        expect(bothWays(xml, compose(change, undo), sizes)).toBe(xml);
        expect(bothWays(bothWays(xml, change, sizes), undo, sizes)).toBe(xml);
      }),
    );
  }),
);

/** A tree without prefixes, in which neighbouring texts are one. */
function modelOf(xml) {
  const reader = createReader(xml);
  while (reader.next() !== EventType.START_ELEMENT);
  const model = ({ localName, namespaceURI, attributes, content }) => ({
    localName,
    namespaceURI,
    attributes,
    content: content.map((node) => (typeof node === 'string' ? node : model(node))),
  });
  return model(reader.readElement());
}

const textIn = (node) => (typeof node === 'string' ? node : node.content.map(textIn).join(''));
const joined = (nodes) =>
  nodes.reduce((all, node) => {
    if (typeof node === 'string' && typeof all.at(-1) === 'string') all.push(all.pop() + node);
    else if (node !== '') all.push(node);
    return all;
  }, []);

const TEXT = ']]>&\r\n<]';
const ACTIONS = {
  remove: [(e) => e.remove(), () => []],
  unwrap: [(e) => e.unwrap(), (node) => node.content],
  replace: [(e) => e.replace(TEXT), () => [TEXT]],
  setText: [(e) => e.setText(TEXT), (node) => [{ ...node, content: [TEXT] }]],
  around: [
    (e) => e.before(TEXT).prepend('1').append(TEXT).after('2'),
    (node) => [TEXT, { ...node, content: joined(['1', ...node.content, TEXT]) }, '2'],
  ],
  attribute: [
    (e) => e.setAttribute('k', TEXT),
    (node) => [{ ...node, attributes: { ...node.attributes, k: TEXT } }],
  ],
  move: [(e) => e.rename('z', 'urn:z'), (node) => [{ ...node, localName: 'z', namespaceURI: 'urn:z' }]],
  value: [undefined, (node, old) => [{ ...node, content: [textIn(old) + TEXT] }]],
};

test('an edit does to the document what it would do to a tree', () => {
  const names = fc.constantFrom('a', 'b', 'pin');
  const actions = fc.constantFrom(...Object.keys(ACTIONS));
  fc.assert(
    fc.property(
      anyDocument,
      names,
      actions,
      fc.boolean(),
      chunkSizes,
      settings,
      (xml, name, action, whole, sizes, options) => {
        // The DTD has defaults for this name, which another name does not get.
        fc.pre(!(action === 'move' && name === 'b' && xml.includes('<!DOCTYPE')));
        const [handler, onModel] = ACTIONS[action];
        const path = `/*//${name}`;
        const filter = handler
          ? editElement(path, handler, { whole })
          : editValue(path, (value) => value + TEXT);
        const inside = (node) => ({ ...node, content: joined(node.content.flatMap(apply)) });
        const apply = (node) =>
          typeof node === 'string'
            ? [node]
            : node.localName === name
              ? onModel(inside(node), node)
              : [inside(node)];
        expect(modelOf(bothWays(xml, filter, sizes, options))).toEqual(inside(modelOf(xml)));
      },
    ),
  );
});

test('the log of damaged input is well-formed, and the same however that is cut', () => {
  const action = fc.constantFrom(...Object.keys(ACTIONS));
  fc.assert(
    fc.property(anyBytes, action, action, fc.boolean(), chunkSizes, (bytes, first, second, whole, sizes) => {
      const filterFor = (name, path) =>
        ACTIONS[name][0]
          ? editElement(path, ACTIONS[name][0], { whole })
          : editValue(path, (value) => value + TEXT);
      const filter = compose(filterFor(first, '/*//a'), filterFor(second, '/*//b'));
      const { text, status } = filterForLog(bytes, filter);
      expect(status).not.toBe('failed');
      expect(logOfChunks(cut(bytes, sizes), filter)).toMatchObject({ text, status });
      const code = filterForLog(text, compose(), { lenient: ['undeclared-prefix'] }).error?.code;
      expect([undefined, 'missing-root']).toContain(code);
    }),
  );
});

test(
  'keepEncoding gives the bytes of any encoding back',
  atRealBounds(() => {
    const encodings = {
      'UTF-8': (xml) => Buffer.from(`\ufeff${xml}`),
      'UTF-16': (xml) => Buffer.from(`\ufeff${xml}`, 'utf16le').swap16(),
      latin1: (xml) => Buffer.from(xml.replace(/[^\0-\xff]/gu, 'é'), 'latin1'),
    };
    const [add, take] = [(value) => `${value}語`, (value) => value.slice(0, -1)];
    fc.assert(
      fc.property(
        anyDocument,
        fc.constantFrom(...Object.keys(encodings)),
        chunkSizes,
        (xml, label, sizes) => {
          const body = xml.replace(/^<\?xml .*?\?>/, '').replaceAll('名', 'n');
          const bytes = encodings[label](`<?xml version='1.0'  encoding='${label}'?>${body}`);
          const run = (input, filter) => Buffer.from(filterXmlToBytes(input, filter, { keepEncoding: true }));
          expect(
            run(
              cut(bytes, sizes),
              editValue('//a', () => undefined),
            ),
          ).toEqual(bytes);
          const paths = ['//@k', '//pin'];
          const expected = filterXml(bytes, compose(editValue(paths, add), editValue(paths, take)));
          expect(modelOf(run(run(bytes, editValue(paths, add)), editValue(paths, take)))).toEqual(
            modelOf(expected),
          );
        },
      ),
    );
  }),
);
