import { expect, test } from 'vitest';
import { htmlEntities } from '../../src/html-entities/index.js';

test.each([
  ['eacute', 'é'],
  ['Eacute', 'É'],
  ['amp', '&'],
  ['frac12', '½'],
  ['Afr', '𝔄'],
  ['NotEqualTilde', '\u2242\u0338'],
])('%s is %s', (name, text) => {
  expect(htmlEntities(name)).toBe(text);
});

test.each(['notit', 'ampx', 'EACUTE', '', '#65', 'amp;', '&amp', 'lt;&gt', 'amp\n', 'constructor'])(
  '%j is no name of HTML',
  (name) => {
    expect(htmlEntities(name)).toBeUndefined();
  },
);
