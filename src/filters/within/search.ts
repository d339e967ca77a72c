// What all parts of one search for XML share.
import { type Settings, withSettings } from '../../reader/wall.js';
import { filterSettings } from '../driver.js';
import type { Filter } from '../filter.js';
import { type BrokenFilters, filtersForBroken } from './broken-filters.js';

/** What has happened so far. */
export interface Outcome {
  /** Whether anything was cut, or left out for its size. */
  truncated: boolean;
  /** Whether a tag has lacked its partner. */
  broken: boolean;
  /** The first thing that a filter threw. */
  failure: { readonly error: unknown } | undefined;
}

let fragments: Settings | undefined;

export class TextSearch {
  readonly outcome: Outcome = { truncated: false, broken: false, failure: undefined };
  /** How whole messages are read, and how mended XML is. */
  readonly whole: Settings;
  readonly mended: Settings;
  private derived: BrokenFilters | undefined = undefined;

  /** With `xmlOnly`, the text around the XML is dropped, and each message ends its line. */
  constructor(
    readonly filter: Filter,
    settings: Settings,
    readonly xmlOnly: boolean = false,
  ) {
    // A message with bytes that are no UTF-8 is mended, which keeps them.
    const tolerances = settings.tolerances.filter((tolerance) => tolerance !== 'invalid-bytes');
    this.whole = withSettings(settings, { mode: 'document', encoding: 'UTF-8', tolerances });
    fragments ??= filterSettings({ mode: 'fragment', lenient: true, limits: { maxAttributes: Infinity } });
    this.mended = settings.simd ? fragments : withSettings(fragments, { simd: false });
  }

  get forBroken(): BrokenFilters {
    return (this.derived ??= filtersForBroken(this.filter));
  }
}
