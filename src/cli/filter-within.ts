// `staxkit filter --within`: chunks of a log in, chunks of the cleaned log out.
import { filterSettings } from '../filters/driver.js';
import type { Filter } from '../filters/filter.js';
import { Search } from '../filters/within/search.js';
import { checkWithin, openCleaner, TextInput, type Within } from '../filters/within/within.js';
import type { ReaderOptions } from '../reader/options.js';
import { type Arguments, type Flag, UsageError } from './command.js';

export const WITHIN_FLAGS: Readonly<Record<string, Flag>> = {
  within: { value: 'KIND', help: 'Filter the XML in any text, or in the strings of json, and keep the rest' },
  'line-buffered': { help: 'With --within, write each line as it comes, as for tail -f' },
};

export interface WithinOptions {
  readonly within: Within;
  readonly lineBuffered: boolean;
}

const CHUNK_LENGTH = 65536;

/** Undefined if the input is XML itself. */
export function withinOptions(args: Arguments): WithinOptions | undefined {
  const lineBuffered = args.has('line-buffered');
  if (!args.has('within')) {
    if (lineBuffered) throw new UsageError('--line-buffered needs --within');
    return undefined;
  }
  if (args.has('mode')) throw new UsageError('--within and --mode exclude each other');
  return { within: checkWithin(args.one('within') as Within), lineBuffered };
}

/** A chunk that `write` gets is good only during the call. */
export function filterWithin(
  chunks: Iterable<Uint8Array>,
  filter: Filter,
  options: ReaderOptions & WithinOptions,
  write: (bytes: Uint8Array) => void,
): void {
  const { within, lineBuffered, ...reading } = options;
  // A warning's place would be one in a message, and not in the file.
  const search = new Search(filter, filterSettings({ ...reading, lenient: true, onWarning: undefined }));
  const buffer = Buffer.allocUnsafe(2 * CHUNK_LENGTH);
  let pending = '';
  const flush = (): void => {
    const text = pending;
    pending = '';
    for (let at = 0; at < text.length; at += buffer.length)
      write(buffer.subarray(0, buffer.write(text.slice(at), 'latin1')));
  };
  // What `write` throws must not pass for a filter's failure, so it is never called from inside a filter.
  const cleaner = openCleaner(within, search, (text) => void (pending += text));
  const input = new TextInput(cleaner, reading.encoding);
  for (const chunk of chunks) {
    input.write(chunk);
    if (lineBuffered) cleaner.pause();
    flush();
  }
  input.end();
  flush();
  if (search.outcome.failure !== undefined) throw search.outcome.failure.error;
}
