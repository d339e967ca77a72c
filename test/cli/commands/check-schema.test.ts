import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, test } from 'vitest';

const cli = fileURLToPath(new URL('../../../dist/cli.cjs', import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), 'staxkit-'));
afterAll(() => rmSync(cwd, { recursive: true }));

const schema = (content) => `<schema xmlns="http://www.w3.org/2001/XMLSchema">${content}</schema>`;
writeFileSync(join(cwd, 'main.xsd'), schema('<include schemaLocation="n.xsd"/>'));
writeFileSync(join(cwd, 'n.xsd'), schema('<element name="n" type="int"/>'));
writeFileSync(join(cwd, 'lost.xsd'), schema('<include schemaLocation="gone.xsd"/>'));

function check(input, ...args) {
  const { status, stderr } = spawnSync(process.execPath, [cli, 'check', ...args], {
    cwd,
    input,
    encoding: 'utf8',
  });
  return [status, stderr];
}

test('a valid document prints nothing', () => {
  expect(check('<n>1</n>', '--schema', 'main.xsd')).toEqual([0, '']);
});

test('--at prints each problem with its place', () => {
  const problem = '"n" has a value that is not of the type xs:int';
  expect(check('<r><n>x</n>\n<n>1</n><n>y</n></r>', '--schema', 'main.xsd', '--at', '/r/n')).toEqual([
    1,
    `<stdin>:1:4: ${problem}\n<stdin>:2:9: ${problem}\n`,
  ]);
});

test('--schema may be given several times, and reads outside its folder only with --entities', () => {
  mkdirSync(join(cwd, 'inner'));
  writeFileSync(join(cwd, 'inner/up.xsd'), schema('<include schemaLocation="../n.xsd"/>'));
  writeFileSync(join(cwd, 'm.xsd'), schema('<element name="m"/>'));
  expect(check('<m><n>x</n></m>', '--schema', 'n.xsd', '--schema', 'm.xsd')).toEqual([
    1,
    expect.stringContaining('xs:int'),
  ]);
  expect(check('<n>1</n>', '--schema', 'inner/up.xsd')).toEqual([
    2,
    expect.stringContaining('--entities DIR'),
  ]);
  expect(check('<n>1</n>', '--schema', 'inner/up.xsd', '--entities', '.')).toEqual([0, '']);
});

test.each([
  [['--schema', 'lost.xsd'], 'gone.xsd" was not found'],
  [['--schema', 'none.xsd'], 'none.xsd: no such file'],
  [['--at', '/r'], '--at needs --schema'],
  [['--schema', 'main.xsd', '--at', '/r['], 'Bad path'],
])('%j is bad usage', (args, message) => {
  expect(check('<n>1</n>', ...args)).toEqual([2, expect.stringContaining(message)]);
});

test('an envelope that the schema lacks points to --at', () => {
  expect(check('<Envelope/>', '--schema', 'main.xsd')[1]).toContain('; --at can choose what it carries');
});

test('a child in the wrong namespace is told so', () => {
  const root =
    '<element name="r"><complexType><sequence><element name="n"/></sequence></complexType></element>';
  writeFileSync(join(cwd, 'r.xsd'), schema(root));
  expect(check('<r><n xmlns="u"/></r>', '--schema', 'r.xsd')[1]).toBe(
    '<stdin>:1:4: "n" is not allowed here, since its namespace differs; expected: n\n',
  );
});
