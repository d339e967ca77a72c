import { Backlog, spanOf, type Token } from '../../reader/wall.js';
import { copySpelling, type Markup, writeToken } from '../../writer/wall.js';
import { EventType } from '../../xml/event-type.js';
import { Scope } from '../../xml/namespaces.js';
import { bounds } from '../../xml/sizes.js';

/**
 * Copies events, and puts the references back for those that came from entities. It holds the events of one
 * reference until the next event shows that they are all there, and that no edit has touched any of them.
 */
export class EntityKeeper {
  private readonly held = new Backlog();
  private count: number = 0;
  /** How the document spells them. */
  private spelled: string = '';
  private size: number = 0;
  /** The scope that they stand in, once a start tag among them has shown it. */
  private scope: Scope | undefined = undefined;

  constructor(
    private readonly markup: Markup,
    private readonly limit: number,
  ) {}

  isHolding(): boolean {
    return this.count > 0;
  }

  copy(token: Token): void {
    const spelling = token.spelling();
    if (this.isHolding() && spelling?.inside !== true) this.writeAsSpelled();
    // The rest of an entity whose start was written out has to be written out too.
    if (spelling?.text === undefined || (spelling.inside && !this.isHolding())) {
      if (this.isHolding()) this.writeOut();
      return writeToken(this.markup, token);
    }
    if (token.type === EventType.START_ELEMENT) this.scope ??= token.outerScope();
    this.held.push(spanOf(token));
    this.spelled += spelling.text;
    this.size += token.size();
    // A larger entity is written out, which takes no memory.
    if (++this.count > bounds.events || this.size > this.limit) this.writeOut();
  }

  /** Call before anything else is written at this event, or in its place. */
  interrupt(token: Token): void {
    if (!this.isHolding()) return;
    if (token.spelling()?.inside === true) this.writeOut();
    else this.writeAsSpelled();
  }

  /** Writes the events by their values. */
  writeOut(): void {
    this.held.drain((token) => writeToken(this.markup, token));
    this.scope = undefined;
    this.spelled = '';
    this.count = this.size = 0;
  }

  private writeAsSpelled(): void {
    const { held } = this;
    if (copySpelling(this.markup, held.at(0)!.document, this.spelled, this.scope)) held.clear();
    this.writeOut();
  }
}
