// XPath 1.0, section 3: the expressions in a predicate. Each comparison has a literal on one side, so a value can
// be judged when it has been read, and need not be kept.
import {
  comparison,
  normalizeSpace,
  normalizing,
  NOT_EMPTY,
  type Operator,
  search,
  SEARCHES,
} from './checks.js';
import type { PathText } from './path-text.js';
import {
  allOf,
  ANY_CHILD,
  type ValueCheck,
  isLeaf,
  type OwnFunctions,
  type ParsedStep,
  type StepCheck,
  type Property,
  type Test,
  testsContent,
} from './syntax.js';

/** A string of the document: of any node of a path, or once a function has taken it, of the first. */
interface Lookup {
  readonly kind: 'lookup';
  readonly steps: readonly ParsedStep[];
  readonly property: Property;
  readonly first: boolean;
  readonly normalized: boolean;
}

type Operand = { readonly at: number } & (
  | Lookup
  | { readonly kind: 'literal'; readonly value: string | number }
  | { readonly kind: 'test'; readonly test: Test }
);

const SELF: Lookup = { kind: 'lookup', steps: [], property: 'value', first: false, normalized: false };

const MAX_STEPS = 16;
const CALL = /(?!text\s*\()([a-z][a-z-]*)\s*\(\s*/y;
const ARITHMETIC = /\s*(?:[+*-]|(?:div|mod)\b)/y;
const USE_LITERAL = 'compare a value with a number, or with a string in quotes';
const FUNCTIONS = 'use contains, starts-with, ends-with, normalize-space, local-name, namespace-uri or not';
const FUNCTION_ADVICE = new Map([
  ['position', 'give a number, as in a[2]'],
  ['last', 'count from the start, as in a[2]'],
  ['count', 'test that a child exists, as in [a] or [a[2]]'],
  ['name', 'use local-name()'],
  ['string', 'use the path alone, or "."'],
  ['number', 'compare the path with a number, as in [a>1]'],
  ['translate', 'use the option ignoreCase'],
  ['lower-case', 'use the option ignoreCase'],
  ['upper-case', 'use the option ignoreCase'],
]);

export class PredicateParser {
  constructor(
    private readonly text: PathText,
    private readonly ignoreCase: boolean,
    private readonly functions: OwnFunctions | undefined,
    private readonly parseSteps: (check: StepCheck) => ParsedStep[],
  ) {}

  test(): Test {
    return this.toTest(this.expression());
  }

  private expression(): Operand {
    return this.text.nested(() => this.junction('or', () => this.junction('and', () => this.comparison())));
  }

  private junction(kind: 'and' | 'or', operand: () => Operand): Operand {
    const word = kind === 'and' ? /\s*and(?![\w.-])/y : /\s*or(?![\w.-])/y;
    const operands = [operand()];
    while (this.text.take(word) !== undefined) operands.push(operand());
    if (operands.length === 1) return operands[0];
    const test = { kind, operands: operands.map((each) => this.toTest(each)) };
    return { kind: 'test', test, at: operands[0].at };
  }

  private comparison(): Operand {
    const { text } = this;
    const left = this.operand();
    const operator = text.take(/\s*(?:!?=|[<>]=?)/y)?.trim() as Operator | undefined;
    if (operator === undefined) return left;
    const right = this.operand();
    const [lookup, literal] = this.sides(left, right);
    // `price*2` is also a name with a wildcard, which nobody would compare with a number.
    if (typeof literal === 'number' && /^[^[]*\w\*\w/.test(this.written(lookup, right)))
      text.refuse('arithmetic', USE_LITERAL, lookup.at);
    return this.checked(lookup, comparison(operator, literal, lookup === right, this.ignoreCase));
  }

  private written(operand: Operand, last: Operand): string {
    return this.text.source.slice(operand.at, operand === last ? this.text.at : last.at);
  }

  private operand(): Operand {
    const { text } = this;
    text.skipBlanks();
    const operand = this.primary();
    if (text.peek(ARITHMETIC) !== undefined) text.refuse('arithmetic', USE_LITERAL);
    if (text.peek(/\s*\|/y) !== undefined) text.refuse('"|" in a predicate', 'use "or"');
    return operand;
  }

  private primary(): Operand {
    const { text } = this;
    const { at } = text;
    if (text.peek(/['"]/y) !== undefined) {
      const quoted = text.take(/'[^']*'|"[^"]*"/y) ?? text.fail('this quote is never closed');
      return { kind: 'literal', value: quoted.slice(1, -1), at };
    }
    const number = text.take(/-?(?:\d+(?:\.\d*)?|\.\d+)/y);
    if (number !== undefined) return { kind: 'literal', value: Number(number), at };
    if (text.take(/\(/y) !== undefined) return this.closed(this.expression());
    const call = text.peek(CALL)?.[1];
    if (call !== undefined) return { ...this.closed(this.call(call)), at };
    if (text.peek(/\$/y) !== undefined) text.refuse('a variable', 'put its value in quotes');
    if (text.peek(/\//y) !== undefined)
      text.refuse('a path from the root in a predicate', 'start at the element, as in [a/b] or [.//b]');
    const steps = this.parseSteps((step, earlier, place) => {
      if (earlier === MAX_STEPS) text.fail(`a path in a predicate has at most ${MAX_STEPS} steps`, place);
      if (step.sibling)
        text.refuse('following-sibling in a predicate', 'test from the parent, as in a[b]/c', place);
    });
    return { ...SELF, steps, at };
  }

  private closed(operand: Operand): Operand {
    this.text.skipBlanks();
    if (this.text.take(/\)/y) === undefined) this.text.fail('")" was expected');
    return operand;
  }

  /** Parses a call up to its ")". */
  private call(name: string): Operand {
    const { text } = this;
    const { at } = text;
    const holds = this.functions?.get(name);
    if (holds !== undefined) return this.ownCall(holds);
    const gives = name === 'local-name' || name === 'namespace-uri' ? name : undefined;
    if (gives === undefined && name !== 'not' && name !== 'normalize-space' && !SEARCHES.has(name))
      text.refuse(`${name}()`, FUNCTION_ADVICE.get(name) ?? FUNCTIONS);
    text.take(CALL);
    if (name === 'not') return { kind: 'test', test: { kind: 'not', operand: this.test() }, at };
    if (SEARCHES.has(name)) return this.search(name);
    const argument: Operand = text.peek(/\)/y) === undefined ? this.expression() : { ...SELF, at };
    if (argument.kind === 'literal' && gives === undefined)
      return { ...argument, value: normalizeSpace(String(argument.value)) };
    if (argument.kind !== 'lookup' || (gives !== undefined && argument.first))
      return text.fail(`${name}() takes a path`, argument.at);
    return {
      ...argument,
      first: true,
      ...(gives === undefined ? { normalized: true } : { property: gives }),
    };
  }

  private ownCall(holds: ValueCheck['holds']): Operand {
    this.text.take(CALL);
    const argument = this.expression();
    if (argument.kind !== 'lookup') return this.text.fail('a path was expected', argument.at);
    return this.checked(argument, { holds });
  }

  private search(name: string): Operand {
    const { text } = this;
    const whole = this.expression();
    if (text.take(/\s*,/y) === undefined) text.fail('"," was expected');
    const part = this.expression();
    const [lookup, literal] = this.sides(whole, part);
    const check = search(name, String(literal), lookup === part, this.ignoreCase);
    return this.checked({ ...lookup, first: true }, check);
  }

  private sides(left: Operand, right: Operand): [Operand & Lookup, string | number] {
    if (left.kind === 'lookup' && right.kind === 'literal') return [left, right.value];
    if (left.kind === 'literal' && right.kind === 'lookup') return [right, left.value];
    const what =
      left.kind === 'lookup' && right.kind === 'lookup' ? 'comparing two paths' : 'this comparison';
    return this.text.refuse(what, USE_LITERAL, right.at);
  }

  private toTest(operand: Operand): Test {
    if (operand.kind === 'test') return operand.test;
    if (operand.kind === 'lookup' && operand.first) return this.checked(operand, NOT_EMPTY).test;
    const exists = operand.kind === 'lookup' ? someNode(operand.steps, undefined) : undefined;
    const advice = 'compare it with something; a position is a whole number that stands alone';
    return exists ?? this.text.refuse('this value as a test', advice, operand.at);
  }

  private checked(lookup: Operand & Lookup, given: ValueCheck): Operand & { kind: 'test' } {
    const { steps, at } = lookup;
    const check = lookup.normalized ? normalizing(given) : given;
    const then: Test = { kind: lookup.property, check };
    if (!lookup.first) return { kind: 'test', test: someNode(steps, then)!, at };
    // Which of several nested candidates has the first node would be known only when all of them have ended.
    const unordered = (step: ParsedStep, index: number): boolean =>
      index < steps.length - 1 || isLeaf(step) || step.position !== undefined || testsContent(step);
    if (steps.some((step, index) => step.descendant && unordered(step, index)))
      this.text.refuse(
        'this path with "//" in a function',
        "test its nodes, as in .//a/b[contains(.,'x')]",
        at,
      );
    return { kind: 'test', test: firstNode(steps, then, check.holds('')), at };
  }
}

function someNode([step, ...rest]: readonly ParsedStep[], then: Test | undefined): Test | undefined {
  if (step === undefined) return then;
  const inner = someNode(rest, then);
  if (!step.descendant || (!isLeaf(step) && step.position === undefined))
    return { kind: 'nodes', step, then: inner, first: undefined };
  // These belong to a parent, which is the element itself or one below it.
  const own: Test = { kind: 'nodes', step: { ...step, descendant: false }, then: inner, first: undefined };
  const below: Test = {
    kind: 'nodes',
    step: { ...ANY_CHILD, descendant: true },
    then: own,
    first: undefined,
  };
  return { kind: 'or', operands: [own, below] };
}

function firstNode([step, ...rest]: readonly ParsedStep[], then: Test, otherwise: boolean): Test {
  if (step === undefined) return then;
  return {
    kind: 'nodes',
    step: { ...step, test: allOf([step.test, someNode(rest, undefined)]) },
    then: firstNode(rest, then, otherwise),
    first: { otherwise },
  };
}
