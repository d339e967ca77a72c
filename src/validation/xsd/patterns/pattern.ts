import type { Budget } from '../limits.js';
import { combine, type Expression, parsePattern } from './parse.js';
import { FINAL, Program } from './program.js';

const ASCII = 128;
/** The numbers of the sets that are always there. In the table, 0 is a step that is not known yet. */
const enum Known {
  Dead = 1,
  Start = 2,
}
/** What is remembered may weigh this many numbers. Then it is forgotten, and learnt again as needed. */
const MAX_WEIGHT = 1 << 17;

/**
 * The patterns of one restriction, of which a value must match one. The sets of states that values lead to are
 * numbered as they are met, so a character usually costs one look into a table, and never any backtracking.
 */
export class Pattern {
  readonly source: string;

  private readonly expression: Expression;
  private program: Program | undefined = undefined;
  private sets: (readonly number[])[] = [];
  private accepts: boolean[] = [];
  private readonly numbers = new Map<string, number>();
  private table: Uint16Array = new Uint16Array(0);
  /** The steps for characters beyond ASCII. */
  private readonly rare = new Map<number, number>();
  private weight: number = 0;

  /** A schema's own values are matched while it is compiled, and that counts against `budget` too. */
  constructor(
    sources: readonly string[],
    private readonly budget: Budget,
  ) {
    this.source = sources.join('|');
    const parts = sources.map((source) => {
      const part = parsePattern(source);
      budget.spend(part.size + 4 * source.length);
      return part;
    });
    this.expression = combine('choice', parts);
  }

  test(text: string): boolean {
    if (this.program === undefined) this.forget();
    let set: number = Known.Start;
    for (let at = 0; at < text.length; at++) {
      let code = text.charCodeAt(at);
      let next: number;
      if (code < ASCII) next = this.table[set * ASCII + code];
      else {
        if ((code = text.codePointAt(at)!) > 0xffff) at++;
        next = this.rare.get(rareKey(set, code)) ?? 0;
      }
      set = next === 0 ? this.learn(set, code) : next;
      if (set === Known.Dead) return false;
    }
    return this.accepts[set];
  }

  private learn(set: number, code: number): number {
    const { program } = this;
    const visits = program!.visits;
    const states = program!.step(this.sets[set], code);
    this.budget.spend(16 + (this.source.length >> 3) + 2 * (program!.visits - visits));
    if (this.weight > MAX_WEIGHT) {
      this.forget();
      return this.numberOf(states);
    }
    const next = this.numberOf(states);
    if (code < ASCII) this.table[set * ASCII + code] = next;
    else {
      this.rare.set(rareKey(set, code), next);
      this.weight += 4;
    }
    return next;
  }

  private numberOf(states: readonly number[]): number {
    const key = Int32Array.from(states).sort().join();
    let number = this.numbers.get(key);
    if (number !== undefined) return number;
    this.numbers.set(key, (number = this.sets.push(states) - 1));
    this.accepts.push(states.includes(FINAL));
    this.weight += ASCII + states.length;
    if (this.table.length < this.sets.length * ASCII) {
      const grown = new Uint16Array(2 * this.sets.length * ASCII);
      grown.set(this.table);
      this.table = grown;
    }
    return number;
  }

  private forget(): void {
    this.program ??= new Program(this.expression);
    this.sets = [[]];
    this.accepts = [false];
    this.numbers.clear();
    this.rare.clear();
    this.table.fill(0);
    this.numberOf([]);
    this.numberOf(this.program.start());
    this.weight = 0;
  }
}

function rareKey(set: number, code: number): number {
  return set * 0x110000 + code;
}
