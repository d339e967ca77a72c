// Runs every `js` block of the manual against the built package. A `// comment` after a console.log is its output.
import { execFile } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, expect, test } from 'vitest';
import { ERRORS } from '../src/xml/errors.js';

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(page, 'utf8');

// Inside the package, so that the samples can import it by its name.
mkdirSync('.scratch', { recursive: true });
const scratch = mkdtempSync(resolve('.scratch/docs-'));
afterAll(() => rmSync(scratch, { recursive: true }));

const samples = PAGES.flatMap((page) =>
  [...textOf(page).matchAll(/^```js\n([^]*?)^```$/gm)].map(({ 1: code, index }) => [
    `${page}:${textOf(page).slice(0, index).split('\n').length}`,
    code,
  ]),
);

test('the manual has samples', () => {
  expect(samples.length).toBeGreaterThan(20);
});

test.concurrent.for(samples)(
  'the sample at %s runs, and prints what it says',
  async ([, code], { expect }) => {
    const cwd = mkdtempSync(join(scratch, 'sample-'));
    writeFileSync(join(cwd, 'sample.mjs'), code);
    const { stdout } = await promisify(execFile)(process.execPath, ['sample.mjs'], { cwd, timeout: 60_000 });
    let rest = `\n${stdout}`;
    for (const [, line] of code.matchAll(/console\.log\(.*\);\s+\/\/ (.*)$/gm)) {
      expect(rest).toContain(`\n${line}\n`);
      rest = rest.slice(rest.indexOf(`\n${line}\n`) + line.length + 1);
    }
  },
);

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const anchorsOf = (file) =>
    [...textOf(file).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w\- ]/g, '')
        .replaceAll(' ', '-'),
    );
  const prose = textOf(page).replace(/^```[^]*?^```$|`[^`\n]*`/gm, '');
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const file = path === '' ? page : join(dirname(page), path);
    return !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('every error code is in the manual', () => {
  expect(Object.keys(ERRORS).filter((code) => !textOf('docs/errors.md').includes(`\`${code}\``))).toEqual([]);
});
