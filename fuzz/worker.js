// Runs cases until told to stop, counting them in shared memory so that a hang shows from outside.
import { inspect } from 'node:util';
import { parentPort, workerData } from 'node:worker_threads';
import { randomFor } from './random.js';
import { createTargets } from './targets.js';

const { subject, seed, first, last, deadline, progress } = workerData;
const targets = Object.entries(createTargets(await import(subject)));

for (let number = first; number < last && Date.now() < deadline; number++) {
  Atomics.store(progress, 0, number);
  const [name, target] = targets[number % targets.length];
  const notes = [];
  const note = (value) => (notes.push(value), value);
  try {
    await target(randomFor(seed, number), note);
  } catch (error) {
    const show = (value) =>
      inspect(Buffer.isBuffer(value) ? value.toString('latin1') : value, {
        maxStringLength: 1500,
        breakLength: 200,
      });
    const at = Array.isArray(error.expected)
      ? error.expected.findIndex((line, i) => line !== error.actual[i])
      : undefined;
    const sides =
      error.operator === 'deepStrictEqual'
        ? [error.expected, error.actual].map((side) =>
            at === undefined ? side : side.slice(at, at + 2 || undefined),
          )
        : [];
    parentPort.postMessage({
      number,
      report: [
        `${name}: ${error.code === 'ERR_ASSERTION' ? error.message.split('\n')[0] : error.stack}`,
        ...[...notes, ...sides].map(show),
      ].join('\n'),
    });
  }
}
