import type { RequiredRun } from '../kernel/kernel.js';
import type { TapeToken, Token } from './token.js';
import { isBatched } from './decode.js';
import { Field, Flag } from './layout.js';
import type { Tape } from './tape.js';

/** A token with any of these has a value that is not among those of its batch. */
export const NOT_IN_BATCH = Flag.Alone | Flag.Given | Flag.Rewritten | Flag.Defaults;

/**
 * Finds the next value that a pattern may match, by one search of all values of a batch. The pattern has the flag
 * `g`, and must match in a longer text wherever it matches in a value alone, so it can have no anchors.
 */
export class ValueSearch {
  private tape: Tape | undefined = undefined;
  /** The last answer, which holds for every record from `from` up to it. */
  private from: number = 0;
  private found: number = 0;

  constructor(
    private readonly pattern: RegExp,
    private readonly run?: RequiredRun,
  ) {}

  /** The index of the first record from `from` on whose value may match, those that are `NOT_IN_BATCH` aside. */
  find(tape: Tape, from: number): number {
    if (tape === this.tape && from >= this.from && from <= this.found) return this.found;
    // Most batches can be ruled out by their bytes, which spares decoding them.
    const { run } = this;
    const fresh = tape !== this.tape && from < tape.length && run !== undefined;
    const clear = fresh && tape.kernel?.mayHaveRun(tape.records[from + Field.Start], run) === false;
    this.tape = tape;
    this.from = from;
    return (this.found = clear ? tape.length : this.search(tape, from));
  }

  /** Whether the last search has shown that nothing in this token matches. */
  rulesOut(token: Token): boolean {
    const { tape, at } = token as TapeToken;
    return (
      tape === this.tape &&
      at >= this.from &&
      !token.has(NOT_IN_BATCH | Flag.Continued) &&
      (token as TapeToken).after <= this.found
    );
  }

  private search(tape: Tape, at: number): number {
    const { records, length } = tape;
    while (at < length && !isBatched(records[at])) at += Field.Size;
    if (at >= length) return length;
    const values = tape.batchedValues();
    this.pattern.lastIndex = records[at + Field.CharsFrom];
    const match = this.pattern.exec(values)?.index;
    if (match === undefined) return length;
    while (at < length && !(isBatched(records[at]) && match < records[at + Field.CharsTo])) at += Field.Size;
    return at;
  }
}
