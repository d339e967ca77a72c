import * as staxkit from 'staxkit';
import { describe, expect, test } from 'vitest';
import { read, thrownBy } from '../../support/reading.js';

const {
  anonymize,
  compose,
  filterForLog,
  filterXml,
  maxAttributeLength,
  maxCDataLength,
  maxCommentLength,
  maxTextLength,
  prune,
  skipElement,
} = staxkit;
const pin = anonymize('//pin');

describe('anonymize', () => {
  test.each([
    ['<a-1.b:pin xmlns:a-1.b="u">\n7351\n</a-1.b:pin>', '<a-1.b:pin xmlns:a-1.b="u">[*****]</a-1.b:pin>'],
    ['<a-1.b:pin>\n7351\n</a-1.b:pin>', '<a-1.b:pin>[*****]</a-1.b:pin>'],
    [
      '<pins><pin/><city>Oz</city><pin>7351</pin></pins>',
      '<pins><pin/><city>Oz</city><pin>[*****]</pin></pins>',
    ],
    ['<pin>73&amp;51<![CDATA[88]]></pin>', '<pin>[*****]</pin>'],
    ['<pin> <![CDATA[88]]> </pin>', '<pin>[*****]</pin>'],
    [
      '<pin t="own">7351<!-- 7351 --><?p 7351?><d v="7351">7351</d></pin>',
      '<pin t="own">[*****]<!--[*****]--><?p [*****]?><d v="[*****]">[*****]</d></pin>',
    ],
    ['<pin>\n <d xmlns="u"/>\n <pin v="1"/></pin>', '<pin>\n <d xmlns="u"/>\n <pin v="[*****]"/></pin>'],
  ])('%j becomes %j', (xml, expected) => {
    expect(filterForLog(xml, pin)).toMatchObject({ text: expected, status: 'complete' });
  });

  test('leaves the rest of a tag as it was', () => {
    expect(filterXml(`<db note="a>b" pin="7351" key = 'zq9'/>`, anonymize(['//@pin', '//@key']))).toBe(
      `<db note="a>b" pin="[*****]" key = '[*****]'/>`,
    );
  });

  test('drops the internal subset, and writes out what came from it', () => {
    const xml =
      '<!DOCTYPE r SYSTEM "r.dtd" [<!ENTITY s "<pin>7351</pin>"><!ENTITY c "Oz"><!ATTLIST r k CDATA "d" pin CDATA "7351">]><r>&s;&c;</r>';
    for (const replaceEntities of [true, false]) {
      expect(filterXml(xml, anonymize(['//pin', '//@pin']), { replaceEntities })).toBe(
        '<!DOCTYPE r SYSTEM "r.dtd"><r k="d" pin="[*****]"><pin>[*****]</pin>Oz</r>',
      );
    }
  });

  test('gives a function the whole value, and escapes what it returns', () => {
    const lastFour = anonymize(['//card', '//@card'], { mask: (value) => `<'"&${value.slice(-4)}` });
    const xml = `<r card='55556666'><card>41111111&#50;2<![CDATA[33]]></card></r>`;
    expect(read(filterXml(xml, lastFour, { textPieceSize: 3 }))).toEqual([
      `<r card=<'"&6666>`,
      '<card>',
      `"<'"&2233"`,
      '</card>',
      '</r>',
    ]);
  });

  test('never shows a function a value that is cut short, or too long to hold', () => {
    const same = anonymize('//a', { mask: (value) => value });
    expect(filterForLog('<a>73<![CDATA[51]]><', same).text).not.toMatch(/73|51/);
    expect(filterXml(`<a>${'7'.repeat(100_000)}</a>`, same)).toBe('<a>[*****]</a>');
  });

  test('a mask cannot break out of a comment or an instruction', () => {
    expect(read(filterXml('<a><!--x--><?p x?></a>', anonymize('a', { mask: '--><b/>?><b/>-' }))).length).toBe(
      4,
    );
  });

  test('a function does not show what another rule hides', () => {
    const filter = compose(anonymize('//card', { mask: (value) => value.slice(-4) }), anonymize('//cvv'));
    expect(filterXml('<card><n>41112222</n><cvv>735</cvv></card>', filter)).toBe(
      '<card><n>2222</n><cvv>[*****]</cvv></card>',
    );
  });

  test('except is an allow-list', () => {
    const filter = anonymize('/*', { except: ['//OrderId', '//@id'], mask: '#' });
    expect(filterXml('<r><OrderId k="1">2<b>3</b></OrderId><c id="4" k="5">6</c></r>', filter)).toBe(
      '<r><OrderId k="1">2<b>3</b></OrderId><c id="4" k="#">#</c></r>',
    );
  });

  test('except lifts only its own rule, and only once it is sure to match', () => {
    expect(
      filterXml('<r><id>1</id></r>', compose(anonymize('/*', { except: '//id' }), anonymize('//id'))),
    ).toBe('<r><id>[*****]</id></r>');
    const open = anonymize('/*', { except: ["//e[k='city']/v"], mask: '#' });
    expect(filterXml('<e><v>1</v><k>city</k><v>2</v></e>', open)).toBe('<e><v>#</v><k>#</k><v>2</v></e>');
  });

  test('refuses an option that it does not know', () => {
    expect(thrownBy(() => anonymize('a', { exept: 'b' })).message).toContain('did you mean "except"');
  });
});

describe('removal', () => {
  test('skipElement takes the tags too, and may take the root', () => {
    expect(filterXml('<r>1<a><a/>x</a>2<a/></r>', skipElement('//a'))).toBe('<r>12</r>');
    expect(filterXml('<!--c--><a/>', skipElement('/a'))).toBe('<!--c-->');
  });

  test('prune leaves a marker, unless the element was written empty', () => {
    expect(filterXml('<r><a k="1"><b/>x</a><a/></r>', prune('//a'))).toBe(
      '<r><a k="1"><!-- [SUBTREE REMOVED] --></a><a/></r>',
    );
  });

  test('texts that come together do not make "]]>" or lose a line', () => {
    expect(read(filterXml('<r>]]<a/>>\r<a/>\n</r>', skipElement('a')))[1]).toBe('"]]>\n\n"');
  });

  test('in one pass removal wins, markers are not cut, and paths see the input', () => {
    const filter = compose(
      skipElement('/r/a[1]'),
      anonymize(['/r/a[2]', '//b']),
      prune('//b'),
      maxTextLength(1),
      maxCommentLength(1),
    );
    expect(filterXml('<r><a>1</a><a>22</a><a>33</a><b>4</b></r>', filter)).toBe(
      '<r><a>[*****]</a><a>3...[TRUNCATED BY 1]</a><b><!-- [SUBTREE REMOVED] --></b></r>',
    );
  });
});

describe('caps', () => {
  test.each([
    ['a&amp;b', 'a&amp;...[TRUNCATED BY 1]'],
    ['a🌱b', 'a🌱...[TRUNCATED BY 1]'],
    ['a\r\nb\r\n&#x1F331;', 'a\r\n...[TRUNCATED BY 3]'],
    ['&lt;🌱', '&lt;🌱'],
    ['<![CDATA[long]]>', '<![CDATA[long]]>'],
  ])('maxTextLength(2) makes %j into %j, in pieces too', (text, expected) => {
    for (const textPieceSize of [undefined, 1, 3])
      expect(filterXml(`<a>${text}</a>`, maxTextLength(2), { textPieceSize })).toBe(`<a>${expected}</a>`);
  });

  test.each([true, false])('a long text is counted exactly (kernel %s)', (simd) => {
    const unit = 'ab é🌱&amp;&#x41;&#00000000065;\r\n';
    const xml = `<a>${unit.repeat(20_000)}<![CDATA[${'é&amp;\r\n'.repeat(20_000)}]]></a>`;
    expect(filterXml(xml, compose(maxTextLength(2), maxCDataLength(1)), { simd })).toBe(
      '<a>ab...[TRUNCATED BY 179998]<![CDATA[é...[TRUNCATED BY 139999]]]></a>',
    );
  });

  test('text from entities, attributes and comments are capped alike', () => {
    const xml =
      '<!DOCTYPE a [<!ENTITY e "🌱🌱"><!ATTLIST a d CDATA "long">]><a xmlns="urn:long" k="&lt;bc">&e;🌱<!--a-b--></a>';
    const events = read(
      filterXml(xml, compose(maxTextLength(2), maxAttributeLength(2), maxCommentLength(2))),
    );
    expect(events.slice(1)).toEqual([
      '<a k=<b...[TRUNCATED BY 1] d=lo...[TRUNCATED BY 2]>',
      '"🌱🌱...[TRUNCATED BY 1]"',
      'comment:a-...[TRUNCATED BY 1]',
      '</a>',
    ]);
  });

  test('a length must be a whole number', () => {
    for (const length of [-1, 1.5, NaN, '5', undefined])
      expect(thrownBy(() => maxTextLength(length)).code).toBe('invalid-option');
  });
});
