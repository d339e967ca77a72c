// Sees a server's request and response pass. Listeners would start the request's flow before the application
// is ready for it, so the methods that the bytes go through are wrapped instead.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Exchange, type Message, pathOf } from '../logging/exchange.js';
import type { HttpSettings } from '../logging/settings.js';
import { isBytes } from '../xml/bytes.js';

type Request = IncomingMessage & {
  /** Express takes the mount point off `url`. */
  originalUrl?: string;
  readableBuffer?: Iterable<unknown>;
  /** Node has begun to drop a body that nobody reads. */
  _dumped?: boolean;
};
type Method = (this: ServerResponse, ...values: unknown[]) => unknown;

/** One listener for each socket, however many requests are pipelined on it. */
const closeWaiters = new WeakMap<Socket, Set<() => void>>();

export function watchExchange(settings: HttpSettings, request: Request, response: ServerResponse): void {
  const { headers, socket } = request;
  const exchange = new Exchange(settings, {
    method: request.method ?? '',
    path: pathOf(request.originalUrl ?? request.url ?? ''),
    header: (name) => headers[name.toLowerCase()]?.toString(),
  });
  const incoming = exchange.open('request', headers['content-type'], headers['content-encoding']);
  watchRequest(request, incoming);
  const outgoing = new ResponseWatch(exchange, response);

  let ended = false;
  let stopWaiting: (() => void) | undefined;
  const end = (complete: boolean): void => {
    if (ended) return;
    ended = true;
    stopWaiting?.();
    if (!incoming.ended) {
      const stop = (): void => incoming.end({ complete: incoming.size === declaredSize(request) });
      // A handler may answer first and read on.
      if (complete && request._dumped === false) incoming.beforeEnd = whenClosed(socket, stop);
      else stop();
    }
    outgoing.end(complete);
  };
  // Node also says "finish" when the last write has failed. In HTTP/2 the stream is closed by then either way.
  response.on('finish', () =>
    end(request.httpVersionMajor > 1 ? response.writableEnded : !socket?.destroyed),
  );
  response.on('close', () => end(false));
  if (socket?.destroyed) end(false);
  // A response that waits for its turn hears nothing of the socket.
  else if (response.socket === null) stopWaiting = whenClosed(socket, () => end(false));
}

function watchRequest(request: Request, message: Message): void {
  if (request.readableDidRead || (request.readableLength > 0 && request.readableEncoding !== null)) {
    // Without its start, nothing says which elements the rest lies in.
    return message.end({ complete: request.complete, missed: true, size: declaredSize(request) });
  }
  // An earlier middleware may have waited for something while the body came in.
  if (request.readableLength > 0)
    for (const chunk of request.readableBuffer!) show(message, chunk, undefined);
  if (request.complete) return message.end({ complete: true });
  const { push } = request;
  request.push = function (chunk, encoding) {
    if (chunk === null) message.end({ complete: !request._dumped && !request.aborted });
    else show(message, chunk, encoding);
    return push.call(this, chunk, encoding);
  };
}

/** Undefined for a body that is sent without saying its size. */
function declaredSize({ headers, httpVersionMajor }: Request): number | undefined {
  if (headers['content-length'] !== undefined) return Number(headers['content-length']);
  return httpVersionMajor === 1 && headers['transfer-encoding'] === undefined ? 0 : undefined;
}

class ResponseWatch {
  private message: Message | undefined = undefined;
  /** Whether a wrapped method is running, which may call the others. */
  private inside = false;
  private written = false;
  /** Whether the response had begun before the logger's turn. */
  private readonly missed: boolean;

  constructor(
    private readonly exchange: Exchange,
    private readonly response: ServerResponse,
  ) {
    this.missed = response.headersSent;
    if (this.missed) return;
    const methods = response as unknown as Record<'writeHead' | 'write' | 'end', Method>;
    const { writeHead, write, end } = methods;
    methods.writeHead = (...values) => {
      if (!this.inside && !response.headersSent) this.open(values[2] ?? values[1]);
      return writeHead.apply(response, values);
    };
    methods.write = (...values) => this.send(write, values, false);
    methods.end = (...values) => this.send(end, values, true);
  }

  end(complete: boolean): void {
    const { response, missed } = this;
    const status = response.headersSent ? response.statusCode : undefined;
    (this.message ?? this.open(undefined)).end({ complete, status, missed });
  }

  private send(method: Method, values: unknown[], last: boolean): unknown {
    const { response } = this;
    if (this.inside || this.written) return method.apply(response, values);
    // A message that was opened for a call that threw is opened anew, since the headers may have changed.
    const message = this.message !== undefined && response.headersSent ? this.message : this.open(undefined);
    const { statusCode } = response;
    if (this.exchange.request.method !== 'HEAD' && statusCode !== 204 && statusCode !== 304)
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
  private open(given: unknown): Message {
    const header = (name: string): string | undefined =>
      (findHeader(given, name) ?? this.response.getHeader(name))?.toString();
    return (this.message = this.exchange.open(
      'response',
      header('content-type'),
      header('content-encoding'),
    ));
  }
}

/** `writeHead` takes an object, a list of pairs, or names and values in one list. */
function findHeader(headers: unknown, name: string): unknown {
  if (typeof headers !== 'object' || headers === null) return undefined;
  const matches = (key: unknown): boolean =>
    typeof key === 'string' && key.length === name.length && key.toLowerCase() === name;
  if (!Array.isArray(headers)) {
    for (const key in headers) if (matches(key)) return (headers as Record<string, unknown>)[key];
    return undefined;
  }
  if (Array.isArray(headers[0])) return headers.find((pair) => matches(pair?.[0]))?.[1];
  return headers.find((_, index) => index % 2 === 1 && matches(headers[index - 1]));
}

function show(message: Message, chunk: unknown, encoding: unknown): void {
  if (isBytes(chunk)) message.payload(chunk);
  else if (typeof chunk === 'string') {
    const known = typeof encoding === 'string' && Buffer.isEncoding(encoding);
    message.payload(Buffer.from(chunk, known ? encoding : 'utf8'));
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
