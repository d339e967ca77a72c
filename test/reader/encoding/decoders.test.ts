import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { cut, latin1, outcome, read } from '../../support/reading.js';

const SAMPLES = {
  'ISO-8859-1': 'éÿ',
  'windows-1252': '€é',
  'KOI8-R': 'жЯ',
  Shift_JIS: 'ゾ倉ｱ',
  'EUC-JP': 'あｱ丂',
  GB18030: '中🌱ß',
  Big5: '中文',
  'UTF-16LE': 'é語🌱',
  'UTF-16BE': 'é語🌱',
};
const encodings = fc.constantFrom(...Object.keys(SAMPLES));

test.each(Object.entries(SAMPLES))(
  '%s is read right wherever the stretches of the kernel end',
  (encoding, sample) => {
    for (let shift = 0; shift < 4; shift++) {
      const text = 'x'.repeat(shift) + sample.repeat(9000) + `plain ${sample}`.repeat(2000);
      expect(read(iconv.encode(`<t>${text}</t>`, encoding), { encoding })[1] === `"${text}"`).toBe(true);
    }
  },
);

test('any bytes, in one encoding after another, read the same without the kernel', () => {
  const part = fc.oneof(
    fc.uint8Array({ min: 0x80, maxLength: 6 }),
    fc.constantFrom('0', '@', 'some plain text of a vector or two', '\r\n').map(latin1),
  );
  fc.assert(
    fc.property(
      encodings,
      fc.array(part, { minLength: 10, maxLength: 60 }),
      fc.nat(300),
      (encoding, parts, size) => {
        const body = Buffer.concat(parts);
        const bytes = Buffer.concat([
          iconv.encode('<t>', encoding),
          body,
          body,
          iconv.encode('</t>', encoding),
        ]);
        const options = { encoding, lenient: true };
        const expected = outcome(bytes, { ...options, simd: false });
        expect(outcome(bytes, options)).toEqual(expected);
        expect(outcome(cut(bytes, [size + 32]), options)).toEqual(expected);
      },
    ),
  );
});

test('a string of any code units reads the same without the kernel, with the same places', () => {
  const unit = fc.constantFrom(...'a\x7f\x80\u07ff\u0800\ud7ff\ue000\ufffd語ж🌱', '\ud800');
  const places = (reader) => [
    reader.hasText() && reader.getText(),
    reader.getEndLocation(),
    reader.getEndLocation().index,
  ];
  fc.assert(
    fc.property(fc.array(unit, { minLength: 1, maxLength: 30 }), fc.nat(20), (units, plain) => {
      const xml = `<t>${(units.join('') + 'я'.repeat(plain)).repeat(130)}</t>`;
      expect(outcome(xml, { lenient: true }, places)).toEqual(
        outcome(xml, { lenient: true, simd: false }, places),
      );
    }),
  );
});
