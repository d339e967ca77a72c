// Times sides in turns, each in a process of its own.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { startWoodstox } from './woodstox.js';

const WINDOWS = 7;
/** After the name of a side, it stands for the same work with the build that `against` names. */
export const BEFORE = ' before';

async function start(side, sources, { worker = 'worker.js', execPath, against, ...settings }) {
  const task = JSON.stringify({ side: side.replace(BEFORE, ''), sources, ...settings });
  const env = side.endsWith(BEFORE) ? { ...process.env, STAXKIT_BUILD: against } : process.env;
  const child = fork(fileURLToPath(new URL(worker, import.meta.url)), [task], { execPath, env });
  const ended = new AbortController();
  child.on('exit', () => ended.abort(new Error(`The side "${side}" has failed`)));
  const answer = async () => (await once(child, 'message', ended))[0];
  await answer();
  return { ask: (request) => (child.send(request), answer()), stop: () => child.kill() };
}

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

/** For each side and document, its speed in MB/s and a digest of its result. `launch` may name another worker or runtime. */
export async function measureTogether(sides, sources, seconds, launch = {}) {
  const workers = [];
  try {
    for (const side of sides)
      workers.push(
        await (side === 'Woodstox' ? startWoodstox(sources, seconds) : start(side, sources, launch)),
      );
    for (const { ask } of workers)
      for (const index of sources.keys()) await ask({ index, duration: 400 * seconds });
    // Sides and documents take turns, so that a disturbance of the machine falls on none of them alone.
    const speeds = workers.map(() => sources.map(() => []));
    for (let window = 0; window < WINDOWS; window++)
      for (const index of sources.keys())
        for (const [at, { ask }] of workers.entries())
          speeds[at][index].push(await ask({ index, duration: (600 * seconds) / WINDOWS }));
    const results = workers.map(() => []);
    for (const [at, { ask }] of workers.entries())
      for (const index of sources.keys())
        results[at].push({ speed: median(speeds[at][index]), digest: await ask({ index }) });
    return results;
  } finally {
    for (const { stop } of workers) stop();
  }
}
