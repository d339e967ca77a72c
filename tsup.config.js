import { rmSync } from 'node:fs';
import { defineConfig } from 'tsup';

const entry = {
  index: 'src/index.ts',
  node: 'src/node/index.ts',
  logging: 'src/logging/index.ts',
  xsd: 'src/xsd/index.ts',
  saxes: 'src/saxes/index.ts',
};
const common = {
  target: 'node20',
  // Entry points share one copy of the engine, and so one kernel.
  splitting: true,
  // Rollup then makes the CJS build. The default turns import() into require(), which cannot load libxml2-wasm.
  treeshake: true,
  silent: true,
};
const dts = process.env.STAXKIT_NO_TYPES ? false : { entry };

// The two builds run side by side, so neither may clean the folder.
rmSync(new URL('dist', import.meta.url), { recursive: true, force: true });

export default defineConfig([
  // For bundlers and browsers.
  { ...common, entry, format: 'esm', dts },
  // For Node, where each file and each kilobyte adds to the start-up time. Every entry point is made to reach all
  // of the core, which puts the core in one chunk.
  {
    ...common,
    entry: { ...entry, cli: 'src/cli/bin.ts' },
    format: 'cjs',
    dts,
    minify: true,
    sourcemap: true,
    inject: ['scripts/whole-core.js'],
    esbuildOptions: (options) => void (options.ignoreAnnotations = true),
  },
]);
