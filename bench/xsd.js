// node bench/xsd.js [--schema FILE --sample FILE --repeat NAME] [--compile FILE [--folder DIR]] [speed|memory|compile|hostile]…
// XML Schema from the command, against `xmllint --stream --schema`. A large document is made by repeating the elements
// NAME of the sample. Without the flags it uses a small schema of its own. It needs a build, and 1 GB of temporary space.
import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { INSTANCE, SCHEMA } from '../fuzz/schema-seeds.js';
import { HOSTILE_SCHEMAS } from '../test/support/hostile-schemas.js';
import { inProcess, peakMemory } from './processes.js';
import { printTable } from './table.js';

const ROUNDS = 5;
const CLI = fileURLToPath(new URL('../dist/cli.cjs', import.meta.url));
const text = { type: 'string' };
const { values: flags, positionals } = parseArgs({
  options: { schema: text, sample: text, repeat: text, compile: text, folder: text, child: text },
  allowPositionals: true,
});
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** In a fresh process, so that the time includes loading the engine and warming it up. */
async function compileOnce(file, folder) {
  const { loadSchema } = await import('../dist/node.mjs');
  const [start, usage] = [performance.now(), process.cpuUsage()];
  const outcome = await loadSchema(file, { folder }).then(
    () => 'compiled',
    (error) =>
      error.code === 'schema-limit' ? /limit "[^"]*"/.exec(error.reason)[0] : Promise.reject(error),
  );
  const { user, system } = process.cpuUsage(usage);
  return { outcome, wall: performance.now() - start, cpu: (user + system) / 1000, memory: peakMemory() };
}

/** Returns its size. */
function writeDocument(file, least) {
  const sample = flags.sample === undefined ? INSTANCE : readFileSync(flags.sample, 'utf8');
  const first = sample.search(new RegExp(`\\s*<${flags.repeat ?? 'at'}[\\s>]`));
  const endTag = `</${flags.repeat}>`;
  const end =
    flags.sample === undefined ? sample.indexOf('\n<o:more') : sample.lastIndexOf(endTag) + endTag.length;
  if (first < 0 || end < first) throw new Error('--repeat must name an element of the sample');
  const block = Buffer.from(sample.slice(first, end).repeat(100));
  const descriptor = openSync(file, 'w');
  let size = writeSync(descriptor, sample.slice(0, first));
  while (size < least) size += writeSync(descriptor, block);
  size += writeSync(descriptor, sample.slice(end));
  closeSync(descriptor);
  return size;
}

/** The shell's `times` gives the CPU time of any command. */
function timed(command) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync('sh', ['-c', '"$@" && times', 'sh', ...command], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`${command[0]} failed: ${stderr.slice(0, 500)}`);
  const parts = [...stdout.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2);
  const cpu = parts.reduce((sum, [, minutes, seconds]) => sum + 60 * minutes + Number(seconds), 0);
  return { wall: (performance.now() - start) / 1000, cpu, stdout };
}

const PARTS = {
  speed({ schema, document }) {
    const size = writeDocument(document, 200e6);
    const sides = [
      [process.execPath, CLI, 'check', '--schema', schema, document],
      ['xmllint', '--noout', '--stream', '--schema', schema, document],
    ];
    const rounds = Array.from({ length: ROUNDS }, () => sides.map(timed));
    const rows = ['wall', 'cpu'].map((clock) => {
      const [ours, theirs] = sides.map(
        (_, side) => size / 1e6 / median(rounds.map((round) => round[side][clock])),
      );
      return [
        clock === 'cpu' ? 'By CPU time' : 'By the clock',
        ours.toFixed(0),
        theirs.toFixed(0),
        (ours / theirs).toFixed(2),
      ];
    });
    printTable(['200 MB', 'staxkit MB/s', 'xmllint MB/s', 'Ratio'], rows);
  },

  memory({ schema, document, scratch }) {
    writeDocument(document, 1e9);
    const hook = join(scratch, 'peak.cjs');
    writeFileSync(hook, "process.on('exit', () => console.log(process.resourceUsage().maxRSS));");
    const { stdout } = timed([
      process.execPath,
      '--require',
      hook,
      CLI,
      'check',
      '--schema',
      schema,
      document,
    ]);
    printTable(['Input', 'Peak MB'], [['1 GB', ((parseInt(stdout) * 1024) / 1e6).toFixed(0)]]);
  },

  compile({ schema }) {
    const args = [
      '--child',
      flags.compile ?? schema,
      ...(flags.folder === undefined ? [] : ['--folder', flags.folder]),
    ];
    const runs = Array.from({ length: ROUNDS }, () => inProcess(import.meta.url, ...args));
    const figures = ['wall', 'cpu', 'memory'].map((name) => median(runs.map((run) => run[name])).toFixed(0));
    printTable(['Schema', 'ms', 'CPU ms', 'Peak MB'], [[runs[0].outcome, ...figures]]);
  },

  hostile({ scratch }) {
    const file = join(scratch, 'hostile.xsd');
    const rows = HOSTILE_SCHEMAS.map(({ name, make }) => {
      writeFileSync(file, make());
      const { outcome, wall, cpu, memory } = inProcess(import.meta.url, '--child', file);
      return [name, outcome, wall.toFixed(0), cpu.toFixed(0), memory];
    });
    printTable(['A schema with', 'Outcome', 'ms', 'CPU ms', 'Peak MB'], rows);
  },
};

if (flags.child !== undefined) console.log(JSON.stringify(await compileOnce(flags.child, flags.folder)));
else {
  const scratch = mkdtempSync(join(tmpdir(), 'staxkit-'));
  try {
    const files = {
      scratch,
      schema: flags.schema ?? join(scratch, 'own.xsd'),
      document: join(scratch, 'large.xml'),
    };
    writeFileSync(join(scratch, 'own.xsd'), SCHEMA);
    for (const part of positionals.length > 0 ? positionals : Object.keys(PARTS)) PARTS[part](files);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
