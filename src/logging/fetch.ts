import { XMLStreamError } from '../xml/errors.js';
import { keepCallerContext } from './caller-context.js';
import { inflateOnWeb } from './compressed.js';
import { Exchange, pathOfUrl, printable } from './exchange.js';
import { fieldsOf, watchRequestBody } from './fetch-request.js';
import { watchResponse } from './fetch-response.js';
import type { HttpLogOptions } from './record.js';
import { resolveHttpSettings } from './settings.js';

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
    exchange.inContext = keepCallerContext();
    let response: Response;
    try {
      response = await fetch(input, sending.init instanceof Promise ? await sending.init : sending.init);
    } catch (error) {
      sending.stop();
      exchange.fail(error);
      throw error;
    }
    const signal = init?.signal === undefined ? request?.signal : init.signal;
    return watchResponse(exchange, response, signal ?? undefined, sending.stop);
  };
}
