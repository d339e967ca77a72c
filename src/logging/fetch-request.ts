// Seeing each kind of body that fetch takes, without changing how it is sent.
import type { Exchange, Message } from './exchange.js';
import { readHead } from './head.js';
import { ownClass } from './own-class.js';
import { isNodeStream, watchReads } from './watch-node-stream.js';
import { bytesOf, watchChunks, watchStream } from './watch-stream.js';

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
  const { header } = exchange.request;
  const body: unknown = init?.body ?? undefined;
  const head = readHead(header);
  const message = exchange.open('request', { ...head, contentType: head.contentType ?? impliedType(body) });
  const stop = (): void => message.end({ complete: false });
  const asItIs = { init, stop() {} };
  const bytes = bytesOf(body instanceof URLSearchParams ? String(body) : body);

  if (bytes !== undefined || (body === undefined && (request?.body ?? null) === null)) {
    if (bytes !== undefined) message.payload(bytes);
    message.end({ complete: true });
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
    message.end({ complete: false, missed: true });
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
    return { init, stop: () => message.end({ complete: message.size === 0, missed: message.size === 0 }) };
  }
  if (body === undefined && message.type.kind !== 'other' && isUnread(request!))
    return { init: replaceBody(request!, init, message), stop };
  message.end({ complete: true, missed: true });
  return asItIs;
}

/** Inherited ones too, since a Request can serve as an init. */
export function fieldsOf(init: RequestInit | undefined): RequestInit {
  const fields: Record<string, unknown> = {};
  for (const key in init) fields[key] = init[key as keyof RequestInit];
  return fields;
}

function impliedType(body: unknown): string | undefined {
  if (typeof body === 'string') return 'text/plain';
  if (body instanceof URLSearchParams) return 'application/x-www-form-urlencoded';
  if (body instanceof FormData) return 'multipart/form-data';
  return isBlob(body) ? body.type : undefined;
}

/** node-fetch has a class of its own. */
function isBlob(body: unknown): body is Blob {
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
async function readBlob(blob: Blob, message: Message): Promise<void> {
  try {
    const reader = blob.stream().getReader();
    for (let next; !message.done && !(next = await reader.read()).done;) message.payload(next.value);
    message.end({ complete: true, size: blob.size });
    await reader.cancel();
  } catch {
    message.end({ complete: false });
  }
}

function isUnread({ body, bodyUsed }: Request): boolean {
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
  message.payload(bytes);
  message.end({ complete: true });
  return { ...kept, body: new Blob([bytes]) };
}
