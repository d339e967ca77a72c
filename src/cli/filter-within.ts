// `staxkit filter --within`: chunks of a log in, chunks of the cleaned log out.
import { filterSettings } from '../filters/driver.js';
import type { Filter } from '../filters/filter.js';
import { TextSearch } from '../filters/within/search.js';
import { checkWithin, openCleaner, TextInput, type Within } from '../filters/within/within.js';
import { type Arguments, type Flag, UsageError } from './command.js';
import type { Conversion } from './outputs.js';

export const WITHIN_FLAGS: Readonly<Record<string, Flag>> = {
  within: { value: 'KIND', help: 'Filter the XML in any text, or in the strings of json, and keep the rest' },
  'line-buffered': { help: 'With --within, write each line as it comes, as for tail -f' },
};

const BUFFER_LENGTH = 1 << 17;

/** Undefined if the flags say that the input is XML itself. */
export function filteringWithin(args: Arguments, filter: Filter): Conversion | undefined {
  const lineBuffered = args.has('line-buffered');
  if (!args.has('within')) {
    if (lineBuffered) throw new UsageError('--line-buffered needs --within');
    return undefined;
  }
  if (args.has('mode')) throw new UsageError('--within and --mode exclude each other');
  const within = checkWithin(args.one('within') as Within);
  const buffer = Buffer.allocUnsafe(BUFFER_LENGTH);

  return async ({ options, complain }, chunks, { write, inPlace }) => {
    // A warning's place would be one in a message, and not in the file.
    const search = new TextSearch(
      filter,
      filterSettings({ ...options, lenient: true, onWarning: undefined }),
    );
    // What `write` throws must not pass for a filter's failure, so it is never called from inside a filter.
    let pending = '';
    const flush = (): void => {
      for (let at = 0; at < pending.length; at += buffer.length)
        write(buffer.subarray(0, buffer.write(pending.slice(at), 'latin1')));
      pending = '';
    };
    const cleaner = openCleaner(within, search, (text) => void (pending += text));
    const input = new TextInput(cleaner, options.encoding);
    for await (const chunk of chunks) {
      input.write(chunk);
      if (lineBuffered) cleaner.pause();
      flush();
    }
    input.end();
    flush();
    if (search.outcome.failure !== undefined) throw search.outcome.failure.error;
    if (inPlace && input.isDecoded)
      complain('--within writes UTF-8, so it cannot replace this file; use --output');
  };
}
