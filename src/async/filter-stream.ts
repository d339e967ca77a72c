import { Driver, filterSettings } from '../filters/driver.js';
import type { Filter } from '../filters/filter.js';
import { openCursor } from '../reader/engine.js';
import type { ReaderOptions } from '../reader/options.js';

/**
 * A web stream that filters bytes or strings to UTF-8. It is strict: bad XML errors the stream. Once the
 * filter is done, the rest of the input is taken and dropped.
 */
export function filterStream(
  filter: Filter,
  options?: ReaderOptions,
): TransformStream<Uint8Array | ArrayBuffer | string, Uint8Array> {
  const reader = openCursor(filterSettings(options));
  let output: TransformStreamDefaultController<Uint8Array>;
  const driver = new Driver(filter, reader, (bytes) => output.enqueue(new Uint8Array(bytes)));
  return new TransformStream({
    start: (controller) => void (output = controller),
    transform: (chunk) => driver.feed(chunk),
    flush: () => driver.end(),
  });
}
