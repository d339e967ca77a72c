import fc from 'fast-check';
import { parseXml, selectObjects, selectObjectsSync, stringifyXml, writeObjects, x } from 'staxkit/objects';
import { expect, test } from 'vitest';
import { cut } from '../support/reading.js';

// A case is a shape and an arbitrary of its values.
const text = fc.string({ unit: fc.constantFrom(...'ab \t\r\n<>&"\']é€😀'), maxLength: 70 });
const int = fc.integer();
const long = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
const bytes = fc.uint8Array();
const VALUES = [
  [x.string, text],
  [x.boolean, fc.boolean()],
  [x.int, int],
  [x.long, long],
  [x.integer, fc.bigInt()],
  [x.float, fc.float()],
  [
    x.double,
    fc.oneof(
      fc.double(),
      int.map((value) => value / 1000),
    ),
  ],
  [x.decimal, fc.tuple(int, fc.nat()).map((parts) => parts.join('.'))],
  [x.binary, bytes],
  [x.base64url, bytes],
  [x.intArray, fc.array(int)],
  [x.longArray, fc.array(long)],
  [x.floatArray, fc.array(fc.float())],
  [x.doubleArray, fc.array(fc.double())],
  [x.enumOf('a', 'b c', '<'), fc.constantFrom('a', 'b c', '<')],
  [
    x.custom(
      (iso) => new Date(iso),
      (date) => date.toISOString(),
    ),
    fc.date({ noInvalidDate: true }),
  ],
];
const KEYS = ['a', 'b', 'é', 'x-y', '__proto__', 'constructor'];
const value = fc.constantFrom(...VALUES);
const keys = (minLength) => fc.shuffledSubarray(KEYS, { minLength, maxLength: 4 });
const short = (item) => fc.array(item, { maxLength: 3 });
const either = (arbitrary, ...changes) =>
  fc
    .tuple(
      arbitrary,
      fc.constantFrom((same) => same, ...changes),
    )
    .map(([made, change]) => change(made));

const optional = ([shape, values]) => [shape.optional(), fc.option(values, { nil: undefined })];
const nullable = ([shape, values]) => [shape.nullable(), fc.option(values)];
const withDefault = ([shape, values]) => [shape.default(fc.sample(values, 1)[0]), values];
const inNamespace =
  (uri) =>
  ([shape, values]) => [shape.in(uri), values];
const list = ([shape, values], options) => [x.list(shape, options), short(values)];
const objectOf = (entries) => Object.fromEntries(entries.filter(([, each]) => each !== undefined));

function element(depth) {
  const kinds = depth === 0 ? [value] : [value, object(depth - 1), object(depth - 1)];
  if (depth > 0)
    kinds.push(
      element(depth - 1)
        .map((item) => list(item, { name: 'i' }))
        .map(([shape, values]) => [x.root('l', shape), values]),
    );
  const lazy = ([shape, values]) => [x.lazy(() => shape), values];
  return either(
    either(fc.oneof(...kinds), nullable, lazy),
    inNamespace('u'),
    inNamespace('v'),
    inNamespace(''),
  );
}

function object(depth) {
  const child = element(depth);
  const field = (key) =>
    either(
      fc.oneof(
        either(value, inNamespace('u')).map(([shape, values]) => [x.attribute(shape), values]),
        child.map(([shape, values]) => [shape.named(key), values]),
        child.map(([shape, values]) => [shape.named(`p:${key}`).in('w'), values]),
        child.map((item) => list(item, { name: 'i', wrapper: key })),
        choice(child, key),
        choice(child, key).map(([shape, values]) => [shape.named(key), values]),
      ),
      optional,
      withDefault,
    );
  // Without a wrapper, a list that is empty cannot be told from one that is absent.
  const bareList = (key) =>
    fc.oneof(
      child.map((item) => list(item, { name: key })),
      choice(child, key).map((item) => list(item)),
    );
  const member = (key) =>
    fc.oneof({ arbitrary: field(key), weight: 3 }, bareList(key)).map((made) => [key, made]);
  const ownText = fc.option(
    value.map(([shape, values]) => ['text', [x.text(shape), values]]),
    { freq: 2 },
  );
  return keys(0)
    .chain((some) => fc.tuple(...some.map(member), ownText))
    .map((members) => members.filter((each) => each !== null))
    .map((members) => [
      x.object(Object.fromEntries(members.map(([key, [shape]]) => [key, shape]))),
      fc.tuple(...members.map(([key, [, values]]) => values.map((each) => [key, each]))).map(objectOf),
    ]);
}

function choice(child, name) {
  return keys(1)
    .chain((some) => fc.tuple(...some.map((key) => child.map((made) => [key, made]))))
    .map((members) => [
      x.choice(Object.fromEntries(members.map(([key, [shape]]) => [key, shape.named(`${name}.${key}`)]))),
      fc.oneof(...members.map(([key, [, values]]) => values.map((each) => ({ [key]: each })))),
    ]);
}

const plain = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, text, tie('object')),
  object: fc
    .tuple(
      keys(0).chain((some) => fc.tuple(...some.map((key) => text.map((each) => [`@${key}`, each])))),
      fc.uniqueArray(
        fc.tuple(
          fc.constantFrom(...KEYS),
          fc.oneof(tie('value'), fc.array(tie('value'), { minLength: 2, maxLength: 3 })),
        ),
        { selector: ([key]) => key, maxLength: 3 },
      ),
      fc.option(
        text.map((each) => `${each}.`),
        { nil: undefined },
      ),
    )
    .map(([attributes, children, own]) => objectOf([...attributes, ...children, ['#text', own]]))
    .filter((made) => Object.keys(made).some((key) => key !== '#text')),
})).value;

const layout = fc.constantFrom(
  {},
  { indent: 2 },
  { declaration: true, encoding: 'UTF-16' },
  { namespaces: { n: 'u' } },
);
const chunkSize = fc.integer({ min: 1, max: 60 });

/** Matchers take an own `constructor` for the type, so objects are compared as their entries. */
function entries(data) {
  if (Array.isArray(data)) return data.map(entries);
  if (typeof data !== 'object' || data === null || Object.getPrototypeOf(data) !== Object.prototype)
    return data;
  return new Map(Object.entries(data).map(([key, inner]) => [key, entries(inner)]));
}

async function throughStream(records, size, shape, options) {
  const chunks = [];
  await writeObjects((chunk) => void chunks.push(chunk), '/all/r', records, shape, options);
  const read = [];
  for await (const record of selectObjects(cut(Buffer.concat(chunks), [size]), '/all/r', shape))
    read.push(record);
  return read;
}

test('reading what was written by a shape gives the value back, whole and in chunks', async () => {
  const cases = element(2).chain(([shape, values]) => values.map((each) => [x.root('r', shape), each]));
  await fc.assert(
    fc.asyncProperty(cases, layout, chunkSize, async ([shape, written], options, size) => {
      const xml = stringifyXml(written, shape, options);
      const read = [
        parseXml(xml, shape, { strict: true }),
        parseXml(cut(xml, [size]), shape, { textPieceSize: size }),
        ...selectObjectsSync(xml, '/r', shape),
        ...(await throughStream([written, written], size, shape, options)),
      ];
      expect(entries(read)).toEqual(entries(Array(5).fill(written)));
    }),
  );
});

test('so does reading what was written without one', async () => {
  await fc.assert(
    fc.asyncProperty(plain, fc.constantFrom({}, { indent: 2 }), chunkSize, async (written, options, size) => {
      const xml = stringifyXml({ r: written }, options);
      const read = [
        parseXml(xml).r,
        parseXml(cut(xml, [size]), { textPieceSize: size }).r,
        ...(await throughStream([written, written], size, undefined, options)),
      ];
      expect(entries(read)).toEqual(entries(Array(4).fill(written)));
    }),
  );
});
