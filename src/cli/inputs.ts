// Going through a command's inputs, and telling the user what is wrong with them.
import { accessSync, constants, readFileSync, statSync } from 'node:fs';
import { isatty } from 'node:tty';
import { pathToFileURL } from 'node:url';
import { getSystemErrorMap } from 'node:util';
import { fileChunks } from '../node/file-chunks.js';
import { fileResolver } from '../node/file-resolver.js';
import { readChunks } from '../node/split.js';
import { findEncoding } from '../reader/encoding/encodings.js';
import { type ReaderOptions, resolveSettings } from '../reader/settings/options.js';
import { type Location, XMLStreamError } from '../xml/errors.js';
import { type Arguments, Exit, UsageError } from './command.js';
import { inflated, inflatedStream } from './gzip.js';
import { beforePrinting, ClosedPipe, printError, standardInput } from './io.js';
import { Progress } from './progress.js';

export interface CommandInput {
  /** Undefined for standard input. */
  readonly path: string | undefined;
  /** Its bytes, inflated if they are gzip. To read them shows progress. */
  readonly chunks: Iterable<Uint8Array>;
  /** The same in place of `chunks`, for work that has to hear signals while it waits. */
  stream(onGzip?: () => void): AsyncIterable<Uint8Array>;
  readonly options: ReaderOptions;
  /** Prints a problem with the input that does not stop the work, and makes the exit code say so. */
  report(problem: XMLStreamError): void;
  /** The same for one that has no place in it. */
  complain(problem: string): void;
  hasProblems(): boolean;
}

/** Errors of keeping an input's encoding. They concern that input, though no place in it. */
const CANNOT_ENCODE: readonly string[] = ['unencodable-character', 'unsupported-encoding'];

/** A reader's advice names options; here they are flags. */
const ADVICE: [RegExp, string][] = [
  [/; the option illegalCharacters: .*/, ''],
  [/the option entities/, '--html-entities'],
  [/[Tt]he option lenient: \['[a-z-]+'\]/, '--lenient'],
  [/(?:the option )?mode: '(\w+)'(?: or '(\w+)')?/, '--mode $1'],
  [/[Tt]he option (encoding|dtd|at)\b/, '--$1'],
];
/** The advice on external entities, if the command loads none and if it does. */
const HOW_TO_LOAD: [RegExp, string] = [/(?:[Tt]he option )?resolveEntity/, '--entities DIR'];
const WHAT_IS_LOADED: [RegExp, string] = [
  /the option resolveEntity loads it/,
  'only files in the folder of the document, or in --entities DIR, are read',
];

/**
 * Does the work for each file, or for standard input. Bad XML does not keep the later ones from their turn. A missing
 * file stops all work before it begins, since it may be a masking rule that has lost its flag, unless that is `harmless`.
 */
export async function forEachInput(
  args: Arguments,
  files: readonly string[],
  work: (input: CommandInput) => void | Promise<void>,
  { harmless = false } = {},
): Promise<Exit> {
  const common = args.readerOptions();
  resolveSettings(common);
  if (common.encoding !== undefined && findEncoding(common.encoding) === undefined) {
    throw new UsageError(`The encoding ${JSON.stringify(common.encoding)} is not supported`);
  }
  const folder = args.one('entities');
  const resolveEntity = folder === undefined ? undefined : fileResolver(folder);
  // Its table of names is loaded only for those who ask.
  const entities = args.has('html-entities')
    ? (await import('../html-entities/index.js')).htmlEntities
    : undefined;
  const loads = folder !== undefined || args.has('valid');
  const advice = [...ADVICE, ...(loads ? [WHAT_IS_LOADED] : []), HOW_TO_LOAD];
  const readable = files.filter((file) => file === '-' || checkReadable(file));
  let exit = readable.length < files.length ? Exit.Trouble : Exit.Success;
  if (exit === Exit.Trouble && !harmless) return exit;
  for (const file of files.length === 0 ? ['-'] : readable) {
    const path = file === '-' ? undefined : file;
    const name = path ?? '<stdin>';
    const warned = new Set<string>();
    const progress = new Progress(path, false);
    // Output on the same terminal is progress enough, and the two would mix.
    beforePrinting(isatty(1) ? () => progress.end() : undefined);
    const options: ReaderOptions = {
      ...common,
      resolveEntity,
      entities,
      baseURI: path === undefined || folder === undefined ? undefined : pathToFileURL(path),
      onWarning(warning) {
        if (warned.has(warning.code)) return;
        progress.erase();
        printProblem(name, warning, `warning: ${warning.message}`, advice);
        warned.add(warning.code);
      },
    };
    let problems = false;
    const noteProblem = (): void => {
      progress.erase();
      problems = true;
      exit = Math.max(exit, Exit.BadXml);
    };
    const report = (problem: XMLStreamError): void => {
      noteProblem();
      printProblem(name, problem, problem.reason, advice);
    };
    const complain = (problem: string): void => {
      noteProblem();
      printError(`${printable(`${name}: ${problem}`)}\n`);
    };
    try {
      await work({
        path,
        ...bytesOf(path, progress),
        options,
        report,
        complain,
        hasProblems: () => problems,
      });
    } catch (error) {
      progress.end();
      if (error instanceof ClosedPipe) break;
      if (error instanceof XMLStreamError && error.line > 0) report(error);
      else if (error instanceof XMLStreamError && CANNOT_ENCODE.includes(error.code)) complain(error.reason);
      else if (isSystemError(error) && error.syscall !== 'write') {
        printError(`staxkit: ${describeSystemError(error, name)}\n`);
        exit = Exit.Trouble;
      } else throw error;
    } finally {
      progress.end();
    }
  }
  return exit;
}

function bytesOf(path: string | undefined, progress: Progress): Pick<CommandInput, 'chunks' | 'stream'> {
  function* chunks(): Generator<Uint8Array> {
    for (const chunk of path === undefined ? standardInput() : fileChunks(path)) yield progress.add(chunk);
  }
  async function* stream(): AsyncGenerator<Uint8Array> {
    for await (const chunk of path === undefined ? process.stdin : readChunks(path))
      yield progress.add(chunk);
  }
  return { chunks: inflated(chunks()), stream: (onGzip = () => {}) => inflatedStream(stream(), onGzip) };
}

/** Reports a file that cannot be read. It is not opened, which would disturb the writer of a named pipe. */
function checkReadable(path: string): boolean {
  try {
    accessSync(path, constants.R_OK);
    // This throws, in the system's own words.
    if (statSync(path).isDirectory()) readFileSync(path);
    return true;
  } catch (error) {
    if (!isSystemError(error)) throw error;
    printError(`staxkit: ${describeSystemError(error, path)}\n`);
    return false;
  }
}

function printProblem(file: string, { line, column }: Location, reason: string, advice: typeof ADVICE): void {
  const advised = advice.reduce((text, [pattern, flag]) => text.replace(pattern, flag), reason);
  printError(`${printable(`${file}:${line}:${column}: ${advised}`)}\n`);
}

export function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return typeof (error as NodeJS.ErrnoException | undefined)?.syscall === 'string';
}

export function describeSystemError(error: NodeJS.ErrnoException, file: string): string {
  return printable(`${error.path ?? file}: ${getSystemErrorMap().get(error.errno!)?.[1] ?? error.message}`);
}

/** A file's name must not be able to forge a line, or to steer the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
