import { isBytes, stringToUtf8 } from '../xml/bytes.js';
import { errorCode, type Message } from './exchange.js';

/** A stream that is dropped half read still gets its record, and its connection is freed. */
let abandoned: FinalizationRegistry<(reason?: unknown) => Promise<void>> | undefined;

/** A stream of the same chunks as `source`, which the message sees pass. It reads `ahead` bytes unasked. */
export function watchStream(
  source: ReadableStream<Uint8Array>,
  message: Message,
  status: number | undefined,
  ahead: number,
): ReadableStream<Uint8Array> {
  // A byte stream takes its chunks' memory away from their owner, which is safe only if the source is one too.
  const ofBytes = isByteStream(source);
  const reader = source.getReader();
  const cancel = (reason?: unknown): Promise<void> => {
    message.end({ complete: false, status });
    return reader.cancel(reason);
  };
  const fail = (error: unknown): void => message.end({ complete: false, status, error: errorCode(error) });
  const pull = async (
    controller: ReadableStreamDefaultController | ReadableByteStreamController,
  ): Promise<void> => {
    const { done, value } = await reader.read();
    if (done) {
      message.end({ complete: true, status });
      controller.close();
      (controller as ReadableByteStreamController).byobRequest?.respond(0);
    } else {
      showChunk(message, value);
      controller.enqueue(value as Uint8Array<ArrayBuffer>);
    }
  };
  reader.closed.catch(fail);
  const stream = ofBytes
    ? new ReadableStream({ type: 'bytes', pull, cancel }, { highWaterMark: ahead })
    : new ReadableStream<Uint8Array>(
        { pull, cancel },
        { highWaterMark: ahead, size: (chunk) => chunk?.length || 1 },
      );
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
    message.end({ complete: true });
  } finally {
    message.end({ complete: false });
  }
}

export function showChunk(message: Message, chunk: unknown): void {
  const bytes = bytesOf(chunk);
  if (bytes !== undefined) message.payload(bytes);
}

/** The bytes that are sent for a value, if it is text or binary data. */
export function bytesOf(value: unknown): Uint8Array | undefined {
  if (typeof value === 'string') return stringToUtf8(value);
  if (isBytes(value)) return value;
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return value instanceof ArrayBuffer ? new Uint8Array(value) : undefined;
}

function isByteStream(stream: ReadableStream<Uint8Array>): boolean {
  try {
    stream.getReader({ mode: 'byob' }).releaseLock();
    return true;
  } catch {
    return false;
  }
}
