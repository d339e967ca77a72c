// Seeing each kind of body that fetch takes, without changing how it is sent.
import { bytesOf, type Exchange, type Message } from './exchange.js';
import { ownClass } from './own-class.js';
import { isNodeStream, watchReads } from './watch-node-stream.js';
import { watchChunks, watchStream } from './watch-stream.js';

export interface Sending {
  /** What to give fetch in place of the caller's. */
  readonly init: RequestInit | undefined | Promise<RequestInit>;
  /** The exchange is over, so a body that is still on its way will not be sent in full. */
  stop(): void;
}

export function watchRequestBody(
  exchange: Exchange,
  request: Request | undefined,
  init: RequestInit | undefined,
): Sending {
  const message = exchange.request;
  const body: unknown = init?.body ?? undefined;
  const stop = (): void => message.abort();
  const asItIs = { init, stop() {} };
  const bytes = bytesOf(body instanceof URLSearchParams ? String(body) : body);

  if (bytes !== undefined || (body === undefined && (request?.body ?? null) === null)) {
    message.end(bytes);
    return asItIs;
  }
  if (isBlob(body)) {
    exchange.waitFor(readBlob(body, message));
    return asItIs;
  }
  if (isNodeStream(body)) {
    watchReads(body, message);
    return { init, stop };
  }
  if (body instanceof ReadableStream) {
    if (isFresh(body)) return { init: { ...fieldsOf(init), body: watchStream(body, message) }, stop };
    // It is for fetch to refuse it.
    message.skip();
    message.abort();
    return asItIs;
  }
  if (Symbol.asyncIterator in Object(body)) {
    const chunks = {
      [Symbol.asyncIterator]: () => watchChunks(body as AsyncIterable<unknown>, message),
      // A fetch that takes no iterables sends this.
      toString: () => String(body),
    };
    return { init: { ...fieldsOf(init), body: chunks as unknown as BodyInit }, stop };
  }
  if (body === undefined && isNodeStream(request!.body)) {
    // A Request of node-fetch shows every body as a stream, but reads it only if it was given as one.
    watchReads(request!.body, message);
    const stopUnread = (): void => {
      if (message.size === 0) message.skip();
      message.finish(message.size === 0);
    };
    return { init, stop: stopUnread };
  }
  if (body === undefined && message.mayHoldXml && isUnread(request!))
    return { init: replaceBody(request!, init, message), stop };
  message.skip();
  message.end();
  return asItIs;
}

/** Inherited ones too, since a Request can serve as an init. */
export function fieldsOf(init: RequestInit | undefined): RequestInit {
  const fields: Record<string, unknown> = {};
  for (const key in init) fields[key] = init[key as keyof RequestInit];
  return fields;
}

/** The Content-Type that fetch gives a body that has none. */
export function impliedType(body: unknown): string | undefined {
  if (typeof body === 'string') return 'text/plain';
  if (body instanceof URLSearchParams) return 'application/x-www-form-urlencoded';
  if (body instanceof FormData) return 'multipart/form-data';
  return isBlob(body) ? body.type : undefined;
}

/** node-fetch has a class of its own. */
export function isBlob(body: unknown): body is Blob {
  return /^(?:Blob|File)$/.test(String(Object(body)[Symbol.toStringTag]));
}

/** Whether nothing has been read of a stream, which only a body's constructor can tell. */
function isFresh(stream: ReadableStream): boolean {
  try {
    // Hono's Response checks its body only when asked for it.
    return !stream.locked && new Response(stream).body !== null;
  } catch {
    return false;
  }
}

/** A Blob can be read twice, so the log has a reading of its own, which stops when it has enough. */
export async function readBlob(blob: Blob, message: Message): Promise<void> {
  try {
    const reader = blob.stream().getReader();
    for (let next; !message.done && !(next = await reader.read()).done;) message.write(next.value);
    message.size = blob.size;
    message.end();
    await reader.cancel();
  } catch {
    message.abort();
  }
}

export function isUnread({ body, bodyUsed }: Request | Response): boolean {
  return body instanceof ReadableStream && !bodyUsed && !body.locked;
}

/**
 * A Request shows every body as a stream. But one that was given whole must be sent whole: a stream has no
 * Content-Length, and cannot follow a redirect.
 */
async function replaceBody(
  request: Request,
  init: RequestInit | undefined,
  message: Message,
): Promise<RequestInit> {
  // Any init resets these two.
  const kept = { referrer: request.referrer, referrerPolicy: request.referrerPolicy, ...fieldsOf(init) };
  const Own = request instanceof Request ? Request : (ownClass(request, 'url') ?? Request);
  let whole: Request;
  try {
    // The standard refuses this mode for a body that was given as a stream, and only for that.
    whole = new Own(request, { method: 'POST', mode: 'no-cors', cache: 'default' });
  } catch {
    return {
      ...kept,
      body: watchStream(request.body!, message),
      duplex: 'half',
    } as RequestInit;
  }
  const bytes = new Uint8Array(await whole.arrayBuffer());
  message.end(bytes);
  return { ...kept, body: new Blob([bytes]) };
}
