import { Transform } from 'node:stream';
import { type OnClose, Tap, type TapProcessors } from '../async/tap.js';

/**
 * A Node stream that passes every byte on as it is and shows it to the processors. Nothing that they or
 * `onClose` throw disturbs the stream. Use it with `pipeline`, since `pipe` passes no failure on.
 * `complete` says that the whole source has passed the tap, not that the destination has stored it.
 */
export function tapTransform<const P extends TapProcessors>(processors: P, onClose: OnClose<P>): Transform {
  const tap = new Tap(processors, onClose);
  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      tap.payload(chunk);
      done(null, chunk);
    },
    flush(done) {
      tap.close(true);
      done();
    },
    destroy(error, done) {
      tap.close(false);
      done(error);
    },
  });
}
