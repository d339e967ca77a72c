import { filterChunks, type FilterOptions } from '../filters/byte-output.js';
import type { Filter } from '../filters/filter.js';

/**
 * A web stream that filters bytes or strings to UTF-8, or with `keepEncoding` to the input's encoding. It is strict:
 * bad XML errors the stream. Once the filter is done, the rest of the input is taken and dropped.
 */
export function filterStream(
  filter: Filter,
  options?: FilterOptions,
): TransformStream<Uint8Array | ArrayBuffer | string, Uint8Array> {
  let output: TransformStreamDefaultController<Uint8Array>;
  const driver = filterChunks(filter, options, (bytes) => output.enqueue(new Uint8Array(bytes)));
  return new TransformStream({
    start: (controller) => void (output = controller),
    transform: (chunk) => driver.feed(chunk),
    flush: () => driver.end(),
  });
}
