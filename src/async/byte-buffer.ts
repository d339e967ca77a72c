import { allocateScratch, NO_BYTES, view } from '../xml/bytes.js';

/** A copy of chunks, in one piece. */
export class ByteBuffer {
  length: number = 0;
  private bytes: Uint8Array = NO_BYTES;

  /** It never grows past `limit` on a guess. */
  constructor(private readonly limit: number) {}

  add(chunk: Uint8Array): void {
    const length = this.length + chunk.length;
    if (length > this.bytes.length) {
      // Slow growth, since thousands of these may be open at once.
      const guess = Math.min(this.length + (this.length >> 2), this.limit);
      const larger = allocateScratch(Math.max(length, guess));
      if (this.length > 0) larger.set(view(this.bytes, 0, this.length));
      this.bytes = larger;
    }
    this.bytes.set(chunk, this.length);
    this.length = length;
  }

  /** Empties the buffer. The result is scratch memory. */
  take(): Uint8Array {
    const held = view(this.bytes, 0, this.length);
    this.bytes = NO_BYTES;
    this.length = 0;
    return held;
  }
}
