// Seeing the body of fetch's response, while the caller gets a response that behaves the same.
import type { Exchange } from './exchange.js';
import { ownClass } from './own-class.js';
import { isNodeStream, watchArrivals } from './watch-node-stream.js';
import { watchStream } from './watch-stream.js';

/** So much of a response is read unasked, so that a small one is logged though nobody reads it. */
export const READ_AHEAD = 65536;
/** The constructor refuses a body with these, though some runtimes give them an empty one. */
export const WITHOUT_BODY = [101, 103, 204, 205, 304];
const REASON_PHRASE = /^[\t -~\x80-\xff]*$/;

export function watchResponse(
  exchange: Exchange,
  response: Response,
  signal: AbortSignal | undefined,
  stopRequest: () => void,
): Response {
  const { body, status, statusText, headers } = response;
  const message = exchange.respond({ status, headers, maybeInflated: true });
  message.beforeEnd = stopRequest;
  if (body === null || WITHOUT_BODY.includes(status)) message.end();
  else if (isNodeStream(body)) watchArrivals(body, message);
  else if (typeof body?.getReader !== 'function' || body.locked || response.bodyUsed) {
    message.skip();
    message.end();
  } else {
    const Own = ownClass(response, 'status') ?? Response;
    // A server that is handed the copy reads these from its insides, so they must be real. The constructor
    // refuses some that are sent, and then the copy must at least not pass for a success.
    const copy = new Own(watchStream(body, message, { ahead: READ_AHEAD, signal }), {
      status: status >= 200 && status <= 599 ? status : 500,
      statusText: REASON_PHRASE.test(statusText) ? statusText : '',
      headers,
    });
    return imitate(copy, response, Own.prototype.clone);
  }
  return response;
}

/** Adds what the constructor cannot set. */
function imitate(copy: Response, original: Response, clone: () => Response): Response {
  for (const key of ['url', 'redirected', 'type', 'status', 'statusText', 'ok', 'headers'] as const) {
    if (copy[key] !== original[key])
      Object.defineProperty(copy, key, { value: original[key], configurable: true });
  }
  const value = (): Response => imitate(clone.call(copy), original, clone);
  return Object.defineProperty(copy, 'clone', { value, configurable: true, writable: true });
}
