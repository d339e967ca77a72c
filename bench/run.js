// npm run bench [-- FILES or FOLDERS]: staxkit beside saxes, and with --peers beside other parsers.
import { execSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { hasSimd } from '../dist/index.mjs';
import { drawChart } from './chart.js';
import { listSources, loadDocument } from './documents.js';
import { BEFORE, measureTogether } from './measure.js';
import { read } from './saxes-side.js';
import { SIDES } from './sides.js';
import { Strings } from './strings.js';
import { printTable } from './table.js';
import { hasWoodstox } from './woodstox.js';

/** Each side, and what it is compared with. The first four run unless `--only` or `--all` says otherwise. */
const COMPARISONS = [
  ['read', 'saxes read'],
  ['filter', 'saxes filter'],
  ['log', 'saxes log'],
  ['stages', 'saxes stages'],
  ['filter string', 'saxes string filter'],
  ['copy', 'saxes filter'],
  ['read fed', 'read'],
  ['kernel off', 'saxes read'],
  ['skip', 'saxes read'],
  ['100 rules', 'filter'],
  ['indent', 'xml-formatter'],
];
const MAIN_JOBS = COMPARISONS.slice(0, 4).map(([side]) => side);
/** Most messages that get logged are smaller than this. */
const SMALL = 8192;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    generated: { type: 'boolean' },
    all: { type: 'boolean' },
    peers: { type: 'boolean' },
    only: { type: 'string' },
    seconds: { type: 'string', default: '1' },
    chart: { type: 'string' },
    against: { type: 'string' },
  },
});
const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const fromCaller = (path) => resolve(process.env.INIT_CWD ?? '.', path);
const sources = listSources(positionals.map(fromCaller), flags.generated || positionals.length === 0);
const documents = sources.map(loadDocument);
const seconds = Number(flags.seconds);
/** Another checkout, which is built. */
const against = flags.against && pathToFileURL(`${fromCaller(flags.against)}/dist/index.mjs`).href;
if (flags.peers && !existsSync(here('node_modules')))
  execSync('npm ci --ignore-scripts', { cwd: here('.'), stdio: ['ignore', 2, 2] });

const results = {
  input: documents.map((bytes) => {
    const strings = new Strings(true);
    read(bytes, strings);
    return { digest: strings.digest() };
  }),
};

/** Measures these sides in turns, and then compares the result of each with that of the side that it has to equal. */
async function measure(...wanted) {
  const sides = wanted.filter((side) => results[side] === undefined);
  if (sides.length === 0) return;
  if (process.stderr.isTTY) process.stderr.write(`\r${`Measuring ${sides.at(-1)}`.padEnd(40)}\r`);
  (await measureTogether(sides, sources, seconds, { against })).forEach(
    (each, at) => (results[sides[at]] = each),
  );
  for (const side of sides) {
    const { same, peer } =
      side === 'Woodstox' ? { same: 'input', peer: true } : SIDES[side.replace(BEFORE, '')];
    if (same === undefined) continue;
    await measure(same);
    results[side].forEach((result, i) => {
      result.differs = result.digest !== results[same][i].digest;
      if (result.differs && !peer)
        throw new Error(`"${side}" and "${same}" give different results for ${sources[i].name}`);
    });
  }
}

/** Geometric, without the documents that a peer has refused. */
function mean(all) {
  const values = all.filter((value) => value > 0 && value < Infinity);
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

const names = sources.map(({ name }) => name);
const speeds = (side) => results[side].map(({ speed }) => speed);
const ratios = (side, base) => speeds(side).map((speed, i) => speed / speeds(base)[i]);
const figure = (value) => (Number.isFinite(value) ? value.toFixed(value < 2 ? 2 : 1) : '');

console.log(`${cpus()[0]?.model}, ${cpus().length} cores, Node ${process.version}, hasSimd() ${hasSimd()}`);
const wanted = flags.only?.split(',') ?? (flags.all ? undefined : MAIN_JOBS);
const compared = COMPARISONS.filter(
  ([side, base]) => (wanted?.includes(side) ?? true) && (flags.peers || !SIDES[base].peer),
);
const readers = ['read', 'saxes read', ...(flags.peers && hasWoodstox() ? ['Woodstox'] : [])];
if (flags.peers) await measure(...readers);
const chosen = [];
for (const [side, base] of compared) {
  const bases = against === undefined ? [base] : [base, side + BEFORE];
  await measure(...bases, side);
  for (const each of bases) chosen.push({ title: `${side} ÷ ${each}`, each: ratios(side, each) });
}

if (flags.peers) {
  if (readers.includes('Woodstox'))
    chosen.push({ title: 'read ÷ Woodstox', each: ratios('read', 'Woodstox') });
  readers.push(...Object.keys(SIDES).filter((side) => SIDES[side].peer && SIDES[side].same !== undefined));
  for (const side of readers) await measure(side);
}

const measured = Object.keys(results).filter((side) => side !== 'input');
const speedCell = ({ speed, differs }) =>
  speed === 0 ? 'refused' : `${differs ? '*' : ''}${Math.round(speed)}`;
printTable(
  ['MB/s', 'KB', ...measured],
  [
    ...names.map((name, i) => [
      name,
      (documents[i].length / 1000).toFixed(1),
      ...measured.map((side) => speedCell(results[side][i])),
    ]),
    ['mean', '', ...measured.map((side) => Math.round(mean(speeds(side))))],
  ],
);
if (measured.some((side) => results[side].some(({ differs }) => differs)))
  console.log('\n* gave other strings than saxes');
printTable(
  ['Ratio', ...chosen.map(({ title }) => title)],
  [
    ...names.map((name, i) => [name, ...chosen.map(({ each }) => figure(each[i]))]),
    ['mean', ...chosen.map(({ each }) => figure(mean(each)))],
    [
      `under ${SMALL / 1024} KB`,
      ...chosen.map(({ each }) => figure(mean(each.filter((_, i) => documents[i].length < SMALL)))),
    ],
    ['floor', ...chosen.map(({ each }) => figure(Math.min(...each)))],
  ],
);
if (flags.chart !== undefined) {
  await measure(...readers.slice(0, 2));
  const bars = readers.map((side) => ({
    name: side === 'read' ? 'staxkit' : side.replace(' read', ''),
    value: mean(speeds(side)),
  }));
  writeFileSync(
    fromCaller(flags.chart),
    drawChart(`Reading XML, MB/s (geometric mean of ${names.length} documents)`, bars),
  );
}
