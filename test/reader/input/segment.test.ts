import { createAsyncReader, createReader } from 'staxkit';
import { expect, test } from 'vitest';
import { read, thrownBy, utf8 } from '../../support/reading.js';

const xml = `\ufeff<r>🌱é\r\n${'x'.repeat(20_000)}<a  k="ü" l='2'/>${'ü'.repeat(400)}<b/></r>`;

test('a place in a string has an index that fits slice, whole and in chunks', () => {
  const fed = createAsyncReader();
  const tags = [[], []];
  const note = (reader, list) => {
    if (reader.isStartElement())
      list.push(xml.slice(reader.getLocation().index, reader.getEndLocation().index));
  };
  for (const reader = createReader(xml); reader.hasNext() && reader.next();) note(reader, tags[0]);
  for (let at = 0; at < xml.length; at += 5) {
    fed.feedInput(xml.slice(at, at + 5));
    while (fed.hasNext() && fed.next()) note(fed, tags[1]);
  }
  expect(tags).toEqual(Array(2).fill(['<r>', `<a  k="ü" l='2'/>`, '<b/>']));
});

test('so have errors and warnings, and nothing in bytes has one', () => {
  const indexes = [];
  read('<r>🌱 & </r>', { lenient: true, onWarning: ({ index }) => indexes.push(index) });
  expect([...indexes, thrownBy(() => [...createReader('<r>🌱 & </r>')]).index]).toEqual([6, 6]);
  const reader = createReader(utf8(xml));
  reader.nextTag();
  expect(reader.getLocation().index).toBeUndefined();
});

test('an attribute has a place', () => {
  const reader = createReader(xml);
  while (!(reader.next() && reader.isStartElement() && reader.getLocalName() === 'a'));
  const { line, column, index } = reader.getAttributeLocation(1);
  expect([line, column, xml.slice(index, index + 5)]).toEqual([2, 20_011, "l='2'"]);
});
