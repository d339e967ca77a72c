import type { CharacterClass } from './classes.js';
import type { Expression } from './parse.js';

/** The state that is reached at the end of the pattern. */
export const FINAL = 0;

/**
 * A pattern as a nondeterministic automaton, by Thompson's construction. A state either takes one character of
 * its class and goes to `next`, or has no class and goes to both `next` and `other` for nothing.
 */
export class Program {
  /** How many states its searches have come by, as a measure of their work. */
  visits: number = 0;
  private readonly classes: (CharacterClass | undefined)[] = [() => false];
  private readonly next: number[] = [FINAL];
  private readonly other: number[] = [FINAL];
  private readonly entry: number;
  /** The number of the last search that came by each state. */
  private readonly visited: Float64Array;
  private searches: number = 0;

  constructor(expression: Expression) {
    this.entry = this.emit(expression, FINAL);
    this.visited = new Float64Array(this.next.length);
  }

  start(): number[] {
    return this.closure([this.entry]);
  }

  step(states: readonly number[], code: number): number[] {
    const reached: number[] = [];
    // A count gives many states the same class, which may be long.
    const verdicts = new Map<CharacterClass, boolean>();
    for (const state of states) {
      const has = this.classes[state]!;
      if (!verdicts.has(has)) verdicts.set(has, has(code));
      if (verdicts.get(has)) reached.push(this.next[state]);
    }
    return this.closure(reached);
  }

  /** The states with a class that these lead to. It empties `pending`. */
  private closure(pending: number[]): number[] {
    const found: number[] = [];
    const search = ++this.searches;
    for (let state; (state = pending.pop()) !== undefined;) {
      if (this.visited[state] === search) continue;
      this.visited[state] = search;
      this.visits++;
      if (this.classes[state] === undefined) pending.push(this.next[state], this.other[state]);
      else found.push(state);
    }
    return found;
  }

  /** Adds the states of an expression that `next` follows, and gives the first. */
  private emit(expression: Expression, next: number): number {
    switch (expression.kind) {
      case 'class':
        return this.add(expression.has, next, next);
      case 'sequence':
        return expression.parts.reduceRight((after, part) => this.emit(part, after), next);
      case 'choice':
        return expression.parts
          .map((part) => this.emit(part, next))
          .reduce((a, b) => this.add(undefined, a, b));
      case 'repeat':
        return this.repeat(expression.part, expression.min, expression.max, next);
    }
  }

  private repeat(part: Expression, min: number, max: number, next: number): number {
    let entry = next;
    if (max === Infinity) {
      const loop = this.add(undefined, next, next);
      this.other[loop] = this.emit(part, loop);
      entry = min === 0 ? loop : this.other[loop];
      min--;
    } else {
      // As (a(a(a)?)?)?, which is in two states at a time where a?a?a? is in all.
      for (let count = min; count < max; count++) entry = this.add(undefined, this.emit(part, entry), next);
    }
    for (let count = 0; count < min; count++) entry = this.emit(part, entry);
    return entry;
  }

  private add(has: CharacterClass | undefined, next: number, other: number): number {
    this.classes.push(has);
    this.other.push(other);
    return this.next.push(next) - 1;
  }
}
