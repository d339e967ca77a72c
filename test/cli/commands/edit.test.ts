import { expect, test } from 'vitest';
import { staxkit, success } from '../../support/command.js';

test('edits apply in their order, to elements and attributes', () => {
  const args = [
    ...['--rename', '//old', 'new', '--set', '//new', '-1 <b>', '--delete', '//gone', '--delete', '//@x'],
    ...['--rename', '//@k', 'key', '--set=//@key', '--'],
  ];
  expect(staxkit(['edit', ...args], `<r xmlns:p="u" p:k = '1' x="2"><p:old/> <gone><a/></gone></r>`)).toEqual(
    success(`<r xmlns:p="u" p:key = '--'><p:new>-1 &lt;b&gt;</p:new> </r>`),
  );
});

test('a prefix in a new name is declared as --namespace binds it', () => {
  const args = ['edit', '--namespace', 'q=v', '--rename', '/r/a', 'q:a', '--rename', '/r/b/@k', 'q:k'];
  expect(staxkit(args, '<r><a/><b k="1"/></r>')).toEqual(
    success('<r><q:a xmlns:q="v"/><b q:k="1" xmlns:q="v"/></r>'),
  );
});

test('new lines end in CRLF where all do, and mixed ones stay', () => {
  const args = ['edit', '--set', '//a', '1\n2'];
  expect(staxkit(args, '<r>\r\n<a/></r>').stdout).toBe('<r>\r\n<a>1\r\n2</a></r>');
  expect(staxkit(args, '<r>\r\n<a/>\n</r>').stdout).toBe('<r>\r\n<a>1\n2</a>\n</r>');
});

test('a path that matches nothing is an error, unless that is allowed', () => {
  const args = ['edit', '--set', '/a', '1', '--delete', '//b'];
  expect(staxkit(args, '<a>1</a>')).toMatchObject({
    status: 1,
    stderr: '<stdin>: --delete //b matches nothing; --allow-missing allows that\n',
  });
  expect(staxkit([...args, '--allow-missing'], '<a>1</a>')).toEqual(success('<a>1</a>'));
});

test('a name that the tag has already is an error with its place', () => {
  expect(staxkit(['edit', '--rename', '//@j', 'k'], '<a j="1" k="2"/>')).toMatchObject({
    status: 1,
    stderr: '<stdin>:1:1: The element already has the attribute "k"\n',
  });
});

test.each([
  [[], 'edit needs --set'],
  [['--set', '/a'], '--set takes PATH and VALUE'],
  [['--set', '/a[', '1'], '--set /a[: Bad path'],
  [['--rename', '/a', 'b c'], 'not an XML name'],
  [['--delete', '/a', 'x.xml', 'y.xml'], 'only with --in-place'],
])('%j is bad usage', (args, message) => {
  expect(staxkit(['edit', ...args], '<a/>')).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('help COMMAND is its --help', () => {
  const help = staxkit(['help', 'edit']);
  expect(help).toEqual(staxkit(['edit', '--help']));
  expect(help.stdout).toMatch(/--set PATH VALUE[^]*-i, --in-place/);
  expect(staxkit(['help', 'edti'])).toMatchObject({ status: 2, stderr: expect.stringContaining('"edit"') });
});

test('text() can be set and deleted, but not renamed', () => {
  const edit = (...args) => staxkit(['edit', ...args], '<a>1<b>2</b></a>');
  expect(edit('--set', '/a/text()', '<', '--delete', "//b[.='2']/text()").stdout).toBe('<a>&lt;<b></b></a>');
  expect(edit('--rename', '/a/text()', 'c').status).toBe(2);
});

test.each(['<r><a/></r>', '<?xml version="1.0"?>\n<r/>'])('the root of %s cannot be deleted', (xml) => {
  const { status, stderr } = staxkit(['edit', '--delete', '/r'], xml);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^<stdin>:\d+:\d+: The edit leaves the document without a root element/);
});

test('an element at the top of a fragment can be deleted', () => {
  expect(staxkit(['edit', '--mode', 'fragment', '--delete', '/r'], '<r/><s/>')).toEqual(success('<s/>'));
});

test('a new name without a prefix is not in the default namespace of the paths', () => {
  const args = [
    'edit',
    '--namespace',
    '=x',
    '--namespace',
    'p=y',
    '--rename',
    '//p:a',
    'b',
    '--rename',
    '//@k',
    'j',
  ];
  expect(staxkit(args, '<r xmlns="x"><p:a xmlns:p="y" k="1"/></r>')).toEqual(
    success('<r xmlns="x"><p:b xmlns:p="y" j="1"/></r>'),
  );
});

test.each([
  ['x', '<!DOCTYPE a [<!ATTLIST a d CDATA "def">]><a x="mine"/>', 'already has the attribute'],
  ['p:x', '<a xmlns:p="u" xmlns:q="u" d="1" q:x="2"/>', 'two attributes'],
  ['p:x', '<a d="1"/>', 'not declared'],
])('to rename an attribute to %s in %s is an error with a place', (name, xml, reason) => {
  const { status, stderr } = staxkit(['edit', '--rename', '//@d', name], xml);
  expect([status, stderr]).toEqual([1, expect.stringMatching(`^<stdin>:1:\\d+: .*${reason}`)]);
});
