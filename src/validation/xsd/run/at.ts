// The option `at`. This is all that validation knows of the path language.
import { Automaton } from '../../../paths/automaton.js';
import { Matcher } from '../../../paths/matcher.js';
import { parsePaths, type PathOptions, type Paths } from '../../../paths/parse.js';
import { testsContent } from '../../../paths/syntax.js';
import type { Token } from '../../../reader/wall.js';
import { invalidOption } from '../../../xml/options.js';

/** Follows one input. It is told of the tags outside the matches, and of each match's own two. */
export interface Selection {
  /** Whether the element matches. */
  enter(tag: Token): boolean;
  leave(): void;
}

export function compileAt(at: Paths, options: PathOptions): () => Selection {
  const paths = parsePaths(at, options, false);
  if (paths.length === 0) throw invalidOption('at', 'one or more paths');
  const automaton = new Automaton(paths.map((path) => ({ path, value: true })));
  if (paths.some(({ steps }) => steps.some(testsContent)))
    throw invalidOption('at', 'a path that is decided at the start tag, without a test of content');
  return () => {
    const matcher = new Matcher(automaton);
    return { enter: (tag) => matcher.enter(tag).length > 0, leave: () => matcher.leave() };
  };
}
