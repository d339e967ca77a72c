import { Transform, type TransformCallback } from 'node:stream';
import { filterChunks, type FilterOptions } from '../filters/byte-output.js';
import type { Filter } from '../filters/filter.js';
import { XMLStreamError } from '../xml/errors.js';

/**
 * A Node stream that filters bytes or strings to UTF-8, or with `keepEncoding` to the input's encoding. It is strict:
 * bad XML destroys the stream with the error. Once the filter is done, the rest of the input is taken and dropped.
 */
export function filterTransform(filter: Filter, options?: FilterOptions): Transform {
  const driver = filterChunks(filter, options, (bytes) => stream.push(Buffer.from(bytes)));
  const stream: Transform = new Transform({
    // Text is decoded already, whatever encoding it declares.
    decodeStrings: false,
    transform(chunk: Buffer | string, encoding, done) {
      const spellsBytes = typeof chunk === 'string' && !/^utf-?8$/i.test(encoding);
      attempt(() => driver.feed(spellsBytes ? Buffer.from(chunk, encoding) : chunk), done);
    },
    flush: (done) => attempt(() => driver.end(), done),
  });
  return stream;
}

function attempt(work: () => void, done: TransformCallback): void {
  try {
    work();
  } catch (error) {
    // To a stream, `undefined` would mean success.
    return done((error as Error) || new XMLStreamError('filter-failed'));
  }
  done();
}
