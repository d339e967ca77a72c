// Searching a text for several patterns at once. Each is matched against the text as it came, so that masking
// one match cannot spoil another.
import { applyMask, chooseMask, type Mask } from './mask.js';

export interface Search {
  /** With the flag `g`. */
  readonly pattern: RegExp;
  readonly mask: Mask;
  readonly maxMatchLength: number;
  readonly onMatch: (() => void) | undefined;
}

/** Matches that overlap, as one. */
export interface Span {
  readonly start: number;
  end: number;
  readonly searches: Search[];
}

/**
 * The spans of the matches that start before `limit`, in order. `resume` has an index for each search to start
 * at, and is moved on.
 */
export function findSpans(
  searches: readonly Search[],
  text: string,
  limit: number,
  resume?: number[],
): Span[] {
  const found: Span[] = [];
  for (let index = 0; index < searches.length; index++) {
    const search = searches[index];
    const { pattern } = search;
    let from = resume?.[index] ?? 0;
    while (from < limit) {
      pattern.lastIndex = from;
      const match = pattern.exec(text);
      if (match === null || match.index >= limit) break;
      from = match.index + match[0].length;
      if (match[0] === '') from += text.codePointAt(from)! > 0xffff ? 2 : 1;
      else {
        found.push({ start: match.index, end: from, searches: [search] });
        search.onMatch?.();
      }
    }
    if (resume !== undefined) resume[index] = Math.max(from, limit);
  }
  return searches.length === 1 || found.length < 2 ? found : joinOverlapping(found);
}

export function maskOf({ start, end, searches }: Span, text: string): string {
  return applyMask(chooseMask(searches)!, () => text.slice(start, end));
}

/** The value with its matches masked, or undefined if it has none. */
export function maskMatches(searches: readonly Search[], value: string): string | undefined {
  let changed: string | undefined;
  let from = 0;
  for (const span of findSpans(searches, value, value.length)) {
    changed = (changed ?? '') + value.slice(from, span.start) + maskOf(span, value);
    from = span.end;
  }
  return changed?.concat(value.slice(from));
}

function joinOverlapping(spans: Span[]): Span[] {
  const joined: Span[] = [];
  for (const span of spans.sort((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last === undefined || span.start >= last.end) joined.push(span);
    else {
      last.end = Math.max(last.end, span.end);
      if (!last.searches.includes(span.searches[0])) last.searches.push(span.searches[0]);
    }
  }
  return joined;
}
