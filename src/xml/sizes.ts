/**
 * The sizes at which the engine starts afresh. No result may depend on them. Only tests change them: made small,
 * they put those seams inside small documents. None may grow.
 */
export const sizes = {
  /** The bytes of input in one batch. The kernel's memory map has room for `Batch.Bytes`. */
  window: 32768,
  /** The bytes that a writer gathers before it hands them on. */
  flush: 65536,
  /** The names in the name table. */
  names: 16384,
  /** The integers of so few records are walked by a loop, which is quicker than any other way of passing them. */
  fewRecords: 128,
  /** A long text is searched for patterns once this much more than the longest match has gathered. */
  searchWindow: 65536,
  /** In a log, a user's function is not interrupted inside an element of fewer bytes than these. */
  smallElement: 65536,
  /** The bytes of memory that waiting events may keep alive before they are moved to memory of their own. */
  spareInput: 256 << 10,
};
