// Time and peak memory at 1, 10 and 100 times the size, and what one kept value keeps alive.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { createReader, filterXmlToBytes } from '../dist/index.mjs';
import { randomness, soap } from './documents.js';
import { inProcess, peakMemory } from './processes.js';
import * as saxes from './saxes-side.js';
import { read, rulesFor } from './staxkit-side.js';
import { Strings } from './strings.js';
import { printTable } from './table.js';

const strings = new Strings(false);
const rules = rulesFor('Password');
const WORK = {
  'holding the input': () => {},
  read: (bytes) => read(bytes, strings),
  'saxes read': (bytes) => saxes.read(bytes, strings),
  filter: (bytes) => filterXmlToBytes(bytes, rules),
  'saxes filter': (bytes) => saxes.filterBytes(bytes, 'Password'),
};

/** About this many MB, made without a string of that size. */
function message(scale) {
  const [start, items, end] = soap(randomness(1), 5000)
    .split(/(<o:Item .*<\/o:Item>)/)
    .map((part) => Buffer.from(part));
  return Buffer.concat([start, ...Array(scale).fill(items), end]);
}

function measure(work, scale) {
  const small = Buffer.from(soap(randomness(2), 100));
  for (let i = 0; i < 300; i++) work(small);
  const bytes = message(scale);
  const times = [];
  let memory;
  for (let i = 0; i < 3; i++) {
    const began = performance.now();
    work(bytes);
    times.push(performance.now() - began);
    memory ??= peakMemory();
  }
  return { time: Math.min(...times), memory };
}

function keptValues() {
  const kept = [];
  for (let i = 0; i < 500; i++) {
    const reader = createReader(
      `<r><id>${String(i).padStart(20, '0')}</id>${'<a>some other text</a>'.repeat(46_000)}</r>`,
    );
    reader.nextTag();
    reader.nextTag();
    kept.push(reader.getElementText());
  }
  setFlagsFromString('--expose-gc');
  runInNewContext('gc(); gc();');
  const { heapUsed, external } = process.memoryUsage();
  return { count: kept.length, memory: Math.round((heapUsed + external) / 1e6) };
}

const [name, scale] = process.argv.slice(2);
if (name !== undefined)
  console.log(JSON.stringify(name === 'kept' ? keptValues() : measure(WORK[name], Number(scale))));
else {
  const cell = (each, size) => {
    const { time, memory } = inProcess(import.meta.url, each, size);
    return each === 'holding the input' ? `${memory} MB` : `${time.toFixed(1)} ms, ${memory} MB`;
  };
  printTable(
    ['Time, peak memory', '1 MB', '10 MB', '100 MB'],
    Object.keys(WORK).map((each) => [each, ...[1, 10, 100].map((size) => cell(each, size))]),
  );
  const { count, memory } = inProcess(import.meta.url, 'kept');
  console.log(
    `\nWith one short value kept from each of ${count} documents of 1 MB, ${memory} MB stay in use.`,
  );
}
