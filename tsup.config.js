import { rmSync } from 'node:fs';
import { defineConfig } from 'tsup';

const entry = {
  index: 'src/index.ts',
  node: 'src/node/index.ts',
  logging: 'src/logging/index.ts',
  xsd: 'src/xsd/index.ts',
  saxes: 'src/saxes/index.ts',
  objects: 'src/objects/index.ts',
  'html-entities': 'src/html-entities/index.ts',
};
const common = {
  target: 'node20',
  // Entry points share one copy of the engine, and so one kernel.
  splitting: true,
  // Rollup then makes the CJS build. The default turns import() into require(), which cannot load an ES module.
  treeshake: true,
  silent: true,
};
const dts = process.env.STAXKIT_NO_TYPES ? false : { entry };

/** Keeps iconv-lite, which is large and needs Node's Buffer, out of users' bundles. */
const withoutIconv = {
  name: 'without-iconv',
  setup: (build) =>
    build.onLoad({ filter: /encoding[\\/]iconv\.ts$/ }, () => ({
      contents: 'export function loadIconv() {}',
    })),
};

// The two builds run side by side, so neither may clean the folder.
rmSync(new URL('dist', import.meta.url), { recursive: true, force: true });

export default defineConfig([
  // For bundlers and browsers.
  { ...common, entry, format: 'esm', dts, esbuildPlugins: [withoutIconv] },
  // For Node, where each file and each kilobyte adds to the start-up time. Every entry point is made to reach all
  // of the core, which puts the core in one chunk.
  {
    ...common,
    entry: { ...entry, cli: 'src/cli/bin.ts' },
    format: 'cjs',
    dts,
    minify: true,
    sourcemap: true,
    // It is an ES module, which Node cannot require before 20.19.
    noExternal: ['entities'],
    inject: ['scripts/whole-core.js'],
    esbuildOptions: (options) => void (options.ignoreAnnotations = true),
  },
]);
