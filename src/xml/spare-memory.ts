// Buffers that are used again. Fresh memory has to be mapped a page at a time, which can cost more than
// parsing what is put in it.
import { allocateScratch, NO_BYTES } from './bytes.js';

const LARGEST = 1 << 22;
const spares: Uint8Array[] = [NO_BYTES, NO_BYTES, NO_BYTES, NO_BYTES];
let oldest = 0;

/** Scratch memory of at least this size, and of at most `largest` if it is not new. */
export function takeMemory(size: number, largest: number = 2 * size): Uint8Array {
  let best = -1;
  for (let index = 0; index < spares.length; index++) {
    const { length } = spares[index];
    if (length >= size && length <= largest && (best < 0 || length > spares[best].length)) best = index;
  }
  if (best < 0) return allocateScratch(size + (size >> 4));
  const bytes = spares[best];
  spares[best] = NO_BYTES;
  return bytes;
}

/** Nothing may use the memory afterwards. */
export function returnMemory(bytes: Uint8Array): void {
  if (bytes.length === 0 || bytes.length > LARGEST) return;
  const free = spares.indexOf(NO_BYTES);
  spares[free >= 0 ? free : (oldest = (oldest + 1) % spares.length)] = bytes;
}
