// Sees a client's Node stream pass, and leaves it the same object, since clients tell bodies apart by their
// class. A listener would start the flow too early, so a method that the chunks go through is wrapped instead.
import { errorCode, type Message } from './exchange.js';
import { showChunk } from './watch-stream.js';

export interface NodeStream {
  emit(event: string, ...values: unknown[]): boolean;
  push?(chunk: unknown, ...rest: unknown[]): boolean;
  readonly destroyed?: boolean;
  readonly readableDidRead?: boolean;
  readonly readableEnded?: boolean;
  readonly readableBuffer?: Iterable<unknown>;
  readonly _readableState?: { ended?: boolean };
}

export function isNodeStream(value: unknown): value is NodeStream {
  const { emit, pipe } = Object(value);
  return typeof emit === 'function' && typeof pipe === 'function';
}

/** Whether the last chunk has come in, read or not. No public property says so. */
export function hasArrived(stream: object): boolean {
  return (stream as NodeStream)._readableState?.ended === true;
}

/** Shows the message the chunks as they are read. */
export function watchReads(stream: NodeStream, message: Message, status?: number): void {
  if (!watchEnd(stream, message, status)) return;
  const { emit } = stream;
  stream.emit = function (event, ...values) {
    if (event === 'data') showChunk(message, values[0]);
    return emit.call(this, event, ...values);
  };
}

/** Shows the message the chunks as they come in, so that a small body is logged though nobody reads it. */
export function watchArrivals(stream: NodeStream, message: Message, status: number): void {
  const { push, readableBuffer } = stream;
  if (push === undefined || readableBuffer === undefined) return watchReads(stream, message, status);
  if (!watchEnd(stream, message, status)) return;
  for (const chunk of readableBuffer) showChunk(message, chunk);
  if (hasArrived(stream)) return message.end({ complete: true, status });
  stream.push = function (chunk, ...rest) {
    if (chunk === null) message.end({ complete: true, status });
    else showChunk(message, chunk);
    return push.call(this, chunk, ...rest);
  };
}

/** Ends the message with the stream; or at once, and returns false, if the start of the stream is gone. */
function watchEnd(stream: NodeStream, message: Message, status: number | undefined): boolean {
  if (stream.readableDidRead || stream.readableEnded || stream.destroyed) {
    // Such a request is refused, or sent in part. Such a response was read by a wrapper below this one.
    message.end({ complete: status !== undefined, status, missed: true });
    return false;
  }
  const { emit } = stream;
  stream.emit = function (event, ...values) {
    if (event === 'error') message.end({ complete: false, status, error: errorCode(values[0]) });
    else if (event === 'end' || event === 'close') message.end({ complete: event === 'end', status });
    return emit.call(this, event, ...values);
  };
  return true;
}
