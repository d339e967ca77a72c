import { anonymize, filterStream } from 'staxkit';
import { expect, test } from 'vitest';
import { cut, decode, utf8 } from '../support/reading.js';

const through = (chunks) =>
  new Response(ReadableStream.from(chunks).pipeThrough(filterStream(anonymize('//pin')))).text();

test('it filters bytes or strings', async () => {
  const xml = '<a>é<pin>7351</pin></a>';
  for (const input of [xml, utf8(xml)]) expect(await through(cut(input))).toBe('<a>é<pin>[*****]</pin></a>');
});

test('output comes before the input has ended', async () => {
  const { writable, readable } = filterStream(anonymize('//pin'));
  void writable.getWriter().write('<a><pin>1</pin>');
  expect(decode((await readable.getReader().read()).value)).toBe('<a><pin>[*****]</pin>');
});

test('input that ends early errors the stream', async () => {
  await expect(through(['<a><pin>73'])).rejects.toMatchObject({ code: 'unexpected-end' });
});
