// What the taps for web streams and for Node's share.
import { asChunk } from '../xml/bytes.js';
import { XMLStreamError } from '../xml/errors.js';
import { guarded } from './guarded.js';
import type { StreamProcessor } from './processor.js';

/** One processor, or several that share a tap. */
export type TapProcessors = StreamProcessor<unknown> | readonly StreamProcessor<unknown>[];

/** A processor's result, or a list of them for a list of processors. One that threw has `undefined`. */
export type TapResult<P> =
  P extends StreamProcessor<infer Result>
    ? Result | undefined
    : { -readonly [K in keyof P]: TapResult<P[K]> };

/** Called exactly once. `complete` is false if the stream failed, or was aborted or cancelled. */
export type OnClose<P> = (result: TapResult<P>, complete: boolean) => unknown;

/** Shows chunks to processors, and keeps whatever they and `onClose` throw from the stream. */
export class Tap<P extends TapProcessors> {
  closed: boolean = false;
  private processors: StreamProcessor<unknown>[];
  private failed: boolean[] | undefined = undefined;
  private readonly several: boolean;

  constructor(
    processors: P,
    private readonly onClose: OnClose<P>,
  ) {
    this.several = Array.isArray(processors);
    this.processors = [processors].flat() as StreamProcessor<unknown>[];
    if (
      this.processors.some((one) => typeof one?.payload !== 'function' || typeof one.close !== 'function')
    ) {
      throw new XMLStreamError(
        'invalid-argument',
        'A tap takes a processor with the methods payload and close, or an array of them',
      );
    }
    if (typeof onClose !== 'function')
      throw new XMLStreamError('invalid-argument', 'onClose must be a function');
  }

  payload(given: Uint8Array | ArrayBuffer | string): void {
    const chunk = asChunk(given) ?? given;
    this.processors.forEach((processor, index) => {
      if (this.failed?.[index] === true) return;
      guarded(
        () => processor.done === true || processor.payload(chunk),
        () => ((this.failed ??= [])[index] = true),
      );
    });
  }

  close(complete: boolean): void {
    if (this.closed) return;
    this.closed = true;
    const results = this.processors.map((processor, index) => {
      let result: unknown;
      // One that failed is closed all the same, so that it can free what it holds.
      guarded(() => (result = processor.close()));
      return this.failed?.[index] === true ? undefined : result;
    });
    this.processors = [];
    guarded(() => this.onClose((this.several ? results : results[0]) as TapResult<P>, complete));
  }
}
