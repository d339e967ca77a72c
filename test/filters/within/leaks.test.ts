// The promise of masking, for XML that a log has mangled.
import fc from 'fast-check';
import * as staxkit from 'staxkit';
import { expect, test } from 'vitest';
import { chunkSizes } from '../../support/documents.js';
import { copyAll, escape, inCData, logOfChunks } from '../../support/filtering.js';
import { cut, utf8 } from '../../support/reading.js';

const { anonymize, compose, filterForLog } = staxkit;

/** Digits that nothing else has, in any escape, so that any part of the secret shows. */
const SECRET = '989898';
const LEAK = /[89]/;

/** `¶` is where a line may break. */
const PLACES = [
  (s) => `<pin>¶${s}¶</pin>`,
  (s) => `<n:pin xmlns:n="urn:n">${s.slice(0, 3)}¶${s.slice(3)}</n:pin>`,
  (s) => `<pin>${inCData(s)}</pin>`,
  (s) => `<pin>¶<!--${s}-->¶<d/><d v="${s}">¶<pin/>${s}</d>¶${s}</pin>`,
  (s) => `<db note="a>b" ¶pin='${s}' ¶z="z"/>`,
  (s) => `<db ¶pin="${s}">z</db>`,
  (s) => `<e>¶<k>pin</k>¶<v>${s}</v>¶</e>`,
  (s) => `<e>¶<v>${s}</v>¶<k>pin</k>¶</e>`,
  (s) => `<p name="pin">¶${s}</p>`,
  (s) => `<deep>¶<code>${s}</code>¶</deep>`,
  (s) => `<blob>¶<d>${s}</d></blob>`,
  (s) => `<arg>${escape(`<pin>${s}</pin>`)}</arg>`,
  (s) => `<arg>${inCData(`<x>¶<pin>${s}</pin></x>`)}</arg>`,
];
/** Those that the end tags alone give away. */
const BY_END_TAGS = [0, 1, 2, 3, 7, 9, 10].map((index) => PLACES[index]);
const RULES = [
  anonymize(['//pin', '//@pin', "//e[k='pin']/v", "//p[@name='pin']", '/r/deep/code']),
  staxkit.prune('//blob'),
];
const OTHERS = [
  copyAll,
  staxkit.compact(),
  staxkit.indent(),
  staxkit.stripComments(),
  staxkit.maskPattern(/absent/),
];

const NOISE = [
  '',
  'INFO took < 5ms ',
  'List<String> ',
  'at Foo.<init>(Foo.java)\n',
  '<main> ',
  '<r><city>cut\n',
  '<x k="cut\n',
  'lost</city></r> ',
  '<!-- <![CDATA[ "\n',
  '<r><city>Oz</city></r>',
];
const BREAKS = [
  '',
  '\n',
  '\r\n  ',
  '\nINFO R&D ',
  '\n<main> INFO ',
  '\nINFO >> ',
  '\nINFO <other><t>x</t></other>\nINFO ',
];
const json = (text) => JSON.stringify(text).slice(1, -1);
const SPELLINGS = [
  (text) => text,
  (text) => text,
  json,
  (text) => json(json(text)).replaceAll('/', '\\/'),
  (text) => json(text).replace(/[<>&=']/g, (character) => `\\u00${character.charCodeAt(0).toString(16)}`),
];

const from = (list) => fc.constantFrom(...list);
const message = (place, lineBreak) => {
  // Another message's line cannot stand in the middle of a tag.
  const inTag = lineBreak.includes('<other>') ? '\n' : lineBreak;
  return `<r>¶<city>Oz</city>¶${place(SECRET)}¶<city/></r>`
    .replaceAll(' ¶', ` ${inTag}`)
    .replaceAll('¶', lineBreak);
};
const filters = fc
  .subarray(OTHERS, { maxLength: 2 })
  .chain((others) => fc.shuffledSubarray([...RULES, ...others], { minLength: RULES.length + others.length }))
  .map((list) => compose(...list));
const runs = { numRuns: 5 * fc.readConfigureGlobal().numRuns };

function check(text, filter, sizes, inJson) {
  const input = inJson ? `${JSON.stringify({ m: text, n: 'after' })}\n` : text;
  const options = { within: inJson ? 'json' : 'text' };
  const whole = filterForLog(input, filter, options);
  expect(whole.text, JSON.stringify([input, whole.text])).not.toMatch(LEAK);
  expect(whole.text, JSON.stringify([input, whole.text])).not.toContain('[MALFORMED');
  expect(whole.status).toBe('complete');
  expect(logOfChunks(cut(utf8(input), sizes), filter, options).text).toBe(whole.text);
  if (inJson) expect(JSON.parse(whole.text).n).toBe('after');
}

test('a secret does not show, whatever stands around its message, and wherever that is cut off', () => {
  const parts = [from(PLACES), from(BREAKS), from(SPELLINGS), from(NOISE), from(NOISE), fc.option(fc.nat())];
  fc.assert(
    fc.property(
      ...parts,
      filters,
      chunkSizes,
      fc.boolean(),
      (place, lineBreak, spell, before, after, end, ...rest) => {
        const xml = spell(message(place, lineBreak));
        check(`${before}${xml.slice(0, end === null ? undefined : end % xml.length)}\n${after}`, ...rest);
      },
    ),
    runs,
  );
});

test('nor if the message lacks its start', () => {
  const parts = [from(BY_END_TAGS), from(BREAKS), from(SPELLINGS), from(NOISE.slice(0, 5)), fc.nat()];
  fc.assert(
    fc.property(
      ...parts,
      filters,
      chunkSizes,
      fc.boolean(),
      (place, lineBreak, spell, before, start, ...rest) => {
        const xml = spell(message(place, lineBreak));
        check(before + xml.slice(start % xml.length), ...rest);
      },
    ),
    runs,
  );
});

test('nor if the lines of two messages take turns', () => {
  const places = from(PLACES.filter((place) => !place('').includes(' ¶')));
  fc.assert(
    fc.property(
      places,
      places,
      fc.infiniteStream(fc.boolean()),
      filters,
      chunkSizes,
      (first, second, turns, ...rest) => {
        const threads = [first, second].map((place) => message(place, '\n').split('\n'));
        let text = '';
        while (threads.some((lines) => lines.length > 0))
          text += `INFO ${threads[Number(turns.next().value)].shift() ?? ''}\n`;
        check(text, ...rest, false);
      },
    ),
    runs,
  );
});

test('a filter that changes nothing leaves every text as it is', () => {
  const parts = [from(PLACES), from(BREAKS), from(SPELLINGS), from(NOISE), fc.nat(), fc.nat()];
  fc.assert(
    fc.property(...parts, (place, lineBreak, spell, noise, start, end) => {
      const xml = spell(message(place, lineBreak));
      // In a whole message, a bare "&" is written as a reference.
      const text = `${noise}${xml.slice(start % 40, xml.length - (end % 40))}\uf741 ${noise}`;
      expect(filterForLog(text, anonymize('//absent'), { within: 'text', lenient: false }).text).toBe(text);
    }),
    runs,
  );
});
