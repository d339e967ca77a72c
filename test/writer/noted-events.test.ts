import fc from 'fast-check';
import { createReader, createWriter, EventType } from 'staxkit';
import { expect, test } from 'vitest';
import { chunkSizes, documents } from '../support/documents.js';
import { cut, utf8 } from '../support/reading.js';

/** Each writer adds a comment after one event in so many, which ends its run. */
function copies(input, periods) {
  const reader = createReader(input);
  const writers = periods.map(() => createWriter());
  let count = 0;
  for (const type of reader) {
    count++;
    writers.forEach((writer, index) => {
      writer.copyEventFromReader(reader);
      if (count % periods[index] === 0 && type !== EventType.END_DOCUMENT) writer.writeComment('here');
    });
  }
  return writers.map((writer) => writer.toString());
}

test('writers that copy from one reader each write what they would alone', () => {
  const periods = fc.array(fc.constantFrom(2, 3, 7, 1000), { minLength: 2, maxLength: 6 });
  fc.assert(
    fc.property(documents, chunkSizes, periods, (xml, sizes, all) => {
      const alone = all.map((period) => copies(xml, [period])[0]);
      expect(copies(xml, all)).toEqual(alone);
      expect(copies(cut(utf8(xml), sizes), all)).toEqual(alone);
    }),
  );
});
