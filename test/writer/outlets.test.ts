import { Writable } from 'node:stream';
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises';
import { createWriter } from 'staxkit';
import { describe, expect, test } from 'vitest';

const STREAMS = {
  Node: (take) =>
    new Writable({ highWaterMark: 64, write: (chunk, _, done) => take(chunk).then(() => done(), done) }),
  web: (take) => new WritableStream({ write: take }),
  function: (take) => take,
};
const ROW = `<row>${'x'.repeat(100)}</row>`;

async function writeRows(sink, count, afterRow = () => {}) {
  const writer = createWriter({ sink });
  writer.writeStartElement('rows');
  for (let row = 1; row <= count; row++) {
    writer.writeStartElement('row');
    writer.writeCharacters('x'.repeat(100));
    writer.writeEndElement();
    await writer.drain();
    afterRow(row);
  }
  writer.close();
  await writer.drain();
}

describe.each(Object.entries(STREAMS))('a %s sink', (_, create) => {
  test('holds the writer back, and has it all after close and drain', async () => {
    let output = '';
    const sink = create(async (chunk) => {
      await tick();
      output += Buffer.from(chunk);
    });
    await writeRows(sink, 50, (row) => expect(output.length).toBeGreaterThanOrEqual((row - 1) * ROW.length));
    expect(output).toBe(`<rows>${ROW.repeat(50)}</rows>`);
  });

  test('gets one chunk at a time, in order', async () => {
    const chunks = [];
    let delay = 6;
    const writer = createWriter({
      mode: 'fragment',
      sink: create(async (chunk) => {
        await sleep((delay -= 2));
        chunks.push(Buffer.from(chunk).toString());
      }),
    });
    for (const text of 'abc') {
      writer.writeCharacters(text);
      writer.flush();
    }
    writer.close();
    await writer.drain();
    expect(chunks).toEqual(['a', 'b', 'c']);
  });

  test('gives its error to drain unchanged', async () => {
    const error = new Error('disk full');
    await expect(
      writeRows(
        create(() => Promise.reject(error)),
        5,
      ),
    ).rejects.toBe(error);
  });

  test('still lets attributes follow a drain', async () => {
    let output = '';
    const writer = createWriter({ sink: create(async (chunk) => void (output += Buffer.from(chunk))) });
    writer.writeStartElement('a');
    await writer.drain();
    writer.writeAttribute('k', '1');
    writer.close();
    await writer.drain();
    expect(output).toBe('<a k="1"/>');
  });
});

test('a Node stream that is destroyed ends the wait', async () => {
  const sink = STREAMS.Node(() => new Promise(() => {}));
  const writing = writeRows(sink, 5);
  sink.destroy();
  await expect(writing).rejects.toMatchObject({ code: 'wrong-state' });
});

test('a closed writer leaves the stream open, unlocked and without listeners', async () => {
  const [node, web] = Object.values(STREAMS).map((create) => create(async () => {}));
  await writeRows(node, 1);
  await writeRows(web, 1);
  expect([node.writable, node.listenerCount('error'), web.locked]).toEqual([true, 0, false]);
  await web.close();
});

test('a web stream can be aborted in the middle of a document', async () => {
  const sink = STREAMS.web(async () => {});
  const writer = createWriter({ sink });
  writer.writeStartElement('a');
  await writer.drain();
  await sink.abort('gone');
  writer.writeCharacters('x');
  await expect(writer.drain()).rejects.toBe('gone');
});
