// All paths as one automaton. Its states are made as documents reach them, so an element costs one table
// lookup however many paths there are.
import { NameSieve } from '../reader/wall.js';
import type { Name } from '../xml/name.js';
import { sizes } from '../xml/sizes.js';
import type { SoughtNames } from './name-search.js';
import { fitOfLocal, localPart } from './names.js';
import { fits, linkSteps, type PathStep, type Target } from './steps.js';
import { NO_SYMBOL, Symbols } from './symbols.js';
import { hasPredicates, isLeaf, isNamed } from './syntax.js';
import type { Condition } from './trial.js';
import { Truth } from './truth.js';

/** One way in which a path may still match. It waits at a step. */
export interface Thread<T> {
  readonly step: PathStep<T>;
  readonly condition: Condition | undefined;
  /** For a position among following siblings: how many of them are still to come. */
  readonly left: number | undefined;
}

/** What an element or attribute that nothing matches gives. */
export const NO_MATCHES: readonly never[] = [];

/** The steps that an attribute fits: the values of those that ask no more, and the others. */
export interface AttributeSteps<T> {
  readonly matches: readonly T[];
  readonly tested: readonly PathStep<T>[];
}

export class State<T> {
  /** By symbol. */
  children: (State<T> | undefined)[] = [];
  /** By the id of a step that waits too, or by `~id` of one that has ended a path. */
  sequels: Map<number, State<T>> | undefined = undefined;
  readonly attributes: (AttributeSteps<T> | undefined)[] = [];
  /** The values of the paths that match the element. */
  readonly matches: readonly T[];
  readonly seeksAttributes: boolean;
  /** Those of the paths that match its own text. */
  readonly textMatches: readonly T[];
  /** Steps whose name fits the element, and which have predicates or go on to its siblings. */
  readonly candidates: readonly Thread<T>[];
  /** Whether entering this state takes no more than that. */
  readonly simple: boolean;
  /** Whether entering this state matches nothing and starts nothing. */
  readonly plain: boolean;
  /** Whether an element whose names all pass the `sieve` leaves the state as it is, and has no attribute that matches. */
  readonly steady: boolean;
  /** What text is searched for before it is read as XML, once that is asked for. */
  sought: SoughtNames | undefined = undefined;

  constructor(
    readonly steps: readonly PathStep<T>[],
    readonly ended: readonly PathStep<T>[],
    candidates: readonly PathStep<T>[],
  ) {
    this.candidates = candidates.map((step) => ({ step, condition: undefined, left: undefined }));
    this.matches = ended.map(valueOf);
    this.textMatches = steps.filter((step) => step.text).map(valueOf);
    this.seeksAttributes = steps.some((step) => step.attribute);
    this.simple = candidates.length === 0 && this.textMatches.length === 0;
    this.plain = this.simple && ended.length === 0;
    this.steady = this.plain && steps.every((step) => step.descendant && isNamed(step));
  }
}

export class Automaton<T> {
  readonly start: State<T>;
  readonly symbols: Symbols;
  /** Passes the names that fit no step that has a name. */
  readonly sieve: NameSieve;
  /** Whether any step can be a candidate, any has to wait, and any matches attributes. */
  readonly tests: boolean;
  readonly waits: boolean;
  readonly seeksAttributes: boolean;
  private readonly states = new Map<string, State<T>>();

  constructor(targets: readonly Target<T>[]) {
    const all: PathStep<T>[] = [];
    for (const target of targets) all.push(...linkSteps(target, all.length));
    this.symbols = new Symbols(all);
    const named = all.filter(isNamed);
    this.sieve = new NameSieve((name) =>
      named.some((step) => fitOfLocal(step, localPart(name)) !== Truth.No),
    );
    this.tests = all.some((step) => !isLeaf(step) && isCandidate(step));
    this.waits = all.some((step) => step.waits);
    this.seeksAttributes = all.some((step) => step.attribute);
    this.start = new State(
      all.filter(({ first }) => first),
      NO_MATCHES,
      NO_MATCHES,
    );
  }

  child(state: State<T>, name: Name, uri: string | undefined): State<T> {
    const symbol = this.symbols.of(name, uri);
    if (symbol === NO_SYMBOL) return this.createChild(state, name, uri);
    return (state.children[symbol] ??= this.createChild(state, name, uri));
  }

  /** The state of an element that has also passed this step, whose sequel is not among its siblings. */
  after(state: State<T>, step: PathStep<T>): State<T> {
    if (step.next !== undefined) return this.withStep(state, step.next);
    return (
      state.sequels?.get(~step.id) ?? this.addSequel(state, ~step.id, state.steps, [...state.ended, step])
    );
  }

  /** The state in which this step waits too. */
  withStep(state: State<T>, step: PathStep<T>): State<T> {
    return state.sequels?.get(step.id) ?? this.addSequel(state, step.id, [...state.steps, step], state.ended);
  }

  withSteps(state: State<T>, more: readonly PathStep<T>[]): State<T> {
    return this.stateOf([...state.steps, ...more], [], []);
  }

  attributeSteps(state: State<T>, name: Name, uri: string | undefined): AttributeSteps<T> {
    const symbol = this.symbols.of(name, uri);
    if (symbol === NO_SYMBOL) return fitAttribute(state, name, uri);
    return (state.attributes[symbol] ??= fitAttribute(state, name, uri));
  }

  private addSequel(
    state: State<T>,
    key: number,
    waiting: readonly PathStep<T>[],
    ended: readonly PathStep<T>[],
  ): State<T> {
    const sequel = this.stateOf(waiting, ended, []);
    (state.sequels ??= new Map()).set(key, sequel);
    return sequel;
  }

  private createChild(state: State<T>, name: Name, uri: string | undefined): State<T> {
    const fitting = state.steps.filter((step) => !isLeaf(step) && fits(step, name, uri));
    const passed = fitting.filter((step) => !isCandidate(step));
    const ended = passed.filter((step) => step.next === undefined);
    const following = passed.flatMap((step) => step.next ?? []);
    const waiting = [...state.steps.filter((step) => step.descendant), ...following];
    return this.stateOf(waiting, ended, fitting.filter(isCandidate));
  }

  private stateOf(
    waiting: readonly PathStep<T>[],
    ended: readonly PathStep<T>[],
    candidates: readonly PathStep<T>[],
  ): State<T> {
    const lists = [waiting, ended, candidates].map((list) => [...new Set(list)].sort((a, b) => a.id - b.id));
    const key = lists.map((list) => list.map((step) => step.id).join()).join(' ');
    let state = this.states.get(key);
    if (state === undefined) {
      if (this.states.size === sizes.pathStates) this.forget();
      this.states.set(key, (state = new State(lists[0], lists[1], lists[2])));
    }
    return state;
  }

  /** States that a matcher still holds stay usable: they find their children anew. */
  private forget(): void {
    for (const state of [this.start, ...this.states.values()]) {
      state.children = [];
      state.sequels = undefined;
    }
    this.states.clear();
  }
}

function isCandidate(step: PathStep<unknown>): boolean {
  return hasPredicates(step) || step.next?.sibling === true;
}

function valueOf<T>(step: PathStep<T>): T {
  return step.target.value;
}

function fitAttribute<T>(state: State<T>, name: Name, uri: string | undefined): AttributeSteps<T> {
  const fitting = state.steps.filter((step) => step.attribute && fits(step, name, uri));
  return {
    matches: fitting.filter((step) => step.test === undefined).map(valueOf),
    tested: fitting.filter((step) => step.test !== undefined),
  };
}
