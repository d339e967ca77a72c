import { createReader, createWriter } from 'staxkit';
import { expect, test } from 'vitest';
import { copyAll } from '../support/filtering.js';
import { thrownBy } from '../support/reading.js';

function copied(xml, readerOptions, writerOptions) {
  const writer = createWriter(writerOptions);
  copyAll(createReader(xml, readerOptions), writer);
  return writer.toString();
}

const ASCII = { encoding: 'US-ASCII' };
const XML = '<!DOCTYPE a [<!ENTITY e "é">]><a>&e;</a>';

test('an internal subset that the encoding cannot spell is written out', () => {
  expect(copied(XML, {}, ASCII)).toBe('<!DOCTYPE a><a>&#233;</a>');
});

test('a reference is copied with its DOCTYPE, and without it is an error rather than lost text', () => {
  expect(copied(XML, { replaceEntities: false })).toBe(XML);
  expect(thrownBy(() => copied(XML, { replaceEntities: false }, ASCII)).code).toBe('undeclared-entity');
});
