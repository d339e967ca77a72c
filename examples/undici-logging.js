// An adapter for undici's `request`, `stream` and `pipeline`. For its `fetch`, use `withXmlLogging`.
import { createExchangeLogger } from 'staxkit/logging';

/** `const dispatcher = new Agent().compose(loggingInterceptor({ filter, log }))` */
export function loggingInterceptor(options) {
  const start = createExchangeLogger(options);
  return (dispatch) => (request, handler) => {
    const exchange = start({ method: request.method, url: request.path, headers: request.headers });
    // A body that is a stream is not read, and is logged as skipped.
    exchange.request.end(request.body);

    const begin = (status, headers) => status >= 200 && exchange.respond({ status, headers });
    const write = (chunk) => exchange.respond().write(chunk);
    const end = () => exchange.respond().end();
    const upgrade = (status) => exchange.respond({ status }).end();
    const watchers = {
      // undici 6
      onHeaders: begin,
      onData: write,
      onComplete: end,
      onUpgrade: upgrade,
      onError: (error) => exchange.fail(error),
      // undici 7
      onResponseStart: (controller, status, headers) => begin(status, headers),
      onResponseData: (controller, chunk) => write(chunk),
      onResponseEnd: end,
      onRequestUpgrade: (controller, status) => upgrade(status),
      onResponseError: (controller, error) => exchange.fail(error),
    };
    const get = (target, name) => {
      if (typeof target[name] !== 'function') return target[name];
      return (...values) => {
        watchers[name]?.(...values);
        return target[name](...values);
      };
    };
    return dispatch(request, new Proxy(handler, { get }));
  };
}
