import fc from 'fast-check';
import { compose, filterForLog } from 'staxkit';
import { expect, test } from 'vitest';
import { brief, cut, latin1, outcome, read, utf8 } from '../../support/reading.js';

const declared = (label, body) => `<?xml version="1.0" encoding="${label}"?><t>${body}</t>`;

// The texts are those that GNU iconv gives.
test.each([
  ['ks_c_5601-1987', '\x8c\x63\xa2\xe6', '똠€'],
  ['cp949', '\x8c\x63\xa2\xe6', '똠€'],
  ['EUC-KR', '\x8c\x63\xa2\xe6\xb0\xa1', '똠€가'],
  ['korean', '\x8c\x63', '똠'],
  ['Big5-HKSCS', '\x87\x40\x87\x45\x88\x62\xa2\x44', '䏰\u{27267}Ê\u0304¥'],
  ['Big5', '\xa2\x44\xf9\xfe', '￥▓'],
  ['IBM850', '\x82\x9d', 'éØ'],
  ['IBM437', '\x82\x9d', 'é¥'],
  ['ISO-8859-16', '\xaa', 'Ș'],
  ['MacRoman', '\x8e\xdb', 'é€'],
  ['TIS620', '\xa1', 'ก'],
  ['utf-8-sig', '\xc3\xa9', 'é'],
  ['ISO-8859-9', '\x80\xf0', '\x80ğ'],
  ['latin5', '\x80', '\x80'],
  ['ISO-8859-11', '\x85', '\x85'],
  ['KOI8-RU', '\xae\x98', 'ў№'],
  ['IBM866', '\x7f\x80', '\x7fА'],
  ['Shift_JIS', '\x7f\xb1', '\x7fｱ'],
  ['EUC-JP', '\x8e\xb1\x8f\xb0\xa1', 'ｱ丂'],
  ['ISO-2022-JP', '\x1b(J\\\x1b$B$"\x1b(B\\', '¥あ\\'],
  ['GB18030', '\x94\x39\xb4\x37', '🌱'],
])('%s gives the right text, whole and byte by byte', (label, bytes, text) => {
  expect(read(cut(latin1(declared(label, bytes))))[1]).toBe(`"${text}"`);
  expect(read(latin1(`<t>${bytes}</t>`), { encoding: label })[1]).toBe(`"${text}"`);
});

test.each([
  ['EUC-KR', '\x81'],
  ['EUC-KR', '\xc9\xa1'],
  ['Big5', '\x81\x40'],
  ['TIS-620', '\x80'],
  ['windows-874', '\xdb'],
  ['windows-1253', '\xaa'],
  ['IBM857', '\xd5'],
  ['GBK', '\xff'],
  ['GB18030', '\x85\x30\x81\x30'],
  ['EUC-JP', '\x8f\xb0'],
  ['ISO-2022-JP', '\x1b(X'],
])('%s has no character for %j, which is an error in its place', (label, bytes) => {
  const xml = declared(label, `ab${bytes}`);
  for (const input of [latin1(xml), cut(latin1(xml))])
    expect(outcome(input).error).toMatchObject({ code: 'invalid-bytes', column: xml.indexOf('>ab') + 4 });
});

test.each(['Shift_JIS', 'EUC-JP', 'EUC-KR', 'GB18030', 'Big5-HKSCS', 'ISO-2022-JP'])(
  'any bytes in %s read the same wherever they are cut',
  (encoding) => {
    const part = fc.constantFrom(
      ...'05b@$\x81\x88\x8e\x8f\x94\xa4\xb0\xfe\xff\x1b',
      '\x1b$B',
      '\x1b(B',
      '<b/>',
    );
    fc.assert(
      fc.property(fc.array(part), fc.boolean(), fc.integer({ min: 1, max: 5 }), (parts, lenient, size) => {
        const bytes = latin1(`<t>${parts.join('')}`);
        const options = { encoding, lenient, mode: 'fragment' };
        expect(outcome(cut(bytes, [size]), options, brief)).toEqual(outcome(bytes, options, brief));
      }),
    );
  },
);

test('a bad byte does not swallow the markup after it', () => {
  for (const encoding of ['Shift_JIS', 'EUC-KR', 'GB18030', 'Big5'])
    expect(read(latin1('<t>\x88<b/>\x881</t>'), { encoding, lenient: true }).join('')).toBe(
      '<t>"\ufffd"<b></b>"\ufffd1"</t>',
    );
});

test('an unknown label is named, in a bounded and harmless form, but not in a log result', () => {
  const xml = utf8(declared('nonesuch', ''));
  expect(outcome(xml).error.message).toContain('"nonesuch"');
  expect(filterForLog(xml, compose(), { lenient: false }).error.message).not.toContain('nonesuch');
  const { message } = outcome(utf8('<t/>'), { encoding: `a\n\x1b${'b'.repeat(5000)}` }).error;
  expect(message).toMatch(/"a\?\?b{37}…"/);
});

test.each(['base64', 'hex', 'UTF-7', 'cesu8', 'IBM864', 'constructor'])('%s is refused by name', (label) => {
  expect(outcome(utf8(declared(label, ''))).error).toMatchObject({
    code: 'unsupported-encoding',
    message: expect.stringContaining(label),
  });
});

test('EBCDIC is named, whatever the options say, and in an entity too', () => {
  const bytes = latin1('\x4c\x6f\xa7\x94\x93\x40');
  const error = { code: 'unsupported-encoding', message: expect.stringContaining('EBCDIC') };
  for (const options of [{}, { lenient: true }, { encoding: 'utf-8' }])
    for (const input of [bytes, cut(bytes)]) expect(outcome(input, options).error).toMatchObject(error);
  expect(outcome('<!DOCTYPE a SYSTEM "a"><a/>', { resolveEntity: () => bytes }).error).toMatchObject(error);
});

test('an option that the mark bears out overrides the declaration', () => {
  const marked = (label) => `\ufeff${declared(label, 'é')}`;
  for (const label of ['utf-16', 'latin1', 'nonesuch'])
    expect(read(utf8(marked(label)), { encoding: 'utf-8' })[1]).toBe('"é"');
  expect(read(Buffer.from(marked('utf-8'), 'utf16le').swap16(), { encoding: 'utf-16' })[1]).toBe('"é"');
  expect(outcome(utf8(marked('utf-16')), { encoding: 'latin1' }).error.code).toBe('encoding-mismatch');
});
