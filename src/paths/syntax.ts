// What a path is once it has been parsed.

/** What is undefined matches anything. With `ignoreCase`, `localName` is in lower case, and `like` gets names so. */
export interface NameTest {
  readonly localName: string | undefined;
  /** From a name with `*` in it, or from predicates that look at nothing but the local name. */
  readonly like: ((localName: string) => boolean) | undefined;
  /** What every name that fits `like` has in it, if that is known. */
  readonly fragment: string | undefined;
  readonly uri: string | undefined;
  readonly ignoreCase: boolean;
}

/** Its predicates stand for `[before][position][test]`. */
export interface ParsedStep extends NameTest {
  /** Whether it follows `//`. */
  readonly descendant: boolean;
  /** Whether it is on the axis `following-sibling`. */
  readonly sibling: boolean;
  /** What it matches, if not elements. */
  readonly attribute: boolean;
  readonly text: boolean;
  /** The start tag decides this one. */
  readonly before: Test | undefined;
  readonly position: number | undefined;
  readonly test: Test | undefined;
}

/** Hears of each step, with the number of those before it and its place, and fails if it cannot stand there. */
export type StepCheck = (step: ParsedStep, earlier: number, at: number) => void;

export interface ParsedPath {
  readonly source: string;
  readonly steps: readonly ParsedStep[];
  /** A prefix in it that `namespaces` does not bind, and that is therefore ignored. */
  readonly unboundPrefix: string | undefined;
}

/** A test of one string. */
export interface ValueCheck {
  readonly holds: (value: string) => boolean;
  /** For `=` and `!=` with a string: that string. A value that is longer is decided. */
  readonly literal?: string;
  /** Whether it is `=` or `contains` with a string, so that a hit is one even if a part of the value is lost. */
  readonly finds?: boolean;
}

/** Tests of a string that the paths of a built-in filter can call by name, as they call `contains`. */
export type OwnFunctions = ReadonlyMap<string, ValueCheck['holds']>;

/** A predicate. A path in it is one `NodesTest` inside another: `a/b='1'` is `a[b[.='1']]`. */
export type Test =
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Test[] }
  | { readonly kind: 'not'; readonly operand: Test }
  | { readonly kind: Property; readonly check: ValueCheck }
  | NodesTest;

/** The strings that a node has. */
export type Property = 'value' | 'local-name' | 'namespace-uri';

export interface NodesTest {
  readonly kind: 'nodes';
  readonly step: ParsedStep;
  /** What some node of the step has to pass. Undefined if it only has to exist. */
  readonly then: Test | undefined;
  /** In a function only the first node counts, and this is the result if there is none. */
  readonly first: { readonly otherwise: boolean } | undefined;
}

/** The step `*`. */
export const ANY_CHILD: ParsedStep = {
  localName: undefined,
  like: undefined,
  fragment: undefined,
  uri: undefined,
  ignoreCase: false,
  descendant: false,
  sibling: false,
  attribute: false,
  text: false,
  before: undefined,
  position: undefined,
  test: undefined,
};

export const isLeaf = (step: ParsedStep): boolean => step.attribute || step.text;

export const isNamed = (test: NameTest): boolean => test.localName !== undefined || test.like !== undefined;

export const hasPredicates = ({ position, test }: ParsedStep): boolean =>
  position !== undefined || test !== undefined;

export const testsContent = (step: ParsedStep): boolean =>
  !isLeaf(step) && step.test !== undefined && readsContent(step.test);

/** Whether an element's start tag may be too little to decide the test. */
export function readsContent(test: Test): boolean {
  return termsOf(test).some(
    (term) => term.kind === 'value' || (term.kind === 'nodes' && !term.step.attribute),
  );
}

/** Whether a path ends in a comparison, and gets there without "//". */
export function comparesChild({ step, then }: NodesTest): boolean {
  return !step.descendant && (then?.kind === 'nodes' ? comparesChild(then) : then?.kind === 'value');
}

/** Whether a path has a step that children of any name may fit, and at any position. */
export function hasWildcard({ step, then }: NodesTest): boolean {
  const open = step.localName === undefined && step.position === undefined && !isLeaf(step);
  return open || (then?.kind === 'nodes' && hasWildcard(then));
}

/** What `and`, `or` and `not` join in a test. */
export function termsOf(test: Test): Test[] {
  if (test.kind === 'not') return termsOf(test.operand);
  return 'operands' in test ? test.operands.flatMap(termsOf) : [test];
}

export function allOf(tests: readonly (Test | undefined)[]): Test | undefined {
  const operands = tests.filter((test) => test !== undefined);
  return operands.length > 1 ? { kind: 'and', operands } : operands[0];
}
