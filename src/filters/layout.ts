// Blanks between tags: `indent` and `compact`.
import { Automaton } from '../paths/automaton.js';
import { parsePaths, PATH_OPTION_KEYS, type PathOptions, type Paths } from '../paths/parse.js';
import { resolveLayout } from '../writer/wall.js';
import { checkKeys, checkType } from '../xml/options.js';
import { filterOf } from './compose.js';
import type { XMLStreamFilter } from './filter.js';
import { layoutPlan, type Style } from './layout-step.js';
import { MAX_INNER_DEPTH } from './rules/inner-xml.js';

/** Options of `compact`. */
export interface CompactOptions extends PathOptions {
  /** Elements that are prose: no blank is added or dropped in them, at any depth. */
  except?: Paths;
}

const COMPACT_KEYS = ['except', ...PATH_OPTION_KEYS];

/** Options of `indent`. */
export interface IndentOptions extends CompactOptions {
  /** A number of spaces, or a string of blanks. Default 2. */
  indent?: number | string;
  /** `'\n'` (the default) or `'\r\n'`. */
  newline?: string;
  /** Also indent a document that is the whole value of an element. Default false. */
  innerXml?: boolean;
}

/**
 * Puts each element on a line of its own. It leaves mixed content, a leaf's value and anything under
 * `xml:space="preserve"` alone, looking 64 KiB ahead to tell.
 */
export function indent(options: IndentOptions = {}): XMLStreamFilter {
  options = unlessReader(options);
  checkKeys(options, ['indent', 'newline', 'innerXml', ...COMPACT_KEYS], 'option');
  const innerLevels = checkType(options.innerXml, 'boolean', 'innerXml') === true ? MAX_INNER_DEPTH : 0;
  return layout(
    { layout: resolveLayout(options.indent, options.newline), innerLevels, baseDepth: 0 },
    options,
  );
}

/**
 * Puts the document on one line. Blanks between tags go; any other line break or control character becomes
 * a reference or, where none can stand, a space.
 */
export function compact(options: CompactOptions = {}): XMLStreamFilter {
  options = unlessReader(options);
  checkKeys(options, COMPACT_KEYS, 'option');
  return layout({ layout: undefined, innerLevels: 0, baseDepth: 0 }, options);
}

/** Passed as a filter itself, `compact` gets a reader. The filter that it then returns gets the error that says so. */
function unlessReader<Options extends object>(options: Options): Partial<Options> {
  return typeof (options as { next?: unknown } | null)?.next === 'function' ? {} : options;
}

function layout(style: Style, { except = [], namespaces, ignoreCase }: CompactOptions): XMLStreamFilter {
  const prose = parsePaths(except, { namespaces, ignoreCase }, false).map((path) => ({
    path,
    value: true,
    caution: 'hides' as const,
    givesUp: true,
  }));
  return filterOf({
    kind: 'step',
    from: [style, except, namespaces, ignoreCase],
    plan: layoutPlan(style, prose.length === 0 ? undefined : new Automaton(prose)),
    oneLine: style.layout === undefined,
  });
}
