import { anonymize, filterForLog } from 'staxkit';
import { xmlSerializer } from 'staxkit/logging';
import { expect, test } from 'vitest';
import { logOfChunks } from '../../support/filtering.js';
import { cut } from '../../support/reading.js';

const RULES = anonymize(['/a/pin', '//@password'], { mask: '#' });
const OPTIONS = { within: 'json', maxLength: Infinity };
const clean = (text) => filterForLog(text, RULES, OPTIONS).text;
const records = (key, ...values) =>
  values.map((value) => `${JSON.stringify({ [key]: value, n: 'x' })}\n`).join('');
const xml = (secret) => `é\ud800\0 <a k="\\"><pin>${secret}</pin><db password="${secret}"/></a>\n`;

test('only the strings in which something is hidden change', () => {
  const rest = String.raw`{ "a\/" : [1.0e+3, true, null, "\u00e9\u003cb\/>"], "m":`;
  expect(clean(`${rest}${JSON.stringify(xml('7351'))}}\r\n`)).toBe(`${rest}${JSON.stringify(xml('#'))}}\r\n`);
});

test('escapes may spell anything, and be cut by a chunk anywhere', () => {
  const escaped = xml('😀').replace(
    /[^]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  expect(JSON.parse(logOfChunks(cut(`["${escaped}"]`), RULES, OPTIONS).text)).toEqual([xml('#')]);
});

test.each([1, 2, 4])('JSON that is wrapped %i times stays JSON, also around XML that is cut off', (depth) => {
  const wrap = (value, left) =>
    JSON.stringify({ m: left === 0 ? value : wrap(value, left - 1), n: 'x' }, null, 1);
  expect(clean(wrap('<a><pin>73', depth))).toBe(wrap('<a><pin>#', depth));
});

test('deeper JSON, and JSON in a sentence, is searched as text', () => {
  const inSentence = (secret) => records('m', `got ${records('x', `<a><pin>${secret}</pin></a>`)}`);
  expect(clean(inSentence('1'))).toBe(inSentence('#'));
  const deep = (secret) => Array(6).fill().reduce(JSON.stringify, `<a><pin>${secret}</pin></a>`);
  expect(clean(deep('1'))).toBe(deep('#'));
});

test('a message that is cut off ends with its string', () => {
  expect(clean(records('m', '<a><pin>73', 'next'))).toBe(records('m', '<a><pin>#', 'next'));
});

test('a message goes on in the next record if its strings are lines, or parts of a container log', () => {
  expect(clean(records('m', '<a>', '<pin>', '7351', '</pin></a>', 'next'))).toBe(
    records('m', '<a>', '<pin>', '#', '</pin></a>', 'next'),
  );
  expect(
    clean(records('log', '<a><pin>73', '51\n', '</pin><db password="a', 'b" c="1"/></a>\n', 'next')),
  ).toBe(records('log', '<a><pin>#', '#\n', '</pin><db password="#', '#" c="1"/></a>\n', 'next'));
});

test('lines that are not JSON are searched as text', () => {
  const text = (secret) => `{"a":1}\nraw "<a>\n<pin>${secret}</pin></a>\n{"m":"<a><pin>${secret}`;
  expect(clean(text('\n7351\n{"b":2}\n'))).toMatch(
    /^{"a":1}\nraw "<a>\n<pin>[#\n]+<.pin><.a>\n{"m":"<a><pin>[#\n]+$/,
  );
});

test('a long line is read in parts, and a string over 4 MiB is left out', () => {
  const list = (secret, long) =>
    JSON.stringify([...Array(5).fill(`${'x'.repeat(900_000)}<db password="${secret}"/>`), long, 'z']);
  const { text, status } = filterForLog(list('1', '\\"'.repeat(2_200_001)), RULES, OPTIONS);
  expect([text === list('#', '[TOO LARGE TO FILTER]'), status]).toEqual([true, 'truncated']);
});

test('the adapters for loggers take the option', () => {
  expect(xmlSerializer(RULES, OPTIONS)('["<db password=\'1\'/>"]')).toBe('["<db password=\'#\'/>"]');
});
