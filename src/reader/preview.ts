import { EventType } from '../xml/event-type.js';
import type { Name } from '../xml/name.js';
import { isPlainStartTag } from './element-scopes.js';
import type { OpenElements } from './open-elements.js';
import { Field, Flag } from './tape/layout.js';
import { afterStartTag } from './tape/tape.js';
import type { TapeToken, Token } from './token.js';

/**
 * Shows the events after a cursor's current one, as far as its span goes, and leaves the cursor where it is. It stops
 * before whatever the cursor might refuse, and where the namespaces in scope change. It is good until the cursor moves.
 */
export class Preview {
  private readonly position: TapeToken;
  /** The elements that it has entered. */
  private readonly names: Name[] = [];
  private entered: number = 0;
  /** How many of the cursor's elements are still open. */
  private outer: number;

  constructor(
    current: TapeToken,
    private readonly elements: OpenElements,
    private readonly maxDepth: number,
    /** The index of the next event. */
    private following: number,
    private readonly end: number,
  ) {
    this.position = current.fork(false);
    this.outer = elements.depth;
  }

  get token(): Token {
    return this.position;
  }

  /** How far a stride may go to pass the events that have been shown. */
  get reach(): number {
    return this.following;
  }

  /** Moves `token` to the next event, if it can. */
  next(): boolean {
    const { position, following: at } = this;
    if (at >= this.end) return false;
    const { records, names } = position.tape;
    const head = records[at];
    const type = head & Flag.TypeMask;
    if (type === EventType.START_ELEMENT) {
      const name = names[records[at + Field.Name]];
      if (this.outer + this.entered >= this.maxDepth) return false;
      if (!isPlainStartTag(name, records, names, at, position.scope)) return false;
      this.names[this.entered++] = name;
    } else if (type === EventType.END_ELEMENT) {
      if (!this.close(names[records[at + Field.Name]])) return false;
    } else if (type === EventType.END_DOCUMENT) return false;
    this.following = type === EventType.START_ELEMENT ? afterStartTag(records, at) : at + Field.Size;
    position.moveTo(at, head);
    return true;
  }

  private close(name: Name): boolean {
    const { elements } = this;
    if (this.entered > 0) return name === this.names[--this.entered];
    return this.outer > elements.scopeDepth && name === elements.nameAt(this.outer--);
  }
}
