import { AsyncLocalStorage } from 'node:async_hooks';
import net from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { xmlLogger } from 'staxkit/node';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { whenNotBusy } from '../../src/node/http-batch.js';
import { echo, filter, MASKED, serve, XML } from '../support/http.js';

const upTo = (length) => Array.from({ length }, (_, index) => index);
async function calm() {
  for (let turn = 0; turn < 3; turn++) await nextTurn();
}
beforeEach(calm);

test('work waits only while there is a rush, and keeps its order', async () => {
  const done = [];
  for (const index of upTo(20)) whenNotBusy(() => done.push(index));
  expect(done).toEqual(upTo(8));
  await nextTurn();
  expect(done).toEqual(upTo(20));
  await calm();
  whenNotBusy(() => done.push(20));
  expect(done).toEqual(upTo(21));
});

test('what waits is done once when the process exits', async () => {
  const done = [];
  for (const index of upTo(20)) whenNotBusy(() => done.push(index));
  process.listeners('exit').find(({ name }) => name === 'flush')(1);
  expect(done).toEqual(upTo(20));
  await calm();
  expect(done).toEqual(upTo(20));
});

test('in a rush each record still has its own store, and comes after its request', async () => {
  const storage = new AsyncLocalStorage();
  const seen = upTo(40).map(() => []);
  const log = ({ direction, path, body }) => seen[storage.getStore()].push([direction, path, body]);
  const logger = xmlLogger({ filter, log });
  const url = await serve((request, response) =>
    storage.run(request.url.slice(1), () => logger(request, response, () => echo(request, response))),
  );
  const head = `HTTP/1.1\r\nHost: a\r\nContent-Type: text/xml\r\nContent-Length: ${XML.length}\r\n\r\n`;
  const socket = net.connect(new URL(url).port, '127.0.0.1').resume();
  onTestFinished(() => void socket.destroy());
  socket.write(
    upTo(40)
      .map((index) => `POST /${index} ${head}${XML}`)
      .join(''),
  );
  const expected = upTo(40).map((index) => ['request', 'response'].map((way) => [way, `/${index}`, MASKED]));
  await vi.waitFor(() => expect(seen).toEqual(expected), 20_000);
});
