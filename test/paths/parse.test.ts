import { anonymize, prune, skipElement } from 'staxkit';
import { expect, test } from 'vitest';
import { thrownBy } from '../support/reading.js';

test.each([
  ['', 1],
  ['/', 2],
  ['/a/', 4],
  ['///a', 3],
  ['/a b', 3],
  ['/a/@x/b', 6],
  ['/@x', 2],
  ['/a/text()', 8],
  ['/a/../b', 4],
  ['//a|//b', 4],
  ['//a[', 5],
  ['//a[0]', 5],
  ['//a[k]', 6],
  ['//a[@k=v]', 8],
  ["//a[@k='v'", 11],
  ["//a[k='v'][1]", 12],
  ['//@k[1]', 5],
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
