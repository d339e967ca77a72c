// Sees a client's Node stream pass, and leaves it the same object, since clients tell bodies apart by their
// class. A listener would start the flow too early, so a method that the chunks go through is wrapped instead.
// The wrappers are declared before they are assigned, for the reason given in node/http-watch.ts.
import type { Message } from './exchange.js';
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
export function watchReads(stream: NodeStream, message: Message): void {
  if (!watchEnd(stream, message)) return;
  const { emit } = stream;
  function watchedEmit(this: NodeStream, event: string, ...values: unknown[]): boolean {
    if (event === 'data') showChunk(message, values[0]);
    return emit.call(this, event, ...values);
  }
  stream.emit = watchedEmit;
}

/** Shows the message the chunks as they come in, so that a small body is logged though nobody reads it. */
export function watchArrivals(stream: NodeStream, message: Message): void {
  const { push, readableBuffer } = stream;
  if (push === undefined || readableBuffer === undefined) return watchReads(stream, message);
  if (!watchEnd(stream, message)) return;
  for (const chunk of readableBuffer) showChunk(message, chunk);
  if (hasArrived(stream)) return message.end();
  function watchedPush(this: NodeStream, chunk: unknown, ...rest: unknown[]): boolean {
    if (chunk === null) message.end();
    else showChunk(message, chunk);
    return push!.call(this, chunk, ...rest);
  }
  stream.push = watchedPush;
}

/** Ends the message with the stream; or at once, and returns false, if the start of the stream is gone. */
function watchEnd(stream: NodeStream, message: Message): boolean {
  if (stream.readableDidRead || stream.readableEnded || stream.destroyed) {
    // Such a request is refused, or sent in part. Such a response was read by a wrapper below this one.
    message.skip();
    message.finish(message.status !== undefined);
    return false;
  }
  const { emit } = stream;
  function watchedEmit(this: NodeStream, event: string, ...values: unknown[]): boolean {
    if (event === 'error') message.abort(values[0] ?? {});
    else if (event === 'end' || event === 'close') message.finish(event === 'end');
    return emit.call(this, event, ...values);
  }
  stream.emit = watchedEmit;
  return true;
}
