import { checkCount, checkKeys, checkType } from '../xml/options.js';
import { filterOf } from './compose.js';
import type { XMLStreamFilter } from './filter.js';
import { checkCalled } from './pipeline/parts.js';

/** Options of `maxDocumentLength`. */
export interface DocumentLengthOptions {
  /** Write the end tags of the elements that are open at the cut. Default true. */
  close?: boolean;
}

/**
 * Lets at most `length` bytes of UTF-8 through, the marker `<!-- [TRUNCATED] -->` and the end tags included,
 * and then stops all reading. In a `compose` it always runs last.
 */
export function maxDocumentLength(length: number, options: DocumentLengthOptions = {}): XMLStreamFilter {
  checkCalled('maxDocumentLength', length);
  checkKeys(options, ['close'], 'option');
  const close = checkType(options.close, 'boolean', 'close') ?? true;
  checkCount(length, 'The length of a document');
  return filterOf({ kind: 'size', length, close, from: [length, close] });
}
