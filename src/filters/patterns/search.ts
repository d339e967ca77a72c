// Searching a text for several patterns at once. Each is matched against the text as it came, so that masking
// one match cannot spoil another.
import type { RequiredCharacters } from '../../reader/wall.js';
import { applyMask, chooseMask, DEFAULT_MASK, type Mask } from '../mask.js';
import type { Latest } from '../pipeline/step.js';

export interface Search {
  /** With the flag `g`. */
  readonly pattern: RegExp;
  /** See `batchPattern`. */
  readonly inBatch: RegExp | undefined;
  readonly run?: RequiredCharacters;
  /** If set, not the match is masked but up to this many characters before it. */
  readonly before?: number;
  readonly commentsOnly?: boolean;
  readonly mask: Mask;
  readonly maxMatchLength: number;
  readonly onMatch: (() => void) | undefined;
}

/** Matches that overlap, as one. */
export interface PatternMatch {
  readonly start: number;
  end: number;
  readonly searches: Search[];
}

/**
 * The matches that start before `limit`, in order. `resume` has an index for each search to start
 * at, and is moved on.
 */
export function findMatches(
  searches: readonly Search[],
  text: string,
  limit: number,
  resume?: number[],
): PatternMatch[] {
  const found: PatternMatch[] = [];
  for (let index = 0; index < searches.length; index++) {
    const search = searches[index];
    const { pattern, before = 0 } = search;
    let from = resume?.[index] ?? 0;
    while (from < limit) {
      pattern.lastIndex = from;
      const match = pattern.exec(text);
      if (match === null || match.index - before >= limit) break;
      const start = Math.max(from, match.index - before);
      from = match.index + match[0].length;
      if (match[0] === '') from += text.codePointAt(from)! > 0xffff ? 2 : 1;
      else {
        const end = before === 0 ? from : match.index;
        if (end > start) found.push({ start, end, searches: [search] });
        search.onMatch?.();
      }
    }
    if (resume !== undefined) resume[index] = Math.max(from, limit);
  }
  return searches.length === 1 || found.length < 2 ? found : joinOverlapping(found);
}

/** Masks the end of each value that a length cap has cut, where a match of this length could have begun. */
export function beforeCut(length: number): Search {
  const pattern = /\.\.\.\[TRUNCATED BY \d+\]/g;
  return {
    pattern,
    inBatch: pattern,
    before: length,
    mask: DEFAULT_MASK,
    maxMatchLength: length + 64,
    onMatch: undefined,
  };
}

export function maskOf({ start, end, searches }: PatternMatch, text: string, latest: Latest): string {
  return applyMask(latest(chooseMask(searches)!.mask), () => text.slice(start, end));
}

/** The value with its matches masked, or undefined if it has none. */
export function maskMatches(searches: readonly Search[], value: string, latest: Latest): string | undefined {
  let changed: string | undefined;
  let from = 0;
  for (const match of findMatches(searches, value, value.length)) {
    changed = (changed ?? '') + value.slice(from, match.start) + maskOf(match, value, latest);
    from = match.end;
  }
  return changed?.concat(value.slice(from));
}

function joinOverlapping(matches: PatternMatch[]): PatternMatch[] {
  const joined: PatternMatch[] = [];
  for (const match of matches.sort((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last === undefined || match.start >= last.end) joined.push(match);
    else {
      last.end = Math.max(last.end, match.end);
      if (!last.searches.includes(match.searches[0])) last.searches.push(match.searches[0]);
    }
  }
  return joined;
}
