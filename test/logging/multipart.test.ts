import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MultipartSplitter } from '../../src/logging/multipart.js';
import { multipart } from '../support/http.js';
import { cut } from '../support/reading.js';

function split(body, sizes = [Infinity], boundary = 'b1') {
  const parts = [];
  const splitter = new MultipartSplitter(boundary, {
    part: (headers) => parts.push({ headers: Object.fromEntries(headers), content: '' }),
    content: (bytes) => (parts.at(-1).content += Buffer.from(bytes).toString('latin1')),
  });
  for (const chunk of cut(Buffer.from(body), sizes)) {
    splitter.write(chunk);
    chunk.fill(0);
  }
  return { whole: splitter.end(), parts };
}

const sizes = fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 1 });
const joined = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 25 }).map((list) => list.join(''));

test('parts come back as they were written, however the body is cut', () => {
  const content = joined('\r', '\n', '\r\n', '-', '--', 'b', '--b', 'b1', 'x').filter(
    (text) => !`\n${text}`.includes('\n--b1'),
  );
  fc.assert(
    fc.property(fc.array(content), sizes, (contents, cuts) => {
      const parts = contents.map((text) => ({ headers: { a: '1' }, content: text }));
      expect(split(multipart(contents.map((text) => [['A: 1'], text])), cuts)).toEqual({
        whole: true,
        parts,
      });
    }),
  );
});

test('any input splits the same whole and cut', () => {
  const noise = joined(
    '\r',
    '\n',
    '\r\n',
    '-',
    '--',
    '\r\n--b1',
    '--b1\r\n\r\n',
    '\n--b1\n',
    'a:1\r\n',
    ' ',
    'x',
  );
  fc.assert(fc.property(noise, sizes, (body, cuts) => void expect(split(body, cuts)).toEqual(split(body))));
});

test('a preamble, padding, folded headers, bare line feeds and an epilogue are understood', () => {
  expect(split('hello\n--b1 \t\nContent-Type: text/xml;\n charset=x\n\n<a/>\n--b1\n\n--b1--bye')).toEqual({
    whole: true,
    parts: [
      { headers: { 'content-type': 'text/xml; charset=x' }, content: '<a/>' },
      { headers: {}, content: '' },
    ],
  });
});

test.each([
  ['no closing delimiter', '--b1\r\n\r\nx', 'b1'],
  ['no boundary', '--\r\n\r\nx\r\n----', ''],
  ['a longer boundary', '--b12\r\n\r\nx\r\n--b12--', 'b1'],
  ['content in place of headers', '--b1\r\n<a/>\r\n\r\n--b1--', 'b1'],
  ['endless headers', `--b1\r\n${'a: b\r\n'.repeat(9000)}\r\n\r\n--b1--`, 'b1'],
])('a body with %s is not whole', (_, body, boundary) => {
  expect(split(body, [Infinity], boundary).whole).toBe(false);
});
