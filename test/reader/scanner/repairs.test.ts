import { createAsyncReader, createReader, EventType } from 'staxkit';
import { expect, test } from 'vitest';
import { brief, cut, thrownBy } from '../../support/reading.js';

/** The events in brief, with the column of each warning where it came. */
function story(input, options) {
  const seen = [];
  const reader = createReader(input, {
    lenient: true,
    onWarning: ({ column }) => seen.push(column),
    ...options,
  });
  for (const type of reader)
    if (type !== EventType.DTD && brief(reader) !== undefined) seen.push(brief(reader));
  return seen;
}

test.each([true, false])('each warning comes right before its event, with simd: %s', (simd) => {
  const xml = '<r><a>&x; &</a><b xmlns="&" k="&"/>ok<c>&y;</c></r>';
  const expected = [
    '<r>',
    '<a>',
    7,
    11,
    '"&x; &"',
    '</a>',
    26,
    32,
    '<b k=&>',
    '</b>',
    '"ok"',
    '<c>',
    41,
    '"&y;"',
    '</c>',
    '</r>',
  ];
  expect(story(xml, { simd })).toEqual(expected);
  expect(story(cut(xml, [9]), { simd })).toEqual(expected);
});

test('a warning waits for the events of an entity before it, however many they are', () => {
  const seen = story(`<!DOCTYPE r [<!ENTITY e "${'<i/>'.repeat(3000)}">]><r>&e;<a k="&"/></r>`);
  expect(seen.findIndex((each) => typeof each === 'number')).toBe(seen.indexOf('<a k=&>') - 1);
});

test('a warning does not disturb a text that the chunk has cut', () => {
  expect(story(['<r><a>&</a>1&amp;2&am', 'p;3</r>'])).toContain('"1&2&3"');
});

test('an error that the callback throws follows the event, and ends the input', () => {
  const error = new Error('refused');
  const seen = [];
  const onWarning = () => {
    seen.push('warning');
    throw error;
  };
  const reader = createReader('<r><a k="&"/>&<b/></r>', { lenient: true, onWarning });
  expect(
    thrownBy(() => {
      while (reader.next()) seen.push(brief(reader));
    }),
  ).toBe(error);
  expect(seen).toEqual([undefined, '<r>', 'warning', '<a k=&>', '</a>']);
});

test('there are no warnings for input that is taken back unread', () => {
  const warnings = [];
  const reader = createAsyncReader({ lenient: true, onWarning: (warning) => warnings.push(warning) });
  reader.feedInput('<r><a/>&<b/>');
  while (reader.next() !== EventType.END_ELEMENT);
  expect(Buffer.from(reader.takeUnread()).toString()).toBe('&<b/>');
  reader.feedInput('</r>');
  expect([reader.next(), warnings]).toEqual([EventType.END_ELEMENT, []]);
});
