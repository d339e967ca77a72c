// What taps cost in memory: 10,000 that are open at once, and a logging server over 200,000 requests.
// Each case runs in a process of its own, where the collector can be called.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { setImmediate as turn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { anonymize, compose, createLogProcessor, maxTextLength, prune, tapStream } from '../dist/index.mjs';
import { tapTransform, xmlLogger } from '../dist/node.mjs';
import { load } from './load.js';

const TAPS = 10_000;
const REQUESTS = 200_000;
const ROUNDS = 10;

const filter = compose(anonymize('//Password'), prune('//Attachment'), maxTextLength(127));
const message = readFileSync(new URL('../examples/order.xml', import.meta.url));
/** Every tap waits in the middle of its message's attachment, which is a little or 80 KB further on. */
const start = message.subarray(0, message.indexOf('<Attachment>') + 20);
const longStart = Buffer.concat([start, Buffer.from('<page>Some text</page>'.repeat(3700))]);

const OPEN = {
  async tapStream(processor, onClose, chunk) {
    const { readable, writable } = tapStream(processor, onClose);
    const [reader, writer] = [readable.getReader(), writable.getWriter()];
    await Promise.all([reader.read(), writer.write(chunk)]);
    return () => writer.close();
  },
  async tapTransform(processor, onClose, chunk) {
    const tap = tapTransform(processor, onClose).resume();
    await new Promise((done) => tap.write(chunk, done));
    return () => once(tap.end(), 'close');
  },
};
/** In each, a tap must buffer `start`: as its input, or as its text so far, since the attachment is pruned. */
const CASES = {
  'within cacheSize': { chunk: start },
  streaming: { chunk: start, cacheSize: 0 },
  'streaming 80 KB': { chunk: longStart },
};

const [kind, mode] = process.argv.slice(2);
if (kind === undefined) {
  const run = (...args) =>
    execFileSync(process.execPath, ['--expose-gc', fileURLToPath(import.meta.url), ...args], {
      stdio: 'inherit',
    });
  console.log(`${TAPS} open taps, bytes each beyond those that it buffers:`);
  for (const tap of Object.keys(OPEN)) for (const cache of Object.keys(CASES)) run(tap, cache);
  run('requests');
} else if (kind === 'requests') await measureRequests();
else await measureTaps();

async function memory() {
  // Buffers are freed a moment after their objects.
  for (let count = 0; count < 3; count++) {
    globalThis.gc();
    await turn();
  }
  const { heapUsed, external, rss } = process.memoryUsage();
  return { live: heapUsed + external, rss };
}

async function measureTaps() {
  const { chunk, cacheSize } = CASES[mode];
  let masked = 0;
  const onClose = ({ text }) => (masked += text.includes('[*****]'));
  const open = () => OPEN[kind](createLogProcessor(filter, { cacheSize }), onClose, chunk);
  // The first one loads the code and the kernel.
  await (
    await open()
  )();
  const before = await memory();
  const closers = [];
  for (let count = 0; count < TAPS; count++) closers.push(await open());
  const after = await memory();
  for (const close of closers) await close();
  if (masked !== TAPS + 1) throw new Error('A tap lost its result');
  console.log(
    `  ${`${kind}, ${mode}`.padEnd(32)}${Math.round((after.live - before.live) / TAPS) - start.length}`,
  );
}

async function measureRequests() {
  let records = 0;
  const logger = xmlLogger({ filter, log: ({ bodyStatus }) => (records += bodyStatus === 'complete') });
  const server = http.createServer((request, response) => {
    logger(request, response);
    request.pipe(response.setHeader('Content-Type', 'text/xml'));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  console.log('A logging server, in MB after a collection:\n  requests    live     RSS');
  for (let round = 1; round <= ROUNDS; round++) {
    await load(server.address().port, message, REQUESTS / ROUNDS);
    const { live, rss } = await memory();
    const cells = [(round * REQUESTS) / ROUNDS, (live / 1e6).toFixed(2), (rss / 1e6).toFixed(1)];
    console.log(`  ${cells.map((cell) => String(cell).padStart(8)).join('')}`);
  }
  server.close();
  if (records !== 2 * REQUESTS) throw new Error(`Only ${records} records were logged`);
}
