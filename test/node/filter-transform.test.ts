import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { anonymize } from 'staxkit';
import { filterTransform } from 'staxkit/node';
import { expect, test } from 'vitest';
import { cut, utf8 } from '../support/reading.js';

const filtered = (chunks) => text(Readable.from(chunks).pipe(filterTransform(anonymize('//pin'))));

test('bytes are filtered however they are cut', async () => {
  expect(await filtered(cut(utf8('<a>ø<pin>7351</pin></a>')))).toBe('<a>ø<pin>[*****]</pin></a>');
});

test('strings are not decoded again', async () => {
  expect(await filtered(['<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>'])).toContain('<a>é</a>');
});

test('input that ends early is an error', async () => {
  await expect(filtered(['<a>'])).rejects.toMatchObject({ code: 'unexpected-end' });
});

test('output that nobody takes holds the input back', () => {
  const stream = filterTransform(anonymize('//pin'));
  stream.write('<a>');
  let writes = 0;
  while (writes < 1000 && stream.write('<b/>'.repeat(1000))) writes++;
  expect(writes).toBeLessThan(100);
});

test('a filter that throws undefined fails the stream', async () => {
  const filter = () => {
    throw undefined;
  };
  await expect(text(Readable.from(['<a/>']).pipe(filterTransform(filter)))).rejects.toMatchObject({
    code: 'filter-failed',
  });
});
