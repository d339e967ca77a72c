// The client's events carry no headers, no attachments and no streamed body, and for some calls no response
// event comes. So this stands between the client and its `httpClient`, the package's own point of extension.
import { guarded } from '../async/guarded.js';
import { XMLStreamError } from '../xml/errors.js';
import { MAX_PARTS, partRecord } from './content.js';
import { exchangeStarter, type StartExchange } from './exchange-logger.js';
import { bytesOf, type Exchange } from './exchange.js';
import { parseMediaType } from './media-type.js';
import type { HttpLogOptions, PartRecord } from './record.js';
import { pathOfUrl } from './safe-text.js';
import { isNodeStream, watchReads } from './watch-node-stream.js';

type Fields = Record<string, unknown> | undefined;
type Header = (name: string) => string | undefined;
type Callback = (error: unknown, response?: SoapResponse, body?: unknown) => unknown;

interface Transport {
  request(
    url: string,
    xml: unknown,
    done: Callback,
    headers: Fields,
    options?: CallOptions,
    ...rest: unknown[]
  ): unknown;
  requestStream?(
    url: string,
    xml: unknown,
    headers: Fields,
    options?: CallOptions,
    ...rest: unknown[]
  ): Promise<SoapResponse>;
}

interface CallOptions {
  headers?: Fields;
  attachments?: { mimetype?: string; body?: unknown }[];
}

interface SoapResponse {
  status?: number;
  statusCode?: number;
  headers?: Fields;
  data?: unknown;
  mtomResponseAttachments?: { parts: { headers?: Fields; body?: unknown }[] };
}

/**
 * Logs each call of a client of the npm package `soap`. It returns a function that stops the logging.
 *
 * ```ts
 * logSoapClient(await soap.createClientAsync(url), { filter, log: (record) => logger.info(record) });
 * ```
 */
export function logSoapClient(client: object, options: HttpLogOptions): () => void {
  const owner = client as { httpClient: Transport };
  const inner = owner?.httpClient;
  if (typeof inner?.request !== 'function')
    throw new XMLStreamError('invalid-argument', 'logSoapClient() takes a client of the package soap first');
  const start = exchangeStarter(options);
  const { onError } = options;
  let active = true;

  // Other clients may share the inner one, so it stays as it is.
  const outer: Transport = Object.create(inner);
  outer.request = (url, xml, done, headers, call, ...rest) => {
    if (!active) return inner.request(url, xml, done, headers, call, ...rest);
    const exchange = logRequest(start, url, xml, headers, call);
    let answered = false;
    const logged: Callback = (error, response, body) => {
      if (!answered) guarded(() => logResponse(exchange, error, response, body), onError);
      answered = true;
      return done(error, response, body);
    };
    try {
      return inner.request(url, xml, logged, headers, call, ...rest);
    } catch (error) {
      if (!answered) exchange.fail(error);
      throw error;
    }
  };
  if (typeof inner.requestStream === 'function') {
    outer.requestStream = (url, xml, headers, call, ...rest) => {
      if (!active) return inner.requestStream!(url, xml, headers, call, ...rest);
      const exchange = logRequest(start, url, xml, headers, call);
      exchange.keepContext();
      const answered = (response: SoapResponse): SoapResponse => {
        guarded(() => logStream(exchange, response), onError);
        return response;
      };
      const failed = (error: unknown): never => {
        const response = responseOf(error);
        if (response) answered(response);
        else exchange.fail(error);
        throw error;
      };
      try {
        return inner.requestStream!(url, xml, headers, call, ...rest).then(answered, failed);
      } catch (error) {
        return failed(error);
      }
    };
  }
  owner.httpClient = outer;
  return () => {
    active = false;
    if (owner.httpClient === outer) owner.httpClient = inner;
  };
}

function logRequest(
  start: StartExchange,
  url: string,
  xml: unknown,
  headers: Fields,
  call?: CallOptions,
): Exchange {
  const header = (name: string): string | undefined => field(call?.headers, name) ?? field(headers, name);
  const typed: Header = (name) => header(name) ?? (name === 'content-type' ? 'text/xml' : undefined);
  const exchange = start(
    { method: 'POST', url: pathOfUrl(String(url)), headers: header },
    envelopeHeaders(typed, xml),
  );
  const message = exchange.request;
  guarded(
    () => (message.parts = partsOf(call?.attachments, ({ mimetype }) => mimetype)),
    exchange.settings.onError,
  );
  message.end(bytesOf(xml));
  return exchange;
}

function logResponse(
  exchange: Exchange,
  error: unknown,
  given: SoapResponse | undefined,
  body: unknown,
): void {
  const response = given ?? responseOf(error);
  if (!response) return exchange.fail(error);
  const status = response.status ?? response.statusCode;
  const data = body ?? response.data;
  // A status that `validateStatus` rejects is an error with the whole body. One that broke off has no body.
  const complete = !error || (given === undefined && bytesOf(data) !== undefined);
  const headers = envelopeHeaders((name) => field(response.headers, name), data);
  const message = exchange.respond({ status, headers });
  message.parts = partsOf(response.mtomResponseAttachments?.parts, (part) =>
    field(part.headers, 'content-type'),
  );
  message.write(bytesOf(data));
  message.finish(complete, complete ? undefined : error);
}

function logStream(exchange: Exchange, { status, headers, data }: SoapResponse): void {
  const message = exchange.respond({ status, headers, maybeInflated: true });
  if (isNodeStream(data)) return watchReads(data, message);
  message.skip();
  message.end();
}

function responseOf(error: unknown): SoapResponse | undefined {
  return (error as { response?: SoapResponse } | undefined)?.response;
}

/**
 * The package hands over the envelope alone, as text, whatever charset or multipart body it travels in. Only a
 * multipart body in which it has not found an envelope comes whole.
 */
function envelopeHeaders(header: Header, body: unknown): Header {
  return (name) => {
    if (name === 'content-encoding') return undefined;
    const value = header(name);
    if (name !== 'content-type') return value;
    const { kind, essence } = parseMediaType(value);
    const isEnvelope =
      kind === 'xml' || (kind === 'related' && typeof body === 'string' && /^\s*</.test(body));
    return isEnvelope ? `${kind === 'xml' ? essence : 'application/xop+xml'}; charset=utf-8` : value;
  };
}

function partsOf<Part extends { body?: unknown }>(
  parts: Part[] | undefined,
  typeOf: (part: Part) => string | undefined,
): PartRecord[] | undefined {
  if (!Array.isArray(parts) || parts.length === 0) return undefined;
  return parts
    .slice(0, MAX_PARTS)
    .map((part) => partRecord(parseMediaType(typeOf(part)), bytesOf(part.body)?.length));
}

function field(fields: Fields, name: string): string | undefined {
  const wanted = name.toLowerCase();
  return Object.entries(fields ?? {})
    .findLast(([key]) => key.toLowerCase() === wanted)?.[1]
    ?.toString();
}
