import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { createLogProcessor } from 'staxkit';
import { tapTransform } from 'staxkit/node';
import { expect, test, vi } from 'vitest';
import { bytesOf, filter, MASKED, SECRET, XML } from '../support/http.js';
import { cut } from '../support/reading.js';

test('every byte passes, whatever a processor throws', async () => {
  const onClose = vi.fn();
  const broken = { payload: () => JSON.parse(''), close() {} };
  const output = await pipeline(
    cut(Buffer.from(XML), [3]),
    tapTransform([createLogProcessor(filter), broken], onClose),
    bytesOf,
  );
  expect(String(output)).toBe(XML);
  expect(onClose.mock.calls).toEqual([[[expect.objectContaining({ text: MASKED }), undefined], true]]);
});

test('a source that fails closes the tap once, with nothing raw', async () => {
  const onClose = vi.fn();
  async function* source() {
    yield `<r><pin>${SECRET}`;
    throw new Error('broken');
  }
  await expect(pipeline(source, tapTransform(createLogProcessor(filter), onClose), bytesOf)).rejects.toThrow(
    'broken',
  );
  expect(onClose.mock.calls).toEqual([[expect.objectContaining({ status: 'malformed' }), false]]);
  expect(onClose.mock.calls[0][0].text).not.toContain(SECRET);
});

test('complete speaks of the source, and pipeline tells of a destination that fails after it', async () => {
  let closed;
  const result = new Promise((resolve) => (closed = resolve));
  const destination = new Writable({
    construct: (done) => void result.then(() => done(new Error('no open'))),
  });
  const tap = tapTransform(createLogProcessor(filter), (log, complete) => closed([log.text, complete]));
  await expect(pipeline([XML], tap, destination)).rejects.toThrow('no open');
  expect(await result).toEqual([MASKED, true]);
});

test('a stalled sink holds the source back, and an abort closes the tap', async () => {
  let reads = 0;
  const onClose = vi.fn();
  const abort = new AbortController();
  const source = new Readable({
    read() {
      this.push(Buffer.alloc(65536, ++reads));
    },
  });
  const piped = pipeline(
    source,
    tapTransform(createLogProcessor(filter), onClose),
    new Writable({ write() {} }),
    { signal: abort.signal },
  );
  await sleep(20);
  expect(reads).toBeLessThan(10);
  abort.abort();
  await expect(piped).rejects.toThrow('aborted');
  expect(onClose.mock.calls).toEqual([[expect.anything(), false]]);
});
