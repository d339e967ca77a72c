import { HeldTokens, type Token } from '../../reader/wall.js';
import { copySpelling, type Markup, writeToken } from '../../writer/wall.js';

/** An entity of more events than this is written out, which takes no memory. */
const MOST_EVENTS = 65536;

/**
 * Copies events, and puts the references back for those that came from entities. It holds the events of one
 * reference until the next event shows that they are all there, and that no edit has touched any of them.
 */
export class EntityKeeper {
  private readonly held = new HeldTokens();
  /** How the document spells them. */
  private spelled: string = '';
  private size: number = 0;
  private first: Token | undefined = undefined;

  constructor(
    private readonly markup: Markup,
    private readonly limit: number,
  ) {}

  isHolding(): boolean {
    return this.first !== undefined;
  }

  copy(token: Token): void {
    const spelling = token.spelling();
    if (this.first !== undefined && spelling?.inside !== true) this.writeAsSpelled();
    // The rest of an entity whose start was written out has to be written out too.
    if (spelling?.text === undefined || (spelling.inside && this.first === undefined)) {
      if (this.first !== undefined) this.writeOut();
      return writeToken(this.markup, token);
    }
    this.first ??= token.keep();
    this.held.push(token);
    this.spelled += spelling.text;
    this.size += token.size();
    if (this.size > this.limit || this.held.length > MOST_EVENTS) this.writeOut();
  }

  /** Call before anything else is written at this event, or in its place. */
  interrupt(token: Token): void {
    if (this.first === undefined) return;
    if (token.spelling()?.inside === true) this.writeOut();
    else this.writeAsSpelled();
  }

  /** Writes the events by their values. */
  writeOut(): void {
    for (let token; (token = this.held.shift()) !== undefined;) writeToken(this.markup, token);
    this.first?.release();
    this.first = undefined;
    this.spelled = '';
    this.size = 0;
  }

  private writeAsSpelled(): void {
    const { held } = this;
    if (copySpelling(this.markup, this.first!, this.spelled, held.length > 1)) held.clear();
    this.writeOut();
  }
}
