import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import iconv from 'iconv-lite';
import { compose, editElement, editValue, filterStream, filterXmlToBytes, stripDeclaration } from 'staxkit';
import { filterTransform } from 'staxkit/node';
import { expect, test } from 'vitest';
import { cut, latin1, thrownBy } from '../support/reading.js';

const KEEP = { keepEncoding: true };
const kept = (input, filter, options) =>
  Buffer.from(filterXmlToBytes(input, filter, { ...KEEP, ...options }));
const setTo = (text) => editValue(['//v', '//@v'], () => text);

test.each([
  ['utf-8', 'utf8', true, 'é🌱', 'é🌱'],
  ['UTF-16', 'utf16le', true, 'é🌱', 'é🌱'],
  ['UTF-16BE', 'utf16be', false, 'é🌱', 'é🌱'],
  ['UTF-32', 'utf32le', true, 'é🌱', 'é🌱'],
  ['iso-8859-1', 'latin1', false, 'é🌱', 'é&#127793;'],
  ['us-ascii', 'ascii', false, 'é', '&#233;'],
  ['cp1251', 'cp1251', false, 'жé', 'ж&#233;'],
  ['Shift_JIS', 'cp932', false, '①語é', '①語&#233;'],
])('%s stays, with its mark and its declaration', async (label, codec, addBOM, value, spelled) => {
  const bytes = (text) =>
    iconv.encode(
      `<?xml version='1.0'\r\n encoding='${label}' ?><!--'--><r v='${text}'><v>${text}</v></r>`,
      codec,
      { addBOM },
    );
  const filter = compose(
    setTo(value),
    editValue('//none', () => ''),
  );
  expect(kept(bytes('1'), filter)).toEqual(bytes(spelled));
  const chunks = () => Readable.from(cut(bytes('1'), [1]));
  expect(await buffer(chunks().pipe(filterTransform(filter, KEEP)))).toEqual(bytes(spelled));
  expect(await buffer(Readable.toWeb(chunks()).pipeThrough(filterStream(filter, KEEP)))).toEqual(
    bytes(spelled),
  );
});

const LATIN = '<?xml version="1.0" encoding="ISO-8859-1"?>';

test('a character that the encoding lacks leaves CDATA for its reference, and is refused where none can stand', () => {
  const input = latin1(`${LATIN}<v><![CDATA[1]]></v>`);
  expect(kept(input, setTo('a€b'))).toEqual(latin1(`${LATIN}<v><![CDATA[a]]>&#8364;<![CDATA[b]]></v>`));
  for (const handler of [(e) => e.rename('語'), (e) => e.append((w) => w.writeComment('語'))])
    expect(thrownBy(() => kept(input, editElement('/v', handler))).code).toBe('unencodable-character');
});

test('the declaration stays if a reader needs it, and none is added', () => {
  expect(kept(latin1(`${LATIN}<a>é</a>`), stripDeclaration())).toEqual(latin1(`${LATIN}<a>é</a>`));
  expect(kept(latin1('<a>é</a>'), compose(), { encoding: 'latin1' })).toEqual(latin1('<a>é</a>'));
  const two = latin1(`${LATIN}<a>é</a>\n${LATIN}<a>é</a>`);
  expect(kept(two, compose(), { mode: 'documents' })).toEqual(two);
});

test('a string becomes UTF-8, and an encoding that cannot be written is an error', () => {
  expect(kept(`\ufeff${LATIN}<a>é</a>`, compose()).toString()).toBe(
    '\ufeff<?xml version="1.0" encoding="UTF-8"?><a>é</a>',
  );
  const input = latin1('<?xml version="1.0" encoding="ISO-2022-JP"?><a/>');
  expect(thrownBy(() => kept(input, compose())).code).toBe('unsupported-encoding');
  expect(() => filterXmlToBytes('<a/>', compose(), { keepEncodng: true })).toThrow(
    'did you mean "keepEncoding"',
  );
});

test('output goes on streaming after a CDATA section', () => {
  const transform = filterTransform(compose(), KEEP);
  const start = '<?xml version="1.0" encoding="ISO-8859-1"?><a><![CDATA[é]]><b>é</b>';
  transform.write(latin1(start));
  expect(transform.read().toString('latin1')).toBe(start);
});
