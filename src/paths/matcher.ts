import type { Reader } from '../reader/reader.js';
import { EventType, isText } from '../xml/event-type.js';
import type { Name } from '../xml/name.js';
import { type Automaton, fits, NO_MATCHES, type State, type Step } from './automaton.js';
import type { Predicate } from './parse.js';
import {
  attributeName,
  attributeUri,
  type Condition,
  elementUri,
  type Frame,
  Key,
  mayHold,
  NEVER_DECIDED,
  passesTag,
  type Thread,
} from './predicates.js';

/** An element with more threads than this for one step keeps a single undecided one in their place. */
const MAX_THREADS_PER_STEP = 32;

/** Follows one input through an automaton. Tell it of every start and end tag, and of all content while `readsText`. */
export class Matcher<T> {
  /** One for the document, and one for each open element. */
  readonly states: State<T>[];
  depth: number = 0;
  /** Of the innermost open element that predicates are at work in. */
  frame: Frame<T> | undefined = undefined;
  private keys: Key[] | undefined = undefined;

  constructor(
    readonly automaton: Automaton<T>,
    start: State<T> = automaton.start,
  ) {
    this.states = [start];
  }

  /** Whether a predicate needs the text of the current element, which must then not be skipped. */
  readsText(): boolean {
    return this.keys !== undefined;
  }

  /** Whether no path can match anything inside the current element. */
  isExhausted(): boolean {
    return this.states[this.depth].steps.length === 0 && this.ownFrame() === undefined && !this.readsText();
  }

  /** Takes a start tag, and gives the values of the paths that match its element. */
  enter(reader: Reader): readonly T[] {
    const { automaton } = this;
    const name = reader.tape.name(reader.tape.at);
    const outer = this.ownFrame();
    const plain = outer === undefined && !automaton.usesNamespaces;
    const state = automaton.child(this.states[this.depth], name, plain ? '' : elementUri(reader, name));
    this.states[++this.depth] = state;
    if (outer === undefined && state.candidates.length === 0) return state.matches;
    return this.advanceThreads(reader, name, state, outer);
  }

  leave(): void {
    const { depth, keys } = this;
    if (depth === 0) return;
    while (keys?.at(-1)?.depth === depth) keys.pop()!.decide();
    if (keys?.length === 0) this.keys = undefined;
    if (this.frame?.depth === depth) this.frame = this.frame.previous;
    this.depth--;
  }

  /** Takes any event but a tag. */
  content(reader: Reader): void {
    const type = reader.eventType;
    for (const key of this.keys ?? NO_MATCHES) {
      if (isText(type)) key.add(reader.getText());
      else if (type === EventType.COMMENT) key.noteComment(reader.getText());
      else if (type === EventType.ENTITY_REFERENCE) key.obscure();
    }
  }

  /** Whether a path may match an attribute of the start tag that was entered last. */
  seeksAttributes(): boolean {
    return this.states[this.depth].seeksAttributes || this.ownFrame() !== undefined;
  }

  /** The values of the paths that match this attribute of the start tag that was entered last. */
  attribute(reader: Reader, index: number): readonly T[] {
    if (!this.seeksAttributes()) return NO_MATCHES;
    const state = this.states[this.depth];
    const frame = this.ownFrame();
    const name = attributeName(reader, index);
    const uri = attributeUri(reader, name);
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
    const inner = new Matcher(this.automaton, this.states[this.depth]);
    const frame = this.ownFrame();
    if (frame !== undefined) inner.frame = { ...frame, depth: 0, previous: undefined, counts: undefined };
    return inner;
  }

  ownFrame(): Frame<T> | undefined {
    return this.frame?.depth === this.depth ? this.frame : undefined;
  }

  private advanceThreads(
    reader: Reader,
    name: Name,
    state: State<T>,
    outer: Frame<T> | undefined,
  ): readonly T[] {
    const { depth } = this;
    const uri = elementUri(reader, name);
    const matches = [...state.matches];
    const threads: Thread<T>[] = [];
    const conditions: Condition[] = [];
    // Several threads may wait at one step, and a position must be counted once.
    const verdicts = new Map<Step<T>, boolean>();
    const count = (predicate: Predicate): number => {
      outer ??= this.pushFrame(depth - 1, [], []);
      const position = ((outer.counts ??= new Map()).get(predicate) ?? 0) + 1;
      outer.counts.set(predicate, position);
      return position;
    };
    const advance = (step: Step<T>, condition: Condition | undefined): void => {
      if (!verdicts.has(step)) verdicts.set(step, passesTag(step, reader, count));
      if (!verdicts.get(step)) return;
      for (const predicate of step.predicates) {
        if (predicate.kind !== 'child') continue;
        condition = { predicate, target: step.target, parent: condition, holds: undefined };
        conditions.push(condition);
      }
      if (step.next !== undefined) threads.push({ step: step.next, condition });
      else if (mayHold(condition, step.target) && !matches.includes(step.target.value))
        matches.push(step.target.value);
    };

    for (const condition of outer?.conditions ?? NO_MATCHES) {
      if (fits(condition.predicate.test, name, uri, condition.target))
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
