// Content models as automata. States are made as documents reach them, within a fixed amount of work: a
// model that is not deterministic can have exponentially many.
import type { Particle } from '../reader/dtd/model.js';

/** It matches `name` and moves to `next[0]`, or without a name moves to any of `next` for free. */
interface Node {
  readonly id: number;
  readonly name: string | undefined;
  readonly next: Node[];
}

/** How many nodes the states of all of one DTD's models may visit while they are made for one document. */
const MAX_WORK = 2_000_000;

/** Thrown when that is used up. */
export class TooComplex extends Error {}

export class Budget {
  private left = MAX_WORK;
  private earlier = 0;

  /** For a further document. False if earlier ones have made so many states that those should be dropped. */
  renew(): boolean {
    if ((this.earlier += MAX_WORK - this.left) > MAX_WORK) return false;
    this.left = MAX_WORK;
    return true;
  }

  spend(): void {
    if (--this.left < 0) throw new TooComplex();
  }
}

export class ContentState {
  private readonly following = new Map<string, ContentState>();

  constructor(
    private readonly automaton: ContentAutomaton,
    private readonly moves: ReadonlyMap<string, Node[]>,
    /** Whether the element may end here. */
    readonly accepts: boolean,
  ) {}

  /** Undefined if this child is not allowed here. */
  after(name: string): ContentState | undefined {
    let state = this.following.get(name);
    if (state === undefined && this.moves.has(name))
      this.following.set(name, (state = this.automaton.stateOf(this.moves.get(name)!)));
    return state;
  }

  /** The first few names that may come next. */
  expected(most: number): string[] {
    const names: string[] = [];
    for (const name of this.moves.keys()) if (names.push(name) === most) break;
    return names;
  }
}

export class ContentAutomaton {
  readonly start: ContentState;
  private size = 0;
  private readonly end: Node = this.node(undefined, []);
  private readonly states = new Map<string, ContentState>();

  constructor(
    particle: Particle,
    private readonly budget: Budget,
  ) {
    this.start = this.stateOf([this.compile(particle, this.end)]);
  }

  stateOf(seeds: readonly Node[]): ContentState {
    const unique = new Set(seeds);
    const key = [...unique]
      .map(({ id }) => id)
      .sort((a, b) => a - b)
      .join();
    let state = this.states.get(key);
    if (state !== undefined) return state;

    const moves = new Map<string, Node[]>();
    const reached = new Set<Node>();
    for (const stack = [...unique].reverse(); stack.length > 0;) {
      const node = stack.pop()!;
      this.budget.spend();
      if (reached.has(node)) continue;
      reached.add(node);
      if (node.name === undefined) for (const next of node.next.toReversed()) stack.push(next);
      else if (moves.has(node.name)) moves.get(node.name)!.push(node.next[0]);
      else moves.set(node.name, [node.next[0]]);
    }
    this.states.set(key, (state = new ContentState(this, moves, reached.has(this.end))));
    return state;
  }

  /** The node from which the particle is matched, and then `exit`. */
  private compile({ name, children, choice, repeat }: Particle, exit: Node): Node {
    const loop = repeat === '*' || repeat === '+' ? this.node(undefined, []) : undefined;
    const after = loop ?? exit;
    let entry: Node;
    if (name !== undefined) entry = this.node(name, [after]);
    else if (choice)
      entry = this.node(
        undefined,
        children.map((child) => this.compile(child, after)),
      );
    else entry = children.reduceRight((next, child) => this.compile(child, next), after);
    loop?.next.push(entry, exit);
    if (repeat === '?') return this.node(undefined, [entry, exit]);
    return repeat === '*' ? loop! : entry;
  }

  private node(name: string | undefined, next: Node[]): Node {
    return { id: this.size++, name, next };
  }
}
