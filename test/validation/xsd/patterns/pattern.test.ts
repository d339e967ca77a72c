import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Budget } from '../../../../src/validation/xsd/limits.js';
import { Pattern } from '../../../../src/validation/xsd/patterns/pattern.js';

function compile(source) {
  const budget = new Budget();
  const pattern = new Pattern([source], budget);
  budget.close();
  return pattern;
}

test.each([
  ['a|b|', 'a,b,', 'ab'],
  ['^a$', '^a$', 'a'],
  ['.', 'a,😀,\u2028', '\n,\r,'],
  ['a{2}b{1,}c{0,1}d{0}', 'aab,aabbc', 'ab,aa,aabcc,aabd'],
  ['[\\P{L}]', '1, ', 'a,é'],
  ['[^\\P{Lu}]', 'É', 'é'],
  ['[a-z-[aeiou-[u]]]', 'b,u', 'a,-'],
  ['[^a-c-[x]]', 'd', 'a,x'],
  ['[-a][a-][+\\-\\]]', '--],aa-', 'b--'],
  ['\\d\\D\\s\\S', '٣a\ta', '1a\u00a0a,11 a'],
  ['\\w\\W', 'é_,+ ', '_a'],
  ['\\i\\c*\\I\\C', ':a-11 ', '1a1 '],
  ['\\p{IsBasicLatin}\\p{IsGreek}\\P{IsCyrillic}', 'aλa', 'éλa,aλя'],
  ['\\p{IsPrivateUse}+', '\ue000\u{f0000}', 'a'],
  ['[a-c-e][\\w-.]', '-.,ea', 'd.'],
  ['\\/\\$}\\u00e9[\\ud83d\\ude00]', '/$}é😀', '/$}u00e9d'],
  ['[😀-😎]', '😁', '😐'],
])('%s means what it does in XML Schema', (source, matching, others) => {
  const pattern = compile(source);
  expect(`${matching},${others}`.split(',').filter((text) => pattern.test(text))).toEqual(
    matching.split(','),
  );
});

test.each(
  String.raw`( ) [ [] [^] [a a** a+? {1} a{2,1} a{,1} a{1 \ \b \1 \u12 (?:a) [b-a] [a-\d] [a[b]] [a-[b]c] \p{Foo} \p{IsFoo} \pL`.split(
    ' ',
  ),
)('%s is malformed', (source) => {
  expect(() => compile(source)).toThrow(/The pattern is malformed near character \d+/);
});

test('it agrees with the runtime where the two languages do', () => {
  const count = fc.constantFrom('', '', '?', '*', '+', '{2}', '{0,2}', '{2,}');
  const expressionOf = (atom) =>
    fc
      .array(fc.array(fc.tuple(atom, count), { maxLength: 3 }), { minLength: 1, maxLength: 2 })
      .map((branches) => branches.map((pieces) => pieces.flat().join('')).join('|'));
  const letter = fc.constantFrom('a', 'b', 'é', '.', '[ab]', '[^a]');
  // Any deeper, and the runtime may backtrack for minutes.
  const expression = expressionOf(
    fc.oneof(
      letter,
      expressionOf(letter).map((inner) => `(${inner})`),
    ),
  );
  const texts = fc.array(fc.string({ unit: fc.constantFrom('a', 'b', 'é'), maxLength: 5 }), {
    minLength: 10,
  });
  fc.assert(
    fc.property(expression, texts, (source, all) => {
      const [ours, native] = [compile(source), new RegExp(`^(?:${source})$`, 'u')];
      expect(all.filter((text) => ours.test(text))).toEqual(all.filter((text) => native.test(text)));
    }),
  );
});

test('a pattern that would backtrack for ever gets its answer', () => {
  for (const source of ['(a+)+b', '(a|aa)*b', '(.*a){20}b'])
    expect(compile(source).test('a'.repeat(100_000))).toBe(false);
});

test('it stays right when there are more sets of states than it can remember', () => {
  const pattern = compile('[ab]*a[ab]{14}');
  const noise = Array.from({ length: 1500 }, (_, index) => (index * 7919).toString(2)).join('');
  const text = noise.replaceAll('0', 'a').replaceAll('1', 'b');
  expect(['a', 'b'].map((letter) => pattern.test(text + letter + 'b'.repeat(14)))).toEqual([true, false]);
});
