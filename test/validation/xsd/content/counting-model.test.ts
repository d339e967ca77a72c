import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Budget } from '../../../../src/validation/xsd/limits.js';
import { Pattern } from '../../../../src/validation/xsd/patterns/pattern.js';
import { checker, children, model, reasons, refusal, root, schema } from '../../../support/schemas.js';

const checkerFor = (text) => checker(schema(root(model(text))));

test.each([
  ['(a,b?,c*)', 'a ab acc', ' b abb acb'],
  ['(a|b){2,3}', 'ab bbb', 'a abab'],
  ['(a{2},a?)', 'aa aaa', 'a aaaa'],
  ['(a{2,3}){2}', 'aaaa aaaaa aaaaaa', 'aaa aaaaaaa'],
  ['(a{3}){1,2}', 'aaa aaaaaa', 'aaaa'],
  ['(a?,b?){2}', ' ba abab', 'baba'],
  ['(a{0},b)', 'b', 'ab'],
  ['(a,~{2,})', 'axy aaaa', 'ax'],
])('%s takes the children that it should', async (text, valid, invalid) => {
  const check = await checkerFor(text);
  expect(`${valid} ${invalid}`.split(' ').filter((word) => check(children(word)).length === 0)).toEqual(
    valid.split(' '),
  );
});

test('any model agrees with the pattern that it spells, whose counts are written out', async () => {
  const count = fc.constantFrom('', '', '?', '*', '+', '{2}', '{1,2}', '{2,3}', '{0,3}', '{2,}');
  const group = (parts) =>
    fc
      .tuple(fc.array(parts, { minLength: 1, maxLength: 2 }), fc.constantFrom(',', '|'), count)
      .map(([all, joint, times]) => `(${all.join(joint)})${times}`);
  const leaf = count.map((times) => `x${times}`);
  const words = fc.array(fc.array(fc.nat(7), { maxLength: 7 }), { minLength: 30, maxLength: 30 });
  let taken = 0;
  await fc.assert(
    fc.asyncProperty(group(fc.oneof(leaf, group(fc.oneof(leaf, group(leaf))))), words, async (shape, all) => {
      let letters = 0;
      const text = shape.replace(/x/g, () => 'abcdefgh'[letters++]);
      const check = await checkerFor(text);
      const pattern = new Pattern([text.replace(/,(?![\d}])/g, '')], new Budget());
      for (const word of all.map((numbers) =>
        numbers.map((number) => 'abcdefgh'[number % letters]).join(''),
      )) {
        expect([word, check(children(word)).length === 0]).toEqual([word, pattern.test(word)]);
        if (pattern.test(word)) taken++;
      }
    }),
  );
  expect(taken).toBeGreaterThan(200);
});

test.each([
  ['(a{20000,20001})', 20_000, 20_001],
  ['(a{1,100}){200}', 200, 20_000],
  ['((a{1,9}){10,20}){30,40}', 300, 7200],
  ['(a{5,1000000}){3,99999999999999999999}', 15, undefined],
])('%s counts exactly', async (text, least, most) => {
  const check = await checkerFor(text);
  const isValid = (count) => check(children('a'.repeat(count))).length === 0;
  expect([least - 1, least, most ?? 5000].map(isValid)).toEqual([false, true, true]);
  if (most !== undefined) expect(isValid(most + 1)).toBe(false);
});

test('what is expected follows the counters', async () => {
  const content = root(model('(a{2,3},b?,c)'));
  expect(await reasons(content, children('a'))).toBe('"r" ends too early; expected: a');
  expect(await reasons(content, children('aa'))).toBe('"r" ends too early; expected: a, b, c');
  expect(await reasons(content, children('aaaa'))).toBe('"a" is not allowed here; expected: b, c');
});

test('"all" takes each child once, in any order', async () => {
  const check = await checker(
    schema(root(`<all minOccurs="0">${model('a') + model('b') + model('c?')}</all>`)),
  );
  const words = ['', 'ab', 'cba', 'a', 'c', 'aba'];
  expect(words.filter((word) => check(children(word)).length === 0)).toEqual(['', 'ab', 'cba']);
  expect(check(children('b'))[0].expected).toEqual(['a', 'c']);
});

test('a choice of nothing cannot be satisfied', async () => {
  expect(await reasons(root('<choice/>'), '<r/>')).toBe('"r" ends too early');
});

test.each([
  '(a?,a)',
  '(a|a)',
  '((a,b)|(a,c))',
  '(a{1,2},a)',
  '(a,b?,a?)+',
  '(~?,a)',
  '(~|~)',
  '((a{1,2}|b){2},b)',
])('%s is ambiguous', async (text) => {
  expect((await refusal(schema(root(model(text))))).reason).toContain('ambiguous');
});

test.each(['(a,a?)', '(a{2},a)', '((a,b){2},a)', '(a?,b,a)', '(a,~)', '((a{2}|b){2},b)'])(
  '%s is not ambiguous',
  async (text) => {
    expect(await refusal(schema(root(model(text))))).toBeUndefined();
  },
);
