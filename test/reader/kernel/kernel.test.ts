import { execFileSync } from 'node:child_process';
import { anonymize, compact, compose, filterXml, maskPattern, maxTextLength } from 'staxkit';
import { expect, test, vi } from 'vitest';
import { Kernel } from '../../../src/reader/kernel/kernel.js';
import { Address, NameBits } from '../../../src/reader/kernel/memory-map.js';
import { Batch, Field } from '../../../src/reader/tape/layout.js';
import { sizes } from '../../../src/xml/sizes.js';
import { copyAll } from '../../support/filtering.js';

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
  const capped = (args) =>
    run('sh', ['-c', 'ulimit -v 4000000 && exec "$@"', 'sh', process.execPath, ...args]);
  // Newer versions of Node can make WebAssembly's memory under such a cap, and older ones cannot.
  const hasMemory = capped(['-p', 'try { !!new WebAssembly.Memory({ initial: 1 }) } catch { false }']).trim();
  expect(capped(ARGS)).toBe(`${hasMemory} ${RESULT}`);
});

test('with simd: false no call reaches the kernel, in any stage', () => {
  const methods = Object.getOwnPropertyNames(Kernel.prototype).filter((name) => name !== 'constructor');
  const spies = methods.map((name) => vi.spyOn(Kernel.prototype, name));
  const xml = `<r>${'<a k="é">some text &lt;pin>1&lt;/pin></a>\n'.repeat(2000)}</r>`;
  const filter = compose(anonymize('//pin'), copyAll, maskPattern(/x/), maxTextLength(20), compact());
  const calls = (options) => {
    for (const spy of spies) spy.mockClear();
    filterXml(xml, filter, options);
    return spies.reduce((sum, spy) => sum + spy.mock.calls.length, 0);
  };
  expect(calls({ simd: false })).toBe(0);
  expect(calls({})).toBeGreaterThan(0);
  vi.restoreAllMocks();
});

test('the memory map has room for a batch', () => {
  const VECTOR_SLACK = 64;
  expect(sizes.window).toBe(Batch.Bytes);
  expect(Address.Scratch - Address.Window).toBeGreaterThanOrEqual(Batch.Bytes + VECTOR_SLACK);
  expect(Address.Chars - Address.Scratch).toBeGreaterThanOrEqual(Batch.Bytes + VECTOR_SLACK);
  expect(Address.Stack - Address.Chars).toBeGreaterThanOrEqual(2 * Batch.Bytes + VECTOR_SLACK);
  expect(Batch.Records).toBeGreaterThanOrEqual((Batch.Bytes / 'x<a/>'.length) * 3);
  expect(Address.Characters - Address.Records).toBeGreaterThanOrEqual(Batch.Records * Field.Size * 4);
  expect(Address.Stamps - Address.Characters).toBeGreaterThanOrEqual(2 * (0x80 + 0x8000));
  expect(Address.Entries - Address.Stamps).toBeGreaterThanOrEqual(4 * NameBits.Limit);
});
