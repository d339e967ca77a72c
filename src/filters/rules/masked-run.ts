import { HeldTokens, madeToken, madeVerbatim, type Token } from '../../reader/wall.js';
import { EventType, isText } from '../../xml/event-type.js';
import { applyMask, DEFAULT_MASK, LONGEST_VALUE, type Mask } from '../mask.js';
import type { Receiver } from '../pipeline/pass.js';

const MASKED = /* @__PURE__ */ madeVerbatim(EventType.CHARACTERS, DEFAULT_MASK);

/** Masks one run of text, CDATA and references. A run that is all blank stays. */
export class MaskedRun {
  private blanks: HeldTokens | undefined = undefined;
  private blankSize: number = 0;
  private value: string = '';
  private secret: boolean = false;

  constructor(
    private readonly mask: Mask,
    private readonly next: Receiver,
    /** Of the element that it stands in. */
    private readonly name: string = '',
  ) {}

  /** Whether it has a value, and so is changed. */
  get changes(): boolean {
    return this.secret;
  }

  add(token: Token): void {
    if (typeof this.mask !== 'string' && this.value.length <= LONGEST_VALUE) this.value += textOf(token);
    if (this.secret) return;
    if (!isText(token.type) || !token.isBlank()) return this.conceal();
    (this.blanks ??= new HeldTokens()).push(token);
    this.blankSize += token.size();
    if (this.blankSize > LONGEST_VALUE) this.writeBlanks();
  }

  /** Treats the run as having a value, whatever else comes. */
  conceal(): void {
    this.secret = true;
    this.blanks?.clear();
    if (typeof this.mask === 'string') this.write(this.mask);
  }

  /** If the run is only `partial`, a function does not get it. */
  end(partial: boolean): void {
    if (!this.secret) this.writeBlanks();
    else if (typeof this.mask !== 'string')
      this.write(partial ? DEFAULT_MASK : applyMask(this.mask, () => this.value, this.name));
  }

  private write(text: string): void {
    this.next.take(text === DEFAULT_MASK ? MASKED : madeToken(EventType.CHARACTERS, text));
  }

  private writeBlanks(): void {
    for (let token; (token = this.blanks?.shift()) !== undefined;) this.next.take(token);
    this.blankSize = 0;
  }
}

/** A reference that was not resolved stays in the text, since it may be a part of a name. */
export function textOf(token: Token): string {
  return token.type === EventType.ENTITY_REFERENCE ? `&${token.name().localName};` : token.value();
}
