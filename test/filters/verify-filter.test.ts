import { anonymize, compose, EventType, indent, verifyFilter } from 'staxkit';
import { expect, test } from 'vitest';
import { copyAll } from '../support/filtering.js';
import { latin1, thrownBy } from '../support/reading.js';

function forgetful(reader, writer) {
  let secret = false;
  for (const type of reader) {
    if (reader.hasName()) secret = reader.isStartElement() && reader.getLocalName() === 'pin';
    if (type !== EventType.CHARACTERS || !secret) writer.copyEventFromReader(reader);
  }
}

test('a filter that does not depend on the chunks passes', () => {
  const xml = '<?xml version="1.0" encoding="ISO-8859-1"?><r><pin>é</pin>é</r>';
  for (const input of [xml, latin1(xml)])
    expect(verifyFilter(compose(anonymize('//pin'), copyAll, indent()), input)).toBeUndefined();
});

test('it names the first cut that changes the output, and quotes nothing', () => {
  const error = thrownBy(() => verifyFilter(forgetful, '<r>\n<pin>7351</pin></r>'));
  expect(error).toMatchObject({ code: 'filter-failed', offset: 9, line: 2, column: 6 });
  expect(error.message).toMatch(/after byte 9.*defineFilter/);
  expect(error.message).not.toContain('7351');
});

test('it finds a call that needs more than has arrived, and a footer that is written twice', () => {
  const reading = (reader) => void (reader.nextTag() === EventType.START_ELEMENT && reader.getElementText());
  const footer = (reader, writer) => (copyAll(reader, writer), writer.writeComment('end'));
  expect(thrownBy(() => verifyFilter(reading, '<a>1</a>')).code).toBe('filter-failed');
  expect(thrownBy(() => verifyFilter(footer, '<a>1</a>')).code).toBe('filter-failed');
});

test('a long input is cut at a bounded number of places', () => {
  let calls = 0;
  const xml = `<r>${'<pin>7351735173517351</pin>'.repeat(40_000)}</r>`;
  verifyFilter((reader, writer) => (calls++, copyAll(reader, writer)), xml);
  expect(calls).toBeLessThan(100);
  expect(thrownBy(() => verifyFilter(forgetful, xml)).code).toBe('filter-failed');
});

test('it uses the reader options, and bad input is its own error', () => {
  expect(verifyFilter(copyAll, '<a/><b/>', { mode: 'fragment' })).toBeUndefined();
  expect(thrownBy(() => verifyFilter(copyAll, '<a/><b/>')).code).toBe('multiple-roots');
});
