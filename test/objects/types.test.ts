// Compiles small programs against the source, once, and looks at the types and the errors that the compiler gives.
import { resolve } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

const PRELUDE = `
import { createReader, createWriter } from '../src/index.js';
import { x, parseXml, stringifyXml, selectObjects, selectObjectsSync, writeObjects } from '../src/objects/index.js';
import type { Infer, Shape } from '../src/objects/index.js';
const Item = x.object({
  sku: x.attribute(x.string),
  quantity: x.int.named('qty'),
  note: x.string.optional(),
  tags: x.list(x.string, { name: 'tag', wrapper: 'tags' }),
});
const Order = x.root('order', x.object({ id: x.attribute(x.int), items: x.list(Item, { name: 'item' }) }));
const Pay = x.choice({ card: x.string, cash: x.int });
interface Tree { name: string; children: Tree[] }
const Tree: Shape<Tree> = x.object({ name: x.attribute(), children: x.list(x.lazy(() => Tree)) });
const item: Infer<typeof Item> = { sku: '', quantity: 1, tags: [] };
const of = <S extends Shape>(shape: S): Infer<S> => parseXml('', shape);
`;
const ITEM = '{ sku: string; quantity: number; tags: string[]; note?: string | undefined; }';

const INFERRED = [
  ['parseXml("", Order)', `{ id: number; items: ${ITEM}[]; }`],
  ['parseXml("", Tree, { strict: true })', 'Tree'],
  ['parseXml("", { arrays: "//a" })', 'XMLObject'],
  ['parseXml("", x.int.optional())', 'number'],
  ['selectObjects("", "a", Item)', `AsyncIterableIterator<${ITEM}>`],
  ['selectObjectsSync("", "a")', 'IterableIterator<XMLValue>'],
  ['Item.read(createReader(""))', ITEM],
  [
    'of(x.object({ a: x.int.nullable(), b: x.int.nullable().optional() }))',
    '{ a: number | null; b?: number | null | undefined; }',
  ],
  [
    'of(x.object({ a: x.int.optional().default(1), b: x.attribute(x.boolean).default(true) }))',
    '{ a: number; b: boolean; }',
  ],
  [
    'of(x.object({ a: x.attribute(x.long.optional()), b: x.text().optional() }))',
    '{ a?: bigint | undefined; b?: string | undefined; }',
  ],
  [
    'of(x.object({ a: x.attribute(), b: x.text(), c: x.decimal.in("u") }))',
    '{ a: string; b: string; c: string; }',
  ],
  ['of(x.object({ a: x.attribute(x.enumOf("a", "b")), b: x.enumOf(["c"]) }))', '{ a: "a" | "b"; b: "c"; }'],
  ['of(x.list(x.int.nullable().optional()))', '(number | null)[]'],
  ['of(x.custom((text) => new Date(text), (date) => date.toISOString()))', 'Date'],
  ['of(x.element)', 'XMLElement'],
  ['of(Pay)', '{ card: string; cash?: undefined; } | { cash: number; card?: undefined; }'],
  ['((pay) => (pay.card === undefined ? pay.cash : 0))(of(Pay))', 'number'],
  ['stringifyXml({ id: 1, items: [item] }, Order, { indent: 2 })', 'string'],
  ['stringifyXml(parseXml(""), { declaration: true })', 'string'],
  ['writeObjects(createWriter(), "a", selectObjects("", "a", Item), Item)', 'Promise<number>'],
];

const REFUSED = [
  ['parseXml("", Order).idd', "Property 'idd' does not exist on type '{ id: number; items:"],
  ['parseXml("", Item).note.length', "Object is possibly 'undefined'"],
  ['stringifyXml({ id: "7", items: [] }, Order)', "Type 'string' is not assignable to type 'number'"],
  ['stringifyXml({ items: [] }, Order, {})', "Property 'id' is missing"],
  ['stringifyXml({ ...item, notes: "" }, Item, {})', "Did you mean to write 'note'?"],
  ['stringifyXml({ card: "", cash: 1 }, Pay, {})', "is not assignable to type 'undefined'"],
  ['stringifyXml({ a: new Date() }, {})', "Type 'Date' is not assignable"],
  [
    'writeObjects(createWriter(), "a", [1], Item, {})',
    "Type 'number' is not assignable to type '{ sku: string;",
  ],
  [
    'Item.write(createWriter(), "a", { ...item, note: null })',
    "Type 'null' is not assignable to type 'string | undefined'",
  ],
  ['x.int.default("1")', "Argument of type 'string' is not assignable to parameter of type 'number'"],
  ['x.enumOf("a", "b").default("c")', `'"c"' is not assignable to parameter of type '"a" | "b"'`],
  ['x.object({ a: String })', "from type 'Field<unknown>'"],
  ['x.attribute(Item)', "is not assignable to parameter of type 'ValueShape<"],
  [
    'x.attribute(x.int.nullable())',
    "'Shape<number | null>' is not assignable to parameter of type 'ValueShape<",
  ],
  ['x.attribute().nullable()', "Property 'nullable' does not exist on type 'Field<string>'"],
  ['x.list(x.attribute())', "'Field<string>' is not assignable to parameter of type 'Shape<string>'"],
  ['x.list(x.int, { wraper: "a" })', "Did you mean to write 'wrapper'?"],
  [
    '((shape: Shape<Tree>) => shape)(x.object({ name: x.int }))',
    "'Shape<{ name: number; }>' is not assignable",
  ],
];

const FILE = resolve('test/program.ts');
const source =
  PRELUDE + [...INFERRED, ...REFUSED].map(([code], index) => `export const v${index} = ${code};\n`).join('');
const options = ts.convertCompilerOptionsFromJson(
  ts.readConfigFile('tsconfig.json', ts.sys.readFile).config.compilerOptions,
  '.',
).options;
const host = ts.createCompilerHost(options);
host.readFile = (name) => (name === FILE ? source : ts.sys.readFile(name));
const program = ts.createProgram([FILE], options, host);
const file = program.getSourceFile(FILE);
const checker = program.getTypeChecker();
const diagnostics = program.getSemanticDiagnostics(file);
const statements = file.statements.slice(-(INFERRED.length + REFUSED.length));
const errorsIn = ({ pos, end }) =>
  diagnostics
    .filter(({ start }) => start >= pos && start < end)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));

test("the manual's shapes compile", () => {
  expect(errorsIn({ pos: 0, end: statements[0].pos })).toEqual([]);
});

test.each(INFERRED.map((row, index) => [...row, statements[index]]))('%s is %s', (_, type, statement) => {
  const inferred = checker.getTypeAtLocation(statement.declarationList.declarations[0].name);
  expect(errorsIn(statement)).toEqual([]);
  expect(checker.typeToString(inferred, undefined, ts.TypeFormatFlags.NoTruncation)).toBe(type);
});

test.each(REFUSED.map((row, index) => [...row, statements[INFERRED.length + index]]))(
  '%s fails with: %s',
  (_, words, statement) => {
    const errors = errorsIn(statement);
    expect(errors).toEqual([expect.stringContaining(words)]);
    // The types that do the inferring would make a message hard to read.
    expect(errors[0]).not.toMatch(/ObjectOf|ChoiceOf|Flat<|Present</);
  },
);
