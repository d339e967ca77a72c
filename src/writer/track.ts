import { type Drain, Output } from '../output/output.js';
import { Flag, type Relay, type Token } from '../reader/wall.js';
import { sizes } from '../xml/sizes.js';

/** The next stage of a pipeline, as the writer before it sees it. */
export interface NextStage {
  readonly relay: Relay;
  /** Called when much is waiting in the relay. */
  catchUp(): void;
}

/** A token with any of these is no event that a reader could be given as it is. */
const NOT_WHOLE = Flag.Continued | Flag.Resumed;

/**
 * Where a writer's events go. New ones are always spelled into `output`. Copied ones go there as ranges of the input,
 * or, if another stage follows, to its relay as the tokens that they are, with the output's bytes in between.
 */
export class Track {
  readonly output: Output;
  private readonly next: NextStage | undefined;
  /** The relay, while it takes tokens. */
  private relay: Relay | undefined;
  /** Whether bytes have been written that nobody has checked. */
  private raw: boolean = false;

  constructor(target: Drain | NextStage | undefined, owner: { keepCopiedTag(): void }) {
    const next = (this.next = typeof target === 'object' ? target : undefined);
    this.relay = next?.relay;
    this.output = new Output(typeof target === 'object' ? (bytes) => this.writeNew(bytes) : target, owner);
  }

  /** Copies a token, or a stride that ends with `last`. `depth` elements are open after it. */
  copy(token: Token, last: Token, depth: number): void {
    const { relay, output } = this;
    if (
      relay !== undefined &&
      !token.has(NOT_WHOLE) &&
      ((relay.continues(token) && output.isEmpty()) || this.turnTo(relay, token))
    )
      relay.add(token, last, depth);
    else output.copy(token.segment, token.start, last.end);
  }

  /** Copies an XML declaration or a DOCTYPE. */
  copyProlog(token: Token): void {
    if (this.relay !== undefined && this.turnTo(this.relay, token)) this.relay.addProlog(token);
    else this.copyBytes(token);
  }

  /** Copies a token that the next stage would not read as the same event. */
  copyBytes(token: Token): void {
    this.output.copy(token.segment, token.start, token.end);
  }

  /** Whether the last thing written is the input just before this index of the token's segment. */
  endsAt({ segment }: Token, index: number): boolean {
    return (
      this.output.endsAt(segment, index) ||
      (this.output.isEmpty() && this.relay?.endsAt(segment, index) === true)
    );
  }

  hasRelay(): boolean {
    return this.relay !== undefined;
  }

  /** Whether the last token has gone to the relay. */
  endsInRelay(): boolean {
    return this.relay !== undefined && this.output.isEmpty();
  }

  /** Moves the last token from the relay to the output, if it is a text, or a start tag, that is to be added to. */
  takeBack(kind: 'text' | 'tag'): void {
    const taken = this.endsInRelay() ? this.relay!.takeBack(kind) : undefined;
    if (taken !== undefined) this.output.copy(taken.segment, taken.start, taken.end);
  }

  /** Call before bytes that may be any part of any token. All that follows is then read from its bytes. */
  beginRaw(): void {
    this.raw = true;
    this.relay?.allowRaw();
    this.relay = undefined;
  }

  hasRaw(): boolean {
    return this.raw;
  }

  /** Hands on all that is written. Unless `withLast`, a relay keeps its last token, as `takeBack` may need it. */
  flush(withLast: boolean): void {
    this.output.flush();
    this.next?.relay.publish(withLast);
  }

  /** Tells the next stage that another document begins. */
  endDocument(): void {
    if (this.next === undefined) return;
    this.output.flush();
    this.next.relay.endDocument(false);
  }

  /** Gets ready to add a token that does not follow the last one, if the relay can take it. */
  private turnTo(relay: Relay, token: Token): boolean {
    if (!relay.accepts(token)) return false;
    if (!this.output.isEmpty()) this.output.flush();
    this.output.interrupt();
    if (relay.unread() >= sizes.flush) this.next!.catchUp();
    return true;
  }

  private writeNew(bytes: Uint8Array): void {
    const next = this.next!;
    next.relay.write(bytes);
    if (next.relay.unread() >= sizes.flush) next.catchUp();
  }
}
