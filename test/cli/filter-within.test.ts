import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { CLI, startStaxkit, staxkit, success } from '../support/command.js';

import { folderWith } from '../support/folders.js';

const CLEAN = ['filter', '--within', 'text', '--secrets'];

test('no byte changes but the secrets, in whole messages, in broken ones and around them', () => {
  const log = (secret) =>
    Buffer.from(
      `\xff\xc3 R&D\r\n\xe9 <a k="\xe9"><pin>${secret}</pin></a>\r\n<b>\xf0\x9f\x00 &#1; ]]>\r\n\xef\x9d\x81 <pin>${secret}</pin> \xc3`,
      'latin1',
    );
  const { status, stdout } = spawnSync(process.execPath, [CLI, ...CLEAN], { input: log('7351') });
  expect([status, stdout.toString('latin1')]).toEqual([0, log('[*****]').toString('latin1')]);
});

test('bytes that are no UTF-8 stay in a long line of a broken message', () => {
  const input = Buffer.from(`<a>${'\xff\xfe.'.repeat(100_000)}`, 'latin1');
  expect(spawnSync(process.execPath, [CLI, ...CLEAN], { input }).stdout.equals(input)).toBe(true);
});

test('--within json keeps the records, and --stats counts the secrets', () => {
  const args = ['filter', '--within', 'json', '--secrets', '--mask', '#', '--stats'];
  expect(staxkit(args, '{"m":"<a pwd=\\"1\\">4111111111111111, 4111111111111112</a>"}\n')).toEqual(
    success('{"m":"<a pwd=\\"#\\">#, 4111111111111112</a>"}\n', '       2  maskSecrets\n'),
  );
});

test('--secrets works on plain XML too, and takes --except', () => {
  expect(
    staxkit(['filter', '--secrets', '--except', '//token'], '<r token="1"><token>2</token></r>'),
  ).toEqual(success('<r token="[*****]"><token>2</token></r>'));
});

test('a log is cleaned in place, also in gzip, unless that would change its encoding', () => {
  const folder = folderWith();
  const [zipped, wide] = ['app.log.gz', 'wide.log'].map((name) => join(folder, name));
  const log = (secret) => `a line <pin>${secret}</pin>\r\n`.repeat(20_000);
  const utf16 = Buffer.from(`\ufeff${log(1)}`.slice(0, 100), 'utf16le');
  writeFileSync(zipped, gzipSync(log(1)));
  writeFileSync(wide, utf16);
  expect(staxkit([...CLEAN, '-i', zipped, wide])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('UTF-8'),
  });
  expect([String(gunzipSync(readFileSync(zipped))) === log('[*****]'), readFileSync(wide)]).toEqual([
    true,
    utf16,
  ]);
});

test('--line-buffered writes each line as it comes, and remembers what is open', async () => {
  const child = startStaxkit([...CLEAN, '--line-buffered']);
  const answer = async (text) => (child.stdin.write(text), String((await once(child.stdout, 'data'))[0]));
  expect(await answer('one <a><pin>\ntw')).toBe('one <a><pin>\n');
  expect(await answer('o\n')).toBe('[*****]\n');
  expect(await answer('</pin><db\n pwd="1"\n/></a>\n')).toBe('</pin><db\n pwd="[*****]"\n/></a>\n');
  child.stdin.end();
  await once(child, 'exit');
});

test.each([
  [['--within', 'txt'], 'did you mean "text"'],
  [['--line-buffered'], 'needs --within'],
  [['--within', 'text', '--mode', 'fragment'], 'exclude each other'],
])('%j is bad usage', (flags, message) => {
  expect(staxkit(['filter', '--secrets', ...flags])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
