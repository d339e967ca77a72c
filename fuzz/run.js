// npm run fuzz [-- --minutes N | --cases N] [--seed N] [--case N]: a seeded mutation fuzzer.
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';
import { build } from 'esbuild';

const HANG_SECONDS = 30;
const MOST_FAULTS = 5;

const text = { type: 'string' };
const { values: flags } = parseArgs({ options: { minutes: text, cases: text, seed: text, case: text } });
const seed = Number(flags.seed ?? 1);
const first = Number(flags.case ?? 0);
const last = flags.case === undefined ? Number(flags.cases ?? 2 ** 31 - 1) : first + 1;
const deadline =
  flags.case === undefined && flags.cases === undefined
    ? Date.now() + 60_000 * Number(flags.minutes ?? 1)
    : Infinity;

// The multipart splitter and the sizes are not exported, so the fuzzer bundles the source for itself.
const subject = new URL(`../node_modules/.cache/staxkit-fuzz-${seed}.mjs`, import.meta.url);
await build({
  stdin: {
    contents:
      "export * from './index.js'; export * from './logging/multipart.js'; export * from './xml/sizes.js';" +
      "export * from './xsd/index.js'; export * from './objects/index.js';",
    resolveDir: fileURLToPath(new URL('../src', import.meta.url)),
  },
  bundle: true,
  external: ['iconv-lite'],
  format: 'esm',
  outfile: fileURLToPath(subject),
});

const shared = new Int32Array(new SharedArrayBuffer(4));
const worker = new Worker(new URL('worker.js', import.meta.url), {
  workerData: { subject: subject.href, seed, first, last, deadline, progress: shared },
});
let faults = 0;

function fault(number, report) {
  console.error(`\nnpm run fuzz -- --seed ${seed} --case ${number}\n${report}`);
  if (++faults === MOST_FAULTS) void worker.terminate();
}

let seen = -1;
const watchdog = setInterval(() => {
  if (seen === (seen = Atomics.load(shared, 0))) {
    fault(seen, `The case has run for more than ${HANG_SECONDS} seconds`);
    void worker.terminate();
  }
}, 1000 * HANG_SECONDS);

worker.on('message', ({ number, report }) => fault(number, report));
worker.on('error', (error) => fault(shared[0], error.stack));
worker.on('exit', () => {
  clearInterval(watchdog);
  console.log(`fuzz: ${shared[0] + 1 - first - faults} passed, ${faults} failed`);
  process.exitCode = faults === 0 ? 0 : 1;
});
