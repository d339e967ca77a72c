import { readFileSync } from 'node:fs';
import { filterXml, logFilter } from 'staxkit';
import { expect, test } from 'vitest';
import { thrownBy } from '../support/reading.js';

const fixture = (name) => readFileSync(new URL(`stored/${name}`, import.meta.url), 'utf8');

test('options that users have stored keep their meaning', () => {
  const cases = JSON.parse(fixture('options-1.json'));
  expect(cases.length).toBeGreaterThan(0);
  for (const { options, input, output } of cases) expect(filterXml(input, logFilter(options))).toBe(output);
});

test.each([
  [{ anonymise: ['a'] }, 'anonymize'],
  [{ maxTextLenght: 5 }, 'maxTextLength'],
  [{ skipElement: 'a' }, 'skip'],
  [{ anonymize: [{ path: 'a' }] }, 'paths'],
  [{ maskPattern: { pattern: 'a', flag: 'i' } }, 'flags'],
  [{ indent: { innerXML: true } }, 'innerXml'],
  [{ maxDocumentLength: { length: 5, closed: true } }, 'close'],
])('%j is refused, with the suggestion %s', (options, suggestion) => {
  expect(thrownBy(() => logFilter(options))).toMatchObject({
    code: 'invalid-option',
    message: expect.stringContaining(`did you mean "${suggestion}"`),
  });
});

test.each([
  null,
  [],
  { anonymize: null },
  { anonymize: 5 },
  { anonymize: [{}] },
  { prune: true },
  { maskPattern: '(' },
  { maxTextLength: '5' },
  { compact: 'yes' },
  { compact: true, indent: 2 },
  { except: 'a' },
  { mask: 5 },
  { indent: null },
  { maxDocumentLength: null },
])('%j is refused', (options) => {
  expect(thrownBy(() => logFilter(options)).code).toMatch(/^invalid-(option|path)$/);
});
