// A benchmark that runs each of its sides in a process of its own, by starting itself with the side's name.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';

/** What the script prints as JSON when it is given these arguments. */
export function inProcess(script, ...args) {
  const options = { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] };
  return JSON.parse(execFileSync(process.execPath, [fileURLToPath(script), ...args], options));
}

/** The median CPU time of a run in seconds, after a warm-up. It includes the collector's threads. */
export async function cpuSeconds(run, rounds = 7) {
  for (const end = performance.now() + 700; performance.now() < end;) await run();
  const times = [];
  while (times.length < rounds) {
    const before = process.cpuUsage();
    await run();
    const { user, system } = process.cpuUsage(before);
    times.push((user + system) / 1e6);
  }
  return times.sort((a, b) => a - b)[rounds >> 1];
}

export function digestOf(values) {
  const hash = createHash('sha256');
  for (const value of values) hash.update(JSON.stringify(value));
  return hash.digest('hex');
}

/** Runs both sides on each case, and fails unless their results are the same and the mean ratio is reached. */
export function compare(script, cases, peer, target) {
  const ratios = [];
  const rows = cases.map((name) => {
    const [ours, theirs] = ['staxkit', peer].map((side) => inProcess(script, side, name));
    if (ours.digest !== theirs.digest) throw new Error(`The two sides disagree on ${name}`);
    ratios.push(theirs.seconds / ours.seconds);
    const speeds = [ours, theirs].map(({ seconds }) => (ours.bytes / 1e6 / seconds).toFixed(1));
    return [name, ...speeds, ratios.at(-1).toFixed(1)];
  });
  const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
  if (mean < target) process.exitCode = 1;
  return [
    ['Case', 'staxkit MB/s', `${peer} MB/s`, 'Ratio'],
    [...rows, [`geometric mean (target ${target})`, '', '', mean.toFixed(1)]],
  ];
}

/** The peak resident memory of this process so far, in MB. */
export const peakMemory = () => Math.round((process.resourceUsage().maxRSS * 1024) / 1e6);
