// Checks the built core in whatever runs this file: bun test/runtimes/run.js, deno run -A test/runtimes/run.js
import process from 'node:process';
import * as staxkit from 'staxkit';
import { checkCore } from './core.js';

const failures = await checkCore(staxkit);
console.log(`hasSimd() ${staxkit.hasSimd()}: ${failures.join('\n') || 'ok'}`);
process.exitCode = failures.length === 0 ? 0 : 1;
