import js from '@eslint/js';
import { builtinModules } from 'node:module';
import globals from 'globals';
import ts from 'typescript-eslint';

// Each layer may import those before it. `node` and `cli` may import anything.
const STACK = ['xml', 'reader', 'writer', 'paths', 'filters', 'async', 'validation', 'logging'];
const MAY_IMPORT = {
  ...Object.fromEntries(STACK.map((layer, index) => [layer, STACK.slice(0, index)])),
  paths: ['xml', 'reader'],
  saxes: ['xml', 'reader'],
  xsd: ['validation'],
};
const LAYERS = [...STACK, 'saxes', 'xsd', 'node', 'cli'];

const boundaries = Object.entries(MAY_IMPORT).map(([layer, allowed]) => {
  const forbidden = LAYERS.filter((other) => other !== layer && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+((${forbidden.join('|')})/|index\\.js$)`,
      message: `src/${layer} may import only: ${allowed.join(', ') || 'itself'}.`,
    },
    {
      regex: `^(node:|(${builtinModules.join('|')})$)`,
      message: 'Node built-ins belong in src/node and src/cli.',
    },
  ];
  return { files: [`src/${layer}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default ts.config(
  { ignores: ['dist', '.scratch', '**/*.generated.ts'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  // AssemblyScript has 64-bit integers.
  { files: ['src/reader/kernel/assembly/**'], rules: { 'no-loss-of-precision': 'off' } },
  { files: ['playground/page.js'], languageOptions: { globals: globals.browser } },
  boundaries,
);
