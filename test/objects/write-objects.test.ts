import { PassThrough, Writable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { createWriter } from 'staxkit';
import { writeObjects, x } from 'staxkit/objects';
import { expect, test, vi } from 'vitest';

const Row = x.object({ id: x.attribute(x.int) });

function collector() {
  const chunks = [];
  return Object.assign((chunk) => void chunks.push(chunk), {
    chunks,
    text: () => Buffer.concat(chunks).toString(),
  });
}

async function written(...args) {
  const sink = collector();
  await writeObjects(sink, ...args);
  return sink.text();
}

async function* later(records) {
  yield* records;
}

test('the path names the elements around the records, and the records', async () => {
  const options = { declaration: true, namespaces: { '': 'u' } };
  expect(await written('/a/b/row', later([{ id: 1 }, { id: 2 }]), Row, options)).toBe(
    '<?xml version="1.0" encoding="UTF-8"?><a xmlns="u"><b><row id="1"/><row id="2"/></b></a>',
  );
  expect(await written('/a/row', new Set(['x', { '@id': 1 }]))).toBe('<a><row>x</row><row id="1"/></a>');
  expect(await written('/a/*', [{ b: 1 }, { c: 2 }], x.choice({ b: x.int, c: x.int }))).toBe(
    '<a><b>1</b><c>2</c></a>',
  );
  expect(await written('row', [1, 2], x.int, { mode: 'fragment' })).toBe('<row>1</row><row>2</row>');
  expect(await written('/a/row', [])).toBe('<a/>');
});

test('a writer is written to where it is, and stays open', async () => {
  const writer = createWriter();
  writer.writeStartElement('feed');
  expect(await writeObjects(writer, 'rows/row', [{ id: 1 }], Row)).toBe(1);
  writer.writeEmptyElement('end');
  expect(writer.toString()).toBe('<feed><rows><row id="1"/></rows><end/></feed>');
});

test.each([
  ['an iterable', (records) => records],
  ['an async iterable', later],
])('%s is taken no faster than the sink takes chunks', async (_, wrap) => {
  let [made, taken, mostAhead] = [0, 0, 0];
  function* records() {
    for (let count = 0; count < 2000; count++) {
      mostAhead = Math.max(mostAhead, (made += 1007) - taken);
      yield 'x'.repeat(1000);
    }
  }
  const sink = new Writable({
    write: (chunk, _, done) => void setTimeout(1).then(() => ((taken += chunk.length), done())),
  });
  expect(await writeObjects(sink, '/r/a', wrap(records()))).toBe(2000);
  expect([taken, sink.writableEnded]).toEqual([made + 7, false]);
  expect(mostAhead).toBeLessThan(200_000);
});

test('a record goes out while a slow source is waited for, and quick ones share a chunk', async () => {
  const sink = collector();
  async function* slow() {
    yield* ['1', '2'];
    await vi.waitFor(() => expect(sink.text()).toBe('<r><a>1</a><a>2</a>'));
    yield '3';
  }
  await writeObjects(sink, '/r/a', slow());
  expect(sink.chunks).toHaveLength(2);
});

test('a record that does not fit is named by its number, ends the source, and leaves the document open', async () => {
  const sink = collector();
  let ended = false;
  async function* records() {
    try {
      yield* [{ id: 1 }, { id: 'x' }, { id: 3 }];
    } finally {
      ended = true;
    }
  }
  await expect(writeObjects(sink, '/r/row', records(), Row)).rejects.toMatchObject({ path: '/r/row[2]/@id' });
  expect([ended, sink.text().includes('</r>')]).toEqual([true, false]);
  await expect(written('/r/row', ['', { a: [null] }])).rejects.toMatchObject({ path: '/r/row[2]/a[1]' });
});

test("the sink's error rejects it, even with an endless source", async () => {
  const error = new Error('full');
  async function* endless() {
    for (;;) yield await setTimeout(1, 'x');
  }
  const sink = new Writable({ write: (chunk, _, done) => done(error) });
  await expect(writeObjects(sink, '/r/a', endless())).rejects.toBe(error);
});

test.each([
  [['//a', []], 'invalid-path'],
  [['/r/a[1]', []], 'invalid-path'],
  [['/a', []], 'invalid-path'],
  [['/r/a', 'text'], 'invalid-argument'],
  [['/r/a', { id: 1 }], 'invalid-argument'],
  [['/r/*', [], Row], 'invalid-argument'],
  [['/r/a', [], { sink: 1 }], 'invalid-option'],
])('%j is %s, and nothing is written', async (args, code) => {
  const sink = new PassThrough();
  await expect(writeObjects(sink, ...args)).rejects.toMatchObject({ code });
  expect(sink.readableLength).toBe(0);
});
