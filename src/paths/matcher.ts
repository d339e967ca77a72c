import type { Engine, Gate, Token } from '../reader/engine.js';
import { EventType, isText } from '../xml/event-type.js';
import type { Name } from '../xml/name.js';
import { type Automaton, fits, NO_MATCHES, type State, type Step } from './automaton.js';
import { isGarbled } from './garbled.js';
import type { Predicate } from './parse.js';
import {
  attributeUri,
  type Condition,
  type Frame,
  Key,
  mayHold,
  NEVER_DECIDED,
  passesTag,
  type Thread,
} from './predicates.js';

/** An element with more threads than this for one step keeps a single undecided one in their place. */
const MAX_THREADS_PER_STEP = 32;

/** Makes a name fit wherever it may. */
const UNSURE = { needsCertainty: false };

/** Follows one input through an automaton. Tell it of every start and end tag, and of all content while `readsText`. */
export class Matcher<T> implements Gate {
  /** One for the document, and one for each open element. */
  private readonly states: State<T>[];
  private level: number = 0;
  /** The open elements up to this depth had children before the matcher began, so positions in them are not known. */
  private uncounted: number = 0;
  /** Of the innermost open element that predicates are at work in. */
  private frame: Frame<T> | undefined = undefined;
  private keys: Key[] | undefined = undefined;

  constructor(
    private readonly automaton: Automaton<T>,
    start: State<T> = automaton.start,
  ) {
    this.states = [start];
  }

  get depth(): number {
    return this.level;
  }

  /** The state inside the innermost open element. */
  get state(): State<T> {
    return this.states[this.level];
  }

  /**
   * For a matcher that first meets a reader inside a document. It enters the open elements, calling `each` with the
   * matches of every one, and from then on also matches as if the document began here. What has gone by is in doubt.
   */
  startInside(engine: Engine, each: (matches: readonly T[]) => void): void {
    const { token } = engine;
    const scopes = engine.openScopes();
    scopes.forEach((scope, index) => {
      const name = engine.openName(index + 1);
      const uri = token.namespaces ? name.prefix.resolve(scope) : undefined;
      const tag = index + 1 === engine.depth && token.type === EventType.START_ELEMENT ? token : undefined;
      const outer = this.ownFrame();
      const state = this.automaton.child(this.state, name, uri);
      this.states[++this.level] = state;
      const matches = this.advanceThreads(tag, name, uri, state, outer);
      if (tag === undefined) this.uncounted = this.level;
      each(matches);
    });
    for (let depth = 1; depth <= this.level; depth++)
      this.states[depth] = this.automaton.withStart(this.states[depth]);
  }

  /** Whether `enters` can stand in for `enter` here. */
  mayStride(): boolean {
    return this.frame === undefined && !this.automaton.usesNamespaces;
  }

  /** Follows a stride into an element, unless a path may match that or its attributes. */
  enters(name: Name, level: number, hasAttributes: boolean): boolean {
    const index = this.level + level;
    const state = this.states[index].children[this.automaton.nameSymbol(name)];
    if (state === undefined || !state.plain || (hasAttributes && state.seeksAttributes)) return false;
    this.states[index + 1] = state;
    return true;
  }

  /** Call after a stride, with the change in depth. */
  moved(levels: number): void {
    this.level += levels;
  }

  /** Whether a predicate needs the text of the current element, which must then not be skipped. */
  readsText(): boolean {
    return this.keys !== undefined;
  }

  /** Whether no path can match anything inside the current element. */
  isExhausted(): boolean {
    return this.states[this.level].steps.length === 0 && this.ownFrame() === undefined && !this.readsText();
  }

  /** Takes a start tag, and gives the values of the paths that match its element. */
  enter(tag: Token): readonly T[] {
    const { automaton } = this;
    const name = tag.name();
    const outer = this.ownFrame();
    const plain = outer === undefined && !automaton.usesNamespaces;
    const state = automaton.child(this.states[this.level], name, plain ? '' : tag.namespaceOf(name));
    this.states[++this.level] = state;
    if (outer === undefined && state.candidates.length === 0) return state.matches;
    return this.advanceThreads(tag, name, tag.namespaceOf(name), state, outer);
  }

  leave(): void {
    const { level: depth, keys } = this;
    if (depth === 0) return;
    while (keys?.at(-1)?.depth === depth) keys.pop()!.decide();
    if (keys?.length === 0) this.keys = undefined;
    if (this.frame?.depth === depth) this.frame = this.frame.previous;
    this.uncounted = Math.min(this.uncounted, --this.level);
  }

  /** Takes any event but a tag. */
  content(token: Token): void {
    const { type } = token;
    for (const key of this.keys ?? NO_MATCHES) {
      if (isText(type)) key.add(token.value());
      else if (type === EventType.COMMENT) key.noteComment(token.value());
      else if (type === EventType.ENTITY_REFERENCE) key.obscure();
    }
  }

  /** Whether a path may match an attribute of the start tag that was entered last. */
  seeksAttributes(): boolean {
    return this.states[this.level].seeksAttributes || this.ownFrame() !== undefined;
  }

  /** The values of the paths that match this attribute of the start tag that was entered last. */
  attribute(tag: Token, index: number): readonly T[] {
    if (!this.seeksAttributes()) return NO_MATCHES;
    const state = this.states[this.level];
    const frame = this.ownFrame();
    const name = tag.attributeName(index);
    const uri = attributeUri(tag, name);
    const matches = this.automaton.attributeMatches(state, name, uri);
    if (frame === undefined) return matches;
    const more = frame.threads.filter(
      ({ step, condition }) =>
        step.attribute && fits(step, name, uri, step.target) && mayHold(condition, step.target),
    );
    return [...matches, ...more.map(({ step }) => step.target.value)];
  }

  /** A matcher for XML that stands inside the current element. */
  fork(): Matcher<T> {
    const inner = new Matcher(this.automaton, this.states[this.level]);
    const frame = this.ownFrame();
    if (frame !== undefined) inner.frame = { ...frame, depth: 0, previous: undefined, counts: undefined };
    return inner;
  }

  ownFrame(): Frame<T> | undefined {
    return this.frame?.depth === this.level ? this.frame : undefined;
  }

  private advanceThreads(
    tag: Token | undefined,
    name: Name,
    uri: string | undefined,
    state: State<T>,
    outer: Frame<T> | undefined,
  ): readonly T[] {
    const { level: depth } = this;
    const matches = [...state.matches];
    const threads: Thread<T>[] = [];
    const conditions: Condition[] = [];
    // Several threads may wait at one step, and a position must be counted once.
    const verdicts = new Map<Step<T>, boolean>();
    const isAt = (step: Step<T>, predicate: Predicate & { kind: 'position' }): boolean | undefined => {
      outer ??= this.pushFrame(depth - 1, [], []);
      const position = ((outer.counts ??= new Map()).get(predicate) ?? 0) + 1;
      outer.counts.set(predicate, position);
      // The first step of a path such as /b[2] can only mean a position from where the matcher began.
      const known = depth === 1 || depth - 1 > this.uncounted || (step.first && !step.descendant);
      return known || position > predicate.position ? position === predicate.position : undefined;
    };
    const advance = (step: Step<T>, condition: Condition | undefined): void => {
      if (!verdicts.has(step))
        verdicts.set(
          step,
          passesTag(step, tag, (predicate) => isAt(step, predicate)),
        );
      if (!verdicts.get(step)) return;
      for (const predicate of step.predicates) {
        if (predicate.kind !== 'child' || tag === undefined) continue;
        condition = { predicate, target: step.target, parent: condition, holds: undefined };
        conditions.push(condition);
      }
      if (step.next !== undefined) threads.push({ step: step.next, condition });
      else if (mayHold(condition, step.target) && !matches.includes(step.target.value))
        matches.push(step.target.value);
    };

    for (const condition of outer?.conditions ?? NO_MATCHES) {
      const { predicate, target } = condition;
      // A child whose name is in doubt may be the latest one, but cannot settle the test.
      const doubtful = isGarbled(name.localName);
      if (target.latestChild === true && (doubtful || fits(predicate.test, name, uri, UNSURE)))
        condition.holds = undefined;
      if (!doubtful && fits(predicate.test, name, uri, target))
        (this.keys ??= []).push(new Key(condition, depth));
    }
    for (const thread of outer?.threads ?? NO_MATCHES) {
      const { step } = thread;
      if (step.descendant) threads.push(thread);
      if (!step.attribute && fits(step, name, uri, step.target)) advance(step, thread.condition);
    }
    for (const step of state.candidates) advance(step, undefined);
    if (threads.length > 0) this.pushFrame(depth, thin(threads), conditions);
    return matches;
  }

  private pushFrame(depth: number, threads: Thread<T>[], conditions: Condition[]): Frame<T> {
    return (this.frame = { depth, previous: this.frame, threads, conditions, counts: undefined });
  }
}

/** Drops threads that add nothing, so that the cost of an element does not grow with its depth. */
function thin<T>(threads: Thread<T>[]): Thread<T>[] {
  if (threads.length === 1) return threads;
  const byStep = new Map<Step<T>, Thread<T>[]>();
  for (const thread of threads) {
    const same = byStep.get(thread.step);
    if (same === undefined) byStep.set(thread.step, [thread]);
    else same.push(thread);
  }
  return [...byStep].flatMap(([step, same]) => {
    const certain = same.find(({ condition }) => condition === undefined);
    if (certain !== undefined) return [certain];
    return same.length > MAX_THREADS_PER_STEP ? [{ step, condition: NEVER_DECIDED }] : same;
  });
}
