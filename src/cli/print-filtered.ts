import { isatty } from 'node:tty';
import { compose } from '../filters/compose.js';
import { documentLines } from '../filters/document-lines.js';
import { Driver, filterSettings } from '../filters/driver.js';
import type { Filter } from '../filters/filter.js';
import { openCursor } from '../reader/engine.js';
import type { Arguments, Exit } from './command.js';
import { forEachInput } from './inputs.js';
import { endLine, print } from './io.js';
import { LineEnds, type Newline, peekLineEnd } from './line-ends.js';

/** How the output is broken into lines. */
export interface Lines {
  /** Whether each input's output ends its line, even if nothing follows. */
  readonly ended: boolean;
  /** Whether the filter leaves no line break. */
  readonly compact: boolean;
  /** What all lines end with. `'own'` is as the input's first line ends, and undefined leaves them alone. */
  readonly newline: Newline | 'own' | undefined;
}

/** Streams each input through the filter to standard output. */
export function printFiltered(args: Arguments, given: Filter, lines: Lines): Promise<Exit> {
  const separates = lines.ended || args.positionals.length > 1 || isatty(1);
  const filter = lines.compact && args.one('mode') === 'documents' ? compose(given, documentLines()) : given;
  return forEachInput(args, args.positionals, (input) => {
    const { chunks, newline } = chooseNewline(input.chunks, lines.newline);
    const lineEnds = newline && new LineEnds(newline, print);
    const driver = new Driver(filter, openCursor(filterSettings(input.options)), lineEnds?.write ?? print);
    try {
      for (const chunk of chunks) {
        driver.feed(chunk);
        if (driver.done) break;
      }
      driver.end();
    } finally {
      lineEnds?.end();
      if (separates) endLine(newline ?? '\n');
    }
  });
}

function chooseNewline(
  input: Iterable<Uint8Array>,
  wanted: Lines['newline'],
): { chunks: Iterable<Uint8Array>; newline: Newline | undefined } {
  if (wanted !== 'own') return { chunks: input, newline: wanted };
  const { crlf, chunks } = peekLineEnd(input);
  return { chunks, newline: crlf ? '\r\n' : undefined };
}
