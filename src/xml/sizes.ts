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
};
