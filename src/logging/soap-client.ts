// The client's events carry no headers, no attachments and no streamed body, and for some calls no response
// event comes. So this stands between the client and its `httpClient`, the package's own point of extension.
import { guarded } from '../async/guarded.js';
import { XMLStreamError } from '../xml/errors.js';
import { inflateOnWeb } from './compressed.js';
import { MAX_PARTS, partRecord } from './content.js';
import { errorCode, Exchange, type Message, pathOfUrl } from './exchange.js';
import { parseMediaType } from './media-type.js';
import type { HttpLogOptions, PartRecord } from './record.js';
import { type HttpSettings, resolveHttpSettings } from './settings.js';
import { bytesOf, showChunk } from './watch-stream.js';

type Fields = Record<string, unknown> | undefined;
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
  const settings = resolveHttpSettings(options, inflateOnWeb);
  let active = true;

  // Other clients may share the inner one, so it stays as it is.
  const outer: Transport = Object.create(inner);
  outer.request = (url, xml, done, headers, call, ...rest) => {
    if (!active) return inner.request(url, xml, done, headers, call, ...rest);
    const exchange = logRequest(settings, url, xml, headers, call);
    let answered = false;
    const logged: Callback = (error, response, body) => {
      if (!answered) guarded(() => logResponse(exchange, error, response, body), settings.onError);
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
    outer.requestStream = async (url, xml, headers, call, ...rest) => {
      if (!active) return inner.requestStream!(url, xml, headers, call, ...rest);
      const exchange = logRequest(settings, url, xml, headers, call);
      try {
        const response = await inner.requestStream!(url, xml, headers, call, ...rest);
        guarded(() => logStream(exchange, response), settings.onError);
        return response;
      } catch (error) {
        exchange.fail(error);
        throw error;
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
  settings: HttpSettings,
  url: string,
  xml: unknown,
  headers: Fields,
  call?: CallOptions,
): Exchange {
  const header = (name: string): string | undefined => field(headers, name);
  const exchange = new Exchange(settings, { method: 'POST', path: pathOfUrl(String(url)), header });
  guarded(() => {
    const message = openDecoded(exchange, 'request', header('content-type') ?? 'text/xml');
    showChunk(message, xml);
    message.end({ complete: true, parts: partsOf(call?.attachments, ({ mimetype }) => mimetype) });
  }, settings.onError);
  return exchange;
}

function logResponse(
  exchange: Exchange,
  error: unknown,
  given: SoapResponse | undefined,
  body: unknown,
): void {
  const response = given ?? (error as { response?: SoapResponse } | undefined)?.response;
  if (!response) return exchange.fail(error);
  const message = openDecoded(exchange, 'response', field(response.headers, 'content-type'));
  showChunk(message, body ?? response.data);
  message.end({
    complete: !error,
    status: response.status ?? response.statusCode,
    error: error ? errorCode(error) : undefined,
    parts: partsOf(response.mtomResponseAttachments?.parts, ({ headers }) => field(headers, 'content-type')),
  });
}

function logStream(exchange: Exchange, { status, headers, data }: SoapResponse): void {
  const message = exchange.open(
    'response',
    field(headers, 'content-type'),
    field(headers, 'content-encoding'),
  );
  const stream = data as { emit?(event: string, ...values: unknown[]): boolean } | undefined;
  const emit = stream?.emit;
  if (typeof emit !== 'function') return message.end({ complete: true, status, missed: true });
  // A listener would start the flow before the client has its own in place.
  stream!.emit = function (event, ...values) {
    if (event === 'data') showChunk(message, values[0]);
    else if (event === 'error') message.end({ complete: false, status, error: errorCode(values[0]) });
    else if (event === 'end' || event === 'close') message.end({ complete: event === 'end', status });
    return emit.call(this, event, ...values);
  };
}

/** The package hands over the envelope alone, as text, whatever charset or multipart body it travels in. */
function openDecoded(
  exchange: Exchange,
  direction: 'request' | 'response',
  header: string | undefined,
): Message {
  const { kind, essence } = parseMediaType(header);
  if (kind === 'other') return exchange.open(direction, header);
  return exchange.open(direction, `${kind === 'xml' ? essence : 'application/xop+xml'}; charset=utf-8`);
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
