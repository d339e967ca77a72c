// What the functions that give bytes share.
import type { Drain } from '../output/output.js';
import { openCursor, READER_OPTION_KEYS, type ReaderOptions, type Settings } from '../reader/wall.js';
import { checkKeys, checkType } from '../xml/options.js';
import { Driver, filterSettings } from './driver.js';
import { EncodingKeeper } from './encoding-keeper.js';
import type { Filter } from './filter.js';

/** Options of the functions that filter to bytes. */
export interface FilterOptions extends ReaderOptions {
  /** Write the input's encoding, with its byte order mark and its declaration, and not UTF-8. Default false. */
  keepEncoding?: boolean;
}

export function resolveFilterOptions(options: FilterOptions | undefined): {
  settings: Settings;
  keepsEncoding: boolean;
} {
  if (options === undefined) return { settings: filterSettings(undefined), keepsEncoding: false };
  checkKeys(options, [...READER_OPTION_KEYS, 'keepEncoding'], 'reader option');
  const { keepEncoding, ...rest } = options;
  return {
    settings: filterSettings('keepEncoding' in options ? rest : options),
    keepsEncoding: checkType(keepEncoding, 'boolean', 'keepEncoding') ?? false,
  };
}

/** Runs a filter from chunks to a drain. */
export function filterChunks(
  filter: Filter,
  options: FilterOptions | undefined,
  drain: Drain,
): { feed(chunk: Uint8Array | ArrayBuffer | string): void; end(): void } {
  const { settings, keepsEncoding } = resolveFilterOptions(options);
  const cursor = openCursor(settings);
  if (!keepsEncoding) return new Driver(filter, cursor, drain);
  const keeper = new EncodingKeeper(cursor, drain);
  const driver = new Driver(filter, cursor, keeper.write);
  return {
    feed: (chunk) => driver.feed(chunk),
    end() {
      driver.end();
      keeper.end();
    },
  };
}
