import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { startStaxkit, staxkit, success } from '../../support/command.js';
import { folderWith } from '../../support/folders.js';

const XML = '<c><s><m/></s><s/><s><m/></s><s><m/></s></c>';

test('it splits a file, and does so again only with --overwrite', () => {
  const cwd = folderWith({ 'staff.xml': XML });
  const args = ['split', '--at', '/c/s', '--having', 'm', '--per-file', '2', '--out', 'parts', 'staff.xml'];
  const done = success('3 records in 2 files, 1 left out\n');
  expect(staxkit(args, '', cwd)).toEqual(done);
  expect(readdirSync(join(cwd, 'parts'))).toEqual(['staff-000001.xml', 'staff-000002.xml']);
  expect(staxkit(args, '', cwd)).toMatchObject({ status: 2, stderr: expect.stringContaining('--overwrite') });
  expect(staxkit([...args, '--overwrite'], '', cwd)).toEqual(done);
});

test.each([
  [['--at', 's'], XML, 2, '--out'],
  [['--at', 's[', '--out', 'o'], XML, 2, 'Bad path'],
  [['--at', 's', '--out', 'o', '--per-file', '0'], XML, 2, '--per-file'],
  [['--at', 's', '--out', 'o', 'none.xml'], '', 2, 'none.xml: no such file'],
  [['--at', 's', '--out', 'o'], '<c><s>', 1, '<stdin>:1:'],
])('%j on %j exits with %i and writes nothing', (args, input, status, message) => {
  const cwd = folderWith();
  expect(staxkit(['split', ...args], input, cwd)).toEqual({
    status,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
  expect(readdirSync(cwd)).toEqual([]);
});

test('an interrupt leaves no half-written file', async () => {
  const out = folderWith();
  const child = startStaxkit(['split', '--at', 's', '--per-file', '9', '--out', out]);
  child.stdin.write(`<c><s>${'x'.repeat(300_000)}</s>`);
  await vi.waitFor(() => expect(readdirSync(out)).toHaveLength(1), 30_000);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect(readdirSync(out)).toEqual([]);
});

test('it reads gzip, and names files by a value or by the input', () => {
  const folder = folderWith({ 'staff.xml.gz': gzipSync('<r><s id="a/b"/><s/></r>') });
  const args = ['split', '--at', '/r/s', '--name-by', '@id', '--out', 'parts', 'staff.xml.gz'];
  expect(staxkit(args, '', folder).status).toBe(0);
  expect(readdirSync(join(folder, 'parts')).sort()).toEqual(['a_b.xml', 'staff-000002.xml']);
});
