import type { Token } from '../tape/token.js';

/** A writer that has noted events of the cursor's tape, and has yet to write them. */
export interface Copier {
  /** Writes them, and calls `Copies.leave`. It must not run any other code, as it may be called from inside `next()`. */
  settle(): void;
}

/** So many writers can have noted events at once. One more makes them all write. */
const MOST_COPIERS = 4;

/**
 * The writers that copy from one cursor. Most loops copy nearly every event, so a writer only notes which it was given,
 * and writes many as one. It has to do so before the cursor leaves their tape, and before anyone marks their records.
 */
export class Copies {
  /** Whether more than one writer has noted events since all were last settled. */
  shared: boolean = false;
  private copiers: Copier[] | undefined = undefined;
  /** The events before this index of the tape may have been handed to a later stage. */
  private copiedUpTo: number = 0;

  constructor(private readonly cursor: { readonly token: Token; detach(): void }) {}

  join(copier: Copier): void {
    const copiers = (this.copiers ??= []);
    if (copiers.length === MOST_COPIERS) this.settle();
    this.shared = copiers.push(copier) > 1;
  }

  /** `to` is the index after the last event that it has written. */
  leave(copier: Copier, to: number): void {
    const copiers = this.copiers!;
    copiers[copiers.indexOf(copier)] = copiers[copiers.length - 1];
    copiers.pop();
    this.copiedUpTo = Math.max(this.copiedUpTo, to);
  }

  /** Has all writers write what they have noted. */
  settle(): void {
    while (this.copiers !== undefined && this.copiers.length > 0) this.copiers[0].settle();
  }

  /** Call before the current event's record is handed to a later stage. An event that is copied twice needs two records. */
  claim(): void {
    const { token } = this.cursor;
    this.settle();
    if (token.at < this.copiedUpTo) this.cursor.detach();
    else this.copiedUpTo = token.after;
  }

  /** Call before a later stage marks the records that it was handed. The cursor's own event then stays as it is. */
  handOver(): void {
    this.cursor.detach();
  }

  leaveTape(): void {
    this.settle();
    this.copiedUpTo = 0;
  }
}
