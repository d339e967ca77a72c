// Interceptors see a request before it is serialised, and a response after others have changed it or recovered from
// it. So the one that is added here only puts a logging adapter in front of each request's own.
import { guarded } from '../async/guarded.js';
import { NodeBuffer } from '../xml/bytes.js';
import { XMLStreamError } from '../xml/errors.js';
import { exchangeStarter } from './exchange-logger.js';
import { bytesOf, type Exchange, type Message } from './exchange.js';
import { isBlob, readBlob } from './fetch-request.js';
import { READ_AHEAD } from './fetch-response.js';
import { headerOf } from './head.js';
import type { HttpLogOptions } from './record.js';
import { pathOfUrl } from './safe-text.js';
import { isNodeStream, watchArrivals, watchReads } from './watch-node-stream.js';
import { watchStream } from './watch-stream.js';

interface Instance {
  defaults: Record<string, unknown>;
  interceptors: {
    request: {
      use(change: (config: Config) => Config, failed: null, options: { synchronous: boolean }): number;
      eject(id: number): void;
    };
  };
  create?(): Instance;
  getUri(config: Config): string;
  request(config: Config): Promise<AxiosResponse>;
}

type Adapter = ((config: Config) => Promise<AxiosResponse>) & { adapterName?: string };

interface Config {
  adapter?: unknown;
  method?: string;
  url?: string;
  baseURL?: string;
  allowAbsoluteUrls?: boolean;
  headers?: object;
  data?: unknown;
  responseType?: string;
  responseEncoding?: BufferEncoding;
  transformRequest?: [];
  transformResponse?: [];
}

interface AxiosResponse {
  status?: number;
  headers?: object;
  data?: unknown;
  config?: Config;
  request?: unknown;
}

interface AxiosError {
  config?: Config;
  response?: AxiosResponse;
  request?: { res?: Incoming; _currentRequest?: { res?: Incoming } };
}
type Incoming = { statusCode?: number; headers?: object };

/**
 * Logs each request of an axios instance, and its response. It returns a function that stops the logging.
 *
 * ```ts
 * logAxios(axios.create({ baseURL }), { filter, log: (record) => logger.info(record) });
 * ```
 */
export function logAxios(instance: object, options: HttpLogOptions): () => void {
  const axios = instance as Instance;
  if (typeof axios?.interceptors?.request?.use !== 'function' || typeof axios.getUri !== 'function')
    throw new XMLStreamError('invalid-argument', 'logAxios() takes an axios instance first');
  const start = exchangeStarter(options);
  const bare = bareInstance(axios);

  const intercept = (given: Config): Config => {
    const { adapter } = given;
    const logging: Adapter = async (config) => {
      // The caller gets this config back, and may send it again.
      if (config.adapter === logging) config.adapter = adapter;
      const url = pathOfUrl(urlOf(bare, config));
      const { headers, data } = config;
      const exchange = start({ method: String(config.method).toUpperCase(), url, headers }, (name: string) =>
        name === 'content-type' ? (ownType(data) ?? headerOf(headers, name)) : headerOf(headers, name),
      ).keepContext();
      return send(exchange, bare, config, adapter);
    };
    return Object.assign(given, { adapter: logging });
  };
  const id = axios.interceptors.request.use(intercept, null, { synchronous: true });
  return () => axios.interceptors.request.eject(id);
}

/** One with no defaults and no interceptors. It is the only way from an instance to an adapter that has a name. */
function bareInstance(axios: Instance): Instance {
  const bare = axios.create?.() ?? new (axios.constructor as new (defaults: object) => Instance)({});
  for (const key of Object.keys(bare.defaults)) delete bare.defaults[key];
  return bare;
}

function urlOf(bare: Instance, { url, baseURL, allowAbsoluteUrls }: Config): string {
  try {
    return bare.getUri({ url, baseURL, allowAbsoluteUrls });
  } catch {
    // It is for the adapter to say what is wrong.
    return '';
  }
}

/** The adapters send these bodies under their own type, whatever the header says. */
function ownType(data: unknown): string | undefined {
  if (isBlob(data)) return data.type || 'application/octet-stream';
  const { getHeaders } = Object(data);
  if (typeof getHeaders === 'function' && isNodeStream(data))
    return headerOf(getHeaders.call(data), 'content-type');
  return data instanceof FormData ? 'multipart/form-data' : undefined;
}

async function send(
  exchange: Exchange,
  bare: Instance,
  config: Config,
  adapter: unknown,
): Promise<AxiosResponse> {
  const { onError } = exchange.settings;
  const isCustom = typeof adapter === 'function' && (adapter as Adapter).adapterName === undefined;
  const changes: Config = { adapter, transformRequest: [], transformResponse: [] };
  guarded(() => watchRequest(exchange, config.data), onError);
  const undecoded = !isCustom && exchange.path !== '' && wantsText(config);
  // Node's adapter would decode the body with no regard to its charset. In Latin-1 every byte survives that.
  if (undecoded) changes.responseEncoding = 'latin1';

  const receive = (response: AxiosResponse, error?: unknown): void => {
    let body = response.data;
    if (undecoded && typeof body === 'string' && isNodeStream(response.request))
      response.data = decode((body = NodeBuffer!.from(body, 'latin1')) as Buffer, config.responseEncoding);
    guarded(() => logResponse(exchange, response, body, error), onError);
  };
  try {
    const response = await (isCustom
      ? (adapter as Adapter)(config)
      : bare.request({ ...config, ...changes }));
    if (!isCustom) restoreConfig(response, config);
    receive(Object(response));
    return response;
  } catch (error) {
    const failure: AxiosError = Object(error);
    if (!isCustom) for (const holder of [failure, failure.response]) restoreConfig(holder, config);
    const begun = failure.request?.res ?? failure.request?._currentRequest?.res;
    if (failure.response) receive(failure.response, error);
    else if (begun) receive({ status: begun.statusCode, headers: begun.headers }, error);
    else exchange.fail(error);
    throw error;
  }
}

function watchRequest(exchange: Exchange, data: unknown): void {
  const message = exchange.request;
  if (isNodeStream(data)) watchReads(data, message);
  else if (isBlob(data)) exchange.waitFor(readBlob(data, message));
  else message.end(data ? (bytesOf(data) ?? data) : undefined);
}

function wantsText({ responseType, responseEncoding }: Config): boolean {
  if (NodeBuffer === undefined || responseType === 'stream' || responseType === 'arraybuffer') return false;
  return responseEncoding === undefined || NodeBuffer.isEncoding(responseEncoding);
}

/** As Node's adapter does it. */
function decode(bytes: Buffer, encoding: BufferEncoding = 'utf8'): string {
  const text = bytes.toString(encoding);
  return encoding === 'utf8' && text.startsWith('\ufeff') ? text.slice(1) : text;
}

/** The adapter has had a copy of the config, and has added to its headers. */
function restoreConfig(holder: { config?: Config } | undefined, config: Config): void {
  if (!holder?.config || holder.config === config) return;
  config.headers = holder.config.headers;
  holder.config = config;
}

function logResponse(exchange: Exchange, response: AxiosResponse, body: unknown, error: unknown): void {
  const { status, headers } = response;
  const message = exchange.respond({ status, headers, maybeInflated: true });
  if (isNodeStream(body) || body instanceof ReadableStream) {
    message.beforeEnd = () => exchange.stopRequest();
    if (isNodeStream(body)) watchArrivals(body, message);
    else response.data = watchStream(body, message, { ahead: READ_AHEAD });
    return;
  }
  exchange.stopRequest();
  // A status that `validateStatus` rejects is an error with the whole body. One that broke off has no body.
  if (error !== undefined && body === undefined) abortUnseen(message, error);
  else if (isBlob(body)) void readBlob(body, message);
  else message.end(body);
}

function abortUnseen(message: Message, error: unknown): void {
  message.skip();
  message.abort(error);
}
