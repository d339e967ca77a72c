import { inflateOnWeb } from './compressed.js';
import type { ExchangeLog, HeaderSource, RequestHead } from './exchange-log.js';
import { Exchange } from './exchange.js';
import type { HttpLogOptions } from './record.js';
import { type Inflate, resolveHttpSettings } from './settings.js';

/**
 * For writing an adapter: gives a function that starts the log of one exchange. `log` runs in the async context
 * of that call, just after a message has ended.
 *
 * ```ts
 * const start = createExchangeLogger({ filter, log });
 * const exchange = start({ method, url, headers });
 * exchange.request.end(body);
 * exchange.respond({ status, headers: answer.headers }).end(answer.body);
 * ```
 */
export function createExchangeLogger(options: HttpLogOptions): (request: RequestHead) => ExchangeLog {
  const start = exchangeStarter(options);
  return (request) => start(request).keepContext();
}

export type StartExchange = (request: RequestHead, bodyHeaders?: HeaderSource) => Exchange;

/** The same for an adapter that chooses where `log` runs, or has a better way to inflate. */
export function exchangeStarter(options: HttpLogOptions, inflate: Inflate = inflateOnWeb): StartExchange {
  const settings = resolveHttpSettings(options, inflate);
  return (request, bodyHeaders) => new Exchange(settings, request, bodyHeaders);
}
