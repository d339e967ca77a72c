import fc from 'fast-check';
import { anonymize, compose, filterXml, maxTextLength, skipElement, stripComments } from 'staxkit';
import { expect, test } from 'vitest';
import { atRealBounds } from '../support/bounds.js';

const of = (...values) => fc.constantFrom(...values);
const NAMES = ['a', 'b', 'A', 'k'];

const trees = fc.letrec((tie) => ({
  element: fc.record({
    prefix: of('', '', 'p', 'q'),
    name: of(...NAMES),
    attributes: fc.dictionary(of('x', 'y'), of('1', '2')),
    text: of('', '1', '2'),
    children: fc.oneof(
      { maxDepth: 4, depthSize: 'large' },
      fc.constant([]),
      fc.array(tie('element'), { maxLength: 3 }),
      fc.array(tie('element'), { minLength: 2, maxLength: 3 }),
    ),
  }),
})).element;

const predicate = fc.oneof(
  fc.record({ position: of(1, 2) }),
  fc.record({ attribute: of('x', 'y'), value: of(undefined, '1') }),
);
const step = fc.record({
  descendant: fc.boolean(),
  prefix: of('', '', '', 'n', 'ignored'),
  name: of(...NAMES, '*', '*'),
  predicates: fc.oneof(fc.constant([]), fc.array(predicate, { maxLength: 2 })),
  key: of(undefined, undefined, undefined, '1'),
});
const paths = fc.record({
  steps: fc.array(step, { minLength: 1, maxLength: 3 }),
  attribute: fc.option(fc.record({ descendant: fc.boolean(), name: of('x', '*') }), {
    nil: undefined,
    freq: 2,
  }),
});

function spell({ steps, attribute }) {
  const slashes = ({ descendant }) => (descendant ? '//' : '/');
  const bracket = ({ position, attribute: name, value }) =>
    `[${position ?? `@${name}${value === undefined ? '' : `='${value}'`}`}]`;
  const parts = steps.map(
    (each) =>
      `${slashes(each)}${each.prefix && `${each.prefix}:`}${each.name}${each.predicates.map(bracket).join('')}${each.key === undefined ? '' : `[k="${each.key}"]`}`,
  );
  return parts.join('') + (attribute === undefined ? '' : `${slashes(attribute)}@${attribute.name}`);
}

function serialize(node, { removed = new Set(), masked = new Map() } = {}, root = true) {
  if (removed.has(node)) return '';
  const name = node.prefix === '' ? node.name : `${node.prefix}:${node.name}`;
  const attributes = Object.entries(node.attributes).map(
    ([key, value]) => ` ${key}="${masked.get(node)?.has(key) ? '[*****]' : value}"`,
  );
  const children = node.children.map((child) => serialize(child, { removed, masked }, false));
  return `<${name}${root ? ' xmlns:p="urn:p" xmlns:q="urn:q"' : ''}${attributes.join('')}>${node.text}${children.join('')}</${name}>`;
}

const selfAndBelow = (node) => [node, ...node.children.flatMap(selfAndBelow)];
const textOf = (node) => node.text + node.children.map(textOf).join('');

/**
 * The reference: walks the tree as XPath would, but judges an ancestor's key by the children that end before the match.
 * A key that is still open may turn out to be the one.
 */
function select(root, { steps, attribute }, ignoreCase) {
  const same = (a, b) => (ignoreCase ? a.toLowerCase() === b.toLowerCase() : a === b);
  let routes = [{ node: { children: [root] }, keyed: [] }];
  for (const { descendant, prefix, name, predicates, key } of steps) {
    routes = routes.flatMap(({ node, keyed }) =>
      (descendant ? selfAndBelow(node) : [node]).flatMap((parent) => {
        let found = parent.children.filter(
          (child) => (name === '*' || same(child.name, name)) && (prefix !== 'n' || child.prefix === 'p'),
        );
        for (const { position, attribute: wanted, value } of predicates) {
          found = found.filter(({ attributes }, index) =>
            position === undefined
              ? wanted in attributes && (value ?? attributes[wanted]) === attributes[wanted]
              : index + 1 === position,
          );
        }
        return found.map((child) => ({
          node: child,
          keyed: key === undefined ? keyed : [...keyed, [child, key]],
        }));
      }),
    );
  }
  if (attribute?.descendant)
    routes = routes.flatMap(({ node, keyed }) => selfAndBelow(node).map((below) => ({ node: below, keyed })));
  const mayHold = (node, [holder, key]) => {
    const isKey = (child) => same(child.name, 'k') && textOf(child) === key;
    if (holder === node && attribute?.descendant !== true) return holder.children.some(isKey);
    const before = holder.children.slice(
      0,
      Math.max(
        0,
        holder.children.findIndex((child) => selfAndBelow(child).includes(node)),
      ),
    );
    const keys = before.filter((child) => same(child.name, 'k'));
    const inKey = holder.children.some(
      (child) => same(child.name, 'k') && selfAndBelow(child).includes(node),
    );
    return keys.length === 0 || inKey || keys.some(isKey);
  };
  return routes
    .filter(({ node, keyed }) => keyed.every((condition) => mayHold(node, condition)))
    .map(({ node }) => node);
}

test(
  'rules match what a walk of the tree finds',
  atRealBounds(() => {
    let changed = 0;
    fc.assert(
      fc.property(
        trees,
        fc.array(fc.tuple(paths, fc.boolean()), { minLength: 1, maxLength: 3 }),
        (root, rules) => {
          const removed = new Set();
          const masked = new Map();
          for (const [path, ignoreCase] of rules) {
            for (const node of select(root, path, ignoreCase)) {
              if (path.attribute === undefined) removed.add(node);
              else
                masked.set(
                  node,
                  new Set([
                    ...(masked.get(node) ?? []),
                    ...(path.attribute.name === '*' ? ['x', 'y'] : ['x']),
                  ]),
                );
            }
          }
          const filters = rules.map(([path, ignoreCase]) =>
            (path.attribute === undefined ? skipElement : anonymize)(spell(path), {
              ignoreCase,
              namespaces: { n: 'urn:p' },
            }),
          );
          const expected = serialize(root, { removed, masked });
          if (expected !== serialize(root)) changed++;
          expect(filterXml(serialize(root), compose(...filters))).toBe(expected);
        },
      ),
      { numRuns: 10 * fc.readConfigureGlobal().numRuns },
    );
    expect(changed).toBeGreaterThan(100);
  }),
);

const masked = (xml, path, options, readerOptions) =>
  filterXml(xml, anonymize(path, { mask: '#', ...options }), readerOptions);

test('a bare name is found anywhere', () => {
  expect(masked('<r><a><b x="1">2</b></a></r>', ['a/b', '@x'])).toBe('<r><a><b x="#">#</b></a></r>');
});

test("a sibling's text decides, and until it does the rule masks", () => {
  const entry = (content) => masked(`<e>${content}</e>`, "//e[k='pin']/v");
  expect(entry('<k>pin</k><v>7351</v>')).toBe('<e><k>pin</k><v>#</v></e>');
  expect(entry('<v>7351</v><k>pin</k>')).toBe('<e><v>#</v><k>pin</k></e>');
  expect(entry('<k>\n p<![CDATA[i]]>&#110; </k><v>7351</v>')).toContain('<v>#</v>');
  expect(entry('<k>city</k><v>Oz</v>')).toBe('<e><k>city</k><v>Oz</v></e>');
});

test('a key with a replaced byte or an unresolved entity decides nothing', () => {
  for (const [xml, path] of [
    [Buffer.from('<p n="cl\xe9">7351</p>', 'latin1'), "//p[@n='clé']"],
    ['<e><k>cl&eacute;</k><v>7351</v></e>', "//e[k='clé']/v"],
    ['<!DOCTYPE p SYSTEM "x"><p n="&u;">7351</p>', "//p[@n='pin']"],
  ]) {
    expect(masked(xml, path, {}, { lenient: true })).toMatch(/cl.*>#<|n="&u;">#</);
  }
});

test('a key that an earlier stage has cut or masked decides nothing', () => {
  for (const first of [maxTextLength(2), anonymize('//k')]) {
    expect(
      filterXml('<e><k>pin</k><v>73</v></e>', compose(first, stripComments(), anonymize("//e[k='pin']/v"))),
    ).toMatch(/^<e><k>.+<\/k><v>\[\*{5}\]<\/v><\/e>$/);
  }
});

test('a name whose namespace cannot be known matches a rule that asks for one, but no exception', () => {
  const namespaces = { n: 'urn:1' };
  expect(masked('<z:pin>1</z:pin>', '//n:pin', { namespaces }, { lenient: true })).toBe('<z:pin>#</z:pin>');
  expect(masked('<z:id>1</z:id>', '/*', { namespaces, except: '//n:id' }, { lenient: true })).toBe(
    '<z:id>#</z:id>',
  );
  expect(masked('<z:pin z:k="1">1</z:pin>', ['//pin', '//@k'], {}, { namespaces: false })).toBe(
    '<z:pin z:k="#">#</z:pin>',
  );
});

test('the empty prefix binds unprefixed element steps', () => {
  expect(masked('<r><a>1</a><a xmlns="urn:1">2</a></r>', '//a', { namespaces: { '': 'urn:1' } })).toBe(
    '<r><a>1</a><a xmlns="urn:1">#</a></r>',
  );
});

test('paths with exponentially many states still match', () => {
  let state = 7;
  const names = Array.from({ length: 9000 }, () =>
    (state = (state * 48_271) % 2_147_483_647) & 64 ? 'a' : 'b',
  );
  const xml = (value) =>
    names.map((name, i) => `<${name} x="${value(i)}">`).join('') +
    names
      .toReversed()
      .map((name) => `</${name}>`)
      .join('');
  expect(
    masked(
      xml(() => 1),
      `//a${'/*'.repeat(14)}/@x`,
    ),
  ).toBe(xml((i) => (names[i - 14] === 'a' ? '#' : 1)));
});

test('deep nesting under a predicate fails closed', () => {
  expect(masked(`${'<e><k>pin</k>'.repeat(2000)}<v>7351</v>${'</e>'.repeat(2000)}`, "//e[k='pin']//v")).toBe(
    `${'<e><k>pin</k>'.repeat(2000)}<v>#</v>${'</e>'.repeat(2000)}`,
  );
});
