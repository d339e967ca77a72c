import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { selectElementsSync } from 'staxkit';
import { expect, test } from 'vitest';
import { startStaxkit, staxkit, success } from '../../support/command.js';

const XML = '<r xmlns:p="urn:p"><p:a k="1">x\n<b/>"</p:a><a/></r>';

test('matches are printed as XML that stands alone', () => {
  expect(staxkit(['select', '--namespace', 'q=urn:p', 'q:a'], XML)).toEqual(
    success('<p:a xmlns:p="urn:p" k="1">x\n<b/>"</p:a>\n'),
  );
});

test('--json prints a line for each match', () => {
  const lines = Array.from(selectElementsSync(XML, 'a'), (element) => `${JSON.stringify(element)}\n`);
  expect(staxkit(['select', '--json', 'a'], XML)).toEqual(success(lines.join('')));
  expect(staxkit(['select', '--json', 'a'], '<a>'.repeat(9000) + '</a>'.repeat(9000)).status).toBe(0);
});

test('bad XML is reported after the matches before it', () => {
  expect(staxkit(['select', 'a'], '<r><a/><a>')).toEqual({
    status: 1,
    stdout: '<a/>\n',
    stderr: expect.stringContaining('<stdin>:1:'),
  });
});

test('a missing or bad path is bad usage', () => {
  expect([staxkit(['select']).status, staxkit(['select', 'a['], XML).status]).toEqual([2, 2]);
});

test('a match is printed before more input comes, and a closed pipe ends the command quietly', async () => {
  const child = startStaxkit(['select', 'a']);
  const errors = text(child.stderr);
  child.stdin.write('<r><a/>');
  expect(String(await once(child.stdout, 'data'))).toBe('<a/>\n');
  await once(child.stdout.destroy(), 'close');
  child.stdin.write('<a/>');
  expect([await once(child, 'exit'), await errors]).toEqual([[0, null], '']);
});

const LINKS = '<r><a href="x&amp;y">one<b>!</b></a><link>two</link><a href="z"/></r>';

test('attributes and text() are printed bare, in document order', () => {
  expect(staxkit(['select', '//link/text() | //a/@href'], LINKS)).toEqual(success('x&y\ntwo\nz\n'));
  expect(staxkit(['select', '--text', '//a'], LINKS)).toEqual(success('one!\n\n'));
  expect(staxkit(['select', '//link | //@href'], LINKS)).toEqual(success('x&y\n<link>two</link>\nz\n'));
});

test('a value stays on one line, and --json gives it exactly', () => {
  const xml = '<a>1\n2&#13;\t&#x9b;\\</a>';
  expect(staxkit(['select', '/a/text()'], xml)).toEqual(success('1\\n2\\r\t\\u009b\\\n'));
  expect(JSON.parse(staxkit(['select', '--json', '--text', '/a'], xml).stdout)).toBe('1\n2\r\t\x9b\\');
});

test('--fail-empty exits with 1 only if nothing matched', () => {
  const status = (...args) => staxkit(['select', ...args], LINKS).status;
  expect([status('//c'), status('--fail-empty', '//c'), status('--fail-empty', '--text', '//a[2]')]).toEqual([
    0, 1, 0,
  ]);
});

test('--objects prints the form of staxkit/objects, with --array for what is always a list', () => {
  const xml = '<r><a id="1"><b>x\n</b><c/></a><a><b/><b/></a></r>';
  expect(staxkit(['select', '--objects', '--array', '/r/a/b', '--array', 'c', 'a'], xml)).toEqual(
    success('{"@id":"1","b":["x\\n"],"c":[""]}\n{"b":["",""]}\n'),
  );
  expect(staxkit(['select', '--objects', '//a/@id'], xml)).toEqual(success('"1"\n'));
});

test('--objects prints a record that nests deeply', () => {
  const xml = `${'<a><b/><b>"</b>'.repeat(9000)}<a/>${'</a>'.repeat(9000)}`;
  const json = `${'{"b":["","\\""],"a":'.repeat(9000)}""${'}'.repeat(9000)}\n`;
  expect(staxkit(['select', '--objects', '/a'], xml)).toEqual(success(json));
});

test.each([
  ['--array', 'b'],
  ['--objects', '--text'],
  ['--objects', '--array', 'b['],
])('%s %s is bad usage', (...flags) => {
  expect(staxkit(['select', ...flags, 'a'], XML)).toMatchObject({ status: 2, stdout: '' });
});
