import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { buildSync } from 'esbuild';
import { createValidationProcessor } from 'staxkit';
import { xsdValidator } from 'staxkit/xsd';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { folderWith } from '../../support/folders.js';
import { cut, read, thrownBy } from '../../support/reading.js';

const schema = (content, attributes = '') =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${attributes}>${content}</xs:schema>`;
const list = (item, more = '') =>
  schema(
    `<xs:element name="r"><xs:complexType><xs:sequence>${item}</xs:sequence></xs:complexType>${more}</xs:element>`,
  );
const NUMBERS = list('<xs:element name="n" type="xs:int" maxOccurs="unbounded"/>');

async function problemsOf(xml, xsd = NUMBERS, options = {}, readerOptions = {}) {
  const problems = [];
  const validator = await xsdValidator(xsd, { ...options, onInvalid: (problem) => problems.push(problem) });
  read(xml, { validator, ...readerOptions });
  validator.dispose();
  return problems;
}
const places = (problems) => problems.map(({ path, line, column }) => `${path} ${line}:${column}`);

describe('problems', () => {
  test('a valid document has none, and without onInvalid the first is thrown', async () => {
    const validator = await xsdValidator(NUMBERS);
    expect(read('<r><n>1<!-- c --><![CDATA[2]]></n></r>', { validator })).toContain('</r>');
    expect(() => read('<r><n>x</n></r>', { validator })).toThrow(
      '"n" has a value that is not of the type xs:int (line 1, column 4)',
    );
  });

  test.each([
    ['one line', '<r><n>1</n><n>x</n><n>y</n></r>', ['/r/n 1:12', '/r/n 1:20']],
    [
      'tags of several lines, and CRLF',
      '<?xml version="1.0"?>\r\n<r\r\n>\r\n<n>\r\n1</n\r\n> <n\r\n>x</n></r>',
      ['/r/n 6:3'],
    ],
    [
      'entities',
      '<!DOCTYPE r [<!ENTITY e "<n>1</n>\n\n<n>x</n>">]>\n<r>&e;\n<n>y</n></r>',
      ['/r/n 4:4', '/r/n 5:1'],
    ],
    [
      'more than 65,535 lines',
      `<r>${'\n<n>1</n>'.repeat(70_000)}\n<n/>\n<n>x</n></r>`,
      ['/r/n 70002:1', '/r/n 70003:1'],
    ],
    ['UTF-16', Buffer.from('\ufeff<r>\n<n>x</n></r>', 'utf16le'), ['/r/n 2:1']],
  ])('each has its place in an input with %s', async (_, xml, expected) => {
    expect(places(await problemsOf(xml))).toEqual(expected);
  });

  const restricted = (facet, base = 'string') =>
    list(
      `<xs:element name="n"><xs:simpleType><xs:restriction base="xs:${base}">${facet}</xs:restriction></xs:simpleType></xs:element>`,
    );
  const keyed = (constraint) => list('<xs:element name="n" type="xs:string" maxOccurs="9"/>', constraint);
  const select = (path) => `<xs:selector xpath="${path}"/><xs:field xpath="."/>`;
  test.each([
    [NUMBERS, 'is not of the type xs:int'],
    [restricted('<xs:enumeration value="a"/><xs:enumeration value="b"/>'), 'is not listed; expected: a, b'],
    [restricted('<xs:pattern value="\\d+"/>'), 'breaks the facet pattern (\\d+)'],
    [restricted('<xs:maxLength value="2"/>'), 'breaks the facet maxLength (2)'],
    [restricted('', 'int'), 'is not of its type'],
    [list('<xs:element name="n" type="xs:string" fixed="a"/>'), 'the value that the schema fixes'],
    [keyed(`<xs:unique name="u">${select('n')}</xs:unique>`), 'repeats a value, against the constraint u'],
    [
      keyed(
        `<xs:key name="k">${select('m')}</xs:key><xs:keyref name="f" refer="k">${select('n')}</xs:keyref>`,
      ),
      'refers to no key, against the constraint f',
    ],
  ])('none quotes a value, even one that imitates a message: %#', async (xsd, reason) => {
    const imitation =
      "a' is not a valid value of the atomic type 'zq9'.\n' is not an element of the set {'zq9'}. keyref 'zq9'. ";
    for (const value of ['zq9', imitation, imitation.repeat(2000)]) {
      const problems = await problemsOf(`<r><n>${value}</n><n>${value}</n></r>`, xsd);
      if (value === 'zq9') expect(problems[0].reason).toContain(reason);
      expect(problems.length).toBeGreaterThan(0);
      expect(inspect(problems, { showHidden: true, depth: 4 })).not.toContain('zq9');
    }
  });

  test('they name attributes, and what was expected', async () => {
    const xsd = schema(
      '<xs:element name="r"><xs:complexType><xs:choice><xs:element name="a"/><xs:element name="b"/></xs:choice><xs:attribute name="id" type="xs:int" use="required"/></xs:complexType></xs:element>',
    );
    const reasons = async (xml) => (await problemsOf(xml, xsd)).map(({ reason }) => reason);
    expect(await reasons('<r id="zq9" x="zq9">zq9<c/></r>')).toEqual([
      'The attribute "id" of "r" has a value that is not of the type xs:int',
      'The attribute "x" of "r" is not allowed',
      '"r" may hold elements only',
      '"c" is not allowed here; expected: a, b',
    ]);
    expect(await reasons('<r/>')).toEqual([
      '"r" lacks the attribute "id"',
      '"r" ends too early; expected: a, b',
    ]);
    expect(await reasons('<other/>')).toEqual(['"other" is not declared in the schema']);
  });

  test('a flood of them is cut off, and says so', async () => {
    const problems = await problemsOf(`<r>${'<n/>'.repeat(100_000)}</r>`);
    expect([problems.length, problems.at(-1).reason]).toEqual([
      1001,
      '"r" has more problems, which are not listed',
    ]);
  });

  test('any depth is validated, and an entity that was not read does not pass for valid', async () => {
    const any = schema('<xs:element name="r"/>');
    expect(await problemsOf('<r>'.repeat(9000) + '</r>'.repeat(9000), any)).toEqual([]);
    expect(await problemsOf('<!DOCTYPE r [<!ENTITY e SYSTEM "e.xml">]><r>&e;</r>', any)).toHaveLength(1);
  });
});

describe('at', () => {
  const ITEM = schema('<xs:element name="item" type="xs:anySimpleType"/>', 'targetNamespace="urn:a"');

  test('each match is validated alone, with the namespaces that it inherits', async () => {
    const xml = `<s:Envelope xmlns:s="urn:s" xmlns="urn:a" xmlns:x="http://www.w3.org/2001/XMLSchema" xmlns:i="http://www.w3.org/2001/XMLSchema-instance">
<s:Header><junk/></s:Header><s:Body><item i:type="x:int">1</item>
<item i:type="x:int">x</item>
<item xmlns=""/></s:Body></s:Envelope>`;
    expect(places(await problemsOf(xml, ITEM, { at: '/Envelope/Body/*' }))).toEqual([
      '/s:Envelope/s:Body/item 3:1',
      '/s:Envelope/s:Body/item 4:1',
    ]);
    expect(await problemsOf(xml, ITEM, { at: '//a:item', namespaces: { a: 'urn:a' } })).toHaveLength(1);
  });

  test('the limit holds for the document, or for one match', async () => {
    const xml = `<all>${'<r><n>1</n></r>'.repeat(5000)}</all>`;
    expect(await problemsOf(xml, NUMBERS, { at: '/all/r', maxLength: 100 })).toEqual([]);
    await expect(problemsOf(xml, NUMBERS, { maxLength: 100 })).rejects.toMatchObject({
      code: 'text-limit',
      line: 1,
    });
  });

  test('one validator serves taps that interleave', async () => {
    const validator = await xsdValidator(NUMBERS, { at: 'r' });
    const runs = ['1', 'x'].map((value) => [
      createValidationProcessor(validator),
      cut(`<all><r><n>${value}</n></r></all>`),
    ]);
    for (const index of runs[0][1].keys())
      for (const [processor, chunks] of runs) processor.payload(chunks[index]);
    expect(runs.map(([processor]) => processor.close().valid)).toEqual([true, false]);
  });

  test.each(['/a/@b', "/a[b='c']", []])('the path %j is refused', async (at) => {
    await expect(xsdValidator(NUMBERS, { at })).rejects.toThrow(/path/);
  });
});

describe('schemas', () => {
  const include = (location) => `<xs:include schemaLocation="${location}"/>`;
  const FILES = {
    'main.xsd': schema(
      `${include('types/a.xsd')}<xs:import namespace="urn:b" schemaLocation="b.xsd"/><xs:element name="r" type="A"/>`,
    ),
    'types/a.xsd': schema(
      `${include('../main.xsd')}${include('./c.xsd')}<xs:simpleType name="A"><xs:restriction base="C"/></xs:simpleType>`,
    ),
    'types/c.xsd': Buffer.from(
      schema('<xs:simpleType name="C"><xs:restriction base="xs:int"/></xs:simpleType>'),
    ),
    'b.xsd': schema('', 'targetNamespace="urn:b"'),
  };

  test.each([undefined, 'mem:///x/main.xsd'])(
    'includes resolve against the schema that names them, each once (base %s)',
    async (baseURI) => {
      const resolve = vi.fn(async ({ url }) => FILES[url.replace('mem:///x/', '')]);
      expect(await problemsOf('<r>x</r>', FILES['main.xsd'], { resolve, baseURI })).toHaveLength(1);
      expect(resolve).toHaveBeenCalledTimes(baseURI === undefined ? 4 : 3);
    },
  );

  test('a missing one is named, and nothing is loaded without a resolver', async () => {
    const resolve = ({ url }) => (url === 'types/c.xsd' ? undefined : FILES[url]);
    await expect(xsdValidator(FILES['main.xsd'], { resolve })).rejects.toThrow(
      'In "types/a.xsd": The schema "types/c.xsd" was not found',
    );
    await expect(xsdValidator(FILES['main.xsd'])).rejects.toThrow(
      '"types/a.xsd" was not loaded; the option resolve',
    );
  });

  test('a fault is reported with its file and line', async () => {
    const broken = schema('\n\n<xs:element name="e" type="nothing"/>');
    const main = schema(include('part.xsd'));
    await expect(xsdValidator(broken)).rejects.toMatchObject({ code: 'invalid-schema', line: 3 });
    await expect(xsdValidator(main, { resolve: () => broken })).rejects.toThrow(
      /In "part.xsd".*nothing.*line 3/,
    );
    await expect(xsdValidator(main, { resolve: () => '\n<a>' })).rejects.toThrow(/In "part.xsd".*line 2/);
    await expect(xsdValidator('<a/>')).rejects.toMatchObject({ code: 'invalid-schema' });
  });

  test('a disposed validator refuses to work', async () => {
    const validator = await xsdValidator(NUMBERS);
    validator.dispose();
    validator.dispose();
    expect(thrownBy(() => read('<r/>', { validator })).code).toBe('wrong-state');
  });
});

describe('the built package', () => {
  const dist = fileURLToPath(new URL('../../../dist', import.meta.url));
  const compileWith = (folder, file) => {
    const load = file.endsWith('.cjs')
      ? 'Promise.resolve(require(process.argv[1]))'
      : "import(require('url').pathToFileURL(process.argv[1]))";
    const script = `${load}.then((m) => m.xsdValidator(process.argv[2])).then(() => console.log('compiled'), (e) => console.log(e.code, e.message))`;
    return execFileSync(process.execPath, ['-e', script, join(folder, file), NUMBERS], { encoding: 'utf8' });
  };

  test.each(['xsd.js', 'xsd.cjs'])('%s needs no other package', (file) => {
    const alone = mkdtempSync(join(tmpdir(), 'staxkit-'));
    onTestFinished(() => rmSync(alone, { recursive: true }));
    cpSync(dist, alone, { recursive: true });
    writeFileSync(join(alone, 'package.json'), '{"type":"module"}');
    expect(compileWith(alone, file)).toBe('compiled\n');
  });

  /** Only the engine has this word. */
  const MARK = 'minOccurs';

  test('Node loads the engine only for staxkit/xsd, or when a schema is loaded', () => {
    const folder = folderWith({ 'a.xsd': NUMBERS, 'a.xml': '<r><n>1</n></r>' });
    const loadsEngine = (code, ...args) => {
      const report = `process.on('exit', () => console.log(Object.keys(require.cache).some((file) => fs.readFileSync(file, 'utf8').includes('${MARK}'))));`;
      const script = `const load = (name) => require(path.join(${JSON.stringify(dist)}, name + '.cjs')); ${report} ${code}`;
      return JSON.parse(
        execFileSync(process.execPath, ['-e', script, 'staxkit', ...args], { cwd: folder, encoding: 'utf8' }),
      );
    };
    expect(loadsEngine("['index', 'node', 'logging', 'saxes'].forEach(load)")).toBe(false);
    expect(loadsEngine("load('cli')", 'check', 'a.xml')).toBe(false);
    expect(loadsEngine("load('cli')", 'check', '--schema', 'a.xsd', 'a.xml')).toBe(true);
    expect(loadsEngine("load('node').loadSchema('a.xsd')")).toBe(true);
    expect(loadsEngine("load('xsd')")).toBe(true);
  });

  test('a bundle has the engine only if it imports staxkit/xsd', () => {
    const hasEngine = (contents) =>
      buildSync({
        stdin: { contents, resolveDir: dist },
        bundle: true,
        write: false,
        logLevel: 'error',
        format: 'esm',
      }).outputFiles[0].text.includes(MARK);
    expect(hasEngine("export * from './index.js'; export * from './logging.js';")).toBe(false);
    expect(hasEngine("export * from './xsd.js';")).toBe(true);
  });
});

async function reasonsFor(xsd, xml, options) {
  const reasons = [];
  read(xml, {
    validator: await xsdValidator(xsd, { ...options, onInvalid: ({ reason }) => reasons.push(reason) }),
  });
  return reasons;
}

test('unions in unions are searched once', async () => {
  const unions = Array.from(
    { length: 100 },
    (_, index) =>
      `<xs:simpleType name="u${index + 1}"><xs:union memberTypes="${index === 0 ? 'xs:int' : `u${index}`} xs:date"/></xs:simpleType>`,
  );
  const xsd = schema(`${unions.join('')}<xs:element name="a" type="u100" default="1"/>`);
  expect(await reasonsFor(xsd, '<a> 1 </a>')).toEqual([]);
  expect(await reasonsFor(xsd, '<a>x</a>')).toHaveLength(1);
});

test.each(['<xs:list itemType="xs:QName"/>', '<xs:union memberTypes="xs:int xs:QName"/>'])(
  'a fixed value of %s is compared by its namespace',
  async (variety) => {
    const xsd = schema(
      `<xs:element name="a" fixed="p:x"><xs:simpleType>${variety}</xs:simpleType></xs:element>`,
      'xmlns:p="urn:one"',
    );
    expect(await reasonsFor(xsd, '<a xmlns:q="urn:one">q:x</a>')).toEqual([]);
    expect(await reasonsFor(xsd, '<a xmlns:p="urn:two">p:x</a>')).toHaveLength(1);
  },
);

test('at holds an element to what its namesakes have in common', async () => {
  const xsd = list('<xs:element name="a" type="xs:int" fixed="1"/><xs:element name="a" type="xs:int"/>');
  expect(await reasonsFor(xsd, '<r><a>1</a><a>2</a></r>', { at: '//a' })).toEqual([]);
  expect(await reasonsFor(xsd, '<r><a>1</a><a>x</a></r>', { at: '//a' })).toHaveLength(1);
});

test('the paths that are kept for references count towards maxKeyMemory', async () => {
  const xsd = schema(
    `<xs:element name="a"><xs:complexType><xs:sequence><xs:element ref="a" minOccurs="0" maxOccurs="unbounded"/></xs:sequence><xs:attribute name="to" type="xs:IDREF"/></xs:complexType></xs:element>`,
  );
  const deep = (_, index) => `${'<a>'.repeat(100)}<a to="id${index}"/>${'</a>'.repeat(100)}`;
  const xml = `<a>${Array.from({ length: 100 }, deep).join('')}</a>`;
  await expect(reasonsFor(xsd, xml, { maxKeyMemory: 100_000 })).rejects.toMatchObject({ code: 'key-limit' });
});
