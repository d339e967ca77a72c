// Compiles the AssemblyScript kernel and embeds it in a TypeScript module.
import asc from 'assemblyscript/asc';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const folder = fileURLToPath(new URL('../src/reader/kernel/', import.meta.url));
// Warning 201 is about 64-bit addresses, which the kernel does not use.
const flags =
  '-O3 --runtime stub --enable simd --noAssert --importMemory --disableWarning 201 --outFile kernel.wasm';

/** TypeScript allows no decorator on a function, so the source has them as comments, which linters can read. */
function readFile(name, base) {
  const path = resolve(base, name);
  return existsSync(path) ? readFileSync(path, 'utf8').replace(/^\/\/ @inline/gm, '@inline') : null;
}

let binary;
const { error } = await asc.main(['assembly/index.ts', '--baseDir', folder, ...flags.split(' ')], {
  stderr: process.stderr,
  readFile,
  writeFile: (_name, contents) => void (binary = contents),
});
if (error) throw error;

writeFileSync(
  `${folder}binary.generated.ts`,
  `export const KERNEL_BASE64: string = '${Buffer.from(binary).toString('base64')}';\n`,
);
