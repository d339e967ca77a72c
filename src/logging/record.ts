// The public shapes of HTTP logging.
import type { LogProcessorOptions } from '../async/log-processor.js';
import type { Filter } from '../filters/filter.js';
import type { LogResult } from '../filters/log-run.js';
import type { Validator } from '../reader/api/xml-stream-reader.js';
import type { ErrorCode } from '../xml/errors.js';

/**
 * A status of `filterForLog`, or why there is no filtered text. `'empty'`: no body. `'not-xml'`: another
 * type. `'undecodable'`: a coding or charset that is unknown or corrupt. `'skipped'`: no filter was chosen, or
 * the body was out of reach.
 */
export type BodyStatus = LogResult['status'] | 'empty' | 'not-xml' | 'undecodable' | 'skipped';

/** One request or one response. It is plain data, and all of it is fit for a log. */
export interface HttpRecord {
  /** The same for a request and its response. */
  id: string;
  direction: 'request' | 'response';
  method: string;
  /** Without host, credentials, query and `;` parameters. */
  path: string;
  /** Of a response, if one came. */
  status?: number;
  /** Milliseconds from the start of the request to the end of this message. */
  duration: number;
  /** False if the message broke off, or never came. */
  complete: boolean;
  /** The media type, without parameters. */
  contentType?: string;
  /** The bytes of the body that passed, if they could be counted. */
  size?: number;
  bodyStatus: BodyStatus;
  /** The filtered XML, or a placeholder in square brackets. */
  body?: string;
  /** Of a multipart body, the first 100 parts other than its root. */
  parts?: PartRecord[];
  /** With a validator, whether the XML is valid. */
  valid?: boolean;
  /** Why it is not. */
  problems?: ProblemRecord[];
  /** The code or class of a client's failure, such as `ECONNREFUSED`; never its message. */
  error?: string;
}

/** An attachment. */
export interface PartRecord {
  contentType?: string;
  size?: number;
}

/** A validation problem, as plain data. */
export interface ProblemRecord {
  code: ErrorCode;
  reason: string;
  path: string;
  line: number;
  column: number;
}

/** What `filterFor` and `id` may know of a request. */
export interface RequestSummary {
  readonly method: string;
  readonly path: string;
  /** A header's value, by its name in any case. */
  header(name: string): string | undefined;
}

/** Options of the HTTP loggers. One of `filter` and `filterFor` is required. */
export interface HttpLogOptions extends Omit<LogProcessorOptions, 'encoding' | 'validator' | 'within'> {
  /** Takes each record. */
  log: (record: HttpRecord) => unknown;
  filter?: Filter;
  /** The filter for one request and its response. `undefined` means `filter`, and `false` logs no body. */
  filterFor?: (request: RequestSummary) => Filter | false | undefined;
  /** The id of one request and its response, in place of a generated one. */
  id?: (request: RequestSummary) => string | undefined;
  /** Validates each XML body, for the record alone: the traffic goes on either way. */
  validator?: Validator;
  /** Also looks for XML in plain text, forms and JSON, as it is or in base64. Only the XML is logged. */
  findXml?: boolean;
  /** How many bytes of a compressed body are kept, and how many they are inflated to. Default 4 MiB. */
  maxInflatedLength?: number;
  /** Takes what `log`, `filterFor` or `id` throws, which is otherwise dropped. */
  onError?: (error: unknown) => unknown;
}
