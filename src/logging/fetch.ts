import { XMLStreamError } from '../xml/errors.js';
import { exchangeStarter } from './exchange-logger.js';
import { fieldsOf, impliedType, watchRequestBody } from './fetch-request.js';
import { watchResponse } from './fetch-response.js';
import type { HttpLogOptions } from './record.js';
import { pathOfUrl } from './safe-text.js';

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
  const start = exchangeStarter(options);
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
    const exchange = start(
      {
        method: String(init?.method ?? request?.method ?? 'GET').toUpperCase(),
        url: pathOfUrl(request?.url ?? String(input)),
        headers,
      },
      (name: string) => headers.get(name) ?? (name === 'content-type' ? impliedType(init?.body) : undefined),
    );
    const sending = watchRequestBody(exchange, request, init);
    exchange.keepContext();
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
