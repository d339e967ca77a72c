// npm run bench [-- FILES or FOLDERS]: staxkit beside saxes, and with --peers beside other parsers.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { hasSimd } from '../dist/index.mjs';
import { drawChart } from './chart.js';
import { listSources, loadDocument } from './documents.js';
import { read } from './saxes-side.js';
import { SIDES } from './sides.js';
import { Strings } from './strings.js';
import { printTable } from './table.js';
import { measureWoodstox } from './woodstox.js';

/** The side, what it is compared with, and the targets for the mean and for the worst document. */
const COMPARISONS = [
  ['read', 'saxes read', 8, 3],
  ['filter', 'saxes filter', 15, 6],
  ['filter string', 'saxes string filter', 8],
  ['filterForLog', 'saxes string filter', 8],
  ['copy', 'saxes filter', 10],
  ['read fed', 'read', 0.9],
  ['kernel off', 'saxes read', 2.5],
  ['skip', 'saxes read', 15],
  ['100 rules', 'filter', 1 / 1.3],
  ['indent', 'xml-formatter', 10],
];

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    generated: { type: 'boolean' },
    peers: { type: 'boolean' },
    only: { type: 'string' },
    seconds: { type: 'string', default: '1' },
    chart: { type: 'string' },
  },
});
const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const fromCaller = (path) => resolve(process.env.INIT_CWD ?? '.', path);
const sources = listSources(positionals.map(fromCaller), flags.generated || positionals.length === 0);
const documents = sources.map(loadDocument);
const seconds = Number(flags.seconds);
if (flags.peers && !existsSync(here('node_modules')))
  execSync('npm ci --ignore-scripts', { cwd: here('.'), stdio: ['ignore', 2, 2] });

const results = {
  input: documents.map((bytes) => {
    const strings = new Strings(true);
    read(bytes, strings);
    return { digest: strings.digest() };
  }),
};

function measure(side) {
  if (results[side] !== undefined) return results[side];
  const { same, peer } = SIDES[side];
  const expected = same === undefined ? undefined : measure(same);
  if (process.stderr.isTTY) process.stderr.write(`\r${`Measuring ${side}`.padEnd(40)}\r`);
  results[side] = JSON.parse(
    execFileSync(process.execPath, [here('worker.js'), JSON.stringify({ side, sources, seconds })]),
  );
  results[side].forEach((result, i) => {
    result.differs = expected !== undefined && result.digest !== expected[i].digest;
    if (result.differs && !peer)
      throw new Error(`"${side}" and "${same}" give different results for ${sources[i].name}`);
  });
  return results[side];
}

/** A document that is mostly one text measures the allocator, and is left out of the means and the floors. */
const apart = documents.map((bytes) => longestText(bytes) > Math.max(65_536, 0.9 * bytes.length));

function longestText(bytes) {
  let longest = 0;
  read(bytes, { take: (text) => (longest = Math.max(longest, text.length)) });
  return longest;
}

const counted = (values) => values.filter((_, i) => !apart[i]);
const mean = (values) =>
  Math.exp(counted(values).reduce((sum, value) => sum + Math.log(value), 0) / counted(values).length);
const names = sources.map(({ name }, i) => (apart[i] ? `(${name})` : name));
const speeds = (side) => measure(side).map(({ speed }) => speed);
const ratios = (side, base) => speeds(side).map((speed, i) => speed / speeds(base)[i]);
const figure = (value) => (Number.isFinite(value) ? value.toFixed(value < 2 ? 2 : 1) : '');

console.log(`${cpus()[0]?.model}, ${cpus().length} cores, Node ${process.version}, hasSimd() ${hasSimd()}`);
const chosen = COMPARISONS.filter(
  ([side, base]) => (flags.only?.split(',').includes(side) ?? true) && (flags.peers || !SIDES[base].peer),
);
const rows = chosen.map(([side, base, target, floor]) => {
  const each = ratios(side, base);
  const met = mean(each) >= target && Math.min(...counted(each)) >= (floor ?? 0);
  return [
    `${side} ÷ ${base}`,
    ...each.map(figure),
    figure(mean(each)),
    figure(target) + (floor ? `, each ${floor}` : ''),
    met ? 'yes' : 'NO',
  ];
});

const readers = ['read', 'saxes read'];
if (flags.peers) {
  readers.push(...Object.keys(SIDES).filter((side) => SIDES[side].peer && SIDES[side].same !== undefined));
  readers.forEach(measure);
  results.Woodstox = measureWoodstox(documents, seconds, results.input);
  if (results.Woodstox === undefined) delete results.Woodstox;
  else readers.push('Woodstox');
}

const measured = Object.keys(results).filter((side) => side !== 'input');
printTable(
  ['MB/s', ...names],
  [
    ['size in KB', ...documents.map(({ length }) => (length / 1000).toFixed(1))],
    ...measured.map((side) => [
      side,
      ...results[side].map(({ speed, differs }) => `${differs ? '*' : ''}${Math.round(speed)}`),
    ]),
  ],
);
if (measured.some((side) => results[side].some(({ differs }) => differs)))
  console.log('\n* gave other strings than saxes');
printTable(['Ratio', ...names, 'mean', 'target', 'met'], rows);
if (apart.includes(true))
  console.log('\nA document in parentheses is one huge text, and counts in no mean or floor.');
if (flags.chart !== undefined) {
  const bars = readers.map((side) => ({
    name: side === 'read' ? 'staxkit' : side.replace(' read', ''),
    value: mean(speeds(side)),
  }));
  writeFileSync(
    fromCaller(flags.chart),
    drawChart(`Reading XML, MB/s (geometric mean of ${counted(names).length} documents)`, bars),
  );
}
