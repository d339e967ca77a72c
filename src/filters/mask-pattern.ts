import { XMLStreamError } from '../xml/errors.js';
import { checkCount, checkKeys, invalidOption } from '../xml/options.js';
import { filterOf } from './compose.js';
import type { XMLStreamFilter } from './filter.js';
import { checkMask, type Mask } from './mask.js';
import { batchPattern, requiredRun, unrolled } from './patterns/expressions.js';
import type { Search } from './patterns/search.js';
import { checkCalled } from './pipeline/parts.js';

/** Options of `maskPattern`. */
export interface MaskPatternOptions {
  /** What stands in for a match. Default `[*****]`. */
  mask?: Mask;
  /** The longest match, in characters, that is sure to be found across the pieces of a long text. Default 4096. */
  maxMatchLength?: number;
}

/**
 * Masks the matches in text, attribute values, comments and processing instructions. A match is found in the
 * decoded text, across references, CDATA borders, comments and pieces. A string is the source of a regular expression.
 */
export function maskPattern(pattern: RegExp | string, options: MaskPatternOptions = {}): XMLStreamFilter {
  checkCalled('maskPattern', pattern);
  return countedPattern(typeof pattern === 'string' ? compilePattern(pattern) : pattern, options, undefined);
}

export function compilePattern(source: unknown, flags?: string): RegExp {
  if (typeof source !== 'string' || source === '')
    throw invalidOption('pattern', 'a regular expression, as a string');
  try {
    return new RegExp(source, flags);
  } catch (error) {
    throw new XMLStreamError('invalid-option', (error as Error).message);
  }
}

export function countedPattern(
  given: RegExp,
  options: MaskPatternOptions,
  onMatch: Search['onMatch'],
  commentsOnly: boolean = false,
): XMLStreamFilter {
  if (typeof given?.source !== 'string') throw invalidOption('The pattern', 'a regular expression');
  checkKeys(options, ['mask', 'maxMatchLength'], 'option');
  const pattern = new RegExp(given.source, `${given.flags.replace(/[gy]/g, '')}g`);
  const search: Search = {
    pattern: unrolled(pattern),
    inBatch: batchPattern(pattern),
    run: requiredRun(pattern),
    mask: checkMask(options.mask),
    maxMatchLength: checkCount(options.maxMatchLength ?? 4096, 'maxMatchLength', 1),
    onMatch,
    commentsOnly,
  };
  return filterOf({
    kind: 'patterns',
    searches: [search],
    from: [String(pattern), search.mask, search.maxMatchLength],
  });
}
