import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  closeSync,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { CLI, startStaxkit, staxkit, success } from '../support/command.js';
import { filesIn, folderWith } from '../support/folders.js';

const SET = ['edit', '--set', '//a', '2'];
const posix = test.skipIf(process.platform === 'win32');

test.each([
  [SET, '<r><a>2</a>\r\n<b>é</b></r>'],
  [['filter', '--anonymize', '//a'], '<r><a>[*****]</a>\r\n<b>é</b></r>'],
  [['format'], '<r>\r\n  <a>1</a>\r\n  <b>é</b>\r\n</r>\r\n'],
])('%j -i keeps the encoding, the mark, the line ends and gzip', (args, expected) => {
  const files = (body) => ({
    wide: Buffer.from(`\ufeff<?xml version="1.0" encoding="utf-16"?>\r\n${body}`, 'utf16le'),
    latin: Buffer.from(`<?xml version='1.0' encoding='latin1'?>\r\n${body}`, 'latin1'),
    packed: Buffer.from(`\ufeff${body}`),
  });
  const before = files('<r><a>1</a>\r\n<b>é</b></r>');
  const folder = folderWith({ ...before, packed: gzipSync(before.packed) });
  expect(staxkit([...args, '-i', ...Object.keys(before)], '', folder)).toEqual(success(''));
  const [wide, latin, packed] = Object.keys(before).map((name) => readFileSync(join(folder, name)));
  expect({ wide, latin, packed: gunzipSync(packed) }).toEqual(files(expected));
});

posix('-i keeps the mode and a link, and does not touch a file that would be the same', () => {
  const folder = folderWith({ real: '<a>1</a>', same: '<a>2</a>' });
  chmodSync(join(folder, 'real'), 0o750);
  symlinkSync('real', join(folder, 'link'));
  const { ino } = statSync(join(folder, 'same'));
  expect(staxkit([...SET, '-i', 'link', 'same'], '', folder)).toEqual(success(''));
  expect(filesIn(folder)).toEqual({ real: '<a>2</a>', link: '<a>2</a>', same: '<a>2</a>' });
  expect(lstatSync(join(folder, 'link')).isSymbolicLink()).toBe(true);
  expect(statSync(join(folder, 'real')).mode & 0o777).toBe(0o750);
  expect(statSync(join(folder, 'same')).ino).toBe(ino);
});

test('a file with a problem stays as it was, and the others get their turn', () => {
  const files = { broken: '<r><a>1</a>', lacking: '<r><b/></r>', good: '<a/>' };
  const folder = folderWith(files);
  expect(staxkit([...SET, '--delete', '//b', '-i', 'lacking'], '', folder).status).toBe(1);
  expect(staxkit([...SET, '-i', ...Object.keys(files)], '', folder).status).toBe(1);
  expect(staxkit([...SET, '-o', 'good', 'broken'], '', folder).status).toBe(1);
  expect(filesIn(folder)).toEqual({ ...files, good: '<a>2</a>' });
});

test('-o takes several inputs, one of them its own file, and writes gzip by its name', () => {
  const folder = folderWith({ a: '<a> <b/> </a>', b: '<b/>' });
  expect(staxkit(['format', '--compact', '-o', 'a', 'a', 'b'], '', folder)).toEqual(success(''));
  expect(filesIn(folder)).toEqual({ a: '<a><b/></a>\n<b/>\n', b: '<b/>' });
  expect(staxkit([...SET, '-o', 'c.gz'], '<a/>', folder)).toEqual(success(''));
  expect(gunzipSync(readFileSync(join(folder, 'c.gz'))).toString()).toBe('<a>2</a>');
});

posix('a write that fails leaves the old file, and no other', () => {
  const files = { big: `<r>${'<a>1</a>'.repeat(50000)}</r>` };
  const cwd = folderWith(files);
  const args = ['-c', 'ulimit -f 16; exec "$@"', 'sh', process.execPath, CLI, ...SET, '-i', 'big'];
  expect(spawnSync('sh', args, { cwd, encoding: 'utf8' })).toMatchObject({
    status: 2,
    stderr: 'staxkit: big: file too large\n',
  });
  expect(filesIn(cwd)).toEqual(files);
});

posix('an interrupt leaves the old file, and no other', async () => {
  const folder = folderWith({ out: 'old' });
  const child = startStaxkit([...SET, '-o', join(folder, 'out')]);
  child.stdin.write('<r><a/>');
  await vi.waitUntil(() => readdirSync(folder).length === 2, { timeout: 60_000 });
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect(filesIn(folder)).toEqual({ out: 'old' });
});

test('format --check names the files that -i would change', () => {
  const files = { neat: '\ufeff<a>\r\n  <b/>\r\n</a>\r\n', messy: '<a><b/></a>\n' };
  const folder = folderWith(files);
  expect(staxkit(['format', '--check', 'neat'], '', folder)).toEqual(success(''));
  expect(staxkit(['format', '--check', 'messy', 'neat'], '', folder)).toEqual({
    status: 1,
    stdout: '',
    stderr: 'messy: not formatted\n',
  });
  expect(filesIn(folder)).toEqual(files);
});

test.each([
  [['-i'], 'cannot replace standard input'],
  [['-i', '.'], 'only a regular file'],
  [['-i', '-o', 'x', 'y'], 'exclude each other'],
  [['-o', 'none/x'], 'none/x: no such file'],
])('format %j exits with 2', (args, message) => {
  expect(staxkit(['format', ...args], '<a/>', folderWith())).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test.each([[SET], [['format']]])('%j -i --lenient leaves a file whose bytes it would lose', (args) => {
  const before = Buffer.from('<r><a>1</a><b>caf\xe9</b></r>', 'latin1');
  const folder = folderWith({ f: before });
  const { status, stderr } = staxkit([...args, '-i', '--lenient', 'f'], '', folder);
  expect([status, readFileSync(join(folder, 'f'))]).toEqual([1, before]);
  expect(stderr).toContain('f: not replaced, since those bytes would be lost');
});

test('a letter that is no flag is named as it was given', () => {
  expect(staxkit(['select', '//a', '-o', 'out'], '<a/>').stderr).toContain('Unknown flag "-o"');
});

posix.each(['/dev/stderr', '/dev/fd/2'])('-o %s adds to a file that is open for appending', (name) => {
  const log = join(folderWith({ log: 'old\n' }), 'log');
  const descriptor = openSync(log, 'a');
  spawnSync(process.execPath, [CLI, ...SET, '-o', name], {
    input: '<a/>',
    stdio: ['pipe', 'pipe', descriptor],
  });
  closeSync(descriptor);
  expect(readFileSync(log, 'utf8')).toBe('old\n<a>2</a>');
});

test('a character of UTF-16 with the byte of a line feed in it is no line end', () => {
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
  const folder = folderWith({ 'a.xml': utf16('<r k="上">\r\n<a/></r>\r\n') });
  expect(staxkit(['format', '-i', 'a.xml'], '', folder)).toEqual(success(''));
  expect(readFileSync(join(folder, 'a.xml'))).toEqual(utf16('<r k="上">\r\n  <a/>\r\n</r>\r\n'));
});

test('the cap on size holds for indented output of input with CRLF', () => {
  const { stdout } = staxkit(
    ['filter', '--indent', '2', '--max-document', '300'],
    `<r>\r\n${'<a/>\r\n'.repeat(99)}</r>`,
  );
  expect(stdout).toContain('[TRUNCATED]');
  expect(stdout.length).toBeLessThanOrEqual(300);
});

test.each([
  ['filter', '--config'],
  ['check', '--dtd'],
  ['check', '--schema'],
])('%s %s names a folder that it is given', (...args) => {
  const folder = folderWith({});
  expect(staxkit([...args, folder], '<a/>').stderr).toContain(`${folder}: `);
});
