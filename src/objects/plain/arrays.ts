// The option `arrays`: the elements that are in an array even if they are alone.
import type { Descend } from '../../async/selector.js';
import { Automaton } from '../../paths/automaton.js';
import { Matcher } from '../../paths/matcher.js';
import { parsePaths, type PathOptions, type Paths } from '../../paths/parse.js';
import { testsContent } from '../../paths/syntax.js';
import type { Cursor } from '../../reader/wall.js';
import { XMLStreamError } from '../../xml/errors.js';

/** For one input. Its paths start at the document, for records too. */
export class Arrays {
  /** It follows the elements around records. */
  private readonly outer: Matcher<true>;

  constructor(paths: Paths, options: PathOptions) {
    const parsed = parsePaths(paths, options, false);
    for (const { source, steps } of parsed) {
      if (steps.some((step) => step.sibling || step.position !== undefined || testsContent(step)))
        throw new XMLStreamError(
          'invalid-path',
          `What is an array may depend on names and attributes, but not on content or position, as in ${source}`,
        );
    }
    this.outer = new Matcher(new Automaton(parsed.map((path) => ({ path, value: true }))));
  }

  readonly descend: Descend = (reader) => void this.parentOf(reader).enter(reader.token);

  forDocument(): Matcher<true> {
    return this.outer;
  }

  /** A matcher that is inside the element whose start tag the reader is on. */
  forRecord(reader: Cursor): Matcher<true> {
    const matcher = this.parentOf(reader).fork();
    matcher.enter(reader.token);
    return matcher;
  }

  /** A selector does not tell of end tags. */
  private parentOf({ depth }: Cursor): Matcher<true> {
    while (this.outer.depth >= depth) this.outer.leave();
    return this.outer;
  }
}
