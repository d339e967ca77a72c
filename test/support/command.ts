import { spawn, spawnSync } from 'node:child_process';
import { resolve } from 'node:path';

export const CLI = resolve('dist/cli.cjs');

/** Runs the built command to its end. */
export function staxkit(args, input = '', cwd = undefined) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    input,
    cwd,
    encoding: 'utf8',
  });
  return { status, stdout, stderr };
}

export const success = (stdout, stderr = '') => ({ status: 0, stdout, stderr });

export function startStaxkit(args) {
  const child = spawn(process.execPath, [CLI, ...args]);
  // The command may end before it has read its input.
  child.stdin.on('error', () => {});
  return child;
}
