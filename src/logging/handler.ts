import { XMLStreamError } from '../xml/errors.js';
import { exchangeStarter } from './exchange-logger.js';
import { watchIncoming } from './handler-request.js';
import { watchOutgoing } from './handler-response.js';
import type { HttpLogOptions } from './record.js';

/**
 * A handler from `Request` to `Response` that logs both, for Hono, Bun, Deno and workers. Further arguments
 * are passed on.
 *
 * ```ts
 * export default { fetch: logHandler(app.fetch, { filter, log: (record) => console.log(record) }) };
 * ```
 */
export function logHandler<
  In extends Request,
  Rest extends unknown[],
  Out extends Response | undefined | void,
>(
  handler: (request: In, ...rest: Rest) => Out | PromiseLike<Out>,
  options: HttpLogOptions,
): (request: In, ...rest: Rest) => Promise<Out> {
  if (typeof handler !== 'function')
    throw new XMLStreamError(
      'invalid-argument',
      'logHandler() takes a function from Request to Response first',
    );
  const start = exchangeStarter(options);
  return async function (this: unknown, request, ...rest) {
    if (typeof request?.url !== 'string' || typeof request.headers?.get !== 'function')
      throw new XMLStreamError('invalid-argument', 'A handler of logHandler() takes a Request first');
    const exchange = start(request).keepContext();
    const incoming = watchIncoming(exchange, request);
    let response: Out;
    try {
      response = await handler.call(this, incoming.request as In, ...rest);
    } catch (error) {
      incoming.stop();
      exchange.fail(error);
      throw error;
    }
    if (typeof response?.headers?.get === 'function')
      return (await watchOutgoing(exchange, request, response, incoming.stop)) as Out;
    // As when Bun has upgraded the connection.
    incoming.stop();
    exchange.respond().abort();
    return response;
  };
}
