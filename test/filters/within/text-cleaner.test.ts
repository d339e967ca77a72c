import * as staxkit from 'staxkit';
import { describe, expect, test } from 'vitest';
import { copyAll, logOfChunks } from '../../support/filtering.js';

const { anonymize, compose, filterForLog } = staxkit;
const RULES = anonymize(['/a/pin', '//Token', '//@password', "//p[@name='pin']", "//e[k='pin']/v"], {
  mask: '#',
});
const log = (text, filter = RULES, options = {}) =>
  filterForLog(text, filter, { within: 'text', maxLength: Infinity, ...options });
const clean = (text, filter) => log(text, filter).text;
/** `⟦secret⟧` marks what has to become the mask. */
const hides = (marked, filter) =>
  expect(clean(marked.replace(/[⟦⟧]/g, ''), filter)).toBe(marked.replace(/⟦[^]*?⟧/g, '#'));
const lines = (size) => 'INFO nothing to see on this line\n'.repeat(Math.ceil(size / 33));
const DOCUMENT = '<a><pin>⟦7351⟧</pin><b><pin>1</pin></b></a>';

describe('an exception in a broken message', () => {
  const card = anonymize(['//card', '//pin'], { except: ['//brand', '//@id', '//note/text()'], mask: '#' });

  test.each([
    'A <card><brand>VI</brand><num>⟦1⟧</num>',
    'A <card><brand k="1"><a>VI</a></brand><b id="1" k="⟦2⟧"/><note>n</note>',
    'A &lt;card&gt;&lt;brand&gt;VI&lt;/brand&gt;',
  ])('lifts the mask from what is whole on its line: %j', (text) => {
    expect(clean(text.replace(/[⟦⟧]/g, ''), card)).toContain('VI');
    if (!text.includes('&lt;')) hides(text, card);
  });

  test.each([
    'A <card><brand>VI\nB <num>7351</num></card>\n',
    'A <card><brand>VI\nB 7351</pin>\nA </brand></card>\n<a>',
    'A <card><note>n\nB 7351</pin></card>\n',
    'A <card><b id="1\nB 7351</pin></card>\n',
    'A <pin>7351\nB 12</brand>\n',
  ])("shows nothing of another line's: %j", (text) => {
    const cleaned = clean(text, card);
    expect(cleaned).not.toContain('7351');
    expect(cleaned.match(/<\/?\w+/g)).toEqual(text.match(/<\/?\w+/g));
  });
});

test('a key in a fragment reaches its value past comments and blank lines', () => {
  for (const gap of ['<!-- c -->', '\n \n\n', '\n<!-- c -->\n'])
    hides(`<key>Password</key>${gap}<string>⟦7351⟧</string>\n`, staxkit.maskSecrets({ mask: '#' }));
});

test('what only starts like a tag does not use up the search for whole messages', () => {
  const noise = 'INFO got <Response [200]>\n'.repeat(3000);
  hides(`${noise}${DOCUMENT}\n${noise}`);
});

test('the cap holds for bytes that become U+FFFD', () => {
  const { text, status } = log(Buffer.alloc(90, 0xe9), RULES, { maxLength: 100 });
  expect([text, status]).toEqual([`${'\ufffd'.repeat(29)}[TRUNCATED]`, 'truncated']);
});

describe('whole messages', () => {
  test.each([
    `sent ${DOCUMENT} in 5 ms\r\nand ${DOCUMENT}${DOCUMENT}`,
    `body=<?xml version="1.0"?>\n<!-- c -->\n${DOCUMENT}\n`,
    '<a>\n  <a/>\n  <a></a>\n  <pin>⟦73\n51⟧</pin>\n</a>',
    'é <db password="⟦x>y⟧"/> ü',
    'Request<a><pin>⟦1⟧</pin></a>',
  ])('are filtered, and the rest stays: %j', (text) => hides(text));

  test.each([
    'took < 5ms, a <b and c> d, x<y',
    'List<String> names, Map<String, List<Token>> all, Optional<Token>',
    'at com.x.Foo.<init>(Foo.java:1)\n at Object.<anonymous> (a.js:1)',
    'File "<stdin>", line 1, in <module>\n',
    'std::vector<int> v; From: Al <al@example.com> <13>Dec 19 <- -> =>',
  ])('%j is no XML, hides nothing and shifts no path', (code) => {
    hides(`${code} ${DOCUMENT} ${code}`);
    hides(`${code} <r><id>1</id><n>⟦Al⟧</n></r> ok`, anonymize('/*', { except: '/r/id', mask: '#' }));
  });

  test('each has a state, a cap and a layout of its own', () => {
    const numbered = staxkit.defineFilter(() => {
      let count = 0;
      return (reader, writer) => {
        for (const type of reader) {
          writer.copyEventFromReader(reader);
          if (type === staxkit.EventType.START_ELEMENT) writer.writeAttribute('n', String(++count));
        }
      };
    });
    const filter = compose(numbered, staxkit.maxTextLength(2), staxkit.compact());
    const out = '<a n="1"><b n="2">ab...[TRUNCATED BY 1]</b></a>';
    expect(clean('first <a>\n <b>abc</b>\n</a>\nsecond <a><b>abc</b></a>\n', filter)).toBe(
      `first ${out}\nsecond ${out}\n`,
    );
  });

  test('a pattern does not reach the text around them', () => {
    hides('1234 <a>⟦1234⟧</a> 1234', staxkit.maskPattern(/\d{4}/, { mask: '#' }));
  });
});

describe('broken messages', () => {
  test.each([
    ['a prefix on each line', 'I R&D <a>\r\nI <3 <pin>⟦73\r\nI 51⟧</pin>\r\nI ]]> </a>\r\nI done'],
    ['a tag in the prefix', '<main> <a>\n<main> <pin>⟦1⟧</pin>\n<main> </a>\n<main> done'],
    ['a prefix in a tag', 'I <db\nI >> password="⟦x⟧"\nI <main> b=\'1\'\nI /> done'],
    ['two threads', '1 <a>\n2 <b>\n1 <pin>\n</b>⟦\n1 7351⟧</pin>\n1 </a> done'],
    ['a cut in a secret', 'I <a><pin>⟦73\nI next⟧\n'],
    ['a cut before the next message', 'I <x><y>te\nI <a><pin>⟦1⟧</pin></a> done'],
    ['a cut in a value', 'I <db password="⟦ab\nI ⟧<a><pin>⟦1⟧</pin></a>'],
    ['a cut in another value', 'I <db user="al\nI <db password="⟦x⟧"/> "'],
    ['a lost end tag', '<a><pin>⟦73⟧</a>⟦51⟧'],
    ['a lost start', '⟦I ...73\nI 51⟧</pin><b>x</b></a> done'],
    ['a lost root', '<pin>⟦1⟧</pin>\nI <b><c/></b>\nI </a> done'],
    ['a lost start before a child', '<d><x>⟦1⟧</x></d></Token> done'],
    ['a lost key', 'k><v>⟦1⟧</v></e>'],
    ['a start lost in a tag', 'I ...sword="⟦x⟧" b="1"/> name="pin">⟦1⟧</p> done'],
    ['backslashes', String.raw`m="<a k=\"v\">\n<pin>⟦1⟧<\/pin><db password=\\\"⟦x⟧\\\"\/></a>" ok`],
    [
      'the escapes of JSON',
      String.raw`\u003ca\u003e\u003cpin k\u003d\u0027v\u0027\u003e⟦1⟧\u003c/pin\u003e ok`,
    ],
    ['those of URLs', 'GET /?q=%3Cs%3AToken+k%3D%22v%22%3E⟦1⟧%3C%2Fs%3AToken%3E&b=1'],
    [
      'those of XML',
      'got &lt;Token&gt;⟦1⟧&lt;/Token&gt; &amp;lt;db password=&amp;quot;⟦x⟧&amp;quot;/&amp;gt;',
    ],
    ['those of CSV', '1,"<db password=""⟦x⟧"" b=""""/>",2'],
    ['attributes that XML forbids', '<db password=⟦x⟧ password="⟦y⟧" xmlns:p="" a:b:c="1">'],
    ['an end tag in CDATA', 'I <Token>⟦<![CDATA[</Token>]]>7351⟧'],
    ['a secret that looks like code', '<n>Bob<Token>⟦ 7351⟧'],
  ])('%s', (_, text) => hides(text));

  test('what the DOCTYPE of one declares is removed', () => {
    expect(clean('<!DOCTYPE a [<!ENTITY s "73>51">]><a><pin>&s;')).toBe(
      '<!DOCTYPE a [[DECLARATION REMOVED]]><a><pin>#',
    );
  });

  test('an escaped tag in a secret is a part of it', () => {
    expect(clean('I <Token>73&lt;x51>')).toBe('I <Token>#');
  });

  test('elements are pruned and skipped, and a function gets them too', () => {
    const filter = compose(copyAll, staxkit.prune('//p'), staxkit.skipElement('//s'));
    expect(clean('I <r><p>1<q/></p>\nI <s>2</s>\nI <p>3', filter)).toBe(
      'I <r><p><!-- [SUBTREE REMOVED] --></p>\nI \nI <p><!-- [SUBTREE REMOVED] -->',
    );
  });

  test('caps and layout reach the whole elements after one, and not the text', () => {
    const filter = compose(staxkit.maxTextLength(2), staxkit.compact());
    expect(clean('<main> some text\nmore <a> <b>abc</b> </a> text\n', filter)).toBe(
      '<main> some text\nmore <a><b>ab...[TRUNCATED BY 1]</b></a> text\n',
    );
  });
});

describe('bounds', () => {
  test('an element without an end tag hides 64 KiB of lines, and then the search goes on', () => {
    const text = clean(`<Token>73\n${lines(100_000)}<a><pin>1</pin><b><pin>2</pin></b></a>`);
    expect(text).toMatch(/^<Token>#\nINFO[^#]*<a><pin>#<\/pin><b><pin>2</);
    expect(Math.round((100_000 - text.length) / 1024)).toBe(64);
  });

  test('its own line, base64, indented tags and a root that ends do not count', () => {
    hides(`<Token>⟦${'x '.repeat(1_500_000)}⟧</Token> ok`);
    hides(`<Token>⟦\n${`${'A'.repeat(76)}\n`.repeat(30_000)}⟧</Token> ok`);
    hides(`<a>\n${`  <b>${'x '.repeat(100)}</b>\n`.repeat(6000)}  <pin>⟦1⟧</pin>`);
    hides(`I <a>\n${lines(200_000)}I <pin>⟦1⟧</pin>\n${lines(10_000)}I </a>`);
  });

  test('an end tag without a start tag hides its line and 8 KiB', () => {
    const text = clean(`${lines(20_000)}51</Token> ok`);
    expect(text).toMatch(/line\n#<\/Token> ok$/);
    expect(Math.round((20_000 - text.length) / 1024)).toBe(8);
    hides(`${lines(100)}⟦${'x'.repeat(100_000)}⟧</Token>`);
  });

  test.each([
    ['a tag', `<db password="${'z'.repeat(1_200_000)}"/>`],
    [
      'a nesting',
      `${Array.from({ length: 1100 }, (_, i) => `<e${i}>`).join('')}<Token>${'z'.repeat(1_200_000)}`,
    ],
  ])('%s that is too large is left out', (_, xml) => {
    const { text, status } = log(`before ${xml}\nafter <Token>1</Token>`);
    expect([text.replace(/<e\d+>/g, ''), status]).toEqual([
      'before [TOO LARGE TO FILTER]\nafter <Token>#</Token>',
      'truncated',
    ]);
  });

  test('a tag on every line is not too deep', () => {
    hides(`${'<INFO> x\n'.repeat(3000)}<a><pin>⟦1⟧</pin></a>`);
  });

  test('maxLength cuts between characters', () => {
    expect(log('é'.repeat(20), RULES, { maxLength: 16 })).toMatchObject({
      text: 'éé[TRUNCATED]',
      status: 'truncated',
    });
  });

  test('the chunks make no difference in a text that is longer than all that is held', () => {
    const block = `${lines(9000)}I <a><pin>1</pin></a> 2</Token>\n${lines(3000)}I <x>\nI <Token>3\n${lines(80_000)}`;
    const bytes = Buffer.from(block.repeat(40));
    const expected = clean(block).repeat(40);
    for (const size of [4093, 700_001]) {
      const chunks = [];
      for (let at = 0; at < bytes.length; at += size) chunks.push(bytes.subarray(at, at + size));
      const { text } = logOfChunks(chunks, RULES, { within: 'text', maxLength: Infinity });
      expect([text.length, text === expected]).toEqual([expected.length, true]);
    }
  });
});

test('UTF-16, and an encoding that is given, are decoded', () => {
  expect(clean(Buffer.from('\ufeffé <Token>1</Token>', 'utf16le'))).toBe('é <Token>#</Token>');
  expect(log(Buffer.from('é <Token>1', 'latin1'), RULES, { encoding: 'latin1' }).text).toBe('é <Token>#');
  expect(log(Buffer.from('<Token>1'), RULES, { encoding: 'nope' })).toMatchObject({
    text: '[FILTER FAILED]',
  });
});

test('a filter that throws costs only its message, and its error is not passed on', () => {
  const filter = anonymize('//n', { mask: (value) => String(JSON.parse(value)) });
  for (const broken of ['', '\nI <b/>']) {
    const { text, status, error } = log(`1 <a>${broken}<n>zq9</n></a> 2 <a><n>5</n></a>`, filter);
    expect(text).toMatch(/^1 (<a>\nI <b\/><n>)?\[FILTER FAILED\] 2 <a><n>5<\/n><\/a>$/);
    expect([status, error.message]).toEqual(['failed', 'A filter threw a SyntaxError']);
  }
});

test('what is no input or no filter does not throw, and a wrong option does', () => {
  expect([log(undefined).status, log('x', null).status, log([5]).status]).toEqual([
    'failed',
    'failed',
    'failed',
  ]);
  expect(() => log('', RULES, { within: 'txt' })).toThrow('did you mean "text"');
});

test.each([
  'at Shop.Auth.<Token>d__4.MoveNext()',
  'at Shop.Auth+<>c.<Token>b__0_0()',
  'at Program.<<Main>$>g__Local|0_0() <Token>k__BackingField',
  'at Program.<Token>$(String[] args)',
])('a name from the C# compiler hides no later lines: %s', (frame) => hides(`${frame}\nINFO next\n`));

test("rsyslog's escapes of line ends and tabs are blanks in a tag", () => {
  hides('<c port="1"#012#011password="⟦x⟧"/> <c#015#012password="⟦x⟧"#012/>');
});
