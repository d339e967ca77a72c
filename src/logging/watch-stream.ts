import { bytesOf, type Message } from './exchange.js';

/** A stream that is dropped half read still gets its record, and its connection is freed. */
let abandoned: FinalizationRegistry<(reason?: unknown) => Promise<void>> | undefined;

type Controller = ReadableStreamDefaultController | ReadableByteStreamController;
type ReadResult = ReadableStreamReadResult<Uint8Array>;

export interface WatchOptions {
  /** How many bytes are read unasked. With none, the source is not even locked until the first read. */
  ahead?: number;
  /** An abort fails a body that is not yet read, also if all of it has been read ahead. */
  signal?: AbortSignal;
}

/** A stream of the same chunks as `source`, which the message sees pass. */
export function watchStream(
  source: ReadableStream<Uint8Array>,
  message: Message,
  { ahead = 0, signal }: WatchOptions = {},
): ReadableStream<Uint8Array> {
  // The stream's own queue would not do, since an empty body would close before an abort could fail it.
  const queue: Promise<ReadResult>[] = [];
  let queuedLength = 0;
  let mayRead = true;
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  /** Weak, so that neither the connection nor the signal keeps a dropped stream alive. */
  let output: WeakRef<Controller>;

  const onAbort = (): void => output.deref()?.error(signal!.reason);
  const fail = (error: unknown): void => {
    message.abort(error ?? {});
    output.deref()?.error(error);
  };
  const read = async (): Promise<ReadResult> => {
    mayRead = false;
    if (reader === undefined) (reader = source.getReader()).closed.catch(fail);
    const result = await reader.read();
    if (!result.done) {
      showChunk(message, result.value);
      queuedLength += result.value?.length || 1;
      mayRead = true;
      readAhead();
    } else if (!message.ended) {
      // Up to here, an abort has failed the source.
      signal?.addEventListener('abort', onAbort, { once: true });
      message.end();
    }
    return result;
  };
  const readAhead = (): void => {
    if (!mayRead || queuedLength >= ahead) return;
    const next = read();
    next.catch(fail);
    queue.push(next);
  };
  const start = (controller: Controller): void => {
    output = new WeakRef(controller);
    readAhead();
  };
  const pull = async (controller: Controller): Promise<void> => {
    const { done, value } = await (queue.shift() ?? read());
    if (done) {
      signal?.removeEventListener('abort', onAbort);
      controller.close();
      (controller as ReadableByteStreamController).byobRequest?.respond(0);
    } else {
      queuedLength -= value?.length || 1;
      controller.enqueue(value as Uint8Array<ArrayBuffer>);
      readAhead();
    }
  };
  const cancel = (reason?: unknown): Promise<void> => {
    signal?.removeEventListener('abort', onAbort);
    message.abort();
    return (reader ?? source).cancel(reason);
  };
  // A byte stream takes its chunks' memory away from their owner, which is safe only if the source is one too.
  const stream = isByteStream(source)
    ? new ReadableStream({ type: 'bytes', start, pull, cancel })
    : new ReadableStream<Uint8Array>({ start, pull, cancel }, { highWaterMark: 0 });
  // A source that was never read is still its owner's.
  if (ahead > 0)
    (abandoned ??= new FinalizationRegistry((stop) => void stop().catch(() => {}))).register(stream, cancel);
  return stream;
}

/** The same for any other source of chunks. */
export async function* watchChunks(
  source: AsyncIterable<unknown>,
  message: Message,
): AsyncGenerator<unknown> {
  try {
    for await (const chunk of source) {
      showChunk(message, chunk);
      yield chunk;
    }
    message.end();
  } finally {
    message.abort();
  }
}

/** Shows the message a chunk that is being sent, where a string goes out as UTF-8 whatever the charset. */
export function showChunk(message: Message, chunk: unknown): void {
  if (!message.ended) message.write(bytesOf(chunk) ?? chunk);
}

function isByteStream(stream: ReadableStream<Uint8Array>): boolean {
  try {
    stream.getReader({ mode: 'byob' }).releaseLock();
    return true;
  } catch {
    return false;
  }
}
