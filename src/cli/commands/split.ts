import { defaultName, splitFile } from '../../node/split.js';
import { XMLStreamError } from '../../xml/errors.js';
import { type Command, UsageError } from '../command.js';
import { describeSystemError, forEachInput, isSystemError, printable } from '../inputs.js';
import { print, STOP_SIGNALS } from '../io.js';
import { PATH_FLAGS, pathOptions } from '../path-flags.js';

export const split: Command = {
  summary: 'Write records to numbered files, each inside its original ancestors',
  usage: '--at PATH [--having CHILD] [--per-file N] [--name-by PATH] --out DIR [FILE]',
  flags: {
    at: { value: 'PATH', repeats: true, help: 'The elements that are records' },
    having: { value: 'CHILD', help: 'Leave out records that lack this child' },
    'per-file': { value: 'N', help: 'Records in a file; 1 by default' },
    out: { value: 'DIR', help: 'The folder of the files' },
    name: { value: 'NAME', help: "Call the files NAME-000001.xml and so on; by default, the input's name" },
    'name-by': { value: 'PATH', help: 'Name each file by this value of its first record, such as @id' },
    overwrite: { help: 'Replace files of the same name' },
    ...PATH_FLAGS,
  },
  run(args) {
    const out = args.one('out');
    const perFile = args.count('per-file');
    if (!args.has('at') || out === undefined) throw new UsageError('split needs --at PATH and --out DIR');
    if (args.positionals.length > 1) throw new UsageError('split takes one FILE');
    if (perFile === 0) throw new UsageError('--per-file takes a number from 1 up');
    const given = {
      at: args.all('at'),
      having: args.one('having'),
      nameBy: args.one('name-by'),
      overwrite: args.has('overwrite'),
      ...pathOptions(args),
    };
    return forEachInput(args, args.positionals, async ({ path, options, stream }) => {
      const name = args.one('name') ?? defaultName(path?.replace(/\.gz$/i, '')).replace(/[\\\p{Cc}]/gu, '_');
      // The input is read asynchronously, since only then can a signal be heard.
      const { files, records, skipped } = await stoppable((signal) =>
        splitFile(stream(), { ...options, ...given, out, perFile, name, signal }),
      ).catch((error) => Promise.reject(inCommandTerms(error, out)));
      const leftOut = given.having === undefined ? '' : `, ${skipped} left out`;
      print(`${counted(records, 'record')} in ${counted(files.length, 'file')}${leftOut}\n`);
    });
  },
};

/** Lets the work clean up before a signal ends the process. */
async function stoppable<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stop = (name: NodeJS.Signals): void => controller.abort(name);
  for (const name of STOP_SIGNALS) process.on(name, stop);
  try {
    return await work(controller.signal);
  } finally {
    for (const name of STOP_SIGNALS) process.off(name, stop);
    if (controller.signal.aborted) process.kill(process.pid, controller.signal.reason);
  }
}

/** Neither a bad path nor a full disk is a fault of the input. */
function inCommandTerms(error: unknown, out: string): unknown {
  if (isSystemError(error) && error.syscall === 'write')
    return new UsageError(describeSystemError(error, out));
  if (!(error instanceof XMLStreamError)) return error;
  if (error.code === 'invalid-path') return new UsageError(error.message);
  if (error.code !== 'file-exists') return error;
  return new UsageError(printable(error.message.replace(/the option (overwrite replaces it)$/, '--$1')));
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
