// What the status and headers of a message say about its body.
import { isBytes, utf8ToString } from '../xml/bytes.js';
import type { HeaderSource } from './exchange-log.js';

export interface Head {
  readonly contentType?: string;
  readonly contentEncoding?: string;
  /** The body is a range of a document, without its start. */
  readonly lacksStart?: boolean;
  /** A client has had the body first, and may have inflated it and left the header as it was. */
  readonly maybeInflated?: boolean;
}

const FROM_START = /^[ \t]*[a-z]*[ =]*0+-[^,]*$/i;
/** As in a 416 response, whose body is a document of its own. */
const NO_RANGE = /^[ \t]*bytes \*\/\d+[ \t]*$/i;

export function readHead(headers: HeaderSource, status?: number, maybeInflated: boolean = false): Head {
  const range = headerOf(headers, 'content-range');
  return {
    contentType: headerOf(headers, 'content-type'),
    contentEncoding: headerOf(headers, 'content-encoding'),
    lacksStart: range === undefined || NO_RANGE.test(range) ? status === 206 : !FROM_START.test(range),
    maybeInflated,
  };
}

/** The Content-Length, if it is a number. */
export function declaredLength(headers: HeaderSource): number | undefined {
  const length = headerOf(headers, 'content-length');
  return length !== undefined && /^\d{1,15}$/.test(length) ? Number(length) : undefined;
}

/** A header by its name in lower case. The values of one that is repeated are joined by commas. */
export function headerOf(headers: HeaderSource, name: string): string | undefined {
  if (typeof headers === 'function') return textOf(headers(name));
  if (typeof headers !== 'object' || headers === null) return undefined;
  const { get } = headers as { get?: unknown };
  if (typeof get === 'function' && !(headers instanceof Map)) return textOf(get.call(headers, name));
  let found: string | undefined;
  for (const [key, value] of entriesOf(headers)) {
    const text =
      key?.length === name.length && textOf(key)?.toLowerCase() === name ? textOf(value) : undefined;
    if (text !== undefined) found = found === undefined ? text : `${found},${text}`;
  }
  return found;
}

function entriesOf(headers: object): Iterable<[name: string | Uint8Array | undefined, value: unknown]> {
  if (!Array.isArray(headers)) return headers instanceof Map ? headers : Object.entries(headers);
  if (Array.isArray(headers[0])) return headers;
  return Array.from({ length: headers.length >> 1 }, (_, at) => [headers[2 * at], headers[2 * at + 1]]);
}

/** `false` is how axios says that a header is not to be sent. */
function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (value === undefined || value === null || value === false) return undefined;
  return isBytes(value) ? utf8ToString(value, 0, value.length) : String(value);
}
