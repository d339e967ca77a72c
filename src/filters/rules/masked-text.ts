import { addFlags, dropToken, setValue, type Token } from '../../reader/wall.js';
import { EventType, isText } from '../../xml/event-type.js';
import { bounds } from '../../xml/sizes.js';
import { DEFAULT_MASK } from '../mask.js';
import { Outbox } from '../pipeline/outbox.js';

/** Masks one run of text, CDATA and references. A run that is all blank stays, so its blanks wait until more is known. */
export class MaskedText {
  /** Whether it has a value, and so is changed. */
  changes: boolean = false;
  private blankSize: number = 0;
  private value: string = '';

  /** `flags` are set on all that it leaves. */
  constructor(
    private readonly mask: string | ((value: string) => string),
    private readonly outbox: Outbox,
    private readonly flags: number,
  ) {}

  add(token: Token): void {
    const { mask, outbox } = this;
    if (typeof mask !== 'string' && this.value.length <= bounds.maskedValue) this.value += textOf(token);
    if (!this.changes && isText(token.type) && token.isBlank()) {
      addFlags(token, this.flags);
      outbox.waitFrom(token.at);
      if ((this.blankSize += token.size()) <= bounds.maskedValue) return;
      this.blankSize = 0;
      return outbox.release(token.after);
    }
    outbox.release(token.at, dropToken);
    if (this.changes || typeof mask !== 'string') dropToken(token);
    else setValue(token, mask, EventType.CHARACTERS, this.flags);
    this.changes = true;
  }

  /** The run ends before this index. If it is only `partial`, a function does not get it. */
  end(at: number, partial: boolean): void {
    const { mask, outbox } = this;
    outbox.release(at);
    if (this.changes && typeof mask !== 'string')
      outbox.insert(at, EventType.CHARACTERS | this.flags, partial ? DEFAULT_MASK : mask(this.value));
  }
}

/** A reference that was not resolved stays in the text, since it may be a part of a name. */
export function textOf(token: Token): string {
  return token.type === EventType.ENTITY_REFERENCE ? `&${token.name().localName};` : token.rareValue();
}
