import { createHash } from 'node:crypto';

/** Takes the strings that a read gives. While timing, it only adds up their lengths. */
export class Strings {
  length = 0;
  #hash;

  constructor(checking) {
    this.#hash = checking ? createHash('sha256') : undefined;
  }

  take(text) {
    this.length += text.length;
    if (this.#hash !== undefined) this.#hash.update(text);
  }

  digest() {
    return this.#hash.digest('hex');
  }
}
