// The path language: the part of XPath 1.0 that can be matched while reading.
import { XMLStreamError } from '../xml/errors.js';
import { XML_NAMESPACE } from '../xml/namespaces.js';
import { checkType, invalidOption } from '../xml/options.js';
import { StepParser } from './parse-steps.js';
import { PathText } from './path-text.js';
import { ANY_CHILD, isLeaf, type OwnFunctions, type ParsedPath, type ParsedStep } from './syntax.js';

/** One path or several: `/a/b`, `//*password*`, `/a/@x`, `//item[price>100]`, `//a | //b`. */
export type Paths = string | readonly string[];

/** How paths match names. */
export interface PathOptions {
  /** Binds prefixes in the paths. A prefix that is not bound here is ignored. */
  namespaces?: Readonly<Record<string, string>>;
  /** Compare names, and the values in predicates, without regard to case. */
  ignoreCase?: boolean;
}

export const PATH_OPTION_KEYS: readonly (keyof PathOptions)[] = ['namespaces', 'ignoreCase'];

/**
 * Gives one path for each part of a union. `valuesAllowed`: whether they may end in an attribute or `text()`.
 * A path without a slash before it matches at any depth, or with `fromRoot`, begins inside the root element.
 */
export function parsePaths(
  paths: Paths,
  options: PathOptions,
  valuesAllowed: boolean,
  fromRoot: boolean = false,
  functions?: OwnFunctions,
): ParsedPath[] {
  const list = typeof paths === 'string' ? [paths] : paths;
  if (!Array.isArray(list) || list.some((path) => typeof path !== 'string')) {
    throw new XMLStreamError('invalid-path', 'Paths must be a string or an array of strings');
  }
  const { namespaces = {} } = options;
  if (
    typeof namespaces !== 'object' ||
    namespaces === null ||
    Array.isArray(namespaces) ||
    Object.values(namespaces).some((uri) => typeof uri !== 'string')
  ) {
    throw invalidOption('namespaces', 'an object that maps prefixes to namespaces');
  }
  const ignoreCase = checkType(options.ignoreCase, 'boolean', 'ignoreCase') ?? false;
  const bound = new Map([['xml', XML_NAMESPACE], ...Object.entries(namespaces)]);
  return list.flatMap((source) => {
    const text = new PathText(source);
    const union: ParsedPath[] = [];
    do {
      const parser = new StepParser(text, bound, ignoreCase, functions);
      text.skipBlanks();
      const from = text.at;
      const steps = locationPath(text, parser, valuesAllowed, fromRoot);
      union.push({ source: source.slice(from, text.at), steps, unboundPrefix: parser.unboundPrefix });
    } while (text.take(/\s*\|\s*/y) !== undefined);
    if (text.peek(/\s*(?:!?=|[<>]|(?:and|or)\b)/y) !== undefined)
      text.refuse('a test outside of brackets', "write it as in //a[b='1']");
    if (!text.ended) text.fail('"/", "[" or "|" was expected');
    return union;
  });
}

function locationPath(
  text: PathText,
  parser: StepParser,
  valuesAllowed: boolean,
  fromRoot: boolean,
): ParsedStep[] {
  if (text.peek(/\(/y) !== undefined)
    text.refuse('a path in parentheses', 'write each path out, as in //a/c | //b/c');
  const absolute = text.peek(/\//y) !== undefined;
  const anywhere = !fromRoot && text.peek(/[/.]/y) === undefined;
  const inRoot = fromRoot && !absolute;
  const start = text.at;
  const steps = parser.steps(absolute, (step, earlier, at) => {
    const onTop = earlier === 0 && !inRoot;
    if (isLeaf(step) && !valuesAllowed) text.fail('only elements can be matched here', at);
    if (isLeaf(step) && onTop && !step.descendant && !anywhere)
      text.fail(`${step.text ? 'text()' : 'an attribute'} needs an element before it, or "//"`, at);
    if (step.text && step.test !== undefined)
      text.refuse(
        'a predicate on the text() that is the result',
        "test its element, as in a[.='1']/text()",
        at,
      );
    if (step.sibling && (earlier === 0 || step.descendant))
      text.fail('following-sibling needs an element and one "/" before it', at);
  });
  if (inRoot) return [ANY_CHILD, ...steps];
  if (steps.length === 0) text.fail('a name or "*" was expected', start);
  return anywhere ? steps.with(0, { ...steps[0], descendant: true }) : steps;
}
