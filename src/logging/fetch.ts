import { XMLStreamError } from '../xml/errors.js';
import { codingsOf, inflateOnWeb, isKnownCoding } from './compressed.js';
import { Exchange, pathOfUrl, printable } from './exchange.js';
import { fieldsOf, watchRequestBody } from './fetch-request.js';
import type { HttpLogOptions } from './record.js';
import { resolveHttpSettings } from './settings.js';
import { watchStream } from './watch-stream.js';

/** So much of a response is read unasked, so that a small one is logged though nobody reads it. */
const READ_AHEAD = 65536;

/**
 * A `fetch` that logs each request and response. A response is logged as its body passes to the caller.
 *
 * ```ts
 * const logged = withXmlLogging(fetch, { filter: anonymize('//Password'), log: (record) => logger.info(record) });
 * ```
 */
export function withXmlLogging(
  fetch: typeof globalThis.fetch,
  options: HttpLogOptions,
): typeof globalThis.fetch {
  if (typeof fetch !== 'function')
    throw new XMLStreamError('invalid-argument', 'withXmlLogging() takes a fetch function first');
  const settings = resolveHttpSettings(options, inflateOnWeb);
  return async (input, given) => {
    const request = typeof (input as Request)?.url === 'string' ? (input as Request) : undefined;
    let init = given;
    let headers: Headers;
    try {
      headers = new Headers(init?.headers ?? request?.headers);
      // An iterator can be read only once.
      if (typeof (init?.headers as Partial<Iterator<unknown>>)?.next === 'function')
        init = { ...fieldsOf(init), headers };
    } catch {
      // Nothing will be sent, and it is for fetch to say why.
      return fetch(input, init);
    }
    const exchange = new Exchange(settings, {
      method: printable(String(init?.method ?? request?.method ?? 'GET').toUpperCase()),
      path: pathOfUrl(request?.url ?? String(input)),
      header: (name) => headers.get(name) ?? undefined,
    });
    const sending = watchRequestBody(exchange, request, init);
    let response: Response;
    try {
      response = await fetch(input, sending.init instanceof Promise ? await sending.init : sending.init);
    } catch (error) {
      sending.stop();
      exchange.fail(error);
      throw error;
    }
    return watchResponse(exchange, response, sending.stop);
  };
}

function watchResponse(exchange: Exchange, response: Response, stopRequest: () => void): Response {
  const { body, status, headers } = response;
  const coding = headers.get('content-encoding') ?? undefined;
  // fetch has undone the codings that it knows, and left the header as it was.
  const undone = codingsOf(coding).every(isKnownCoding);
  const message = exchange.open(
    'response',
    headers.get('content-type') ?? undefined,
    undone ? undefined : coding,
  );
  message.beforeEnd = stopRequest;
  if (typeof body?.getReader !== 'function' || body.locked || response.bodyUsed) {
    message.end({ complete: true, status, missed: body !== null });
    return response;
  }
  return imitate(new Response(watchStream(body, message, status, READ_AHEAD), { headers }), response);
}

/** The constructor cannot set most of these, and refuses some statuses that servers send. */
function imitate(copy: Response, original: Response): Response {
  for (const key of ['url', 'redirected', 'type', 'status', 'statusText', 'ok', 'headers'] as const)
    Object.defineProperty(copy, key, { value: original[key], configurable: true });
  const clone = (): Response => imitate(Response.prototype.clone.call(copy), original);
  return Object.defineProperty(copy, 'clone', { value: clone, configurable: true, writable: true });
}
