// In Node, `import` and `require` get the same CJS build, so a process has one engine and one kernel. This
// writes the modules through which `import` reaches it. Bundlers and browsers get the ESM build.
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';

const root = new URL('..', import.meta.url);
const require = createRequire(root);

for (const { node, require: commonJs } of Object.values(
  JSON.parse(readFileSync(new URL('package.json', root))).exports,
)) {
  if (node === undefined) continue;
  const names = Object.keys(require(commonJs.default));
  const source = `import { createRequire } from 'node:module';\n\nexport const { ${names.join(', ')} } = createRequire(import.meta.url)('./${basename(commonJs.default)}');\n`;
  writeFileSync(new URL(node.default, root), source);
}

// html-entities.cjs holds code of this package, whose licence must go with it.
copyFileSync(new URL('node_modules/entities/LICENSE', root), new URL('dist/html-entities.LICENSE', root));
