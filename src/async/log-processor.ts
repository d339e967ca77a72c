import type { Filter } from '../filters/filter.js';
import { FED, type LogOptions, type LogResult, LogRun, resolveLogSettings } from '../filters/log-run.js';
import type { StreamProcessor } from './processor.js';

/** `filterForLog` for an input that comes in chunks. It gives the same result, and never throws either. */
export function createLogProcessor(filter: Filter, options?: LogOptions): StreamProcessor<LogResult> {
  const run = new LogRun(filter, resolveLogSettings(options), FED);
  let result: LogResult | undefined;
  return {
    payload: (chunk) => run.feed(chunk),
    close: () => (result ??= run.close()),
  };
}
