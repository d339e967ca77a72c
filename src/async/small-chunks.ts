import { slices } from '../reader/api/create-reader.js';
import { isBytes } from '../xml/bytes.js';

/** Node gives a smaller buffer a share of a pool, all of which it then keeps. */
const CHUNK_LENGTH = 4096;

/**
 * A reader that waits for input keeps the last chunk that it was fed, and a writer the last that it copied
 * from. With thousands of taps open, those had better be small. What is no chunk is left for the reader to refuse.
 */
export function smallChunks(chunk: Uint8Array | string): Iterable<Uint8Array | string> {
  return typeof chunk === 'string' || isBytes(chunk) ? slices(chunk, CHUNK_LENGTH) : [chunk];
}
