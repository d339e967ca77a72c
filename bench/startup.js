// What importing the package and filtering one 2 KB message adds to an empty Node process.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadDocument } from './documents.js';
import { printTable } from './table.js';

const ROUNDS = 41;
const NAMES = '{ anonymize, compose, filterXml, maxTextLength }';
const message = JSON.stringify(loadDocument({ name: 'soap-small' }).toString());
const work = `if (!filterXml(${message}, compose(anonymize('//Password'), maxTextLength(127))).includes('[*****]')) process.exit(1);`;
const PROGRAMS = {
  'empty.mjs': '',
  'import.mjs': `import ${NAMES} from 'staxkit';\n${work}`,
  'empty.cjs': '',
  'require.cjs': `const ${NAMES} = require('staxkit');\n${work}`,
};

const project = mkdtempSync(join(tmpdir(), 'staxkit-startup-'));
try {
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(
    fileURLToPath(new URL('..', import.meta.url)),
    join(project, 'node_modules/staxkit'),
    'junction',
  );
  const files = Object.keys(PROGRAMS);
  for (const file of files) writeFileSync(join(project, file), PROGRAMS[file]);
  const times = files.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    files.forEach((file, i) => {
      const began = performance.now();
      execFileSync(process.execPath, [join(project, file)]);
      times[i].push(performance.now() - began);
    });
  }
  const medians = times.map((each) => each.sort((a, b) => a - b)[ROUNDS >> 1]);
  const row = (name, empty, full) => [name, ...[empty, full, full - empty].map((ms) => ms.toFixed(1))];
  printTable(
    ['Median ms', 'empty process', 'with staxkit', 'added'],
    [row('import', ...medians.slice(0, 2)), row('require', ...medians.slice(2))],
  );
} finally {
  rmSync(project, { recursive: true });
}
