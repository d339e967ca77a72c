import fc from 'fast-check';
import {
  anonymize,
  compose,
  filterForLog,
  filterXml,
  maskPattern,
  maxAttributeLength,
  maxDocumentLength,
  maxTextLength,
  verifyFilter,
} from 'staxkit';
import { expect, test } from 'vitest';
import { copyAll } from '../support/filtering.js';
import { readerAt, thrownBy } from '../support/reading.js';

const card = maskPattern(/\b\d{16}\b/);
const CARD = '4111222233334444';

test('matches are masked in text, attributes, comments and instructions', () => {
  expect(filterXml(`<a k='x ${CARD}'>1 ${CARD} ${CARD}<b><!--${CARD}--><?p ${CARD}?></b></a>`, card)).toBe(
    `<a k='x [*****]'>1 [*****] [*****]<b><!--[*****]--><?p [*****]?></b></a>`,
  );
});

test('a match is found across references, CDATA borders and comments', () => {
  expect(filterXml('<a>x 41&#49;1<![CDATA[2222]]><!--c-->33334444 y</a>', card)).toBe(
    '<a>x [*****]<![CDATA[]]> y</a>',
  );
});

test('a long text gives what one search of all of it gives', () => {
  const part = fc.constantFrom(CARD, ' ', '7', 'é'.repeat(9000), `${CARD} `.repeat(1500), '&amp;');
  fc.assert(
    fc.property(
      fc.array(part, { maxLength: 30 }),
      fc.constantFrom(11, 1000, 65_536),
      (parts, textPieceSize) => {
        const text = parts.join('');
        const value = readerAt(filterXml(`<a>${text}</a>`, card, { textPieceSize }), 'a').getElementText();
        expect(value === text.replaceAll('&amp;', '&').replace(/\b\d{16}\b/g, '[*****]')).toBe(true);
      },
    ),
    { numRuns: 40 },
  );
});

test('no cap cuts a match first, wherever it stands', () => {
  const xml = `<a k="${CARD}">${CARD}${' '.repeat(50)}</a>`;
  for (const cap of [
    maxTextLength(9),
    maxAttributeLength(9),
    maxDocumentLength(50),
    compose(maxTextLength(9), copyAll),
  ]) {
    expect(filterXml(xml, compose(cap, copyAll, compose(card)))).toMatch(
      /^<a k="\[\*{5}\]">\[\*{5}\] +(\.{3}\[TRUNCATED BY 48\]|<!-- \[TRUNCATED\] -->)?<\/a>$/,
    );
  }
});

test('text that the input breaks off in is not written', () => {
  for (const filter of [card, compose(copyAll, card)])
    expect(filterForLog('<a>41112222<![CDATA[3333]]><![CDATA[44', filter).text).toBe(
      '<a><!-- [MALFORMED XML: unexpected-end at 1:39] --></a>',
    );
});

test('a function gets each match, and the flags of the pattern hold', () => {
  expect(filterXml('<a>xKEY1 key2</a>', maskPattern(/key\d|q*/iy, { mask: (match) => match.at(-1) }))).toBe(
    '<a>x1 2</a>',
  );
});

test('the internal subset is dropped', () => {
  expect(filterXml(`<!DOCTYPE a [<!ENTITY c "${CARD}">]><a>&c;</a>`, card)).toBe(
    '<!DOCTYPE a><a>[*****]</a>',
  );
});

test('neighbouring patterns mask all that any of them matches in the input, also across pieces', () => {
  const filter = compose(
    maskPattern(/\d{9}/, { mask: (match) => match.slice(-2) }),
    maskPattern(/\d{4}-\d{5}/),
  );
  expect(filterXml('<r k="7351-123456789">123456789</r>', filter)).toBe('<r k="[*****]">89</r>');
  const long = filterXml(`<r>${'7351-123456789 '.repeat(20_000)}</r>`, filter, { textPieceSize: 7 });
  expect(long === `<r>${'[*****] '.repeat(20_000)}</r>`).toBe(true);
});

test('a pattern does not spoil the key of a rule next to it', () => {
  const filter = compose(maskPattern(/pin/, { mask: '#' }), anonymize("//e[k='pin']/v"));
  expect(filterXml('<e><k>pin</k><v>7351</v></e>', filter)).toBe('<e><k>#</k><v>[*****]</v></e>');
});

test('a string is taken as an expression', () => {
  expect(filterXml(`<a>card ${CARD}</a>`, maskPattern('\\d{16}'))).toBe('<a>card [*****]</a>');
  expect(thrownBy(() => maskPattern('(')).code).toBe('invalid-option');
});

test('a match is found across chunks when text is coalesced', () => {
  const xml = `<r>${'<a>1</a>'.repeat(20)}<a>card ${CARD.slice(0, 8)}<![CDATA[${CARD.slice(8)}]]></a></r>`;
  verifyFilter(card, xml, { coalescing: true });
  expect(filterXml(xml, card, { coalescing: true })).toBe(xml.replace(/card .*\]>/, 'card [*****]'));
});
