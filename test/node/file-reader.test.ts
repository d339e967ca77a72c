import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { createFileReader, fileResolver } from 'staxkit/node';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folders.js';
import { thrownBy } from '../support/reading.js';

test('the file is read as the events are taken', () => {
  const path = join(folderWith({ 'a.xml': `<a>${'<b/>'.repeat(100_000)}` }), 'a.xml');
  const reader = createFileReader(path);
  reader.nextTag();
  appendFileSync(path, '<late/></a>');
  expect(reader.readElement().children.at(-1).name).toBe('late');
  reader.close();
});

test('external entities are looked for beside the file', () => {
  const folder = folderWith({ 'a.xml': '<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><a>&e;</a>', 'e.txt': '7' });
  const reader = createFileReader(join(folder, 'a.xml'), { resolveEntity: fileResolver(folder) });
  reader.nextTag();
  expect(reader.getElementAsInt()).toBe(7);
  reader.close();
});

test("the file system's error comes through", () => {
  expect(thrownBy(() => createFileReader(join(folderWith(), 'none.xml')).next()).code).toBe('ENOENT');
});
