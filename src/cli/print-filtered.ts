import { isatty } from 'node:tty';
import { Driver, filterSettings } from '../filters/driver.js';
import type { Filter } from '../filters/filter.js';
import { openCursor } from '../reader/engine.js';
import type { Arguments, Exit } from './command.js';
import { forEachInput } from './inputs.js';
import { endLine, print } from './io.js';

/** Streams each input through the filter to standard output. With `asLines`, each output ends its line. */
export function printFiltered(args: Arguments, filter: Filter, asLines: boolean): Promise<Exit> {
  const separates = asLines || args.positionals.length > 1 || isatty(1);
  return forEachInput(args, args.positionals, ({ chunks, options }) => {
    const driver = new Driver(filter, openCursor(filterSettings(options)), print);
    try {
      for (const chunk of chunks) {
        driver.feed(chunk);
        if (driver.done) break;
      }
      driver.end();
    } finally {
      if (separates) endLine();
    }
  });
}
