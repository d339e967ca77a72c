// Where the output of a command goes: to standard output, to one file, or back into each input.
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { Drain } from '../output/output.js';
import type { Warning } from '../reader/settings/options.js';
import { type Arguments, Exit, UsageError } from './command.js';
import { type CommandInput, forEachInput, printable } from './inputs.js';
import { print, writeAll } from './io.js';
import { OutputFile } from './output-file.js';

/** Flags of the commands that give XML for XML. */
export const OUTPUT_FLAGS = {
  output: {
    short: 'o',
    value: 'FILE',
    help: 'Write to this file, once all is done; as gzip if it ends in .gz',
  },
  'in-place': { short: 'i', help: 'Replace each FILE, keeping its encoding, line ends and mode' },
};

export interface Output {
  readonly write: Drain;
  /** Whether it stands in for the input, and so has to keep its encoding and its line ends. */
  readonly inPlace: boolean;
  /** Whether more may follow it, so that its last line has to be ended. */
  readonly shared: boolean;
}

/** Makes one input's output. It takes the bytes from `chunks`, and throws or complains if the output is not whole. */
export type Conversion = (
  input: Pick<CommandInput, 'options' | 'complain'>,
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  output: Output,
) => Promise<void>;

/** Converts each input, and puts the output where `-o`, `-i` or `--check` says. */
export function forEachOutput(args: Arguments, convert: Conversion): Promise<Exit> {
  const files = args.positionals;
  const given = ['output', 'in-place', 'check'].filter((flag) => args.has(flag));
  if (given.length > 1) throw new UsageError(`--${given[0]} and --${given[1]} exclude each other`);
  if (args.has('check')) return forEachInput(args, files, (input) => check(input, convert));
  if (args.has('in-place')) {
    checkReplaceable(files);
    return forEachInput(args, files, (input) => replace(input, convert));
  }
  const path = args.one('output') ?? '-';
  if (path === '') throw new UsageError('--output takes the name of a file');
  const descriptor = descriptorOf(path);
  if (descriptor === undefined) return writeTo(path, args, convert);
  const write: Drain = descriptor === 1 ? print : (bytes) => writeAll(descriptor, bytes);
  const output = { write, inPlace: false, shared: files.length > 1 || isatty(descriptor) };
  return forEachInput(args, files, (input) => convert(input, input.chunks, output));
}

/** These names may lead to a file that the shell has opened to append to, which must not be replaced. */
function descriptorOf(path: string): number | undefined {
  if (path === '-' || path === '/dev/stdout') return 1;
  const number = path === '/dev/stderr' ? '2' : /^\/(?:dev|proc\/self)\/fd\/(\d{1,9})$/.exec(path)?.[1];
  return number === undefined ? undefined : Number(number);
}

async function writeTo(path: string, args: Arguments, convert: Conversion): Promise<Exit> {
  const file = new OutputFile(path);
  try {
    if (/\.gz$/i.test(path)) file.compress();
    const output = { write: file.write, inPlace: false, shared: args.positionals.length > 1 };
    const exit = await forEachInput(args, args.positionals, (input) =>
      convert(input, paced(input.stream(), file), output),
    );
    if (exit === Exit.Success) await file.commit();
    return exit;
  } finally {
    file.close();
  }
}

async function replace(input: CommandInput, convert: Conversion): Promise<void> {
  const file = new OutputFile(input.path!);
  try {
    const chunks = paced(
      input.stream(() => file.compress()),
      file,
    );
    let losesBytes = false;
    const onWarning = (warning: Warning): void => {
      losesBytes ||= warning.code === 'invalid-bytes';
      input.options.onWarning?.(warning);
    };
    const watched = { ...input, options: { ...input.options, onWarning } };
    const differs = await changes(watched, chunks, convert, file.write);
    if (losesBytes)
      input.complain('not replaced, since those bytes would be lost; give --encoding, or use -o');
    // A file that would be the same keeps its date, and wakes nothing that watches it.
    if (differs && !input.hasProblems()) await file.commit();
  } finally {
    file.close();
  }
}

async function check(input: CommandInput, convert: Conversion): Promise<void> {
  if (await changes(input, input.stream(), convert, () => {})) input.complain('not formatted');
}

/** Converts an input as for its own place, and returns whether the bytes differ. */
async function changes(
  input: CommandInput,
  chunks: AsyncIterable<Uint8Array>,
  convert: Conversion,
  next: Drain,
): Promise<boolean> {
  const before = createHash('sha256');
  const after = createHash('sha256');
  let whole = false;
  async function* hashed(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      before.update(chunk);
      yield chunk;
    }
    whole = true;
  }
  const write: Drain = (bytes) => {
    after.update(bytes);
    next(bytes);
  };
  await convert(input, hashed(), { write, inPlace: true, shared: false });
  return !whole || before.digest('hex') !== after.digest('hex');
}

/** Gives no chunk until the file has taken the output of the last one. */
async function* paced(chunks: AsyncIterable<Uint8Array>, file: OutputFile): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    yield chunk;
    await file.drain();
  }
}

function checkReplaceable(files: readonly string[]): void {
  if (files.length === 0 || files.includes('-'))
    throw new UsageError('--in-place needs a FILE, and cannot replace standard input');
  for (const file of files)
    if (statSync(file, { throwIfNoEntry: false })?.isFile() === false)
      throw new UsageError(printable(`${file}: only a regular file can be replaced`));
}
