// Every buffer of the engine, and every bound on what a filter holds. Only tests change them: made small, they put
// those seams inside small documents. None may grow. A number of records is given in integers, eight to a record.

/** The sizes at which the engine starts afresh, or takes another way. No result may depend on them. */
export const sizes = {
  /** The bytes of input in one batch. The kernel's memory map has room for `Batch.Bytes`. */
  window: 32768,
  /** The same under `soapHeader`, where the scanner must not run far into the body before the cursor gets there. */
  headerWindow: 1024,
  /** The bytes of another encoding that the kernel converts at a time. */
  converted: 16384,
  /** The names in the name table. */
  names: 16384,
  /** Past this many states an automaton forgets them, since some sets of paths have exponentially many. */
  pathStates: 2000,
  /** So few records are walked by a loop, which is quicker than any other way of passing them. */
  fewRecords: 128,
  /** So many records are worth copying as one. */
  manyRecords: 4096,
  /** Between rewritten tokens, fewer records than these are copied along with them. That is cheaper than a span. */
  shortestSpan: 512,
  /** A tape of rewritten tokens is handed on once it has this many records. */
  builtTape: 16384,
  /** A long text is searched for patterns once this much more than the longest match has gathered. */
  searchWindow: 65536,
  /** The bytes of memory that waiting events may keep alive before they are moved to memory of their own. */
  spareInput: 256 << 10,
  /** The characters that are escaped at a time, so that a long string needs no buffer of three times its size. */
  escaped: 8192,
  /** The bytes that are encoded as base64 at a time. They have to be whole groups of three. */
  binary: 49152,
  /** The bytes that a writer gathers before it hands them on. */
  flush: 65536,
};

/** How much a filter holds before it decides without knowing more. Results depend on them, so the manual states them. */
export const bounds = {
  /** In a log, a user's function is not interrupted inside an element of fewer bytes than these. */
  smallElement: 65536,
  /** The bytes of an element that a rule which masks waits for, while a test of its content is open. */
  testedElement: 1 << 20,
  /** A run of inner XML up to this size is held, so that it can be masked whole. A longer one is filtered as it comes. */
  innerXml: 1 << 20,
  /** A longer value gets the default mask, so that a mask function never makes a filter hold it. */
  maskedValue: 65536,
  /** The events that wait for the end of a pattern's match, or of an entity. */
  events: 65536,
  /** How far ahead an element's content is known when it is laid out, in bytes that are not blank text. */
  layout: 65536,
  /** And at most this far in all. */
  layoutWithBlanks: 1 << 20,
};
