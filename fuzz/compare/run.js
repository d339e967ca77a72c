// node fuzz/compare/run.js COMMIT: runs generated pipelines on generated documents, with the source as it is and as it
// was at that commit, and prints where the two differ. It is for changes to the engine that should change no output.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { inspect, isDeepStrictEqual, parseArgs } from 'node:util';
import { buildSync } from 'esbuild';
import fc from 'fast-check';
import { DRIVERS } from './drivers.js';
import { STAGES } from './stages.js';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: 'string', default: '1' },
    cases: { type: 'string', default: '20000' },
    'well-formed': { type: 'boolean' },
    without: { type: 'string', multiple: true, default: [] },
  },
});
const root = fileURLToPath(new URL('../..', import.meta.url));
const scratch = `${root}.scratch/compare`;
const commit = positionals[0] ?? 'HEAD';

async function bundle(name, resolveDir, contents) {
  const outfile = `${scratch}/${name}.mjs`;
  const alias = { staxkit: `${root}src/index.ts` };
  const options = { bundle: true, format: 'esm', platform: 'node', packages: 'external', alias };
  buildSync({ ...options, stdin: { contents, resolveDir }, outfile });
  return import(pathToFileURL(outfile));
}

function checkOut() {
  const hash = execSync(`git rev-parse --short ${commit}`, { cwd: root, encoding: 'utf8' }).trim();
  const folder = `${scratch}/${hash}`;
  if (existsSync(`${folder}/src/reader/kernel/binary.generated.ts`)) return folder;
  mkdirSync(folder, { recursive: true });
  execSync(`git archive ${hash} src scripts package.json tsconfig.json | tar x -C "${folder}"`, {
    cwd: root,
  });
  execSync('node scripts/build-kernel.js', { cwd: folder });
  return folder;
}

const ENTRY = "export * from './src/index.ts'; export { sizes } from './src/xml/sizes.ts';";
const before = await bundle('before', checkOut(), ENTRY);
const now = await bundle('now', root, ENTRY);
const { inputs, chunkSizes } = await bundle('inputs', root, "export * from './fuzz/compare/inputs.js';");

/** Sizes that no result may depend on, as they are and smaller. */
const SEAMS = [
  { ...now.sizes },
  { ...now.sizes, window: 200, fewRecords: 16 },
  {
    ...now.sizes,
    window: 48,
    flush: 24,
    names: 6,
    spareInput: 0,
    manyRecords: 32,
    shortestSpan: 16,
    builtTape: 24,
    pathStates: 5,
    searchWindow: 16,
    fewRecords: 16,
  },
];
/** For changes that are meant: expressions for the names of a pipeline's stages, joined by commas. */
const leftOut = flags.without.map((source) => new RegExp(source));
const oneOf = (table) => fc.constantFrom(...Object.keys(table));
const cases = fc.record({
  input: inputs,
  stages: fc
    .array(oneOf(STAGES), { maxLength: 5 })
    .filter((names) => !leftOut.some((pattern) => pattern.test(names.join()))),
  driver: oneOf(DRIVERS),
  chunks: chunkSizes,
  seams: fc.nat(SEAMS.length - 1),
  options: fc.record(
    {
      simd: fc.boolean(),
      coalescing: fc.constantFrom(false, false, true),
      textPieceSize: fc.constantFrom(undefined, undefined, undefined, 5),
      mode: fc.constantFrom('document', 'document', 'fragment', 'documents'),
      namespaces: fc.constantFrom(true, true, true, false),
    },
    { requiredKeys: [], noNullPrototype: true },
  ),
});

function outcome(staxkit, { input, stages, driver, chunks, options }) {
  try {
    const filter = staxkit.compose(...stages.map((name) => STAGES[name](staxkit)));
    return DRIVERS[driver](staxkit, Buffer.from(input), filter, options, chunks);
  } catch (error) {
    // Of two errors that a writer has for the same event, either may come first.
    if (driver === 'toLatin1') return 'thrown';
    return { thrown: error.code ?? error.message, line: error.line, column: error.column };
  }
}

function agrees(each) {
  if (flags['well-formed'])
    fc.pre(
      before.filterForLog(Buffer.from(each.input), before.compose(), each.options).status === 'complete',
    );
  Object.assign(now.sizes, SEAMS[each.seams]);
  return isDeepStrictEqual(outcome(now, each), outcome(before, each));
}

/** The two outcomes as text, from a little before the first place at which they differ. */
function firstDifference(...outcomes) {
  const [a, b] = outcomes.map((each) => JSON.stringify(each));
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const around = (text) => text.slice(Math.max(0, at - 60), at + 120);
  return { before: around(a), now: around(b) };
}

const result = fc.check(fc.property(cases, agrees), {
  seed: Number(flags.seed),
  numRuns: Number(flags.cases),
});
if (result.failed) {
  const [each] = result.counterexample;
  agrees(each);
  const shown = { ...each, input: JSON.stringify(Buffer.from(each.input).toString().slice(0, 600)) };
  const report = { ...shown, ...firstDifference(outcome(before, each), outcome(now, each)) };
  console.log(`Case ${result.numRuns} differs:`, inspect(report, { depth: 4, breakLength: 160 }));
  process.exitCode = 1;
} else console.log(`${result.numRuns} cases agree with ${commit}`);
