import { HeldTokens } from './held-tokens.js';
import type { TapeToken, Token } from './tape/token.js';

/** Events that wait for their turn. Neighbours on a tape share one token, so many small events take little memory. */
export class Backlog {
  private readonly runs = new HeldTokens();
  /** On the event that was taken last, in the run that it belongs to. */
  private taken: TapeToken | undefined = undefined;

  push(token: Token): void {
    const event = token as TapeToken;
    if (event.isEdited()) return this.runs.push(token);
    if (this.runs.extend(token, event.after)) return;
    const run = event.fork(false);
    run.setBound(event.after);
    this.runs.push(run, true);
  }

  /** The oldest event, which is good until the next call of `shift`. */
  shift(): Token | undefined {
    if (this.taken?.advance() !== true) this.taken = this.runs.shift() as TapeToken | undefined;
    return this.taken;
  }

  /** Shows the waiting events in order, until `visit` returns true. */
  some(visit: (token: Token) => boolean): boolean {
    const rest = this.taken?.fork(true);
    while (rest?.advance() === true) if (visit(rest)) return true;
    for (let index = 0; index < this.runs.length; index++) {
      const run = (this.runs.at(index) as TapeToken).fork(true);
      do if (visit(run)) return true;
      while (run.advance());
    }
    return false;
  }
}
