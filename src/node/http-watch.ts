// Sees a server's request and response pass. Listeners would start the request's flow before the application
// is ready for it, so the methods that the bytes go through are wrapped instead.
//
// No wrapper is written as `object.method = () => {}`. V8 puts such a function straight into the old generation,
// where it keeps the whole exchange alive until a full collection. That was a quarter of the cost of logging.
import { AsyncResource } from 'node:async_hooks';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ServerHttp2Stream } from 'node:http2';
import { Socket } from 'node:net';
import type { StartExchange } from '../logging/exchange-logger.js';
import type { Exchange, Message } from '../logging/exchange.js';
import { headerOf } from '../logging/head.js';
import { hasArrived } from '../logging/watch-node-stream.js';
import { isBytes } from '../xml/bytes.js';
import { whenNotBusy } from './http-batch.js';

type Request = IncomingMessage & {
  /** Express takes the mount point off `url`. */
  originalUrl?: string;
  readableBuffer?: Iterable<unknown>;
  /** Node has begun to drop a body that nobody reads. */
  _dumped?: boolean;
  /** In HTTP/2. */
  stream?: ServerHttp2Stream;
  body?: unknown;
};
type Method = (this: ServerResponse, ...values: unknown[]) => unknown;

/** One listener for each socket, however many requests are pipelined on it. */
const closeWaiters = new WeakMap<Socket, Set<() => void>>();

export function watchExchange(start: StartExchange, request: Request, response: ServerResponse): void {
  const { headers, socket } = request;
  const exchange = start({
    method: request.method ?? '',
    url: request.originalUrl ?? request.url ?? '',
    headers: (name: string) => headers[name],
  });
  exchange.context = new AsyncResource('staxkit.exchange');
  // Without a connection, as behind serverless-http, the process may be frozen before the turn ends.
  if (socket instanceof Socket) exchange.schedule = whenNotBusy;
  const incoming = exchange.request;
  watchRequest(request, incoming);
  const outgoing = new ResponseWatch(exchange, response);

  let ended = false;
  let stopWaiting: (() => void) | undefined;
  const end = (complete: boolean): void => {
    if (ended) return;
    ended = true;
    stopWaiting?.();
    if (!incoming.ended) {
      const stop = (): void => incoming.finish(incoming.size === declaredSize(request));
      // A handler may answer first and read on.
      if (complete && request._dumped === false && !request.complete)
        incoming.beforeEnd = whenClosed(socket, stop);
      else stop();
    }
    outgoing.end(complete);
  };
  // Node also says "finish" when the last write has failed. In HTTP/2 the stream is closed by then either way.
  response.on('finish', () =>
    end(
      request.httpVersionMajor > 1 ? response.writableEnded && wasSent(request.stream) : !socket?.destroyed,
    ),
  );
  response.on('close', () => end(false));
  const stream = request.httpVersionMajor === 2 ? request.stream : undefined;
  // If a client resets the stream without an error code while a write waits, Node says neither of these.
  stream?.on('end', () => stream.closed && !wasSent(stream) && end(false));
  if (socket?.destroyed) end(false);
  // A response that waits for its turn hears nothing of the socket.
  else if (response.socket === null) stopWaiting = whenClosed(socket, () => end(false));
}

function watchRequest(request: Request, message: Message): void {
  if (request.readableDidRead || (request.readableLength > 0 && request.readableEncoding !== null)) {
    // Without its start, nothing says which elements the rest lies in.
    message.skip(declaredSize(request));
    return message.finish(request.complete);
  }
  // An earlier middleware may have waited for something while the body came in.
  if (request.readableLength > 0)
    for (const chunk of request.readableBuffer!) show(message, chunk, undefined);
  if (hasArrived(request)) return message.finish(isWhole(request, message.size));
  if (request.complete && message.size === 0 && isBytes(request.body)) {
    // serverless-http has the body at hand, and pushes it only if the application reads.
    return message.end(request.body);
  }
  const { push } = request;
  function watchedPush(this: Request, chunk: unknown, encoding?: BufferEncoding): boolean {
    if (chunk === null) message.finish(isWhole(request, message.size));
    else show(message, chunk, encoding);
    return push.call(this, chunk, encoding);
  }
  request.push = watchedPush;
}

/** Whether a request's stream has ended because its body has. Node also ends one that it drops. */
function isWhole(request: Request, size: number): boolean {
  const { stream } = request;
  if (request.httpVersionMajor !== 2 || stream === undefined) return !request._dumped && !request.aborted;
  const declared = declaredSize(request);
  if (declared !== undefined) return size === declared;
  // Node resets a stream that was answered unread, with the code for no error.
  const unread = !request.readableDidRead && request.readableFlowing === null;
  return !request.aborted && !(stream.closed && (unread || Boolean(stream.rstCode)));
}

/** Whether all that was written to an HTTP/2 stream went out before it closed. */
function wasSent(stream: ServerHttp2Stream | undefined): boolean {
  return !stream?.rstCode && !stream?.writableLength;
}

/** Undefined for a body that is sent without saying its size. */
function declaredSize({ headers, httpVersionMajor, stream }: Request): number | undefined {
  if (headers['content-length'] !== undefined) return Number(headers['content-length']);
  const none = httpVersionMajor === 1 ? headers['transfer-encoding'] === undefined : stream?.endAfterHeaders;
  return none ? 0 : undefined;
}

class ResponseWatch {
  private message: Message | undefined = undefined;
  /** Whether a wrapped method is running, which may call the others. */
  private inside = false;
  private written = false;
  /** The status that went out. `statusCode` can still be set afterwards. */
  private status: number | undefined = undefined;
  /** Whether the response had begun before the logger's turn. */
  private readonly missed: boolean;

  constructor(
    private readonly exchange: Exchange,
    private readonly response: ServerResponse,
  ) {
    this.missed = response.headersSent;
    this.noteStatus();
    if (this.missed) return;
    const methods = response as unknown as Record<'writeHead' | 'write' | 'end', Method>;
    const { writeHead, write, end } = methods;
    const watchedHead: Method = (...values) => {
      if (!this.inside && !response.headersSent) this.open(values[2] ?? values[1], Number(values[0]));
      const result = writeHead.apply(response, values);
      this.noteStatus();
      return result;
    };
    const watchedWrite: Method = (...values) => this.send(write, values, false);
    const watchedEnd: Method = (...values) => this.send(end, values, true);
    methods.writeHead = watchedHead;
    methods.write = watchedWrite;
    methods.end = watchedEnd;
  }

  end(complete: boolean): void {
    this.noteStatus();
    const message = this.message ?? this.open(undefined);
    message.status = this.status;
    if (this.missed) message.skip();
    message.finish(complete);
  }

  private noteStatus(): void {
    if (this.response.headersSent) this.status ??= this.response.statusCode;
  }

  private send(method: Method, values: unknown[], last: boolean): unknown {
    const { response } = this;
    if (this.inside || this.written) return method.apply(response, values);
    // A message that was opened for a call that threw is opened anew, since the headers may have changed.
    const message = this.message !== undefined && response.headersSent ? this.message : this.open(undefined);
    const statusCode = this.status ?? response.statusCode;
    if (this.exchange.method !== 'HEAD' && statusCode !== 204 && statusCode !== 304)
      show(message, values[0], values[1]);
    this.inside = true;
    try {
      const result = method.apply(response, values);
      this.written = last;
      return result;
    } finally {
      this.inside = false;
    }
  }

  /**
   * The headers are read before the call goes on. So a Content-Encoding counts if whoever set it compresses
   * above this watch, and not if it does so below.
   */
  private open(given: unknown, status: number = this.response.statusCode): Message {
    const { exchange, response } = this;
    const headers = (name: string): unknown => headerOf(given as object, name) ?? response.getHeader(name);
    exchange.withdrawResponse();
    return (this.message = exchange.respond({ status, headers }));
  }
}

function show(message: Message, chunk: unknown, encoding: unknown): void {
  if (isBytes(chunk)) message.write(chunk);
  else if (typeof chunk === 'string') {
    const known = typeof encoding === 'string' && Buffer.isEncoding(encoding);
    message.write(Buffer.from(chunk, known ? encoding : 'utf8'));
  }
}

/** Returns a function that takes the listener off again. */
function whenClosed(socket: Socket, listener: () => void): () => void {
  const waiters = closeWaiters.get(socket) ?? new Set();
  if (!closeWaiters.has(socket)) {
    closeWaiters.set(socket, waiters);
    callOnClose(socket, waiters);
  }
  waiters.add(listener);
  return () => void waiters.delete(listener);
}

/** A function of its own, so that the socket's listener keeps nothing of the first request. */
function callOnClose(socket: Socket, waiters: Set<() => void>): void {
  socket.once('close', () => waiters.forEach((waiter) => waiter()));
}
