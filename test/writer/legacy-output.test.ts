import { createReader, createWriter } from 'staxkit';
import { expect, test } from 'vitest';
import { copyAll } from '../support/filtering.js';
import { latin1, readerAt, thrownBy } from '../support/reading.js';
import { inRoot, written } from '../support/writing.js';

test.each([
  ['windows-1252', '€é語\x81', '\x80\xe9&#35486;&#129;'],
  ['windows-1251', 'Яé', '\xdf&#233;'],
  ['IBM850', 'é€', '\x82&#8364;'],
  ['Shift_JIS', 'ゾ¥①🌱', '\x83\x5d&#165;&#9312;&#127793;'],
  ['EUC-KR', '가똠', '\xb0\xa1&#46624;'],
  ['GBK', '中\ufffd', '\xd6\xd0&#65533;'],
  ['GB18030', '🌱', '\x94\x39\xb4\x37'],
])('%s is declared, and has references for what it lacks', (encoding, text, bytes) => {
  const chunks = [];
  const writer = createWriter({ encoding, sink: (chunk) => chunks.push(chunk) });
  writer.writeStartElement('r');
  writer.writeAttribute('k', text);
  writer.writeCharacters(text);
  writer.close();
  expect(Buffer.concat(chunks)).toEqual(
    latin1(`<?xml version="1.0" encoding="${encoding}"?><r k="${bytes}">${bytes}</r>`),
  );
});

test.each(['windows-1252', 'KOI8-U', 'Shift_JIS', 'EUC-JP', 'cp949', 'GBK', 'GB18030', 'Big5', 'Big5-HKSCS'])(
  'every character that is written in %s reads back',
  (encoding) => {
    let text = '🌱\u{27267}';
    for (let code = 0x20; code <= 0xfffd; code++)
      if (code < 0xd800 || code > 0xdfff) text += String.fromCharCode(code);
    const writer = createWriter({ encoding });
    writer.writeStartElement('r');
    writer.writeCData(text);
    expect(readerAt(writer.toBytes(), 'r').getElementText() === text).toBe(true);
  },
);

test('where no reference can stand, the encoding spells what it has', () => {
  const xml = '<語 語="1"><!--①～--><?語 語?></語>';
  const writer = createWriter({ encoding: 'Shift_JIS' });
  copyAll(createReader(xml), writer);
  expect(written((w) => copyAll(createReader(writer.toBytes()), w))).toContain(xml);
});

test.each(['<語/>', '<a 語=""/>', '<a><!--語--></a>', '<a><?p 語?></a>', '<!DOCTYPE a SYSTEM "語"><a/>'])(
  'a copy of %s is an error, not a "?"',
  (xml) => {
    for (const encoding of ['windows-1251', 'US-ASCII'])
      expect(thrownBy(() => written((w) => copyAll(createReader(xml), w), { encoding })).code).toBe(
        'unencodable-character',
      );
  },
);

test('"?" is written only when the option asks for it', () => {
  const work = (w) => w.writeComment('Я語');
  expect(thrownBy(() => inRoot(work, { encoding: 'cp1251' })).code).toBe('unencodable-character');
  expect(inRoot(work, { encoding: 'cp1251', illegalCharacters: 'replace' })).toContain('<!--Я?-->');
});

test.each(['nonesuch', 'ISO-2022-JP', 'UTF-32'])('%s is refused by name', (encoding) => {
  expect(thrownBy(() => createWriter({ encoding }))).toMatchObject({
    code: 'invalid-option',
    message: expect.stringContaining(encoding),
  });
});
