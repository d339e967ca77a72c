// Seeing the body of a server's Request. Servers know a request by its identity, as in Bun's `requestIP(request)`,
// so the handler gets the very same one wherever that can be.
import type { Exchange, Message } from './exchange.js';
import { isUnread } from './fetch-request.js';
import { declaredLength } from './head.js';
import { watchStream } from './watch-stream.js';

export interface Incoming {
  /** What to give the handler. */
  readonly request: Request;
  /** The response is over, so the rest of the body may never come. */
  stop(): void;
}

/** A body up to this size is read through a clone, at the cost of holding it until the handler reads it too. */
const LARGEST_CLONE = 1 << 20;
/** How many milliseconds such a body may still take once it has been answered. */
const GRACE = 1000;

export function watchIncoming(exchange: Exchange, request: Request): Incoming {
  const message = exchange.request;
  const length = declaredLength(request.headers);
  const asItIs = { request, stop() {} };
  const hasBody = request.method !== 'GET' && request.method !== 'HEAD' && length !== 0;
  // On Hono's server, to touch the body starts to read it.
  const unwanted = !message.isWanted && (length !== undefined || request.headers.has('content-type'));
  if (!hasBody || (!unwanted && request.body === null)) message.end();
  else if (!message.isWanted || !isUnread(request)) {
    message.skip(length);
    message.end();
  } else if (length !== undefined && length <= LARGEST_CLONE) return readClone(exchange, request, length);
  else return replace(request, message, length);
  return asItIs;
}

function readClone(exchange: Exchange, request: Request, length: number): Incoming {
  const message = exchange.request;
  const reader = request.clone().body!.getReader();
  let timer: ReturnType<typeof setTimeout> | undefined;
  // This leaves the handler's side of the body as it is.
  const cancel = (): void => void reader.cancel().catch(() => {});
  const read = async (): Promise<void> => {
    let failure: unknown;
    try {
      for (let next; message.size <= LARGEST_CLONE && !(next = await reader.read()).done;)
        message.write(next.value);
    } catch (error) {
      failure = error;
    }
    // Bun drops a body that was answered unread.
    if (message.size === 0) message.skip(length);
    message.finish(failure === undefined && message.size >= length && message.size <= LARGEST_CLONE, failure);
    clearTimeout(timer);
    cancel();
  };
  exchange.waitFor(read());
  return { request, stop: () => void (message.ended || (timer ??= setTimeout(cancel, GRACE))) };
}

/** A body of any size passes the log at the handler's own pace. */
function replace(original: Request, message: Message, length: number | undefined): Incoming {
  const init = { body: watchStream(original.body!, message), duplex: 'half' };
  let request: Request;
  try {
    request = new Request(original, init);
  } catch {
    // The original is of another class than the global one.
    const { url, method, headers, signal } = original;
    request = new Request(url, { ...init, method, headers, signal });
  }
  // What a server or a router has added.
  for (const key of [...Object.keys(original), 'params', 'cookies']) {
    if (key in original && !(key in request)) Reflect.set(request, key, Reflect.get(original, key));
  }
  const stop = (): void => {
    if (!message.ended && message.size === 0) message.skip(length);
    message.finish(message.size === length);
  };
  return { request, stop };
}
