import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

const PROGRAM = `
  import { anonymize, filterXml, hasSimd } from 'staxkit';
  console.log(hasSimd(), filterXml('<a><pin>7351</pin>é</a>', anonymize('//pin')));`;
const ARGS = ['--input-type=module', '-e', PROGRAM];
const RESULT = '<a><pin>[*****]</pin>é</a>\n';
const run = (command, args) => execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe' });

test('the built package has its kernel', () => {
  expect(run(process.execPath, ARGS)).toBe(`true ${RESULT}`);
});

test('without WebAssembly the result is the same', () => {
  expect(run(process.execPath, ['--jitless', ...ARGS])).toBe(`false ${RESULT}`);
});

test.runIf(process.platform === 'linux')('under a cap on address space the result is the same', () => {
  expect(run('sh', ['-c', 'ulimit -v 4000000 && exec "$@"', 'sh', process.execPath, ...ARGS])).toMatch(
    ` ${RESULT}`,
  );
});
