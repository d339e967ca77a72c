// Documents and paths for comparing with the package `xpath`.
import { DOMParser, XMLSerializer } from '@xmldom/xmldom';
import fc from 'fast-check';
import xpath from 'xpath';

const of = (...values) => fc.constantFrom(...values);
const NAMES = ['a', 'b', 'ab', 'k'];
// No value has blanks around it, since we ignore those and XPath does not.
const VALUES = ['1', '2', '12', 'x', 'x  y', 'x&lt;', '1.0'];

const element = (depth) =>
  fc
    .tuple(
      of(...NAMES, 'p:n'),
      fc.dictionary(of('x', 'y'), of('', ...VALUES), { noNullPrototype: true }),
      fc.array(
        fc.oneof(
          of(...VALUES),
          ...(depth === 0 ? [] : [of('<!--c-->'), { arbitrary: element(depth - 1), weight: 5 }]),
        ),
        { minLength: depth > 1 ? 2 : 0, maxLength: depth === 0 ? 1 : 3 },
      ),
    )
    .map(([name, attributes, content]) => {
      const written = Object.entries(attributes).map(([key, value]) => ` ${key}="${value}"`);
      return content.length === 0
        ? `<${name}${written.join('')}/>`
        : `<${name}${written.join('')}>${content.join('')}</${name}>`;
    });

export const pathDocuments = fc
  .array(element(3), { minLength: 1, maxLength: 3 })
  .map((parts) => `<a xmlns:p="urn:p">${parts.join('')}</a>`);

/** Joins parts. A name with a wildcard is written for us and for XPath, as `{ours~theirs}`. */
const join = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? of(part) : part))).map((list) => list.join(''));
const name = of(
  ...NAMES,
  ...Array(3).fill('*'),
  'q:n',
  "{a*~*[starts-with(local-name(),'a')]}",
  "{*b*~*[contains(local-name(),'b')]}",
);
const literal = of("'1'", "'2'", "'x'", "'x y'", "''", '1', '2', '-1.5', '12');
const string = of("'1'", "'x'", "'a'", "''", "'x y'", "'12'");
const tagTest = of('@x', "@x='1'", 'not(@y)', "local-name()='b'", "@*!='x'");

function test(depth) {
  const step = join(
    name,
    of('', '', '', '[1]', '[2]'),
    depth === 0 ? '' : fc.oneof(of('', ''), join('[', test(depth - 1), ']')),
  );
  const children = fc.oneof(step, step, join(step, '/', step), join(step, of('/@x', '/@*', '/text()')));
  const single = fc.oneof(
    of('.', '@x', '@*', 'text()', "text()[.!='1']", "@*[local-name()='y']"),
    children,
    join('.//', name),
  );
  const nodes = fc.oneof(
    single,
    single,
    join('.//', children),
    join(step, '//', step),
    of('.//@x', './/text()'),
  );
  const scalar = fc.oneof(
    single,
    join('normalize-space(', single, ')'),
    join(of('local-name', 'namespace-uri'), '(', fc.oneof(of(''), step), ')'),
  );
  const operator = of('=', '=', ' != ', '<', '<=', ' > ', '>=');
  const atom = fc.oneof(
    nodes.filter((path) => path !== '.'),
    join(nodes, operator, literal),
    join(nodes, '=', literal),
    join(literal, operator, scalar),
    join(of('contains(', 'starts-with(', 'ends-with('), scalar, ', ', string, ')'),
    join('contains(', string, ',', scalar, ')'),
    of("namespace-uri()='urn:p'", 'normalize-space()'),
  );
  return fc.oneof(
    atom,
    atom,
    join('not(', atom, ')'),
    join(atom, of(' and ', ' or '), atom),
    join('(', atom, ' or ', atom, ') and not(', atom, ')'),
  );
}

const anyTest = join('[', test(1), ']');
const position = fc.oneof(of('[1]', '[2]', '[1][1]'), join('[', tagTest, ']', of('[1]', '[2]')));
const tagPredicates = fc.oneof(of('', ''), position, join('[', tagTest, ']'));
const predicates = fc.oneof(of('', ''), anyTest, anyTest, position, join(position, anyTest));
const axis = of('/', '/', '//', '/following-sibling::');

const pathWith = (earlier) =>
  fc.oneof(
    join('//', name, predicates),
    join(of('/', '//', '//'), name, earlier, axis, name, predicates),
    join('//', name, earlier, axis, name, earlier, axis, name, predicates),
    join('//', name, predicates, '/following-sibling::', name, predicates),
  );
const orUnion = (path) => fc.oneof(path, path, join(path, ' | ', path));

/** Paths to elements, and those among them in which no element around a match has its content tested. */
export const elementPaths = orUnion(pathWith(predicates));
export const ownTestPaths = orUnion(pathWith(tagPredicates));
const LEAVES = of('/@x', '/@*', "/@*[.='1']", '/text()');
export const ownTestValuePaths = orUnion(join(pathWith(tagPredicates), LEAVES));
export const valuePaths = orUnion(join(pathWith(predicates), fc.oneof(LEAVES, of('//@y', '//text()'))));

export const NAMESPACES = { q: 'urn:p' };
export const ours = (path) => path.replace(/\{(.*?)~.*?\}/g, '$1');

const functions = {
  'ends-with': (_context, text, part) => text.stringValue().endsWith(part.stringValue()),
};

/** The nodes that XPath finds, in document order, and the document as it is once they have been changed. */
export function reference(xml, path) {
  const document = new DOMParser().parseFromString(xml, 'text/xml');
  // The package takes a declaration for an attribute, and a "*" after a comma for a product.
  document.documentElement.removeAttribute('xmlns:p');
  const nodes = xpath
    .parse(path.replace(/\{.*?~(.*?)\}/g, '$1').replace(/, ?\*/g, ',child::*'))
    .select({ node: document, namespaces: NAMESPACES, functions });
  document.documentElement.setAttributeNS('http://www.w3.org/2000/xmlns/', 'xmlns:p', 'urn:p');
  const written = () => new XMLSerializer().serializeToString(document);
  return { nodes, written };
}

export function outermost(nodes) {
  const all = new Set(nodes);
  const isInside = ({ parentNode }) => parentNode !== null && (all.has(parentNode) || isInside(parentNode));
  return nodes.filter((node) => !isInside(node));
}
