import { inspect } from 'node:util';
import fc from 'fast-check';
import * as staxkit from 'staxkit';
import { expect, test } from 'vitest';
import { chunkSizes } from '../support/documents.js';
import { copyAll, escape, inCData, logOfChunks } from '../support/filtering.js';
import { cut, outcome, utf8 } from '../support/reading.js';

const { anonymize, compose, filterForLog } = staxkit;
const pin = anonymize(['//pin', '//@pin']);
const everything = (result) =>
  inspect(result, { depth: 5, showHidden: true, maxStringLength: null }).replace(/^\s+at .*$/gm, '');

test('broken input gives what was filtered, a marker and the end tags', () => {
  expect(filterForLog('<r><a>1</a><pin>7351', pin)).toMatchObject({
    text: '<r><a>1</a><pin><!-- [MALFORMED XML: unexpected-end at 1:21] --></pin></r>',
    status: 'malformed',
    error: { code: 'unexpected-end', line: 1, column: 21 },
  });
  expect(filterForLog('<r pin="73', pin).text).toBe('<!-- [MALFORMED XML: unexpected-end at 1:11] -->');
  expect(filterForLog('{"pin":7351}', pin).text).toBe('<!-- [MALFORMED XML: text-outside-root at 1:1] -->');
});

test.each(['</b>', '<b xmlns:p=""/>'])(
  'a text that is held before the faulty tag %s is left out, whole or fed',
  (tag) => {
    const xml = `<a>&lt;x>${tag}`;
    for (const filter of [pin, staxkit.maskPattern(/y/)]) {
      for (const chunks of [[xml], cut(xml)]) expect(logOfChunks(chunks, filter).text).toMatch(/^<a><!--/);
    }
  },
);

test('the marker passes no later stage, and the text before it does', () => {
  expect(filterForLog('<r>text<', compose(copyAll, staxkit.stripComments())).text).toBe(
    '<r>text<!-- [MALFORMED XML: unexpected-end at 1:9] --></r>',
  );
});

const malformed = (fault) => `<!-- [MALFORMED XML: ${fault}] -->`;

test.each([
  ['<pin>73&zq9;</pin>', true, '<pin>[*****]</pin>'],
  ['<pin>73&zq9;</pin>', false, `<pin>${malformed('undeclared-entity at 1:8')}</pin>`],
  ['<pin>73<zq9</pin>', true, `<pin>[*****]${malformed('malformed-tag at 1:12')}</pin>`],
  ['<pin>73<zq9</pin>', false, `<pin>[*****]${malformed('malformed-tag at 1:12')}</pin>`],
  ['<pin>73<zq9:a/></pin>', false, `<pin>[*****]${malformed('undeclared-prefix at 1:8')}</pin>`],
  ['<r pin="7" zq9="" zq9=""/>', true, malformed('duplicate-attribute at 1:19')],
  ['<r pin="7" zq9="" zq9=""/>', false, malformed('duplicate-attribute at 1:19')],
])('nothing of %j is in the text, the error or a warning (lenient: %s)', (xml, lenient, text) => {
  const result = filterForLog(xml, pin, { lenient });
  expect(result.text).toBe(text);
  expect(everything(result)).not.toContain('zq9');
});

test('every tolerance is on, each that was used is listed once, and the text is well-formed', () => {
  const { text, status, warnings } = filterForLog(
    Buffer.from(' <?xml version="1.0" encoding="utf-16"?><a>&nbsp; & & \x01\xff</a>', 'latin1'),
    pin,
  );
  expect([text, status]).toEqual([
    '<?xml version="1.0" encoding="UTF-8"?><a>&amp;nbsp; &amp; &amp; \ufffd\ufffd</a>',
    'complete',
  ]);
  expect(warnings.map(({ code }) => code)).toEqual([
    'blanks-before-declaration',
    'wrong-encoding-label',
    'unknown-entity',
    'bare-ampersand',
    'control-characters',
    'invalid-bytes',
  ]);
});

test('an internal subset that needed a tolerance is written out, not copied', () => {
  expect(filterForLog('<!DOCTYPE a [<!ATTLIST a k CDATA "R&D">]><a/>', copyAll).text).toBe(
    '<!DOCTYPE a><a k="R&amp;D"/>',
  );
});

test("a filter's error is not passed on, since it may quote the input", () => {
  const failing = (reader, writer) => {
    for (const type of reader) {
      if (type === staxkit.EventType.CHARACTERS) throw new TypeError(reader.getText());
      writer.copyEventFromReader(reader);
    }
  };
  for (const filter of [
    failing,
    compose(copyAll, failing),
    compose(failing, copyAll),
    anonymize('a', { mask: JSON.parse }),
  ]) {
    const result = filterForLog('<r><a>zq9</a></r>', filter);
    expect(result).toMatchObject({
      text: '<r><a><!-- [FILTER FAILED] --></a></r>',
      status: 'failed',
      error: { code: 'filter-failed' },
    });
    expect(everything(result)).not.toContain('zq9');
  }
});

test("a filter that swallows the reader's error does not make the input whole", () => {
  const swallowing = (reader, writer) => {
    try {
      copyAll(reader, writer);
    } catch {
      // Swallowed on purpose.
    }
  };
  expect(filterForLog('<a><', swallowing).status).toBe('malformed');
});

test('what is no input or no filter does not throw', () => {
  expect([
    filterForLog(undefined, pin).status,
    filterForLog('<a/>', undefined).status,
    logOfChunks([5], pin).status,
  ]).toEqual(['failed', 'failed', 'failed']);
});

test('the text is capped at 1 MiB unless the caller says otherwise', () => {
  const xml = `<r>${'<a>é</a>'.repeat(200_000)}</r>`;
  const { text, status } = filterForLog(xml, pin);
  expect([status, utf8(text).length > 1_048_500, utf8(text).length <= 1_048_576]).toEqual([
    'truncated',
    true,
    true,
  ]);
  expect(filterForLog(xml, pin, { maxLength: Infinity }).text === xml).toBe(true);
});

/** Letters that nothing else in a result has, so that any part of the secret shows. */
const SECRET = 'жщюфцы';
const LEAK = /[жщюфцы]|&(amp;)*#(x4[34][\da-f]|1[01]\d\d);/i;
const byReference = (text) => [...text].map((letter) => `&#${letter.codePointAt(0)};`).join('');

/** Each takes the secret as it is to be written, and gives `{ subset?, body }` with the secret under a rule. */
const PLACES = [
  (s) => ({ body: `<pin>${s}</pin>` }),
  (s) => ({ body: `<n:pin xmlns:n="urn:n"\n>\n${s}\n</n:pin>` }),
  (s) => ({ body: `<undeclared:pin>${s}</undeclared:pin>` }),
  (s) => ({ body: `<pin>${byReference(s)}</pin>` }),
  (s) => ({ body: `<pin> ${inCData(s)} </pin>` }),
  (s) => ({ body: `<pin>${s.slice(0, 2)}${inCData(s.slice(2, 4))}<!--c-->${s.slice(4)}</pin>` }),
  (s) => ({ body: `<pin><!--${s}--><?p ${s}?></pin>` }),
  (s) => ({ body: `<pin><d/><d v="${s}"><pin/>${s}</d>${s}</pin>` }),
  (s) => ({ body: `<db note="a>b" pin = '${s}'/>` }),
  (s) => ({ body: `<e><k>pin</k><v>${s}</v></e>` }),
  (s) => ({ body: `<e><v>${s}</v><k>pin</k></e>` }),
  (s) => ({ body: `<p name="pin">${s}</p>` }),
  (s) => ({ body: `<blob><d>${s}</d></blob>` }),
  (s) => ({ subset: `<!ENTITY s "${s}">`, body: '<pin>&s;</pin>' }),
  (s) => ({ subset: `<!ENTITY s "${s}"><!ENTITY m "<pin>&s;</pin><db pin='&s;'/>">`, body: '&m;' }),
  (s) => ({ subset: `<!ATTLIST db pin CDATA "${s}">`, body: '<db/>' }),
];
const CARRIERS = [
  (xml) => `<arg>${escape(xml)}</arg>`,
  (xml) => `<arg>\n${inCData(xml)}</arg>`,
  (xml) => `<arg v="${escape(xml).replaceAll('"', '&quot;')}"/>`,
];
const RULES = [pin, anonymize(["//e[k='pin']/v", "//p[@name='pin']"]), staxkit.prune('//blob')];
const OTHERS = [
  copyAll,
  staxkit.indent({ innerXml: true }),
  staxkit.compact(),
  staxkit.stripComments(),
  staxkit.maxTextLength(2),
  staxkit.maxTextLength(30),
  staxkit.maxCDataLength(25),
  staxkit.maxAttributeLength(2),
  staxkit.maxDocumentLength(150),
  staxkit.maskPattern(/absent/),
];
const PUBLIC = `<city k = 'a&amp;b'>Oz&#33;<![CDATA[<hr>]]><!--c--></city>`;

function plant(place, carriers, secret) {
  const { subset, body } = place(secret);
  const doctype = subset === undefined ? '' : `<!DOCTYPE r [${subset}]>`;
  // Only the outer document can have a DOCTYPE; inner XML with one counts as broken.
  if (carriers.length === 0) return `${doctype}<r>${PUBLIC}${body}${PUBLIC}</r>`;
  return `<r>${PUBLIC}${carriers.reduce((xml, carry) => carry(xml), `${doctype}<r>${body}</r>`)}${PUBLIC}</r>`;
}

const places = fc.constantFrom(...PLACES);
const carriers = fc.oneof(fc.constant([]), fc.array(fc.constantFrom(...CARRIERS), { maxLength: 3 }));
const encodings = fc.constantFrom(utf8, (xml) => Buffer.from(`\ufeff${xml}`, 'utf16le'));

test('a secret under a rule is in no text, error or warning, however the input is spelled, broken and filtered', () => {
  const damage = fc.constantFrom(
    '',
    '',
    '&',
    '&#',
    '&x;',
    '<',
    '</',
    '<!',
    '\x01',
    '\ud800',
    ']]>',
    '--',
    '\r',
    '%',
  );
  const order = fc
    .subarray(OTHERS, { maxLength: 3 })
    .chain((others) =>
      fc.shuffledSubarray([...RULES, ...others], { minLength: RULES.length + others.length }),
    );
  const options = fc.record({
    lenient: fc.boolean(),
    textPieceSize: fc.constantFrom(undefined, 3),
    simd: fc.boolean(),
    coalescing: fc.boolean(),
    replaceEntities: fc.boolean(),
  });
  fc.assert(
    fc.property(
      places,
      carriers,
      damage,
      fc.nat(SECRET.length),
      encodings,
      fc.option(fc.nat()),
      chunkSizes,
      order,
      options,
      (place, wraps, junk, at, encode, end, sizes, filters, given) => {
        // Markup that takes the secret's own letters for a name is kept, as all tags beneath a mask are.
        const bytes = encode(
          plant(place, wraps, SECRET.slice(0, at) + junk + (junk === '<' ? ' ' : '') + SECRET.slice(at)),
        );
        const result = logOfChunks(
          cut(bytes.subarray(0, end === null ? undefined : end % bytes.length), sizes),
          compose(...filters),
          given,
        );
        expect(everything(result)).not.toMatch(LEAK);
        expect(result.status, everything(result)).not.toBe('failed');
        expect(outcome(result.text, { lenient: ['undeclared-prefix'] }).error?.code ?? 'missing-root').toBe(
          'missing-root',
        );
      },
    ),
    { numRuns: 10 * fc.readConfigureGlobal().numRuns },
  );
});

test('the planted secret shows without the rules, and with them what no rule matches is unchanged', () => {
  fc.assert(
    fc.property(
      places,
      carriers,
      encodings,
      chunkSizes,
      fc.shuffledSubarray([...RULES, copyAll], { minLength: 4 }),
      (place, wraps, encode, sizes, filters) => {
        const chunks = cut(encode(plant(place, wraps, SECRET)), sizes);
        expect(logOfChunks(chunks, copyAll).text).toMatch(LEAK);
        const { text, status } = logOfChunks(chunks, compose(...filters));
        expect([status, text.includes(`<r>${PUBLIC}`), text.endsWith(`${PUBLIC}</r>`)]).toEqual([
          'complete',
          true,
          true,
        ]);
      },
    ),
  );
});
