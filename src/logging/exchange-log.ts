// The public shapes for writing an adapter. `exchange.ts` has what is behind them.

/**
 * Headers as they come: a `Headers` or a `Map`, an object, a list of pairs, or names and values in one list. Or a
 * function that gives a header by its name in lower case.
 */
export type HeaderSource = object | ((name: string) => unknown) | null | undefined;

/** What is known of a request before its body. */
export interface RequestHead {
  method: string;
  /** A URL, or a path with or without its query. Only the path is logged. */
  url: string | URL;
  headers?: HeaderSource;
}

/** What is known of a response before its body. */
export interface ResponseHead {
  status?: number;
  headers?: HeaderSource;
  /** The body may come inflated, though its `Content-Encoding` is still there, as from `fetch`. */
  maybeInflated?: boolean;
}

/** One request and its response. No method of it or of its messages throws. */
export interface ExchangeLog {
  /** The `id` of its records. */
  readonly id: string;
  readonly request: MessageLog;
  /** Begins the response. A second call gives the same one. */
  respond(head?: ResponseHead): MessageLog;
  /** Aborts whichever of the two has not ended, also a response that has not begun. */
  fail(error: unknown): void;
  /** Resolves when `log` has had both records, and the promises that it returned have settled. */
  logged(): Promise<void>;
}

/** The body of a request or a response. The first `end` or `abort` makes its record, and later calls do nothing. */
export interface MessageLog {
  /**
   * Bytes are read as the headers say. A string is text that is decoded already. Anything else but `undefined` and
   * `null` counts as `skip()`.
   */
  write(chunk: MessageChunk): void;
  /** Says that some of the body passes unseen, so that none of it is shown. `size` is that of all of it, if known. */
  skip(size?: number): void;
  end(chunk?: MessageChunk): void;
  /** The message broke off. Of the error, only its code or class is logged. */
  abort(error?: unknown): void;
}

export type MessageChunk = string | ArrayBufferView | ArrayBuffer | null | undefined;
