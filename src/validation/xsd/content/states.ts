// The states of a content model, which are made as documents reach them and remember where each name leads.
import { expandedName, type Particle, substitutesOf } from '../components/model.js';
import { describeWildcard } from '../components/wildcard.js';
import { AllModel } from './all-model.js';
import type { ContentModel, Leaf } from './content-model.js';
import { CountingModel } from './counting-model.js';

/** What the content models of one schema share. `Child` is what their user wants to know of a child element. */
export interface Surroundings<Child> {
  /** About how many more bytes they may remember. Once that is used up, new steps are worked out each time. */
  room: number;
  childFor(leaf: Leaf, key: string): Child;
}

export interface Step<Child> {
  readonly namespace: string;
  readonly name: string;
  readonly state: State<Child>;
  readonly child: Child;
  /** A step for the same name in another namespace. */
  readonly other: Step<Child> | undefined;
}

interface Automaton<Child> {
  readonly model: ContentModel;
  readonly states: Map<string, State<Child>>;
  readonly surroundings: Surroundings<Child>;
}

const STATE_COST = 400;
const STEP_COST = 100;
/** A wildcard takes a name in any number of namespaces, which must not make a long list. */
const MAX_NAMESAKES = 8;

export function startOf<Child>(particle: Particle, surroundings: Surroundings<Child>): State<Child> {
  const { term, min } = particle;
  const model: ContentModel =
    term.kind === 'all' ? new AllModel(term, min === 0) : new CountingModel(particle);
  return new State({ model, states: new Map(), surroundings }, model.start, true);
}

export class State<Child> {
  /** Most states are left the way that they were left last time. */
  private last: Step<Child> | undefined = undefined;
  private steps: Map<string, Step<Child>> | undefined = undefined;
  private complete: boolean | undefined = undefined;

  constructor(
    private readonly automaton: Automaton<Child>,
    private readonly progress: unknown,
    private readonly remembered: boolean,
  ) {}

  /** Undefined if such a child is not allowed here. A reader's names are interned, so they compare by address. */
  next(namespace: string, name: string): Step<Child> | undefined {
    const { last } = this;
    if (last !== undefined && last.name === name && last.namespace === namespace) return last;
    let namesakes = 0;
    for (let step = this.steps?.get(name); step !== undefined; step = step.other, namesakes++)
      if (step.namespace === namespace) return (this.last = step);
    return this.learn(namespace, name, namesakes < MAX_NAMESAKES);
  }

  isComplete(): boolean {
    return (this.complete ??= this.automaton.model.isComplete(this.progress));
  }

  /** With their namespaces, as `{uri}name`: a wrong namespace is the commonest mistake. */
  expected(): string[] {
    const names = this.automaton.model.expected(this.progress).flatMap((leaf) => {
      if (leaf.kind === 'wildcard') return describeWildcard(leaf);
      return [...substitutesOf(leaf)].filter(({ abstract }) => !abstract).map(({ key }) => key);
    });
    return [...new Set(names)];
  }

  private learn(namespace: string, name: string, mayRemember: boolean): Step<Child> | undefined {
    const { model, surroundings } = this.automaton;
    const key = expandedName(namespace, name);
    const found = model.step(this.progress, namespace, key);
    if (found === undefined) return undefined;
    const state = this.stateFor(found.progress);
    const child = surroundings.childFor(found.leaf, key);
    const step = { namespace, name, state, child, other: this.steps?.get(name) };
    if (mayRemember && this.remembered && state.remembered && surroundings.room > 0) {
      surroundings.room -= STEP_COST + 2 * key.length;
      (this.steps ??= new Map()).set(name, step);
    }
    return step;
  }

  private stateFor(progress: unknown): State<Child> {
    const { automaton } = this;
    const { model, states, surroundings } = automaton;
    const id = model.identify(progress);
    let state = id === undefined ? undefined : states.get(id);
    if (state !== undefined) return state;
    if (id === undefined || surroundings.room <= 0) return new State(automaton, progress, false);
    surroundings.room -= STATE_COST + 8 * id.length;
    states.set(id, (state = new State(automaton, progress, true)));
    return state;
  }
}
