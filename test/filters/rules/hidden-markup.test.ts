import {
  anonymize,
  compose,
  filterForLog,
  filterXml,
  logFilter,
  prune,
  skipElement,
  verifyFilter,
} from 'staxkit';
import { describe, expect, test } from 'vitest';
import { copyAll, escape, inCData } from '../../support/filtering.js';

const pin = anonymize('//pin');
const SECRET = '<pin>7351</pin>';
const json = (text) => JSON.stringify(text).replace(/[<>&]/g, (c) => `\\u00${c.charCodeAt(0).toString(16)}`);
const latin1 = (text) => Buffer.from(text, 'latin1');

describe('XML under the escapes of URLs or JSON', () => {
  const url = encodeURIComponent;

  test.each([
    url(SECRET),
    url(SECRET).toLowerCase(),
    url(url(SECRET)),
    url(escape(SECRET)),
    url(json(SECRET)),
    json(SECRET),
    json(json(SECRET)),
    json(escape(SECRET)),
    `a=1&amp;xml=${url(SECRET)}`,
    '%3C%70in%3E7351',
    '\\x3cpin\\x3e7351',
  ])('%s is masked, in text, CDATA and attributes', (value) => {
    const around = (middle) => `<r><b>1</b><b>2</b>${middle}<b>3</b></r>`;
    for (const filter of [pin, prune('//pin'), compose(copyAll, pin)]) {
      for (const simd of [true, false]) {
        const run = (middle) => filterXml(around(middle), filter, { simd });
        expect(run(`<b>${value}</b>`)).toBe(around('<b>[*****]</b>'));
        expect(run(`<b>${inCData(value)}</b>`)).toBe(around('<b>[*****]</b>'));
        expect(run(`<b k='${value}'/>`)).toMatch(/<b k=.\[\*{5}\].\/>/);
      }
    }
    verifyFilter(pin, around(`<b k='${value}'>${value}</b>`));
  });

  test('is found by an attribute, by a name that is not ASCII, and inside other inner XML', () => {
    expect(filterXml('<a>%3Cb+pin%3D%227351%22%2F%3E</a>', anonymize('//@pin'))).toBe('<a>[*****]</a>');
    expect(filterXml(`<a>${url('<clé>7351</clé>')}</a>`, anonymize('//clé'))).toBe('<a>[*****]</a>');
    expect(filterXml(`<a>${inCData(`<b>${url(SECRET)}</b><c>1</c>`)}</a>`, pin)).toBe(
      '<a><![CDATA[<b>[*****]</b><c>1</c>]]></a>',
    );
  });

  test.each([url(SECRET), json(SECRET)])('%s is found wherever a piece or other markup cuts it', (value) => {
    for (let cut = 1; cut < value.length; cut++) {
      expect(filterXml(`<a>${value}</a>`, pin, { textPieceSize: cut })).toMatch(/^<a>"?\[\*{5}\]<\/a>$/);
      const [head, tail] = [value.slice(0, cut), value.slice(cut)];
      for (const text of [`${head}<!---->${tail}`, head + inCData(tail), inCData(head) + tail])
        expect(filterXml(`<r><a/><a/><a>${text}</a></r>`, pin)).toMatch(
          /^<r><a\/><a\/><a>[^7]*\[\*{5}\]<\/a><\/r>$/,
        );
    }
  });

  test('is found in long values and in later batches', () => {
    for (const filler of ['x'.repeat(40_000), 'x'.repeat(200_000), `%3Cb%3E${'x'.repeat(1_100_000)}`]) {
      const xml = `<r>${'<a>1</a>'.repeat(9000)}<a>${filler}${url(SECRET)}</a><a k="${filler}${url(SECRET)}"/></r>`;
      const output = filterXml(xml, pin);
      expect(output.includes('7351')).toBe(false);
      expect(output.startsWith(`<r>${'<a>1</a>'.repeat(9000)}<a>`) && output.endsWith('[*****]"/></r>')).toBe(
        true,
      );
    }
  });

  test('is left alone if it holds no name that is sought', () => {
    const xml = `<r k="a%20b%3Cpinned%3E"><a>50%</a><a>C:\\users\\pin\\</a><a>${json('<b>pin</b>')}</a>5%<!---->x</r>`;
    expect(filterXml(xml, pin)).toBe(xml);
    verifyFilter(pin, xml);
  });
});

describe('a name with a gap', () => {
  const rule = anonymize(['//contraseña', '//@contraseña']);

  test.each([
    '<r>&lt;contrase\xf1a>7351&lt;/contrase\xf1a></r>',
    '<r>&lt;a contrase\xf1a="7351"/></r>',
    '<r>&lt;contrase&ntilde;a>7351&lt;/contrase&ntilde;a></r>',
    '<r>&lt;contrase&amp;ntilde;a>7351&lt;/contrase&amp;ntilde;a></r>',
    '<r k="&lt;contrase&ntilde;a>7351"/>',
    '<!DOCTYPE r SYSTEM "r.dtd"><r>&lt;contrase&ntilde;a>7351&lt;/contrase&ntilde;a></r>',
    '<r><contrase\xef\xbf\xbda>7351</contrase\xef\xbf\xbda></r>',
  ])('may be the one that is sought: %j', (xml) => {
    const output = filterXml(latin1(xml), rule, { lenient: true });
    expect(output).toContain('[*****]');
    expect(output).not.toContain('7351');
  });

  test('is not, if the rest of it differs', () => {
    const xml = '<r>&lt;a\ufffdo>1&lt;/a\ufffdo><a\ufffdo>2</a\ufffdo></r>';
    expect(filterXml(xml, rule)).toBe(xml);
  });
});

describe('inner XML that real tags interrupt', () => {
  test.each([
    ['//a/pin', '<r>&lt;a><br/>&lt;pin>7351&lt;/pin><br/>&lt;/a></r>', '<r>&lt;a><br/>#<br/>#</r>'],
    ['/r/a/pin', '<r>&lt;a><b>&lt;pin>7351&lt;/pin></b>&lt;/a></r>', '<r>&lt;a><b>#</b>&lt;/a></r>'],
    ['//pin[2]', '<r>&lt;pin/>&lt;b><br/>&lt;pin>7351&lt;/pin></r>', '<r>#<br/>#</r>'],
    ['//a/*', '<r>&lt;x><a>&lt;b>7351&lt;/b></a></r>', '<r>&lt;x><a>#</a></r>'],
  ])('is masked under %s', (path, xml, masked) => {
    const filter = anonymize([path, '//other']);
    expect(filterXml(xml, filter)).toBe(masked.replaceAll('#', '[*****]'));
    verifyFilter(filter, xml);
  });

  test('does not reach past its element', () => {
    const xml = '<r><x>&lt;a></x><x>&lt;pin>1&lt;/pin></x></r>';
    expect(filterXml(xml, anonymize('//a/pin'))).toBe(xml);
  });
});

test('skipElement looks into inner XML if it is told to', () => {
  const xml = `<fault>Bad: ${escape(`<a>${SECRET}</a>`)}</fault>`;
  const skipped = '<fault>Bad: &lt;a&gt;&lt;/a&gt;</fault>';
  expect(filterXml(xml, skipElement('//pin', { innerXml: true }))).toBe(skipped);
  expect(filterXml(xml, logFilter({ skip: '//pin', innerXml: true }))).toBe(skipped);
  expect(filterXml(xml, skipElement('//pin'))).toBe(xml);
});

test('a lost end tag cannot hide an element from a path of one name', () => {
  expect(filterForLog('<a><u>al<pin>7351</pin></a>', pin).text).toContain('<u>al<pin>[*****]</pin>');
});

test.each([
  String.raw`<![CDATA[{"a":"<Contrase\u00f1a>7351</Contrase\u00f1a>"}]]>`,
  '&lt;Contrase%C3%B1a>7351&lt;/Contrase%C3%B1a>',
  String.raw`<![CDATA[{"a":"<a\n\tpin=\"7351\"/>"}]]>`,
  '&lt;a%20pin="7351"/>',
  '&lt;pin><!--7351-->&lt;/pin>',
])('a secret under a "<" that is not encoded is hidden too: %s', (content) => {
  const filter = anonymize(['//Contraseña', '//pin', '//@pin']);
  const left = content.includes('<!--') ? '&lt;pin>&lt;/pin>' : '[*****]';
  expect(filterXml(`<r>${content}</r>`, filter)).toBe(`<r>${left}</r>`);
  verifyFilter(filter, `<r>${content}</r>`);
});
