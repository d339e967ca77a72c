// XPath 1.0, section 2: location steps.
import { isName } from '../xml/characters.js';
import { globOf, nameFilterOf } from './names.js';
import { PredicateParser } from './parse-predicates.js';
import type { PathText } from './path-text.js';
import {
  allOf,
  ANY_CHILD,
  isLeaf,
  type OwnFunctions,
  type ParsedStep,
  readsContent,
  type StepCheck,
  termsOf,
  type Test,
} from './syntax.js';

const NAME = /(?:\*|[^\t\n\r -,/:-@[-^`{-~])+/y;
const AXIS = /([a-z-]+)\s*::\s*/y;
const CALL = /([a-z-]+)\s*\(/y;

/** Each sibling that may be the start of a match counts on by itself, so this bounds the work for one element. */
const MAX_SIBLING_POSITION = 64;

const GO_DOWN = 'test from the outer element, as in //a[b]/c';
const LOOK_FORWARD = "start at the earlier element, as in //key[.='a']/following-sibling::*[1]";
const AXIS_ADVICE = new Map([
  ['parent', GO_DOWN],
  ['ancestor', GO_DOWN],
  ['ancestor-or-self', GO_DOWN],
  ['preceding', LOOK_FORWARD],
  ['preceding-sibling', LOOK_FORWARD],
  ['following', 'use following-sibling'],
  ['descendant', 'use "//"'],
  ['descendant-or-self', 'use "//"'],
  ['self', "use a test such as [local-name()='a']"],
  ['namespace', 'use namespace-uri()'],
]);

export class StepParser {
  /** The first prefix that is not bound. */
  unboundPrefix: string | undefined = undefined;
  private readonly predicates: PredicateParser;

  constructor(
    private readonly text: PathText,
    private readonly namespaces: ReadonlyMap<string, string>,
    private readonly ignoreCase: boolean,
    functions: OwnFunctions | undefined,
  ) {
    this.predicates = new PredicateParser(text, ignoreCase, functions, (check) => this.steps(false, check));
  }

  /** Steps with slashes between them, and one before them if they are `absolute`. A `.` adds none. */
  steps(absolute: boolean, check: StepCheck): ParsedStep[] {
    const { text } = this;
    const steps: ParsedStep[] = [];
    for (let first = !absolute; first || text.peek(/\s*\//y) !== undefined; first = false) {
      if (steps.length > 0 && isLeaf(steps.at(-1)!)) text.fail('nothing can follow an attribute or text()');
      const descendant = text.take(/\s*\/\/?\s*/y)?.includes('//') === true;
      if (text.peek(/\.\./y) !== undefined) text.refuse('".."', GO_DOWN);
      if (!descendant && text.take(/\./y) !== undefined) continue;
      const { at } = text;
      const step = this.withPredicates({ ...this.nodeTest(), descendant });
      check(step, steps.length, at);
      steps.push(step);
    }
    return steps;
  }

  private nodeTest(): ParsedStep {
    const { text } = this;
    const named = text.peek(AXIS)?.[1];
    const axis = named ?? (text.take(/@/y) === undefined ? 'child' : 'attribute');
    if (!['child', 'attribute', 'following-sibling'].includes(axis))
      text.refuse(`the axis ${axis}`, AXIS_ADVICE.get(axis) ?? 'use "/", "//" or following-sibling');
    if (named !== undefined) text.take(AXIS);
    if (axis === 'child' && text.take(/text\s*\(\s*\)/y) !== undefined) return { ...ANY_CHILD, text: true };
    const call = text.peek(CALL)?.[1];
    if (call !== undefined) text.refuse(`${call}() as a step`, 'use a name, "*", "@" or text()');

    const attribute = axis === 'attribute';
    const { at } = text;
    const first = this.name();
    const prefix = text.take(/:/y) === undefined ? undefined : first;
    if (prefix !== '*' && prefix?.includes('*') === true) text.fail('a prefix is a name, or "*" alone', at);
    const written = prefix === undefined ? first : this.name();
    if (prefix !== undefined && prefix !== '*' && !this.namespaces.has(prefix)) this.unboundPrefix ??= prefix;
    const unqualified = prefix === undefined && (attribute || written === '*');
    const name = this.ignoreCase ? written.toLowerCase() : written;
    return {
      ...ANY_CHILD,
      ...(name.includes('*') ? globOf(name) : { localName: name }),
      uri: unqualified ? undefined : this.namespaces.get(prefix ?? ''),
      ignoreCase: this.ignoreCase,
      attribute,
      sibling: axis === 'following-sibling',
    };
  }

  private name(): string {
    const { text } = this;
    const name = text.peek(NAME)?.[0];
    if (name === undefined || !isName(name.replaceAll('*', 'x'))) text.fail('a name or "*" was expected');
    return text.take(NAME)!;
  }

  private withPredicates(step: ParsedStep): ParsedStep {
    const { text } = this;
    let { like, before, position, test } = step;
    for (let bracket = text.at; text.take(/\s*\[\s*/y) !== undefined; bracket = text.at) {
      if (text.peek(/\d+\s*(?:\]|$)/y) === undefined) {
        const next = this.test(step);
        // The automaton decides a test of the name alone once for each name, and not for each element.
        const filter = position === undefined && !step.text ? nameFilterOf(next, like) : undefined;
        if (filter === undefined) test = allOf([test, next]);
        else like = filter;
      } else {
        if (isLeaf(step)) text.refuse('a position on an attribute or text()', 'test its value', bracket);
        if (test !== undefined && readsContent(test))
          text.refuse("a position after a test of an element's content", 'take the first match in your code');
        const number = this.position(step);
        // One position leaves one element, so a second can only be 1.
        if (position === undefined) [before, position, test] = [test, number, undefined];
        else if (number > 1) position = 0;
      }
      text.skipBlanks();
      if (text.take(/\]/y) === undefined) text.fail('"]" was expected');
    }
    return { ...step, like, before, position, test };
  }

  private test(step: ParsedStep): Test {
    const { at } = this.text;
    const test = this.predicates.test();
    if (isLeaf(step) && termsOf(test).some(({ kind }) => kind === 'nodes'))
      this.text.fail('an attribute or text() has no children; its value is "."', at);
    return test;
  }

  private position({ sibling }: ParsedStep): number {
    const { text } = this;
    const { at } = text;
    const position = Number(text.take(/[1-9]\d*/y) ?? text.fail('positions count from 1'));
    if (sibling && position > MAX_SIBLING_POSITION)
      text.fail(`a position among following siblings is at most ${MAX_SIBLING_POSITION}`, at);
    return position;
  }
}
