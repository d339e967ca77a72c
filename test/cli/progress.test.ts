import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { Progress } from '../../src/cli/progress.js';
import { folderWith } from '../support/folders.js';

const terminal = vi.hoisted(() => ({ descriptors: [], text: '' }));
vi.mock('node:tty', () => ({ isatty: (descriptor) => terminal.descriptors.includes(descriptor) }));
vi.mock('../../src/cli/io.js', () => ({ printError: (text) => (terminal.text += text) }));
afterEach(() => vi.useRealTimers());

function shown(descriptors, milliseconds) {
  Object.assign(terminal, { descriptors, text: '' });
  vi.useFakeTimers();
  const progress = new Progress(join(folderWith({ 'a.xml': new Uint8Array(4e6) }), 'a.xml'), true);
  vi.advanceTimersByTime(milliseconds);
  progress.add(new Uint8Array(1e6));
  progress.end();
  return terminal.text;
}

test('long work shows its share on a terminal, and erases it', () => {
  expect(shown([2], 2000)).toBe('\r\x1b[K1 MB read (25%)\r\r\x1b[K');
});

test('nothing is shown for short work, without a terminal, or among the output', () => {
  expect([shown([2], 10), shown([], 2000), shown([1, 2], 2000)]).toEqual(['', '', '']);
});
