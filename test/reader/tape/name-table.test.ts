import { createReader, EventType } from 'staxkit';
import { expect, test } from 'vitest';
import { nameTable } from '../../../src/reader/tape/name-table.js';
import { sizes } from '../../../src/xml/sizes.js';
import { outcome } from '../../support/reading.js';

const rowsOf = (count, row) => Array.from({ length: count }, (_, i) => row(i)).join('');

function startTags(xml, options, describe) {
  const reader = createReader(xml, options);
  let seen = '';
  for (const type of reader)
    if (type === EventType.START_ELEMENT && reader.getDepth() > 1) seen += `${describe(reader)} `;
  return seen;
}

test.each([true, false])(
  'ever new namespaces are read right and do not fill the table, with simd: %s',
  (simd) => {
    const xml = `<r>${rowsOf(5000, (i) => `<a xmlns="urn:${simd}:${i}"/>`)}</r>`;
    expect(startTags(xml, { simd }, (reader) => reader.getNamespaceURI())).toBe(
      rowsOf(5000, (i) => `urn:${simd}:${i} `),
    );
    expect(nameTable.names.length).toBeLessThan(1100);
  },
);

test.each([true, false])(
  'names and defaults outlast the tables that ever new names fill, with simd: %s',
  (simd) => {
    const count = sizes.names + 5000;
    const xml = `<!DOCTYPE r [<!ATTLIST a k CDATA "v">]><r>${rowsOf(count, (i) => `<${simd}${i}><a/></${simd}${i}>`)}</r>`;
    const describe = (reader) =>
      reader.getAttributeCount() > 0 ? reader.getAttributeLocalName(0) : reader.getLocalName();
    expect(startTags(xml, { simd }, describe) === rowsOf(count, (i) => `${simd}${i} k `)).toBe(true);
    expect(nameTable.names.length).toBeLessThan(4000);
    expect(outcome('<r k="1" k="2"/>', { simd }).error.code).toBe('duplicate-attribute');
  },
);

// The tiny table of the small seams has room for nothing.
test.runIf(sizes.names > 1000)(
  'after ever new names, the table has room again for many that come back',
  () => {
    const readAll = (count, letter) =>
      startTags(
        `<r>${rowsOf(count, (i) => `<${letter}${i}>some text to fill a batch</${letter}${i}>`)}</r>`,
        {},
        () => '',
      );
    readAll(sizes.names + 5000, 'once');
    for (let round = 0; round < 3; round++) readAll(sizes.names >> 2, 'again');
    const before = nameTable.names;
    readAll(sizes.names >> 2, 'again');
    expect(nameTable.names === before).toBe(true);
  },
);
