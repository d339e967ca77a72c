import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { loadSchema } from 'staxkit/node';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folders.js';
import { read } from '../support/reading.js';
import { restriction, schema } from '../support/schemas.js';

const TYPES = schema(restriction('t', 'xs:int'), 'targetNamespace="urn:b"');
const importing = (location) =>
  schema(
    `<import namespace="urn:b" ${location && `schemaLocation="${location}"`}/><element name="r" type="b:t"/>`,
    'xmlns:b="urn:b"',
  );

function expectInts(validator) {
  read('<r>1</r>', { validator });
  expect(() => read('<r>x</r>', { validator })).toThrow('xs:int');
}

test.each(['my types.xsd', 'https://example.invalid/2001/my%20types.xsd?v=1'])(
  'the import %s is read from the folder',
  async (location) => {
    const folder = folderWith({ 'main.xsd': importing(location), 'my types.xsd': TYPES });
    expectInts(await loadSchema(join(folder, 'main.xsd')));
  },
);

test('several files make one schema, and the options are those of the validator', async () => {
  const folder = folderWith({ 'main.xsd': importing(''), 'b.xsd': TYPES });
  const files = [pathToFileURL(join(folder, 'main.xsd')), join(folder, 'b.xsd')];
  expectInts(await loadSchema(files));
  const validator = await loadSchema(files, { at: '/all/r' });
  expect(() => read('<all><r>x</r></all>', { validator })).toThrow('xs:int');
});

test('a file outside the folder is not read, and the error says what to do', async () => {
  const folder = folderWith({ 'b.xsd': TYPES });
  const main = join(folder, 'inner', 'main.xsd');
  mkdirSync(join(folder, 'inner'));
  writeFileSync(main, importing('../b.xsd'));
  await expect(loadSchema(main)).rejects.toThrow(
    /b\.xsd" was not found, since it lies outside .*inner"; the option folder/,
  );
  expectInts(await loadSchema(main, { folder }));
});

test('a URL whose file is not in the folder is named', async () => {
  const folder = folderWith({ 'main.xsd': importing('https://example.invalid/b.xsd') });
  await expect(loadSchema(join(folder, 'main.xsd'))).rejects.toThrow(
    '"https://example.invalid/b.xsd" was not found (line',
  );
});

test('bad arguments are refused', async () => {
  await expect(loadSchema([])).rejects.toMatchObject({ code: 'invalid-argument' });
  await expect(loadSchema('a.xsd', { foldr: '.' })).rejects.toThrow('did you mean "folder"');
  await expect(loadSchema(join(folderWith(), 'a.xsd'))).rejects.toMatchObject({ code: 'ENOENT' });
});
