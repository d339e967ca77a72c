import fc from 'fast-check';
import { filterXml, maskPattern } from 'staxkit';
import { expect, test } from 'vitest';

const PARTS = [
  'a',
  'b',
  '1',
  '\\d',
  '\\w',
  '\\s',
  '\\S',
  '.',
  '[ab]',
  '[^a]',
  '[$^]',
  '\\$',
  '^',
  '$',
  '\\b',
  '\\B',
  '(a|1)',
  '(?:b )',
  '(?<n>1)',
  '\\1',
  '(?=a)',
  '(?<!b)',
  '|',
  '\\u{61}',
  '\\p{L}',
  '\\x61',
];
const COUNTS = ['', '', '', '?', '*', '+', '{2}', '{2,3}', '{2,}', '{2,3}?', '{17,18}'];

function compile(source, flags) {
  try {
    return new RegExp(source, flags);
  } catch {
    return undefined;
  }
}

test('searching a batch at once finds what searching each value finds', () => {
  const pattern = fc
    .tuple(
      fc.array(fc.tuple(fc.constantFrom(...PARTS), fc.constantFrom(...COUNTS)), {
        minLength: 1,
        maxLength: 3,
      }),
      fc.constantFrom('g', 'gi', 'gu', 'gm', 'gs'),
    )
    .map(([parts, flags]) => compile(parts.flat().join(''), flags))
    .filter(Boolean);
  const value = fc
    .array(fc.constantFrom('a', 'b', '1', ' ', 'A', '$', '1'.repeat(9)), { maxLength: 5 })
    .map((parts) => parts.join(''));
  const documentOf = (values) => `<r>${values.map((each) => `<a k="${each}">${each}</a>`).join('')}</r>`;
  fc.assert(
    fc.property(pattern, fc.array(value, { maxLength: 8 }), (expression, values) => {
      const masked = values.map((each) => each.replace(expression, (match) => (match === '' ? '' : '#')));
      expect(filterXml(documentOf(values), maskPattern(expression, { mask: '#' }))).toBe(documentOf(masked));
    }),
    { numRuns: 15 * fc.readConfigureGlobal().numRuns },
  );
});

test('ruling a batch out by its bytes misses no run, however that is spelled and wherever it lies', () => {
  const patterns = [/\d{6}/g, /\b\d{13,19}\b/g, /x[1a]{7}y?/gi, /\w{17}/g, /(1{6})?a|1{9}/g, /[1 ]{8}/g];
  const value = fc
    .array(
      fc.constantFrom(
        '1',
        '111',
        '1111111',
        '&#49;',
        '&#x31;',
        '&#000000049;',
        '&#160;',
        '&#177;',
        'x',
        'A',
        'é',
        ' ',
        '\n',
        '-'.repeat(11),
      ),
      {
        maxLength: 8,
      },
    )
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(fc.constantFrom(...patterns), fc.array(value, { maxLength: 4 }), (pattern, values) => {
      const xml = `<r><b/>${values.map((each, at) => (at % 2 ? `<a k="${each}"/>` : `<a>${each}</a>`)).join('')}</r>`;
      expect(filterXml(xml, maskPattern(pattern))).toBe(
        filterXml(xml, maskPattern(pattern), { simd: false }),
      );
    }),
    { numRuns: 15 * fc.readConfigureGlobal().numRuns },
  );
});
