// Blanks between tags: `indent` and `compact`.
import { resolveLayout } from '../writer/engine.js';
import { checkKeys, checkType } from '../xml/options.js';
import { filterOf } from './compose.js';
import type { XMLStreamFilter } from './filter.js';
import { layoutPlan, type Style } from './layout-step.js';
import { MAX_INNER_DEPTH } from './rules/inner-xml.js';

/** Options of `indent`. */
export interface IndentOptions {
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
  checkKeys(options, ['indent', 'newline', 'innerXml'], 'option');
  const innerLevels = checkType(options.innerXml, 'boolean', 'innerXml') === true ? MAX_INNER_DEPTH : 0;
  return layout({ layout: resolveLayout(options.indent, options.newline), innerLevels, baseDepth: 0 });
}

/**
 * Puts the document on one line. Blanks between tags go; any other line break or control character becomes
 * a reference or, where none can stand, a space.
 */
export function compact(): XMLStreamFilter {
  return layout({ layout: undefined, innerLevels: 0, baseDepth: 0 });
}

function layout(style: Style): XMLStreamFilter {
  return filterOf({
    kind: 'step',
    from: style,
    plan: layoutPlan(style),
    oneLine: style.layout === undefined,
  });
}
