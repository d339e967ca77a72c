import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  // Tests import the package by its name, and get its source.
  resolve: {
    alias: [
      { find: /^staxkit$/, replacement: source('index.ts') },
      { find: /^staxkit\/(\w+)$/, replacement: source('$1/index.ts') },
    ],
  },
  test: {
    include: ['test/**/*.test.js'],
    setupFiles: ['test/support/seed.js'],
    testTimeout: 120_000,
  },
});
