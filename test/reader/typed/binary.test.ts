import fc from 'fast-check';
import { createAsyncReader, EventType } from 'staxkit';
import { expect, test } from 'vitest';
import { chunkSizes } from '../../support/documents.js';
import { cut, readerAt, thrownBy } from '../../support/reading.js';

test('a payload is the same however the input and the target are cut', () => {
  fc.assert(
    fc.property(
      fc.uint8Array({ maxLength: 200, size: 'max' }),
      chunkSizes,
      fc.integer({ min: 1, max: 9 }),
      (bytes, sizes, size) => {
        const text = Buffer.from(bytes).toString('base64');
        const chunks = cut(`${text.slice(0, 3)}<!-- x -->\n<![CDATA[${text.slice(3)}]]></v>`, sizes);
        const reader = createAsyncReader({ textPieceSize: 7 });
        reader.feedInput('<v>');
        reader.nextTag();
        const target = new Uint8Array(size);
        const got = [];
        for (let count; (count = reader.readElementAsBinary(target)) >= 0;) {
          if (count === 0) reader.feedInput(chunks.shift());
          got.push(...target.subarray(0, count));
        }
        expect(got).toEqual([...bytes]);
        expect(reader.getEventType()).toBe(EventType.END_ELEMENT);
      },
    ),
  );
});

test('the first bytes come before the rest of the input is read', () => {
  let pulled = 0;
  function* chunks() {
    yield '<v>';
    for (; pulled < 100; pulled++) yield 'QUJD'.repeat(16384);
    yield '</v>';
  }
  const target = new Uint8Array(3);
  expect(readerAt(chunks(), 'v', { textPieceSize: 65536 }).readElementAsBinary(target)).toBe(3);
  expect([...target]).toEqual([65, 66, 67]);
  expect(pulled).toBeLessThan(3);
});

test.each([
  ['<v>QUJ</v>', 'invalid-value'],
  ['<v>QU*D</v>', 'invalid-value'],
  ['<v>QUJD<b/></v>', 'unexpected-event'],
])('%s is refused', (xml, code) => {
  expect(thrownBy(() => readerAt(xml, 'v').readElementAsBinary(new Uint8Array(9)))).toMatchObject({
    code,
    line: 1,
  });
});

test('a payload starts only at a start tag', () => {
  const reader = readerAt('<v>QUJD</v>', 'v');
  reader.next();
  expect(thrownBy(() => reader.readElementAsBinary(new Uint8Array(1))).code).toBe('wrong-state');
});
