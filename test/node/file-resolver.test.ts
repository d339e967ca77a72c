import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fileResolver } from 'staxkit/node';
import { afterAll, expect, test } from 'vitest';
import { read } from '../support/reading.js';

const top = mkdtempSync(join(tmpdir(), 'staxkit-'));
const folder = join(top, 'allowed');
afterAll(() => rmSync(top, { recursive: true }));
mkdirSync(join(folder, 'sub dir'), { recursive: true });
mkdirSync(join(top, 'allowed-not'));
writeFileSync(join(folder, 'sub dir/a.dtd'), '<!ENTITY e SYSTEM "../in.txt">');
writeFileSync(join(folder, 'in.txt'), 'inside');
writeFileSync(join(top, 'out.txt'), 'outside');
writeFileSync(join(top, 'allowed-not/out.txt'), 'outside');
symlinkSync(join(top, 'out.txt'), join(folder, 'link.txt'));

const resolveEntity = fileResolver(folder);
const entityOf = (systemId) =>
  read(`<!DOCTYPE t [<!ENTITY e SYSTEM "${systemId}">]><t>&e;</t>`, { resolveEntity })[2];

test('files inside the folder are read, relative to the entity that names them', () => {
  for (const baseURI of [undefined, join(folder, 't.xml'), pathToFileURL(join(folder, 't.xml'))]) {
    expect(read('<!DOCTYPE t SYSTEM "sub dir/a.dtd"><t>&e;</t>', { resolveEntity, baseURI })[2]).toBe(
      '"inside"',
    );
  }
});

test.each([
  '../out.txt',
  '%2e%2e/out.txt',
  '../allowed-not/out.txt',
  'link.txt',
  'missing.txt',
  'sub dir',
  'in%00.txt',
  'other:in.txt',
])('%s is left unread', (systemId) => {
  expect(entityOf(systemId)).toBe('&e;');
});

test('an absolute path or URL is read only if it lies inside', () => {
  const spellings = (path) => [path, pathToFileURL(path).href].map(entityOf);
  expect(spellings(join(folder, 'in.txt'))).toEqual(['"inside"', '"inside"']);
  expect(spellings(join(top, 'out.txt'))).toEqual(['&e;', '&e;']);
});
