import js from '@eslint/js';
import { builtinModules } from 'node:module';
import globals from 'globals';
import ts from 'typescript-eslint';

// Each layer may import those before it. `node` and `cli` may import anything.
const STACK = ['xml', 'output', 'reader', 'writer', 'paths', 'filters', 'async', 'validation', 'logging'];
const MAY_IMPORT = {
  ...Object.fromEntries(STACK.map((layer, index) => [layer, STACK.slice(0, index)])),
  paths: ['xml', 'reader'],
  saxes: ['xml', 'reader'],
  xsd: ['validation'],
  objects: ['xml', 'reader', 'writer', 'paths', 'async'],
  'html-entities': [],
};
/** The wall around the engine: all that these layers may import of the reader and of the writer. */
const WALLS = {
  reader: { around: ['writer', 'paths', 'filters'], doors: ['wall', 'api/xml-stream-reader'] },
  writer: { around: ['filters', 'async', 'validation', 'logging'], doors: ['wall', 'xml-stream-writer'] },
};
const LAYERS = [...STACK, 'saxes', 'xsd', 'objects', 'html-entities', 'node', 'cli'];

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
    ...Object.entries(WALLS)
      .filter(([, { around }]) => around.includes(layer))
      .map(([walled, { doors }]) => ({
        regex: `^(\\.\\./)+${walled}/(?!(${doors.join('|')})\\.js$)`,
        message: `src/${layer} reaches the ${walled} through ${walled}/wall.ts.`,
      })),
  ];
  return { files: [`src/${layer}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default ts.config(
  { ignores: ['dist', '.scratch', '**/*.generated.ts'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts', 'conformance/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['src/{output,reader,writer,paths,filters}/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'ClassDeclaration[superClass][superClass.name!=/^(\\w*Error|Outlet)$/]',
          message: 'The engine is made of parts that each make sense alone, not of subclasses.',
        },
        {
          selector:
            "MemberExpression[property.name=/^(getPrototypeOf|setPrototypeOf|getOwnPropertyNames)$/], Identifier[name='Reflect']",
          message: 'The engine uses no reflection.',
        },
        {
          selector: 'MemberExpression[computed=true][property.value=/^[a-z]\\w*$/i]',
          message: 'Brackets get past `private`.',
        },
      ],
    },
  },
  // AssemblyScript has 64-bit integers.
  { files: ['src/reader/kernel/assembly/**'], rules: { 'no-loss-of-precision': 'off' } },
  { files: ['playground/page.js'], languageOptions: { globals: globals.browser } },
  boundaries,
);
