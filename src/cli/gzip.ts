// Reading input that may be gzip. No XML begins as gzip does, so its first bytes tell, whatever the file is called.
import { pipeline, Readable } from 'node:stream';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { createGunzip } from 'node:zlib';

const MAGIC = Buffer.from([0x1f, 0x8b]);
const CHUNK_LENGTH = 65536;
/** How many chunks the worker may be ahead. */
const MOST_WAITING = 8;
const MOST_SILENT_SECONDS = 120;

/** What the worker answers: bytes, that it wants more, that the data has ended, or what is wrong with it. */
type Reply = Uint8Array | 'more' | 'end' | { readonly problem: string };

/** Node inflates a stream only asynchronously, so a worker does that while the command waits for it. */
const WORKER = `
const { port, waiting } = require('node:worker_threads').workerData;
const reply = (message) => {
  port.postMessage(message);
  Atomics.add(waiting, 0, 1);
  Atomics.notify(waiting, 0);
  Atomics.wait(waiting, 0, ${MOST_WAITING});
};
const gunzip = require('node:zlib').createGunzip({ chunkSize: ${CHUNK_LENGTH} });
gunzip.on('data', reply).on('end', () => reply('end')).on('error', ({ message }) => reply({ problem: message }));
port.on('message', (chunk) => (chunk ? gunzip.write(chunk, (error) => error || reply('more')) : gunzip.end()));
`;

/** The chunks, inflated if they are gzip. */
export function* inflated(input: Iterable<Uint8Array>): Generator<Uint8Array> {
  const chunks = input[Symbol.iterator]();
  try {
    let head: Uint8Array = Buffer.alloc(0);
    for (let next; isUndecided(head) && (next = chunks.next()).done !== true;)
      head = Buffer.concat([head, next.value]);
    if (isGzip(head)) return yield* inflateInWorker(head, chunks);
    if (head.length > 0) yield head;
    yield* { [Symbol.iterator]: () => chunks };
  } finally {
    chunks.return?.();
  }
}

/** The same for chunks that come over time. `onGzip` is called before the first one is given. */
export async function* inflatedStream(
  input: AsyncIterable<Uint8Array>,
  onGzip: () => void,
): AsyncGenerator<Uint8Array> {
  const chunks = input[Symbol.asyncIterator]();
  const rest = { [Symbol.asyncIterator]: () => chunks };
  try {
    let head: Uint8Array = Buffer.alloc(0);
    for (let next; isUndecided(head) && (next = await chunks.next()).done !== true;)
      head = Buffer.concat([head, next.value]);
    if (isGzip(head)) {
      onGzip();
      return yield* inflateInStream(head, rest);
    }
    if (head.length > 0) yield head;
    yield* rest;
  } finally {
    // It is not awaited, since it may have to wait for a read that never ends.
    chunks.return?.().catch(() => {});
  }
}

function isUndecided(head: Uint8Array): boolean {
  return head.length === 0 || (head.length === 1 && head[0] === MAGIC[0]);
}

function isGzip(head: Uint8Array): boolean {
  return MAGIC.equals(head.subarray(0, MAGIC.length));
}

function* inflateInWorker(head: Uint8Array, rest: Iterator<Uint8Array>): Generator<Uint8Array> {
  const { port1: port, port2 } = new MessageChannel();
  const waiting = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(WORKER, {
    eval: true,
    workerData: { port: port2, waiting },
    transferList: [port2],
  });
  worker.unref();
  try {
    port.postMessage(head);
    for (;;) {
      for (let seconds = 0; Atomics.wait(waiting, 0, 0, 1000) !== 'not-equal'; seconds++)
        if (seconds === MOST_SILENT_SECONDS) throw brokenGzip('the thread that inflates it has stopped');
      const reply = receiveMessageOnPort(port)!.message as Reply;
      Atomics.sub(waiting, 0, 1);
      Atomics.notify(waiting, 0);
      if (reply === 'end') return;
      if (reply === 'more') port.postMessage(rest.next().value);
      else if (reply instanceof Uint8Array) yield reply;
      else throw brokenGzip(reply.problem);
    }
  } finally {
    port.close();
    void worker.terminate();
  }
}

async function* inflateInStream(
  head: Uint8Array,
  rest: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  async function* copies(): AsyncGenerator<Uint8Array> {
    yield head;
    // The source uses a chunk's memory again.
    for await (const chunk of rest) yield Buffer.from(chunk);
  }
  const source = Readable.from(copies(), { highWaterMark: 1 });
  try {
    yield* pipeline(source, createGunzip({ chunkSize: CHUNK_LENGTH }), () => {});
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith('Z_') === true ? brokenGzip(message) : error;
  }
}

/** It is reported as a file that cannot be read is. */
function brokenGzip(problem: string): Error {
  return Object.assign(new Error(`bad gzip: ${problem}`), { syscall: 'read' });
}
