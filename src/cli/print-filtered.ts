import { compose } from '../filters/compose.js';
import { documentLines } from '../filters/document-lines.js';
import { Driver, filterSettings } from '../filters/driver.js';
import { EncodingKeeper } from '../filters/encoding-keeper.js';
import type { Filter } from '../filters/filter.js';
import { openCursor } from '../reader/wall.js';
import type { Arguments, Exit } from './command.js';
import { LineEnds, type LineStyle } from './line-ends.js';
import { type Conversion, forEachOutput } from './outputs.js';

/** How the output is broken into lines. */
export interface Lines {
  /** Whether each input's output ends its line, even if nothing follows. */
  readonly ended: boolean;
  /** Whether the filter leaves no line break. */
  readonly compact: boolean;
  /** Undefined leaves the line ends alone, unless the output replaces the input. */
  readonly newline: LineStyle | undefined;
}

/** Streams each input through the filter to where the flags say. */
export function printFiltered(args: Arguments, given: Filter, lines: Lines): Promise<Exit> {
  const filter = lines.compact && args.one('mode') === 'documents' ? compose(given, documentLines()) : given;
  return forEachOutput(args, filtering(filter, lines, false));
}

/** With `keepsEncoding` it writes the input's encoding wherever the output goes. */
export function filtering(filter: Filter, lines: Lines, keepsEncoding: boolean): Conversion {
  return async ({ options }, chunks, { write, inPlace, shared }) => {
    const cursor = openCursor(filterSettings(options));
    const keeper = keepsEncoding || inPlace ? new EncodingKeeper(cursor, write) : undefined;
    const lineEnds = new LineEnds(lines.newline ?? (inPlace ? 'kept' : undefined), keeper?.write ?? write);
    const driver = new Driver(filter, cursor, lineEnds.write);
    try {
      for await (const chunk of lineEnds.watch(chunks)) {
        driver.feed(chunk);
        if (driver.done) break;
      }
      driver.end();
    } finally {
      lineEnds.end(lines.ended || shared);
      keeper?.end();
    }
  };
}
