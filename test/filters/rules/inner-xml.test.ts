import { anonymize, compose, filterXml, maxTextLength, prune } from 'staxkit';
import { expect, test } from 'vitest';
import { escape, inCData } from '../../support/filtering.js';
import { readerAt } from '../../support/reading.js';

const pin = anonymize('//pin');
const valueOf = (content, filter = pin) =>
  readerAt(filterXml(`<arg>${content}</arg>`, filter), 'arg').getElementText();

test('escaped XML is masked inside, and stays escaped', () => {
  expect(filterXml('<arg>&lt;pin>7351&lt;/pin></arg>', pin)).toBe(
    '<arg>&lt;pin&gt;[*****]&lt;/pin&gt;</arg>',
  );
});

test('XML in CDATA is masked inside, and stays in CDATA', () => {
  expect(filterXml('<arg>\n <![CDATA[<pin>7351</pin>]]>\n</arg>', pin)).toBe(
    '<arg>\n <![CDATA[<pin>[*****]</pin>]]>\n</arg>',
  );
});

test('XML in an attribute is masked inside', () => {
  expect(filterXml('<a k="&lt;pin>7351&lt;/pin>" j="&lt;pin>7351"/>', pin)).toBe(
    '<a k="&lt;pin&gt;[*****]&lt;/pin&gt;" j="[*****]"/>',
  );
});

test('all else in the inner document stays as it was written', () => {
  const inner = (secret) =>
    `\n<?xml version="1.0" encoding="utf-16"?><r k = 'a'>&nbsp;R&D<z:pin>${secret}</z:pin></r>`;
  expect(valueOf(escape(inner('7351')))).toBe(inner('[*****]'));
});

test('a path runs on through it', () => {
  expect(
    valueOf(escape('<a><b>1</b></a><b k="2">3</b>'), anonymize(['/arg/a/b', '/arg/b/@k'], { mask: '#' })),
  ).toBe('<a><b>#</b></a><b k="#">3</b>');
  expect(
    valueOf(
      escape('<e><k>a</k><v>1</v></e><e><k>pin</k><v>2</v></e>'),
      anonymize("//e[k='pin']/v", { mask: '#' }),
    ),
  ).toBe('<e><k>a</k><v>1</v></e><e><k>pin</k><v>#</v></e>');
  expect(valueOf(inCData('<a><b>1</b></a>'), prune('/arg/*'))).toBe('<a><!-- [SUBTREE REMOVED] --></a>');
});

test('it is found across CDATA borders and comments, and however its name is spelled', () => {
  for (const content of [
    '&lt;p<![CDATA[in>73]]>5<!--x-->1&lt;/pin>',
    '&#60;&#112;in>7351&#x3c;/pin>',
    escape('<a>&lt;&#112;in>7351&lt;/p&#105;n></a>'),
    escape('<a>&lt;p<![CDATA[in>7351</p]]>in></a>'),
  ]) {
    expect(valueOf(content)).toMatch(/pin(>|&gt;)\[\*{5}\]/);
  }
});

test('it is read four levels deep, and deeper than that masked whole', () => {
  const wrapped = (levels, text, wrap) =>
    levels === 0 ? text : `<w>${wrap(wrapped(levels - 1, text, wrap))}</w>`;
  const unwrap = (xml, levels) =>
    levels === 0 ? xml : unwrap(readerAt(xml, 'w').getElementText(), levels - 1);
  for (const wrap of [escape, inCData]) {
    expect(unwrap(filterXml(wrapped(4, '<pin>7351</pin>', wrap), pin), 4)).toBe('<pin>[*****]</pin>');
    for (const levels of [5, 12])
      expect(unwrap(filterXml(wrapped(levels, '<pin>7351</pin>', wrap), pin), 5)).toBe('[*****]');
  }
});

test('if it is broken and holds a name that a rule looks for, the whole value is masked', () => {
  expect(valueOf(escape('<a>open<pin>7351</a>'))).toBe('[*****]');
  expect(valueOf(escape('<a k="1" pin = "7351">'), anonymize('//@pin'))).toBe('[*****]');
  expect(filterXml('<r><arg>&lt;pin>7<b k="3"/>5</arg><c>1</c></r>', pin)).toBe(
    '<r><arg>[*****]<b k="[*****]"/>[*****]</arg><c>1</c></r>',
  );
});

test('text that only looks like markup is left as it is', () => {
  const html =
    '&lt;p>shopping&lt;br>a pin &lt;pinned> &lt;a href="/x?pin=1">&amp;#8217;<![CDATA[<hr>]]><!--c-->1 &lt; 2';
  expect(filterXml(`<arg>${html}</arg>`, anonymize(['//pin', '//@pin']))).toBe(`<arg>${html}</arg>`);
});

test('an ampersand at the end of a piece may start markup that is escaped twice', () => {
  const xml = `<a>R&amp;D ${escape(escape('<pin>7351</pin>'))}</a>`;
  for (let textPieceSize = 1; textPieceSize < 30; textPieceSize++)
    expect(filterXml(xml, pin, { textPieceSize })).toMatch(
      /^<a>R&amp;(amp;)?D &amp;lt;pin&amp;gt;\[\*{5}\]&amp;lt;\/pin&amp;gt;<\/a>$/,
    );
});

test('a long text with ampersands and no markup is copied as it is', () => {
  const xml = `<a>${'1 > 0 &amp; é'.repeat(200_000)}</a>`;
  expect(filterXml(xml, pin) === xml).toBe(true);
});

test('innerXml: false leaves it alone', () => {
  expect(
    valueOf(
      escape('<pin>1</pin><key>2</key>'),
      compose(anonymize('//pin', { innerXml: false }), anonymize('//key')),
    ),
  ).toBe('<pin>1</pin><key>[*****]</key>');
});

test('a cap in the same pass counts the masked text', () => {
  expect(valueOf(escape('<pin>7351735173517351</pin>'), compose(maxTextLength(12), pin))).toBe(
    '<pin>[*****]...[TRUNCATED BY 6]',
  );
});

const filler = '<row k="é">text</row>'.repeat(70_000);

test.each([escape, inCData])('a value too long to hold is filtered as it comes (%#)', (wrap) => {
  const inner = (secret) => `<r><pin>${secret}</pin>${filler}<pin>${secret}</pin></r>`;
  expect(valueOf(wrap(inner('7351'))) === inner('[*****]')).toBe(true);
  expect(valueOf(wrap(`<r>${filler}</r>`), anonymize('/arg/r/pin')) === `<r>${filler}</r>`).toBe(true);
});

test('a long value that is broken is passed on, up to the part that holds a name', () => {
  const broken = `<p><br></p>${filler}`;
  expect(valueOf(escape(broken)) === broken).toBe(true);
  for (const inner of [`${broken}<pin>7351</pin>${filler}7351`, `<r>${filler}<pin>7351<7351${filler}7351`]) {
    const value = valueOf(escape(inner));
    expect([
      value.includes('7351'),
      value.endsWith('[*****]'),
      value.startsWith(inner.slice(0, 1e5)),
    ]).toEqual([false, true, true]);
  }
});

test.each([
  ['//pin', '<p&#105;n>&#160;7351', {}],
  ['//pin', '<pi&#x6E;>&#x2019;7351', {}],
  ['//pin', '<p&#55296;in>7351', {}],
  ['//clé', '<cl&#233;>7351', {}],
  ['//key', '<&#x212A;ey>7351', { ignoreCase: true }],
])('%s is found where a reference spells it: %s', (path, inner, options) => {
  expect(valueOf(escape(inner), anonymize(path, options))).toBe('[*****]');
});

test('references in prose are no sign of a name', () => {
  expect(valueOf(escape('<p>It&#x2019;s&#160;<br>here'))).toBe('<p>It&#x2019;s&#160;<br>here');
});
