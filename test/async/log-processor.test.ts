import fc from 'fast-check';
import { anonymize, createLogProcessor, filterForLog } from 'staxkit';
import { expect, test, vi } from 'vitest';
import { cut, utf8 } from '../support/reading.js';

const filter = anonymize('//pin');
const copy = () =>
  vi.fn((reader, writer) => {
    while (reader.hasNext()) {
      reader.next();
      writer.copyEventFromReader(reader);
    }
  });

test('the result is that of filterForLog, whatever the cache and the cuts', () => {
  const piece = fc.constantFrom(
    '<pin>7351</pin>',
    '<a b="ø">',
    '</a>',
    '🌱 text',
    '&amp;',
    '&x;',
    '<![CDATA[c]]>',
    '<e/>',
  );
  const sizes = fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 1 });
  fc.assert(
    fc.property(
      fc.array(piece),
      sizes,
      fc.nat(150),
      fc.constantFrom(60, Infinity),
      fc.boolean(),
      (pieces, cuts, cacheSize, maxLength, asBytes) => {
        const text = `<r>${pieces.join('')}</r>`;
        const input = asBytes ? utf8(text) : text;
        const processor = createLogProcessor(filter, { cacheSize, maxLength });
        for (const chunk of cut(input, cuts)) {
          processor.payload(chunk);
          if (asBytes) chunk.fill(0);
        }
        expect(processor.close()).toEqual(filterForLog(input, filter, { maxLength }));
      },
    ),
  );
});

test('nothing is filtered before the end, until the input outgrows the cache', () => {
  const spy = copy();
  const processor = createLogProcessor(spy, { cacheSize: 7 });
  processor.payload('<r><a/>');
  expect(spy).not.toHaveBeenCalled();
  processor.payload('<');
  expect(spy).toHaveBeenCalled();
});

test('text is capped at 1 MiB, and after that the filter is not called', () => {
  const spy = copy();
  const processor = createLogProcessor(spy);
  const rows = '<row>some text</row>'.repeat(5000);
  processor.payload('<r>');
  for (let count = 0; count < 12; count++) processor.payload(rows);
  expect(processor.done).toBe(true);
  spy.mockClear();
  processor.payload(rows);
  const { text, status } = processor.close();
  expect(spy).not.toHaveBeenCalled();
  expect(status).toBe('truncated');
  expect(text.length).toBeLessThanOrEqual(1 << 20);
  expect(text.length).toBeGreaterThan((1 << 20) - 100);
});

test.each([[['<r>', utf8('</r>')]], [[utf8('<r>'), '</r>']], [[7]]])(
  'chunks of the wrong kind fail the result: %j',
  (chunks) => {
    const processor = createLogProcessor(filter);
    for (const chunk of chunks) processor.payload(chunk);
    expect(processor.close().status).toBe('failed');
  },
);

test('bad options are refused at once', () => {
  expect(() => createLogProcessor(filter, { cacheSize: -1 })).toThrow('cacheSize');
  expect(() => createLogProcessor(filter, { cachesize: 1 })).toThrow('Unknown');
});

test('large chunks give the same text, wherever a character falls', () => {
  for (const shift of ['', 'a', 'aa', 'aaa']) {
    const text = `<r>${'🌱'.repeat(3000)}${shift}<pin>7351</pin></r>`;
    for (const chunk of [text, utf8(text)]) {
      const processor = createLogProcessor(filter, { cacheSize: 0 });
      processor.payload(chunk);
      expect(processor.close().text).toBe(text.replace('7351', '[*****]'));
    }
  }
});
