import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { selectElementsSync } from 'staxkit';
import { splitFile } from 'staxkit/node';
import { expect, test } from 'vitest';
import { chunkSizes, documents, documentsWithDtd } from '../support/documents.js';
import { filesIn, folderWith } from '../support/folders.js';
import { cut, latin1, utf8 } from '../support/reading.js';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

async function parts(xml, options) {
  const out = folderWith();
  await splitFile([xml], { out, ...options });
  return Object.values(filesIn(out)).map((text) => text.replace(DECLARATION, '').replaceAll('\n', ''));
}

test('files are named after the input, and hold records as they were written', async () => {
  const folder = folderWith({
    'staff.xml': `<c xmlns:p="urn:p" k='&lt;'><x/><p:s id='1'><!-- c --><![CDATA[<]]></p:s><p:s/><p:s>3</p:s></c>`,
  });
  const out = join(folder, 'new', 'parts');
  const result = await splitFile(join(folder, 'staff.xml'), { at: '/c/s', perFile: 2, out });
  expect(result).toEqual({
    files: [join(out, 'staff-000001.xml'), join(out, 'staff-000002.xml')],
    records: 3,
    skipped: 0,
  });
  expect(filesIn(out)).toEqual({
    'staff-000001.xml': `${DECLARATION}<c xmlns:p="urn:p" k="&lt;">\n<p:s id='1'><!-- c --><![CDATA[<]]></p:s>\n<p:s/>\n</c>\n`,
    'staff-000002.xml': `${DECLARATION}<c xmlns:p="urn:p" k="&lt;">\n<p:s>3</p:s>\n</c>\n`,
  });
});

test('each record stands in its own ancestors', async () => {
  expect(
    await parts('<r><g n="1"><s/><s/></g><g n="2"/><s/><g n="3"><s/></g></r>', { at: 's', perFile: 9 }),
  ).toEqual(['<r><g n="1"><s/><s/></g><s/><g n="3"><s/></g></r>']);
});

test('another root begins another file', async () => {
  expect(await parts('<r><s/></r><r><s/></r><s/><s/>', { at: 's', perFile: 9, mode: 'fragment' })).toEqual([
    '<r><s/></r>',
    '<r><s/></r>',
    '<s/>',
    '<s/>',
  ]);
});

test('records that lack the child are left out', async () => {
  const xml = '<r><s><a><m/></a></s><s><x/><m/></s><s/></r>';
  expect(await parts(xml, { at: 's', having: 'm' })).toEqual(['<r><s><x/><m/></s></r>']);
  expect(await parts(xml, { at: 's', having: 'a/m' })).toEqual(['<r><s><a><m/></a></s></r>']);
  expect(await splitFile([xml], { at: 's', having: 'z', out: folderWith() })).toEqual({
    files: [],
    records: 0,
    skipped: 3,
  });
});

test('the output is UTF-8, in the XML version of the input', async () => {
  const xml = latin1('<?xml version="1.1" encoding="ISO-8859-1"?><r><s>é&#1;</s></r>');
  expect(await parts(xml, { at: 's' })).toEqual([
    '<?xml version="1.1" encoding="UTF-8"?><r><s>é&#1;</s></r>',
  ]);
});

test('a record larger than the buffer is whole', async () => {
  const xml = `<r><s>${'x'.repeat(700_000)}</s></r>`;
  expect((await parts(xml, { at: 's' }))[0] === xml).toBe(true);
});

test('the files together have the records of any document', async () => {
  const records = (xml, path) => Array.from(selectElementsSync(xml, path), (element) => element.toJSON());
  await fc.assert(
    fc.asyncProperty(
      fc.oneof(documents, documentsWithDtd),
      chunkSizes,
      fc.constantFrom('/*', '/*/*', '/*/*/*', 'b', "*[a='']"),
      async (xml, sizes, at) => {
        const out = folderWith();
        await splitFile(cut(utf8(xml), sizes), { at, perFile: 2, out });
        expect(Object.values(filesIn(out)).flatMap((part) => records(part, at))).toEqual(records(xml, at));
      },
    ),
  );
});

test('nothing is overwritten unless that is asked for', async () => {
  const out = folderWith({ 'part-000002.xml': 'mine' });
  await expect(splitFile(['<r><s/><s/></r>'], { at: 's', out })).rejects.toMatchObject({
    code: 'file-exists',
  });
  expect(filesIn(out)).toEqual({ 'part-000002.xml': 'mine' });
  await splitFile(['<r><s/><s/></r>'], { at: 's', out, overwrite: true });
  expect(filesIn(out)['part-000002.xml']).toContain('<s/>');
});

test('a file that appears during the work is not overwritten either', async () => {
  const out = folderWith();
  const splitting = splitFile(['<r><s/></r>'], { at: 's', out });
  writeFileSync(join(out, 'part-000001.xml'), 'mine');
  await expect(splitting).rejects.toMatchObject({ code: 'file-exists' });
  expect(filesIn(out)).toEqual({ 'part-000001.xml': 'mine' });
});

test('bad XML leaves the finished files and no other', async () => {
  const out = folderWith();
  const xml = `<r><s/><s/><s>${'x'.repeat(300_000)}</s><s>`;
  await expect(splitFile([xml], { at: 's', perFile: 2, out })).rejects.toMatchObject({
    code: 'unexpected-end',
  });
  expect(Object.keys(filesIn(out))).toEqual(['part-000001.xml']);
});

test.each([
  { name: '../x' },
  { perFile: 0 },
  { out: undefined },
  { having: '/a' },
  { having: "a[b='1']" },
  { perfile: 1 },
])('%j is refused', async (options) => {
  await expect(splitFile(['<s/>'], { at: 's', out: folderWith(), ...options })).rejects.toMatchObject({
    code: 'invalid-option',
  });
});

test('a reference to an entity of an unread DTD stays, and the file names that DTD', async () => {
  const xml = '<!DOCTYPE r SYSTEM "r.dtd" [<!ENTITY v "1">]><r><e k="&eacute;&v;">Z&uuml;rich&v;</e></r>';
  expect(await parts(xml, { at: '/r/e' })).toEqual([
    '<!DOCTYPE r SYSTEM "r.dtd"><r><e k="&eacute;1">Z&uuml;rich1</e></r>',
  ]);
});

const namesBy = async (xml, nameBy, options) => {
  const out = folderWith();
  const { files } = await splitFile([xml], { at: '/r/s', nameBy, out, ...options });
  expect(Object.keys(filesIn(out)).length).toBe(files.length);
  return files.map((file) => file.slice(out.length + 1));
};

test.each(['@id', 'n', 'n/text()', "n[.!='']", '/r/s/@id', '//n', './/n', '.', 'x | n'])(
  'files are named by %s',
  async (path) => {
    expect(await namesBy('<r><s id="a"><n>a</n></s><s id="b"><n>b</n></s></r>', path)).toEqual([
      'a.xml',
      'b.xml',
    ]);
  },
);

test('names are made safe and unique', async () => {
  const ids = ['../../x', 'x', 'X', 'x-2', '', ' -rf ', 'NUL', 'a&#10;$(b)', 'é'.repeat(300), 'part-000005'];
  expect(await namesBy(`<r>${ids.map((id) => `<s id="${id}"/>`).join('')}<s/></r>`, '@id')).toEqual(
    [
      'x',
      'x-2',
      'X-3',
      'x-2-2',
      'part-000005',
      'rf',
      'NUL_',
      'a_b',
      'é'.repeat(60),
      'part-000005-2',
      'part-000011',
    ].map((name) => `${name}.xml`),
  );
});

test('a file of several records is named by the first, and replaces no other', async () => {
  const xml = '<r><s id="a"/><s id="b"/><s id="c"/></r>';
  expect(await namesBy(xml, '@id', { perFile: 2 })).toEqual(['a.xml', 'c.xml']);
  const out = folderWith({ 'b.xml': 'mine' });
  await expect(splitFile([xml], { at: 's', nameBy: '@id', out })).rejects.toMatchObject({
    code: 'file-exists',
  });
  expect(filesIn(out)['b.xml']).toBe('mine');
});
