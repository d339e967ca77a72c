import fc from 'fast-check';
import {
  anonymize,
  compose,
  editElement,
  editValue,
  filterXml,
  selectElementsSync,
  skipElement,
  stripDeclaration,
} from 'staxkit';
import { expect, test } from 'vitest';
import { selectNodesSync } from '../../src/async/select.js';
import { AS_TEXT } from '../../src/async/text-gatherer.js';
import { chunkSizes } from '../support/documents.js';
import { filterInChunks } from '../support/filtering.js';
import {
  elementPaths,
  NAMESPACES,
  ours,
  outermost,
  ownTestPaths,
  ownTestValuePaths,
  pathDocuments,
  reference,
  valuePaths,
} from '../support/paths.js';
import { cut } from '../support/reading.js';
import { atRealBounds } from '../support/bounds.js';

const options = { namespaces: NAMESPACES };

/** `check` gets XPath's answer. Most cases have to match something, or little is shown. */
function compare(paths, check) {
  const numRuns = 2 * fc.readConfigureGlobal().numRuns;
  let matched = 0;
  fc.assert(
    fc.property(pathDocuments, paths, chunkSizes, (xml, path, sizes) => {
      const expected = reference(xml, path);
      if (expected.nodes.length > 0) matched++;
      check(xml, ours(path), sizes, expected);
    }),
    { numRuns },
  );
  expect(matched).toBeGreaterThan(numRuns / 8);
}

/** Whole, in chunks, and behind another step, where it cannot look ahead in the reader. */
function expectOutput(xml, filter, sizes, expected) {
  const same = (output) => output.replace(/<([\w:]+)([^<>/]*)><\/\1>/g, '<$1$2/>');
  expect(same(filterXml(xml, filter))).toBe(expected);
  expect(same(filterInChunks(cut(xml, sizes), filter))).toBe(expected);
  expect(same(filterXml(xml, compose(stripDeclaration(), filter)))).toBe(expected);
}

test('selection finds the elements that XPath finds', () => {
  compare(elementPaths, (xml, path, sizes, { nodes }) => {
    const expected = outermost(nodes).map(({ columnNumber }) => columnNumber);
    for (const input of [xml, cut(xml, sizes)])
      expect(Array.from(selectElementsSync(input, path, options), ({ location }) => location.column)).toEqual(
        expected,
      );
  });
});

test('selection finds the values that XPath finds', () => {
  compare(valuePaths, (xml, path, sizes, { nodes }) => {
    const expected = nodes.map(({ nodeValue }) => nodeValue);
    for (const input of [xml, cut(xml, sizes)])
      expect([...selectNodesSync(input, path, { ...options, textPieceSize: 4 }, AS_TEXT)]).toEqual(expected);
  });
});

test('a rule that tests its own element or an earlier sibling removes what XPath finds', () => {
  compare(ownTestPaths, (xml, path, sizes, { nodes, written }) => {
    const gone = nodes.some(({ parentNode }) => parentNode.parentNode === null);
    if (!gone) for (const node of outermost(nodes)) node.parentNode.removeChild(node);
    expectOutput(xml, skipElement(path, options), sizes, gone ? '' : written());
  });
});

test(
  'such a rule masks the values that XPath finds',
  atRealBounds(() => {
    compare(ownTestValuePaths, (xml, path, sizes, { nodes, written }) => {
      for (const node of nodes) node.textContent = '#';
      expectOutput(xml, anonymize(path, { ...options, mask: '#', innerXml: false }), sizes, written());
    });
  }),
);

test('any rule gives the same output however it gets its input', () => {
  compare(fc.oneof(elementPaths, valuePaths), (xml, path, sizes) => {
    for (const filter of [anonymize(path, options), anonymize('/*', { ...options, except: path })]) {
      const whole = filterXml(xml, filter);
      expect(filterInChunks(cut(xml, sizes), filter)).toBe(whole);
      expect(filterXml(xml, compose(stripDeclaration(), filter))).toBe(whole);
    }
  });
});

test('an edit changes the elements that XPath finds', () => {
  const mark = (element) => element.setAttribute('z', '1');
  compare(elementPaths, (xml, path, sizes, { nodes, written }) => {
    nodes.forEach(mark);
    expectOutput(xml, editElement(path, mark, options), sizes, written());
  });
});

test('an edit changes the values that XPath finds', () => {
  compare(valuePaths, (xml, path, sizes, { nodes, written }) => {
    for (const node of nodes) node.textContent = `(${node.nodeValue})`;
    expectOutput(
      xml,
      editValue(path, (value) => `(${value})`, options),
      sizes,
      written(),
    );
  });
});
