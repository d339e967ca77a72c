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

test.each([
  [{ anonymize: '/a[' }, 'anonymize: Bad path at character 4'],
  [{ anonymize: ['a', { paths: 'b', mask: 5 }] }, 'anonymize[1]: mask must'],
  [{ anonymize: [5] }, 'anonymize[0]: '],
  [{ anonymize: 'a', except: 5 }, 'except: '],
  [{ prune: true }, 'prune: '],
  [{ skip: '//@a' }, 'skip: '],
  [{ skip: 'a', namespaces: 5 }, 'namespaces must'],
  [{ maskPattern: ['a', '('] }, 'maskPattern[1]: '],
  [{ maxCDataLength: -1 }, 'maxCDataLength must'],
  [{ maxDocumentLength: { length: 'x' } }, 'maxDocumentLength'],
  [{ indent: { newline: 'x' } }, 'indent: newline'],
  [{ compact: { except: '[' } }, 'compact: '],
])('the error for %j names the key', (options, start) => {
  expect(thrownBy(() => logFilter(options)).message.slice(0, start.length)).toBe(start);
});

test('ignoreCase covers patterns, and never makes one match less', () => {
  const run = (maskPattern, text) =>
    filterXml(`<a>${text}</a>`, logFilter({ maskPattern, ignoreCase: true }));
  for (const rule of ['pwd=\\w+', /pwd=\w+/, { pattern: 'pwd=\\w+', flags: 'u' }])
    expect(run(rule, 'PWD=x pwd=y')).toBe('<a>[*****] [*****]</a>');
  expect(run('=[^a-z]+', 'k=1AB')).toBe('<a>k[*****]</a>');
});

test('maskSecrets gets the options that serve all rules', () => {
  const masked = (options, xml) => filterXml(xml, logFilter({ maskSecrets: true, mask: '#', ...options }));
  const tokens = (b) => `<r xmlns:a="a" xmlns:b="b"><a:token>1</a:token><b:token>${b}</b:token></r>`;
  expect(masked({ namespaces: { a: 'a' }, except: '//a:token' }, tokens(2))).toBe(tokens('#'));
  expect(masked({ ignoreCase: true, except: '//TOKEN' }, '<token>1</token>')).toBe('<token>1</token>');
  expect(masked({ attributes: true }, '<password hint="1"/>')).toBe('<password hint="#"/>');
  expect(masked({ namespaces: { '': 'other' } }, '<d><key>pin</key><s>1</s></d>')).toBe(
    '<d><key>pin</key><s>#</s></d>',
  );
});
