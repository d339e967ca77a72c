import { createHash } from 'node:crypto';

/** Takes the strings that a read gives. While timing, it only adds up their lengths. */
export class Strings {
  length = 0;
  #hash;
  #blanks;

  /** Unless `blanks` is set they do not count, for outputs that are laid out by different rules. */
  constructor(checking, blanks = true) {
    this.#blanks = blanks;
    this.#hash = checking ? createHash('sha256') : undefined;
  }

  take(text) {
    this.length += text.length;
    if (this.#hash !== undefined) this.#hash.update(this.#blanks ? text : text.replace(/\s/g, ''));
  }

  digest() {
    return this.#hash.digest('hex');
  }
}
