import { Transform, type TransformCallback } from 'node:stream';
import { Driver, filterSettings } from '../filters/driver.js';
import type { Filter } from '../filters/filter.js';
import { openCursor } from '../reader/engine.js';
import type { ReaderOptions } from '../reader/options.js';

/**
 * A Node stream that filters bytes or strings to UTF-8. It is strict: bad XML destroys the stream with the
 * error. Once the filter is done, the rest of the input is taken and dropped.
 */
export function filterTransform(filter: Filter, options?: ReaderOptions): Transform {
  const driver = new Driver(filter, openCursor(filterSettings(options)), (bytes) =>
    stream.push(Buffer.from(bytes)),
  );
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
    return done(error as Error);
  }
  done();
}
