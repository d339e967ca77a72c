/** Takes an input chunk by chunk, and gives one result for it. */
export interface StreamProcessor<Result> {
  /** The caller may reuse the chunk's memory afterwards. */
  payload(chunk: Uint8Array | ArrayBuffer | string): void;
  /** Ends the input. Calling it again gives the same result. */
  close(): Result;
  /** True once more input would change nothing. A tap then stops calling `payload`. */
  readonly done?: boolean;
}
