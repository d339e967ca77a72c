import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path) => fileURLToPath(new URL(`src/${path}`, import.meta.url));
const SEED = 'test/support/seed.ts';

export default defineConfig({
  // Tests import the package by its name, and get its source.
  resolve: {
    alias: [
      { find: /^staxkit$/, replacement: source('index.ts') },
      { find: /^staxkit\/([\w-]+)$/, replacement: source('$1/index.ts') },
    ],
  },
  test: {
    testTimeout: 120_000,
    projects: [
      { extends: true, test: { name: 'all', include: ['test/**/*.test.ts'], setupFiles: [SEED] } },
      {
        extends: true,
        test: {
          name: 'small seams',
          include: [
            'test/**/properties.test.ts',
            'test/filters/{compose,document-cap,layout,log-run}.test.ts',
            'test/{paths,reader/dtd}/*.test.ts',
            'test/reader/{scanner/repairs,tape/name-table}.test.ts',
          ],
          setupFiles: [SEED, 'test/support/seams.ts'],
        },
      },
    ],
  },
});
