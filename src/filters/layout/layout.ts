// Blanks between tags: `indent` and `compact`.
import { Automaton } from '../../paths/automaton.js';
import { parsePaths, PATH_OPTION_KEYS, type PathOptions, type Paths } from '../../paths/parse.js';
import { bytesToString, cursorOver, resolveSettings } from '../../reader/wall.js';
import { filterOutput, Markup, resolveLayout } from '../../writer/wall.js';
import { XMLStreamError } from '../../xml/errors.js';
import { checkKeys, checkType } from '../../xml/options.js';
import { filterOf } from '../compose.js';
import type { XMLStreamFilter } from '../filter.js';
import { checkCalled } from '../pipeline/parts.js';
import { Pass } from '../pipeline/pass.js';
import { MAX_INNER_DEPTH } from '../rules/inner-xml.js';
import { layoutPlan, type Style } from './layout-step.js';
import { prosePlan } from './prose-step.js';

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
  checkCalled('indent', options);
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
  checkCalled('compact', options);
  checkKeys(options, COMPACT_KEYS, 'option');
  return layout({ layout: undefined, innerLevels: 0, baseDepth: 0 }, options);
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
    plans: [...(prose.length === 0 ? [] : [prosePlan(new Automaton(prose))]), layoutPlan(style, indentValue)],
    oneLine: style.layout === undefined,
  });
}

/** Indents a document that is an element's value. Undefined if it only looks like XML. */
function indentValue(
  xml: string,
  { layout, innerLevels, baseDepth }: Style,
  depth: number,
): string | undefined {
  const style = {
    layout: { ...layout!, newline: '\n' },
    innerLevels: innerLevels - 1,
    baseDepth: baseDepth + depth,
  };
  const settings = resolveSettings({ namespaces: false, replaceEntities: false });
  const markup = new Markup(filterOutput('document', true), undefined);
  try {
    new Pass({ steps: [layoutPlan(style, indentValue)] }, cursorOver(xml, settings), markup).step();
  } catch (error) {
    if (error instanceof XMLStreamError) return undefined;
    throw error;
  }
  return markup.output.take((bytes) => bytesToString(bytes, settings));
}
