import { spawnSync } from 'node:child_process';

/** The peak resident memory of this process so far, in MB. */
export const peakMemory = () => Math.round((process.resourceUsage().maxRSS * 1024) / 1e6);

/** Runs the script again in a fresh process with these arguments, and gives the JSON that it prints. */
export function inFreshProcess(args, flags = []) {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [...flags, process.argv[1], ...args.map(String)],
    { encoding: 'utf8' },
  );
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${stderr}`);
  return JSON.parse(stdout);
}
