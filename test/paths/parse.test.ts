import { anonymize, filterXml, prune, skipElement } from 'staxkit';
import { expect, test } from 'vitest';
import { thrownBy } from '../support/reading.js';

test.each([
  ['', 1],
  ['/', 2],
  ['/a/', 4],
  ['///a', 3],
  ['/a b', 3],
  ['//@parent::x', 11],
  ['/a/@x/b', 6],
  ['/@x', 2],
  ['/a/text()/b', 10],
  ['/a/../b', 4],
  ['//a|', 5],
  ['//a[', 5],
  ['//a[0]', 5],
  ['//a[k l]', 7],
  ['//a[@k=v]', 8],
  ["//a[@k='v'", 11],
  ["//a[k='v'][1]", 12],
  ['//@k[1]', 5],
  ["//a[k='v]", 7],
  ['//a[not(k]', 10],
  ["//a[contains(k 'v')]", 15],
  ['//@k[a]', 6],
  ['//a*:b', 3],
  ['following-sibling::a', 1],
  ['//a/following-sibling::*[65]', 26],
])('%j throws at once, pointing at character %i', (path, column) => {
  const error = thrownBy(() => anonymize(path));
  expect(error).toMatchObject({ code: 'invalid-path', column });
  expect(error.message.split('\n').slice(1)).toEqual([`  ${path}`, `  ${' '.repeat(column - 1)}^`]);
});

test('only anonymize takes a path to an attribute', () => {
  for (const filter of [prune, skipElement])
    expect(thrownBy(() => filter('//a/@k')).code).toBe('invalid-path');
});

test('what is not a string is no path', () => {
  for (const paths of [undefined, null, 5, [/a/]])
    expect(thrownBy(() => anonymize(paths)).code).toBe('invalid-path');
});

test.each([
  ['//a/..', 'outer element'],
  ['//a/ancestor::b', 'outer element'],
  ['//a/preceding-sibling::b', 'following-sibling'],
  ['/descendant::a', '"//"'],
  ['//a/node()', 'a name'],
  ['//comment()', 'a name'],
  ['count(//a)', 'a name'],
  ['(//a)[1]', 'each path'],
  ["//a = '1'", 'write it as'],
  ['//a[last()]', 'from the start'],
  ['//a[position()=1]', 'a[2]'],
  ['//a[count(b)>1]', 'exists'],
  ["//a[name()='b']", 'local-name()'],
  ["//a[translate(.,'A','a')='a']", 'ignoreCase'],
  ["//a[substring(.,1,2)='a']", 'starts-with'],
  ['//a[b+1>2]', 'a number'],
  ['//a[b * 2>2]', 'a number'],
  ['//a[price*2>100]', 'a number'],
  ['//a[b=c]', 'in quotes'],
  ['//a[b=$c]', 'in quotes'],
  ['//a[b|c]', '"or"'],
  ['//a[/b]', './/b'],
  ['//a[following-sibling::b]', 'the parent'],
  ['//a[1.5]', 'whole number'],
  ["//a[contains(.//b/c,'x')]", 'its nodes'],
  ["//a/text()[.='x']", 'its element'],
])('%j is XPath, and the error says what to use', (path, advice) => {
  const { code, message } = thrownBy(() => anonymize(path));
  expect(code).toBe('invalid-path');
  expect(message.split('\n')[0].split(' is not supported; ')[1]).toContain(advice);
});

test('a path is bounded in length and nesting, and its error in length', () => {
  for (const path of [
    '/a'.repeat(100_000),
    `//a${'[a'.repeat(2000)}${']'.repeat(2000)}`,
    `//a[${'('.repeat(4000)}a${')'.repeat(4000)}]`,
    `//a[${'not('.repeat(1000)}a${')'.repeat(1000)}]`,
    `//a[${'a/'.repeat(4000)}a]`,
  ]) {
    const { code, message } = thrownBy(() => anonymize(path));
    expect([code, message.length < 500]).toEqual(['invalid-path', true]);
  }
});

test('a blank before a path leaves it absolute', () => {
  const filter = anonymize('/r', { except: ' /r/b', mask: '#' });
  expect(filterXml('<r><b>1</b><c><r><b>2</b></r></c></r>', filter)).toBe(
    '<r><b>1</b><c><r><b>#</b></r></c></r>',
  );
});
