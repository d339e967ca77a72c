import { Readable } from 'node:stream';
import { parseXml, selectObjects, selectObjectsSync, x } from 'staxkit/objects';
import { describe, expect, test } from 'vitest';
import { refusal } from '../support/objects.js';
import { cut } from '../support/reading.js';

const Item = x.object({ id: x.attribute(x.int), name: x.string, price: x.int.optional() });
const XML = `<shop><shelf>
<item id="1"><name>a</name><price>5</price></item>
<item id="x"><name>b</name><price>500</price></item>
<item id="3"><name>c</name><name>d<item/></name></item>
<item id="4"><name>e</name><price>200</price></item>
</shelf><open>yes</open></shop>`;

async function collect(records) {
  const all = [];
  for await (const record of records) all.push(record);
  return all;
}

describe.each([
  ['selectObjects', (xml, ...rest) => collect(selectObjects(xml, ...rest))],
  ['selectObjects, a character at a time', (xml, ...rest) => collect(selectObjects(cut(xml), ...rest))],
  ['selectObjectsSync', async (xml, ...rest) => [...selectObjectsSync(xml, ...rest)]],
])('%s', (_, select) => {
  test('gives the values that parseXml has for those elements', async () => {
    expect(await select(XML, '/shop/shelf/item')).toEqual(parseXml(XML).shop.shelf.item);
  });

  test('gives records that are empty, zero, false or null too', async () => {
    const xml = '<r xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><a>0</a><a i:nil="1"/><b/></r>';
    expect(await select(xml, 'a', x.int.nullable())).toEqual([0, null]);
    expect(await select(xml, 'a[1]', x.boolean)).toEqual([false]);
    expect(await select(xml, 'b')).toEqual(['']);
  });

  test('throws at a record that does not fit, or with onInvalid skips it', async () => {
    await expect(select(XML, 'item', Item)).rejects.toMatchObject({ code: 'invalid-value', line: 3 });
    const problems = [];
    const onInvalid = ({ code, path, line }) => problems.push(`${code} ${path} ${line}`);
    expect((await select(XML, 'item', Item, { onInvalid })).map(({ id }) => id)).toEqual([1, 4]);
    expect(problems).toEqual([
      'invalid-value /shop/shelf/item/@id 3',
      'unexpected-element /shop/shelf/item/name 4',
    ]);
  });

  test('does not skip XML that is malformed', async () => {
    const xml = '<r><item id="x"><name></item></r>';
    await expect(select(xml, 'item', Item, { onInvalid() {} })).rejects.toMatchObject({
      code: 'mismatched-end-tag',
    });
    await expect(select('<r/>text', 'item', Item)).rejects.toMatchObject({ code: 'text-outside-root' });
  });

  test('judges only the elements that a test of content lets match, whenever that is decided', async () => {
    expect(await select(XML, "//item[name='e']", Item)).toEqual([{ id: 4, name: 'e', price: 200 }]);
    const paths = [];
    const onInvalid = ({ path }) => paths.push(path);
    expect(await select(XML, "/shop[open='yes']//item[price>100]", Item, { onInvalid })).toHaveLength(1);
    expect(paths).toEqual(['/shop/shelf/item/@id']);
  });

  test('tells records of several kinds apart by a choice', async () => {
    const shape = x.choice({ a: x.int, b: x.boolean });
    expect(await select('<r><b>1</b><c/><a>1</a></r>', '//a | //b', shape)).toEqual([{ b: true }, { a: 1 }]);
  });

  test('the paths of arrays start at the document', async () => {
    const xml = '<r><x><i><t/></i></x><y k="1"><i><t/><u><v/></u></i><z/></y><y><i><t/></i></y></r>';
    const arrays = ['/r/y[@k]/i/t', '//u/*'];
    const expected = [{ t: '' }, { t: [''], u: { v: [''] } }, { t: '' }];
    expect(await select(xml, 'i', { arrays })).toEqual(expected);
    expect(await select(xml, '//*[t]', { arrays })).toEqual(expected);
  });
});

test('arrays makes lists of single elements in a document, by its options for paths', () => {
  const xml = '<r xmlns:p="u"><p:a/><a/><B/><B/><C/></r>';
  expect(parseXml(xml, { arrays: ['q:a', 'b | c'], namespaces: { q: 'u' }, ignoreCase: true })).toEqual({
    r: { '@xmlns:p': 'u', 'p:a': [''], a: '', B: ['', ''], C: [''] },
  });
  for (const arrays of ['a[b]', 'a[1]', 'a/@b', 'a/following-sibling::b'])
    expect(refusal(() => parseXml(xml, { arrays }))).toMatch(/^invalid-path/);
});

test('a mistake in the call throws at once', () => {
  for (const select of [selectObjects, selectObjectsSync]) {
    expect(refusal(() => select(XML, 'a[', Item))).toMatch(/^invalid-path/);
    expect(refusal(() => select(XML, 'a', Item, { onInvalid: true }))).toBe('invalid-option');
  }
});

test('a record comes before the input has ended, and the source is released after a break or an error', async () => {
  const [left, failed] = [new Readable({ read() {} }), new Readable({ read() {} })];
  left.push('<r><a>1</a>');
  for await (const value of selectObjects(left, 'a', x.int)) {
    expect(value).toBe(1);
    break;
  }
  failed.push('<r><a>x</a>');
  await expect(collect(selectObjects(failed, 'a', x.int))).rejects.toMatchObject({ path: '/r/a' });
  expect([left.destroyed, failed.destroyed]).toEqual([true, true]);
});
