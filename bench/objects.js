// staxkit/objects beside fast-xml-parser, the plain reader and Bun.XML, and its memory on a large stream.
// Usage: node bench/objects.js [FILES or FOLDERS] [--only parse,stringify,shape,bun,records,memory] [--bun PATH]
//        [--seconds 1] [--megabytes 1000] [--cpu]
// With --cpu it counts CPU time in place of the clock's, for a machine that has other work.
import { execSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { listSources } from './documents.js';
import { measureTogether } from './measure.js';
import { inProcess } from './processes.js';
import { SHAPES } from './record-data.js';
import { printTable } from './table.js';

const LIMIT_MB = 120;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: 'string' },
    bun: { type: 'string', default: 'bun' },
    seconds: { type: 'string', default: '1' },
    megabytes: { type: 'string', default: '1000' },
    cpu: { type: 'boolean' },
  },
});
const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const documents = listSources(
  positionals.map((path) => resolve(process.env.INIT_CWD ?? '.', path)),
  positionals.length === 0,
);
const mean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** Prints how the first side compares with the second. With `same`, their results should be equal. */
async function compare(sides, sources, { target, same = true, execPath }) {
  const launch = { worker: 'objects-worker.js', execPath, cpu: flags.cpu };
  const [ours, theirs] = await measureTogether(sides, sources, Number(flags.seconds), launch);
  const all = sources.map(({ name }, i) => ({
    name,
    speeds: [ours[i].speed, theirs[i].speed],
    ratio: ours[i].speed / theirs[i].speed,
    differs: same && ours[i].digest !== theirs[i].digest,
  }));
  const rows = all.filter(({ speeds }) => speeds[1] > 0);
  const summary = (name, some) => [
    name,
    ...[0, 1].map((side) => mean(some.map(({ speeds }) => speeds[side])).toFixed(1)),
    mean(some.map(({ ratio }) => ratio)).toFixed(2),
  ];
  const equal = rows.filter(({ differs }) => !differs);
  printTable(
    ['MB/s', ...sides, target === undefined ? 'Ratio' : `Ratio (target ${target})`],
    [
      ...rows.map((row) => summary(row.name + (row.differs ? ' *' : ''), [row])),
      summary('mean', rows),
      ...(equal.length < rows.length ? [summary('mean without *', equal)] : []),
      ['floor', '', '', Math.min(...rows.map(({ ratio }) => ratio)).toFixed(2)],
    ],
  );
  if (equal.length < rows.length) console.log(`\n* ${sides[1]} gave another result`);
  for (const { name } of all.filter((row) => !rows.includes(row)))
    console.log(`\n${sides[1]} refused ${name}`);
  if (mean(rows.map(({ ratio }) => ratio)) < target) process.exitCode = 1;
}

function installPeers() {
  if (!existsSync(here('node_modules')))
    execSync('npm ci --ignore-scripts', { cwd: here('.'), stdio: ['ignore', 2, 2] });
}

const PARTS = {
  parse: () => (installPeers(), compare(['parseXml', 'fast-xml-parser'], documents, { target: 10 })),
  stringify: () => (installPeers(), compare(['stringifyXml', 'XMLBuilder'], documents, { target: 3 })),
  shape: () => compare(['parseXml with a shape', 'read'], documents, { target: 0.5, same: false }),

  async bun() {
    const { stdout } = spawnSync(flags.bun, ['-e', 'if (Bun.XML) console.log(Bun.version)'], {
      encoding: 'utf8',
    });
    if (!stdout) return console.log('\nNo Bun that has Bun.XML was found. Name one with --bun PATH.');
    console.log(`\nUnder Bun ${stdout.trim()}`);
    await compare(['parseXml', 'Bun.XML.parse'], documents, { execPath: flags.bun });
  },

  async records() {
    const sources = Object.keys(SHAPES).map((name) => ({ name, records: 10_000 }));
    for (const side of ['selectObjects', 'selectObjectsSync'])
      await compare([side, 'read'], sources, { target: 0.5, same: false });
  },

  memory() {
    const rows = ['selectObjects', 'selectObjects without a shape', 'selectObjects to writeObjects'].map(
      (job) => {
        const { peak, seconds } = inProcess(
          new URL('objects-memory.js', import.meta.url),
          job,
          flags.megabytes,
        );
        if (peak >= LIMIT_MB) process.exitCode = 1;
        return [job, peak, seconds.toFixed(1)];
      },
    );
    printTable([`${flags.megabytes} MB stream`, `Peak MB (limit ${LIMIT_MB})`, 'Seconds'], rows);
  },
};

console.log(`${cpus()[0]?.model}, ${cpus().length} cores, Node ${process.version}`);
for (const part of flags.only?.split(',') ?? Object.keys(PARTS)) await PARTS[part]();
