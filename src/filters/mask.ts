import type { Reader } from '../reader/reader.js';
import { Recording } from '../reader/recording.js';
import { copyEvent } from '../writer/copy.js';
import type { Markup } from '../writer/markup.js';
import { EventType, isText } from '../xml/event-type.js';
import { invalidOption } from '../xml/options.js';

/** What stands in for a value, or a function that makes that from the value. It is escaped as needed. */
export type Mask = string | ((value: string) => string);

export const DEFAULT_MASK = '[*****]';

/** A longer value gets the default mask, so that a mask function never makes a filter hold it. */
const LONGEST_VALUE = 65536;

export function checkMask(mask: Mask = DEFAULT_MASK): Mask {
  if (typeof mask !== 'string' && typeof mask !== 'function')
    throw invalidOption('mask', 'a string or a function');
  return mask;
}

export function applyMask(mask: Mask, value: () => string): string {
  if (typeof mask === 'string') return mask;
  const text = value();
  const masked = text.length > LONGEST_VALUE ? DEFAULT_MASK : mask(text);
  if (typeof masked !== 'string') throw invalidOption('What a mask function returns', 'a string');
  return masked;
}

/** Masks one run of text, CDATA and references. A run that is all blank stays. */
export class MaskedRun {
  private blanks: Recording | undefined = undefined;
  private blankSize: number = 0;
  private value: string = '';
  private secret: boolean = false;

  constructor(
    private readonly mask: Mask,
    private readonly markup: Markup,
  ) {}

  add(reader: Reader): void {
    const { mask } = this;
    const reference = reader.eventType === EventType.ENTITY_REFERENCE;
    if (typeof mask !== 'string' && this.value.length <= LONGEST_VALUE) {
      this.value += reference ? `&${reader.getLocalName()};` : reader.getText();
    }
    if (this.secret) return;
    if (isText(reader.eventType) && reader.isWhiteSpace()) {
      (this.blanks ??= new Recording(reader)).add(reader);
      this.blankSize += reader.eventSize();
      if (this.blankSize > LONGEST_VALUE) this.writeBlanks();
    } else this.conceal();
  }

  /** Treats the run as having a value, whatever else comes. */
  conceal(): void {
    this.secret = true;
    this.blanks = undefined;
    if (typeof this.mask === 'string') this.markup.characters(this.mask, true);
  }

  end(): void {
    if (!this.secret) this.writeBlanks();
    else if (typeof this.mask !== 'string')
      this.markup.characters(
        applyMask(this.mask, () => this.value),
        true,
      );
  }

  private writeBlanks(): void {
    while (this.blanks !== undefined && this.blanks.size > 0) copyEvent(this.markup, this.blanks.replay());
    this.blankSize = 0;
  }
}

/** Where several apply, a function must not show what another rule hides. */
export function chooseMask(maskings: readonly { readonly mask: Mask }[]): Mask | undefined {
  const first = maskings.at(0)?.mask;
  if (maskings.length < 2 || maskings.every(({ mask }) => mask === first)) return first;
  return maskings.find(({ mask }) => typeof mask === 'string')?.mask ?? DEFAULT_MASK;
}
