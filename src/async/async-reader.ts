import { openCursor, readerOf } from '../reader/wall.js';
import { type ReaderOptions, resolveSettings } from '../reader/settings/options.js';
import type { AsyncXMLStreamReader } from '../reader/api/xml-stream-reader.js';

/**
 * A reader that is fed its input.
 *
 * ```ts
 * const reader = createAsyncReader();
 * reader.feedInput('<feed><ping/>');
 * for (const type of reader) console.log(EventType[type]); // every event that is complete so far
 * ```
 */
export function createAsyncReader(options?: ReaderOptions): AsyncXMLStreamReader {
  return readerOf(openCursor(resolveSettings(options)));
}
