// All paths as one automaton. Its states are made as documents reach them, so an element costs one table
// lookup however many paths there are.
import type { Name } from '../xml/name.js';
import { isGarbled, mayStandFor } from './garbled.js';
import type { NameTest, ParsedPath, ParsedStep } from './parse.js';

/** A path, and what its user wants back when it matches. */
export interface Target<T> {
  readonly path: ParsedPath;
  readonly value: T;
  /** If true, a predicate that cannot be decided counts as false; otherwise as true. */
  readonly needsCertainty?: boolean;
  /** If true, a test of a child's text looks at the latest such child; otherwise at any so far. */
  readonly latestChild?: boolean;
  /** Whether the path runs on into XML that is carried in text. */
  readonly reachesInside?: boolean;
}

/** A step that is the next one to match. */
export interface Step<T> extends ParsedStep {
  readonly id: number;
  readonly first: boolean;
  readonly target: Target<T>;
  readonly next: Step<T> | undefined;
  /** The last step from here on that has a name: without that name, the path cannot match. */
  readonly landmark: ParsedStep | undefined;
}

/** The namespace of a name whose prefix is not declared, or that was read without namespaces. */
export const UNKNOWN_URI = undefined;

/** What an element or attribute that nothing matches gives. */
export const NO_MATCHES: readonly never[] = [];

/** The symbol of garbled names. Each may fit other steps, so nothing is remembered under it. */
const GARBLED = -1;

/** Past this many states the automaton forgets them, since some sets of paths have exponentially many. */
const MAX_STATES = 2000;

export class State<T> {
  /** By symbol. */
  children: (State<T> | undefined)[] = [];
  readonly attributeMatches: (readonly T[] | undefined)[] = [];
  readonly attributeSteps: readonly Step<T>[];
  /** Whether entering this state matches nothing and starts nothing. */
  readonly plain: boolean;
  readonly seeksAttributes: boolean;
  /** What text is searched for before it is read as XML; the name search fills it in. */
  sought: unknown = undefined;

  constructor(
    readonly steps: readonly Step<T>[],
    readonly matches: readonly T[],
    /** Steps whose name fits the element, and whose predicates are yet to be tested. */
    readonly candidates: readonly Step<T>[],
  ) {
    this.attributeSteps = steps.filter((step) => step.attribute);
    this.plain = matches.length === 0 && candidates.length === 0;
    this.seeksAttributes = this.attributeSteps.length > 0;
  }
}

export class Automaton<T> {
  readonly start: State<T>;
  readonly usesNamespaces: boolean;
  private readonly states = new Map<string, State<T>>();
  /** Names that no step tells apart share a symbol. 0 is for those that no step names. */
  private readonly exactNames = new Map<string, number>();
  private readonly foldedNames = new Map<string, number>();
  /** 0 is for any other namespace, and 1 for an unknown one. */
  private readonly uris = new Map<string, number>();

  constructor(targets: readonly Target<T>[]) {
    let id = 0;
    const first = targets.map((target) => {
      let next: Step<T> | undefined;
      for (const step of target.path.steps.toReversed()) {
        this.learn(step);
        const landmark = next?.landmark ?? (step.localName === undefined ? undefined : step);
        next = { ...step, id: id++, first: step === target.path.steps[0], target, next, landmark };
      }
      return next!;
    });
    this.usesNamespaces = this.uris.size > 0;
    this.start = new State(first, NO_MATCHES, NO_MATCHES);
  }

  /** The symbol of a name, where no step has a namespace. */
  nameSymbol(name: Name): number {
    return name.symbolOwner === this ? name.symbol : this.findSymbol(name);
  }

  child(state: State<T>, name: Name, uri: string | undefined): State<T> {
    const symbol = this.symbol(name, uri);
    if (symbol === GARBLED) return this.createChild(state, name, uri);
    return (state.children[symbol] ??= this.createChild(state, name, uri));
  }

  /** The state in which the paths can also begin afresh, as they do at the top of a document. */
  withStart({ steps }: State<T>): State<T> {
    return this.stateOf([...steps, ...this.start.steps], [], []);
  }

  attributeMatches(state: State<T>, name: Name, uri: string | undefined): readonly T[] {
    const symbol = this.symbol(name, uri);
    if (symbol === GARBLED) return matchAttribute(state, name, uri);
    return (state.attributeMatches[symbol] ??= matchAttribute(state, name, uri));
  }

  private symbol(name: Name, uri: string | undefined): number {
    const symbol = this.nameSymbol(name);
    if (!this.usesNamespaces || symbol === GARBLED) return symbol;
    return symbol * (this.uris.size + 2) + (uri === UNKNOWN_URI ? 1 : (this.uris.get(uri) ?? 0));
  }

  private findSymbol(name: Name): number {
    const localName = localPart(name);
    name.symbolOwner = this;
    if (isGarbled(localName)) return (name.symbol = GARBLED);
    return (name.symbol =
      this.exactNames.get(localName) ?? this.foldedNames.get(localName.toLowerCase()) ?? 0);
  }

  private learn({ localName, uri, ignoreCase }: NameTest): void {
    const names = ignoreCase ? this.foldedNames : this.exactNames;
    if (localName !== undefined && !names.has(localName))
      names.set(localName, this.exactNames.size + this.foldedNames.size + 1);
    if (uri !== undefined && !this.uris.has(uri)) this.uris.set(uri, this.uris.size + 2);
  }

  private createChild(state: State<T>, name: Name, uri: string | undefined): State<T> {
    const fitting = state.steps.filter((step) => !step.attribute && fits(step, name, uri, step.target));
    const candidates = fitting.filter((step) => step.predicates.length > 0);
    const passed = fitting.filter((step) => step.predicates.length === 0);
    const ended = passed.filter((step) => step.next === undefined);
    const following = passed.flatMap((step) => step.next ?? []);
    return this.stateOf([...state.steps.filter((step) => step.descendant), ...following], ended, candidates);
  }

  private stateOf(waiting: Step<T>[], ended: Step<T>[], candidates: Step<T>[]): State<T> {
    const steps = [...new Set(waiting)].sort((a, b) => a.id - b.id);
    const key = [steps, ended, candidates].map((list) => list.map((step) => step.id).join()).join(' ');
    let child = this.states.get(key);
    if (child === undefined) {
      if (this.states.size === MAX_STATES) this.forget();
      child = new State(
        steps,
        ended.map((step) => step.target.value),
        candidates,
      );
      this.states.set(key, child);
    }
    return child;
  }

  /** States that a matcher still holds stay usable: they find their children anew. */
  private forget(): void {
    for (const state of [this.start, ...this.states.values()]) state.children = [];
    this.states.clear();
  }
}

function matchAttribute<T>(state: State<T>, name: Name, uri: string | undefined): T[] {
  return state.attributeSteps
    .filter((step) => fits(step, name, uri, step.target))
    .map((step) => step.target.value);
}

export function fits(
  test: NameTest,
  name: Name,
  uri: string | undefined,
  { needsCertainty }: Pick<Target<unknown>, 'needsCertainty'>,
): boolean {
  if (test.uri !== undefined && test.uri !== uri && (uri !== UNKNOWN_URI || needsCertainty === true))
    return false;
  if (test.localName === undefined) return true;
  const localName = test.ignoreCase ? localPart(name).toLowerCase() : localPart(name);
  if (localName === test.localName) return true;
  return needsCertainty !== true && isGarbled(localName) && mayStandFor(localName, test.localName);
}

/** A reader without namespaces leaves the prefix on, and a rule must still find the name. */
export function localPart({ localName }: Name): string {
  return localName.slice(localName.lastIndexOf(':') + 1);
}
