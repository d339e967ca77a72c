import { getEventListeners } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { setImmediate as tick } from 'node:timers/promises';
import { createEventReader, EventType, readEvents, readStream, selectElements } from 'staxkit';
import { describe, expect, test } from 'vitest';
import { cut, latin1, utf8 } from '../support/reading.js';

const XML = '<a k="ø">text<b/></a>';

async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** A stream of stanzas that never ends, and what has been asked of it. */
function endless() {
  const state = { pulled: 0, released: false };
  async function* chunks() {
    try {
      yield '<stream>';
      for (;;) yield `<p${++state.pulled}:m${state.pulled} xmlns:p${state.pulled}="urn:x"/>`;
    } finally {
      state.released = true;
    }
  }
  return [chunks(), state];
}

test.each([
  ['a Node stream', () => Readable.from(cut(utf8(XML)))],
  ['a web stream', () => ReadableStream.from(cut(utf8(XML), [3]))],
  ['a Response', () => new Response(XML)],
  ['a Blob', () => new Blob([XML])],
  ['an array of strings', () => [...XML]],
  ['a string', () => XML],
  ['bytes', () => utf8(XML)],
])('%s is a source', async (_, source) => {
  expect(await all(readEvents(source()))).toEqual([...createEventReader(XML)]);
});

test("a Response's charset is followed, unless the options name another", async () => {
  const headers = { 'content-type': 'text/xml; action="a;charset=utf-8"; Charset="iso-8859-1"' };
  expect((await all(readEvents(new Response(latin1('<a>é</a>'), { headers }))))[2].text).toBe('é');
  expect((await all(readEvents(new Response('<a>é</a>', { headers }), { encoding: 'utf-8' })))[2].text).toBe(
    'é',
  );
});

test('a chunk of several megabytes loses nothing', async () => {
  expect(await all(selectElements(`<a>${'<b>🌱é</b>'.repeat(200_000)}</a>`, 'b'))).toHaveLength(200_000);
});

async function* eventsOfStream(source, options) {
  for await (const reader of readStream(source, options)) yield* reader;
}

describe.each([
  ['readStream', eventsOfStream],
  ['readEvents', readEvents],
  ['selectElements', (source, options) => selectElements(source, '/*/*', options)],
])('%s', (_, read) => {
  test('reads an endless source on demand, and break releases it', async () => {
    const [source, state] = endless();
    const items = read(source);
    await tick();
    expect(state.pulled).toBe(0);
    let count = 0;
    for await (const item of items) {
      expect(item).toBeDefined();
      if (++count === 10_000) break;
      expect(state.pulled).toBeLessThanOrEqual(count);
    }
    expect(state.released).toBe(true);
  });

  test('releases the source at bad XML, after all that came before', async () => {
    const source = new PassThrough();
    source.write('<a><b/></c>');
    const items = read(source);
    expect((await items.next()).done).toBe(false);
    await expect(all(items)).rejects.toMatchObject({ code: 'mismatched-end-tag' });
    expect(source.destroyed).toBe(true);
  });

  test("passes the source's error on unchanged", async () => {
    const error = new Error('reset');
    await expect(
      all(
        read(
          new Readable({
            read() {
              this.destroy(error);
            },
          }),
        ),
      ),
    ).rejects.toBe(error);
    await expect(
      all(read(new ReadableStream({ pull: (controller) => controller.error(error) }))),
    ).rejects.toBe(error);
  });

  test('takes an early end for an error', async () => {
    await expect(all(read(['<a><b/><c>']))).rejects.toMatchObject({ code: 'unexpected-end' });
    await expect(all(read(new Response(null)))).rejects.toMatchObject({ line: 1 });
  });

  test('is ended by a signal while the source is silent', async () => {
    let cancelled = false;
    const node = new PassThrough();
    for (const source of [
      node,
      new ReadableStream({ cancel: () => void (cancelled = true) }),
      {
        [Symbol.asyncIterator]: () => ({
          next: () => new Promise(() => {}),
          return: () => new Promise(() => {}),
        }),
      },
    ]) {
      const controller = new AbortController();
      const reading = all(read(source, { signal: controller.signal }));
      await tick();
      controller.abort('enough');
      await expect(reading).rejects.toBe('enough');
    }
    expect([node.destroyed, cancelled]).toEqual([true, true]);
  });

  test('releases the source for a signal that is aborted already', async () => {
    const source = new PassThrough();
    await expect(all(read(source, { signal: AbortSignal.abort('no') }))).rejects.toBe('no');
    expect(source.destroyed).toBe(true);
  });

  test('leaves no listener on the signal and no lock on the stream', async () => {
    const { signal } = new AbortController();
    const source = new Blob([XML]).stream();
    await all(read(source, { signal }));
    expect([getEventListeners(signal, 'abort'), source.locked]).toEqual([[], false]);
  });
});

test('calls of next() that overlap are answered in order', async () => {
  const items = selectElements([...'<a><b>1</b><b>2</b></a>'], 'b');
  const results = await Promise.all([items.next(), items.next(), items.next()]);
  expect(results.map(({ value }) => value?.text)).toEqual(['1', '2', undefined]);
});

test('return() releases a source that was never read, or is being waited for', async () => {
  for (const reads of [false, true]) {
    const source = new PassThrough();
    const events = readEvents(source);
    const waiting = reads ? events.next() : { done: true };
    await events.return();
    expect([source.destroyed, (await waiting).done]).toEqual([true, true]);
  }
});

test('a loop may leave events for its next turn, and wait for a whole element', async () => {
  const texts = [];
  for await (const reader of readStream(cut('<a><b>12</b><b>34</b></a>', [5]))) {
    if (reader.next() === EventType.START_ELEMENT && reader.getDepth() === 2 && reader.bufferElement())
      texts.push(reader.getElementAsInt());
  }
  expect(texts).toEqual([12, 34]);
});

test('a payload that is taken a little on each turn comes whole', async () => {
  const bytes = [];
  const target = new Uint8Array(2);
  let inside = false;
  for await (const reader of readStream(cut(`<a>${btoa('some bytes!')}</a>`, [9]), { textPieceSize: 4 })) {
    if (!inside) inside = reader.next() === EventType.START_ELEMENT;
    else {
      const count = reader.readElementAsBinary(target);
      bytes.push(...target.subarray(0, Math.max(count, 0)));
      inside = count >= 0;
    }
  }
  expect(Buffer.from(bytes).toString()).toBe('some bytes!');
});

test('a loop that takes no events is an error, not a hang', async () => {
  await expect(all(readStream(XML))).rejects.toMatchObject({ code: 'wrong-state' });
});

test('a bad source or option is refused at the call', () => {
  expect(() => readStream(5)).toThrow('The source must be');
  expect(() => readEvents(XML, { lenent: true })).toThrow('"lenient"');
  expect(() => readEvents(XML, { signal: {} })).toThrow('AbortSignal');
});
