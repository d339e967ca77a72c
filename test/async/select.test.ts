import fc from 'fast-check';
import { selectElements, selectElementsSync } from 'staxkit';
import { expect, test } from 'vitest';
import { chunkSizes, documents } from '../support/documents.js';
import { cut, thrownBy, utf8 } from '../support/reading.js';

const selected = (xml, paths, options) => Array.from(selectElementsSync(xml, paths, options), String);

async function streamed(chunks, paths) {
  const found = [];
  for await (const element of selectElements(chunks, paths, { textPieceSize: 3 }))
    found.push(String(element));
  return found;
}

test.each([
  ['/r/a', '<r><a>1</a><b><a>2</a></b><a>3</a></r>', ['<a>1</a>', '<a>3</a>']],
  [['b', 'a'], '<r><a/><b/></r>', ['<a/>', '<b/>']],
  ['a', '<r><a><a/></a><a/></r>', ['<a><a/></a>', '<a/>']],
  ['/r/a[2]', '<r><a>1</a><a>2</a><a>3</a></r>', ['<a>2</a>']],
  ["a[@k='1']", '<r><a k="[*****]"/><a k="1"/></r>', ['<a k="1"/>']],
  [
    "e[k='x']/v",
    '<r><e><v>1</v><k>y</k></e><e><v>2</v><k>x</k></e><e><k>x</k><v>3</v></e><e><v>4</v></e></r>',
    ['<v>2</v>', '<v>3</v>'],
  ],
  ["e[k='x']", '<r><e><k>y</k></e><e><k>y</k><k>x</k></e></r>', ['<e><k>y</k><k>x</k></e>']],
  ["e[k='x']", '<e><e><k>x</k></e><k>y</k></e>', ['<e><k>x</k></e>']],
  ["e[k='x']", '<e><e><k>x</k></e><k>x</k></e>', ['<e><e><k>x</k></e><k>x</k></e>']],
])('%j selects from %s', (paths, xml, expected) => {
  expect(selected(xml, paths)).toEqual(expected);
});

test('prefixes are bound, and case ignored, by the options', () => {
  const xml = '<r xmlns:p="urn:1"><p:A/><A/></r>';
  expect(selected(xml, 'x:a', { namespaces: { x: 'urn:1' }, ignoreCase: true })).toEqual([
    '<p:A xmlns:p="urn:1"/>',
  ]);
  expect(selected('<r><p:A/></r>', 'A', { namespaces: false })).toEqual(['<p:A/>']);
});

test('the records are the same however the input is cut', async () => {
  await fc.assert(
    fc.asyncProperty(
      documents,
      chunkSizes,
      fc.constantFrom('/*/*', '//a', '/*/a/b', "*[a='']"),
      async (xml, sizes, path) => {
        expect(await streamed(cut(utf8(xml), sizes), path)).toEqual(selected(xml, path));
      },
    ),
  );
});

const trees = (depth) =>
  fc
    .array(
      fc.oneof(
        fc.constantFrom('<k>1</k>', '<k>2</k>'),
        ...(depth === 0
          ? []
          : ['a', 'b'].map((name) => trees(depth - 1).map((inside) => `<${name}>${inside}</${name}>`))),
      ),
      { maxLength: 4 },
    )
    .map((parts) => parts.join(''));
const steps = fc.array(
  fc.tuple(fc.constantFrom('/', '//', '//'), fc.constantFrom('a', 'b', '*'), fc.constantFrom('', '1', '2')),
  { minLength: 1, maxLength: 3 },
);

/** The outermost matches, found in the whole tree. */
function evaluate(root, paths) {
  const below = (node) => node.children.flatMap((child) => [child, ...below(child)]);
  const follow = (nodes, [axis, name, key]) =>
    [...new Set(nodes.flatMap((node) => (axis === '/' ? node.children : below(node))))].filter(
      (node) =>
        (name === '*' || node.name === name) &&
        (key === '' || node.getChildren('k').some(({ text }) => text === key)),
    );
  const matches = new Set(paths.flatMap((path) => path.reduce(follow, [{ children: [root] }])));
  const outermost = (node) => (matches.has(node) ? [String(node)] : node.children.flatMap(outermost));
  return outermost(root);
}

test("tests of a child's text select what they would in the whole tree", async () => {
  await fc.assert(
    fc.asyncProperty(
      trees(4),
      fc.array(steps, { minLength: 1, maxLength: 2 }),
      chunkSizes,
      async (inside, paths, sizes) => {
        const xml = `<a>${inside}</a>`;
        const [root] = selectElementsSync(xml, '/a');
        const sources = paths.map((path) =>
          path.map(([axis, name, key]) => `${axis}${name}${key && `[k='${key}']`}`).join(''),
        );
        expect(await streamed(cut(xml, sizes), sources)).toEqual(evaluate(root, paths));
      },
    ),
    { numRuns: 5 * fc.readConfigureGlobal().numRuns },
  );
});

test('a record is given as soon as it is known to be one', () => {
  for (const path of ['v', "/r[k='1']/v"]) {
    const input = (function* () {
      yield '<r><k>1</k><v/>';
      throw new Error('read too far');
    })();
    expect(selectElementsSync(input, path).next().value.name).toBe('v');
  }
});

test('what does not match counts against no limit, and what is held back does', () => {
  const options = { limits: { maxTextLength: 200 }, textPieceSize: 16 };
  expect(selected(`<r><x>${'y'.repeat(1000)}</x><v/></r>`, 'v', options)).toEqual(['<v/>']);
  expect(thrownBy(() => selected(`<r>${'<v/>'.repeat(100)}</r>`, "r[k='1']/v", options)).code).toBe(
    'text-limit',
  );
  expect(thrownBy(() => selected('<e>'.repeat(40), "e[k='1']")).code).toBe('depth-limit');
});

test('what is skipped is still checked', () => {
  expect(thrownBy(() => selected('<r><x><y></x></r>', '/r/v')).code).toBe('mismatched-end-tag');
});

test('break releases the chunks', () => {
  const chunks = (function* () {
    yield* ['<r><v/>', '<v/></r>'];
  })();
  const [first] = selectElementsSync(chunks, 'v');
  expect([first.name, chunks.next().done]).toEqual(['v', true]);
});

test('a bad path or option is refused at the call', () => {
  expect(thrownBy(() => selectElements('<a/>', '/a/@b')).code).toBe('invalid-path');
  expect(thrownBy(() => selectElementsSync('<a/>', 'a', { ignorecase: true })).message).toContain(
    '"ignoreCase"',
  );
});

test('a record knows its place and the elements around it', () => {
  const xml = '<r v="1"><g id="a"><e/></g>\n<g id="b"><x/><e><k>1</k></e></g></r>';
  for (const path of ['//e', "//g[@id='b']/e[k='1']"]) {
    const { location, ancestors } = [...selectElementsSync(xml, path)].at(-1);
    expect([location, location.index]).toEqual([{ line: 2, column: 15, offset: 42 }, 42]);
    expect(ancestors.map(({ name, attributes }) => [name, attributes])).toEqual([
      ['r', { v: '1' }],
      ['g', { id: 'b' }],
    ]);
  }
});

test('maxTextLength bounds a record, and not what lies between records', () => {
  const options = { limits: { maxTextLength: 1000 } };
  const large = `<r><e k="${'x'.repeat(200_000)}"/></r>`;
  expect(thrownBy(() => selected(large, '//e', options)).code).toBe('text-limit');
  expect(selected(`<r><e/>${' '.repeat(1500)}<e/></r>`, '//e', options)).toEqual(['<e/>', '<e/>']);
});
