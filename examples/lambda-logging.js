// An adapter for an AWS Lambda behind API Gateway (either payload format), a function URL or a load balancer.
import { createExchangeLogger } from 'staxkit/logging';

/** `export const handler = logLambda(async (event) => ({ statusCode: 200, body }), { filter, log })` */
export function logLambda(handler, options) {
  const start = createExchangeLogger(options);
  return async (event, context) => {
    const exchange = start({
      method: event.httpMethod ?? event.requestContext?.http?.method,
      url: event.path ?? event.rawPath,
      headers: headersOf(event),
    });
    exchange.request.end(bodyOf(event));
    try {
      const result = await handler(event, context);
      // Payload format 2.0 sends a result without a statusCode as JSON.
      if (result?.statusCode === undefined) {
        const headers = { 'content-type': 'application/json' };
        exchange.respond({ status: 200, headers }).end(JSON.stringify(result));
      } else exchange.respond({ status: result.statusCode, headers: headersOf(result) }).end(bodyOf(result));
      return result;
    } catch (error) {
      exchange.fail(error);
      throw error;
    } finally {
      // Lambda freezes the process once the handler has returned.
      await exchange.logged();
    }
  };
}

function headersOf({ headers, multiValueHeaders }) {
  return { ...headers, ...multiValueHeaders };
}

function bodyOf({ body, isBase64Encoded }) {
  return isBase64Encoded && typeof body === 'string' ? Buffer.from(body, 'base64') : body;
}
