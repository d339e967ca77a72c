import { cursorOver, openCursor, type ReaderOptions, type Settings, withSettings } from '../reader/wall.js';
import { asChunk, stringToUtf8, view } from '../xml/bytes.js';
import { XMLStreamError } from '../xml/errors.js';
import { Driver, filterSettings } from './driver.js';
import type { Filter } from './filter.js';

/** An input of up to this many bytes is cut at every one. */
const MOST_CUTS = 4096;
/** A longer one is cut at fewer places, so that about this many bytes are filtered in all, but at least at these. */
const MOST_BYTES = MOST_CUTS * MOST_CUTS;
const FEWEST_CUTS = 16;
/** Its multiples space the cuts unevenly. Even ones could all meet the same place in records that repeat. */
const GOLDEN_RATIO = 1.618033988749895;

/**
 * For your tests: runs a filter on the whole input, and then on the input in two chunks, cut at every byte, or for
 * more than 4 KiB at a sample of places. It throws `filter-failed` at the first cut that changes the output.
 *
 * ```ts
 * verifyFilter(myFilter, '<order><pin>7351</pin></order>');
 * ```
 */
export function verifyFilter(
  filter: Filter,
  xml: string | Uint8Array | ArrayBuffer,
  options?: ReaderOptions,
): void {
  const input = asChunk(xml);
  if (input === undefined)
    throw new XMLStreamError(
      'invalid-argument',
      'verifyFilter() takes a string, a Uint8Array or an ArrayBuffer',
    );
  const whole = new Driver(filter, cursorOver(xml, filterSettings(options)), undefined);
  whole.step();
  const expected = whole.toString();
  // A string is decoded already, whatever encoding it declares.
  const bytes = typeof input === 'string' ? stringToUtf8(input) : input;
  const settings = withSettings(
    filterSettings(options),
    typeof xml === 'string' ? { encoding: 'utf-8' } : {},
  );

  const count = Math.min(bytes.length, Math.max(FEWEST_CUTS, Math.floor(MOST_BYTES / bytes.length)));
  for (let index = 1; index <= count; index++) {
    // The last cut is at the end: all input has come, and the filter does not know that yet.
    const early = index === count ? 0 : (index * GOLDEN_RATIO) % 1;
    const at = Math.ceil(((index - early) * bytes.length) / count);
    let cause: unknown;
    try {
      if (filterInTwo(filter, bytes, at, settings) === expected) continue;
    } catch (error) {
      cause = error;
    }
    const what =
      cause === undefined
        ? 'gives another output'
        : `throws ${cause instanceof XMLStreamError ? cause.code : 'an error'}`;
    const reason =
      `The filter ${what} when its input is cut after byte ${at}. It is called again for each chunk: keep its state ` +
      'in defineFilter(), and call bufferElement() before reading a whole element';
    throw new XMLStreamError(
      'filter-failed',
      reason,
      placeOf(bytes, at, settings),
      cause === undefined ? {} : { cause },
    );
  }
}

function filterInTwo(filter: Filter, bytes: Uint8Array, at: number, settings: Settings): string {
  const driver = new Driver(filter, openCursor(settings), undefined);
  driver.feed(view(bytes, 0, at));
  driver.feed(view(bytes, at, bytes.length));
  driver.end();
  return driver.toString();
}

/** The line and column are those of the event that the cut falls in. */
function placeOf(
  bytes: Uint8Array,
  at: number,
  settings: Settings,
): { line: number; column: number; offset: number } {
  const cursor = cursorOver(bytes, withSettings(settings, { onWarning: undefined, validator: undefined }));
  let place = { line: 1, column: 1 };
  // The filter may have stopped before a fault in the input.
  try {
    while (cursor.hasNext() && cursor.next() && cursor.token.location().offset <= at)
      place = cursor.token.location();
  } catch {
    // The last event before it is near enough.
  }
  cursor.close();
  return { line: place.line, column: place.column, offset: at };
}
