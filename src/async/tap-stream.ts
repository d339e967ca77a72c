import { type OnClose, Tap, type TapProcessors } from './tap.js';

/**
 * A pair of web streams for `pipeThrough`, which passes every chunk on as it is and shows it to the
 * processors. Nothing that they or `onClose` throw disturbs the stream.
 *
 * ```ts
 * const body = response.body.pipeThrough(tapStream(createLogProcessor(filter), (log) => console.log(log.text)));
 * ```
 */
export function tapStream<
  const P extends TapProcessors,
  Chunk extends Uint8Array | ArrayBuffer | string = Uint8Array,
>(processors: P, onClose: OnClose<P>): { readable: ReadableStream<Chunk>; writable: WritableStream<Chunk> } {
  // A TransformStream would not do: only the newest runtimes tell it of an abort or a cancel.
  const tap = new Tap(processors, onClose);
  let input: WritableStreamDefaultController;
  let output: ReadableStreamDefaultController<Chunk>;
  let wanted = false;
  let wake: (() => void) | undefined;
  let failure: { reason: unknown } | undefined;

  const fail = (reason: unknown): void => {
    failure ??= { reason };
    tap.close(false);
    wake?.();
  };
  const abort = (reason: unknown): void => {
    fail(reason);
    output.error(reason);
  };
  const readable = new ReadableStream<Chunk>(
    {
      start: (controller) => void (output = controller),
      pull() {
        wanted = true;
        wake?.();
      },
      cancel(reason) {
        fail(reason);
        input.error(reason);
      },
    },
    { highWaterMark: 0 },
  );
  const writable = new WritableStream<Chunk>({
    start: (controller) => void (input = controller),
    async write(chunk) {
      if (!wanted) {
        // An abort waits for the write that is under way, which in turn may wait for ever.
        const onAbort = (): void => abort(input.signal.reason);
        input.signal?.addEventListener('abort', onAbort);
        await new Promise<void>((resolve) => (wake = resolve));
        input.signal?.removeEventListener('abort', onAbort);
      }
      if (failure !== undefined) throw failure.reason;
      wanted = false;
      tap.payload(chunk);
      output.enqueue(chunk);
    },
    close() {
      tap.close(true);
      output.close();
    },
    abort,
  });
  return { readable, writable };
}
