// The places in a text where a tag may start, or where one that has lost its start may end.
import type { ByteText } from './byte-text.js';
import { ESCAPED_LESS, mayEndTag } from './tags.js';

const ESCAPE = new RegExp(ESCAPED_LESS, 'y');
const RARER = ['\\', '&', '%', '>'];

/** To look for each first character alone is several times as fast as one expression for them all. */
export class Landmarks {
  private less: number = -1;
  private readonly rarer: number[] = RARER.map(() => -1);

  constructor(private readonly text: ByteText) {}

  /** The first one from here on, or the text's length. `from` must not go back. */
  next(from: number): number {
    const { rarer } = this;
    if (this.less < from) this.less = this.find('<', from);
    let first = this.less;
    for (let index = 0; index < RARER.length; index++) {
      const character = RARER[index];
      let at = rarer[index] < from ? this.find(character, from) : rarer[index];
      while (at < first && !this.isLandmark(character, at)) at = this.find(character, at + 1);
      first = Math.min(first, (rarer[index] = at));
    }
    return first;
  }

  private isLandmark(character: string, at: number): boolean {
    if (character === '>') return mayEndTag(this.text, at + 1);
    ESCAPE.lastIndex = at;
    return ESCAPE.test(this.text);
  }

  private find(character: string, from: number): number {
    const at = this.text.indexOf(character, from);
    return at < 0 ? this.text.length : at;
  }
}
