import { setTimeout as sleep } from 'node:timers/promises';
import { createLogProcessor, tapStream } from 'staxkit';
import { expect, test, vi } from 'vitest';
import { bytesOf, filter, MASKED, XML } from '../support/http.js';
import { cut, utf8 } from '../support/reading.js';

const counter = () => ({
  size: 0,
  payload(chunk) {
    this.size += chunk.length;
  },
  close() {
    return this.size;
  },
});
const fail = () => {
  throw new Error('broken');
};

test('every chunk passes as it is, and the result comes once', async () => {
  const chunks = cut(utf8(XML), [5]);
  const onClose = vi.fn();
  const seen = [];
  for await (const chunk of ReadableStream.from(chunks).pipeThrough(
    tapStream(createLogProcessor(filter), onClose),
  ))
    seen.push(chunk);
  expect(seen.map((chunk) => chunks.indexOf(chunk))).toEqual([...chunks.keys()]);
  expect(onClose.mock.calls).toEqual([[{ text: MASKED, status: 'complete', warnings: [] }, true]]);
});

test('processors share a tap, and neither one that throws nor onClose disturbs the rest', async () => {
  const onClose = vi.fn(async () => fail());
  const processors = [{ payload: fail, close: () => 1 }, counter(), { payload() {}, close: fail }];
  const output = await bytesOf(
    ReadableStream.from(cut(utf8(XML), [5])).pipeThrough(tapStream(processors, onClose)),
  );
  expect(String(output)).toBe(XML);
  expect(onClose.mock.calls).toEqual([[[undefined, XML.length, undefined], true]]);
});

test('a slow reader holds the source back, and its cancel reaches it', async () => {
  let pulls = 0;
  const cancel = vi.fn();
  const onClose = vi.fn();
  const source = new ReadableStream({
    pull: (controller) => controller.enqueue(new Uint8Array(++pulls)),
    cancel,
  });
  const reader = source.pipeThrough(tapStream(counter(), onClose)).getReader();
  await reader.read();
  await sleep(20);
  expect(pulls).toBeLessThan(5);
  await reader.cancel('enough');
  await vi.waitFor(() => expect(cancel).toHaveBeenCalledWith('enough'));
  expect(onClose.mock.calls).toEqual([[1, false]]);
});

test("the source's error reaches the reader", async () => {
  const onClose = vi.fn();
  async function* source() {
    yield utf8('<r>');
    fail();
  }
  await expect(
    bytesOf(ReadableStream.from(source()).pipeThrough(tapStream(counter(), onClose))),
  ).rejects.toThrow('broken');
  expect(onClose.mock.calls).toEqual([[3, false]]);
});

test('an abort closes the tap though a write is waiting for a reader', async () => {
  const onClose = vi.fn();
  const { readable, writable } = tapStream(counter(), onClose);
  const writer = writable.getWriter();
  const written = writer.write(utf8('<r>')).catch((reason) => reason);
  await sleep(1);
  await writer.abort('stop');
  expect(await written).toBe('stop');
  await expect(readable.getReader().read()).rejects.toBe('stop');
  expect(onClose.mock.calls).toEqual([[0, false]]);
});

test('what is no processor is refused', () => {
  expect(() => tapStream(filter, () => {})).toThrow('payload and close');
  expect(() => tapStream(counter())).toThrow('onClose');
});
