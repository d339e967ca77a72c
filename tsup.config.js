import { defineConfig } from 'tsup';

export default defineConfig({
  entry: {
    index: 'src/index.ts',
    node: 'src/node/index.ts',
    saxes: 'src/saxes/index.ts',
    cli: 'src/cli/bin.ts',
  },
  format: ['esm', 'cjs'],
  target: 'node20',
  // Entry points share one copy of the engine, and so one kernel.
  splitting: true,
  clean: true,
  silent: true,
  dts: !process.env.STAXKIT_NO_TYPES,
});
