import { Backlog, spanOf, type Token } from '../../reader/wall.js';
import { XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { WholeText } from './changes.js';

/** Holds one run of text, CDATA and references that a path to `text()` matches. */
export class OwnText implements WholeText {
  private readonly tokens = new Backlog();
  private count: number = 0;
  private gathered: string = '';
  private cdata: boolean = true;
  private unread: Set<string> | undefined = undefined;

  constructor(private readonly limit: number) {}

  isHolding(): boolean {
    return this.count > 0;
  }

  add(token: Token): void {
    this.tokens.push(spanOf(token));
    this.gathered += token.content();
    this.cdata &&= token.type === EventType.CDATA;
    if (token.isUnreadEntity()) (this.unread ??= new Set()).add(token.name().text);
    // Empty CDATA sections take memory too.
    if (Math.max(this.gathered.length, ++this.count) <= this.limit) return;
    const reason = 'The text is longer than limits.maxTextLength, and the edit needs it whole';
    throw new XMLStreamError('text-limit', reason, token.location());
  }

  /** Hands on the events, and is then ready for another run. */
  replay(take: (token: Token) => void): void {
    this.tokens.drain(take);
    this.count = 0;
    this.gathered = '';
    this.cdata = true;
    this.unread = undefined;
  }

  text(): string {
    return this.gathered;
  }

  isCData(): boolean {
    return this.cdata;
  }

  entities(): ReadonlySet<string> | undefined {
    return this.unread;
  }
}
