import { defineConfig } from 'tsup';

export default defineConfig({
  entry: {
    index: 'src/index.ts',
    node: 'src/node/index.ts',
    logging: 'src/logging/index.ts',
    xsd: 'src/xsd/index.ts',
    saxes: 'src/saxes/index.ts',
    cli: 'src/cli/bin.ts',
  },
  format: ['esm', 'cjs'],
  target: 'node20',
  // Entry points share one copy of the engine, and so one kernel.
  splitting: true,
  // Rollup then makes the CJS build. The default turns import() into require(), which cannot load libxml2-wasm.
  treeshake: true,
  clean: true,
  silent: true,
  dts: !process.env.STAXKIT_NO_TYPES,
});
