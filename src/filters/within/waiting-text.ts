// The text that has been searched and not yet handed on, and what was found in it. It waits here because a later
// end tag may show that it lies in an element whose start tag is lost.
import { BEHIND, LONGEST_MESSAGE } from './bounds.js';
import { beforeLineEnd, type ByteText } from './byte-text.js';
import type { Mender } from './mender.js';
import type { Tag } from './tags.js';

/** Something other than plain text. */
export interface Find {
  from: number;
  readonly length: number;
  hand(mender: Mender): void;
}

export class WaitingText {
  /** It also has the text that is yet to be searched. All positions count from its start. */
  text: ByteText = '';
  private finds: Find[] = [];
  private handed: number = 0;
  /** Where lost start tags go, and the end tag that last needed one. The next may be its parent's. */
  private lost: { at: number; latest: number } | undefined = undefined;

  constructor(private readonly mender: Mender) {}

  /** Where the plain text after the last find starts. */
  get free(): number {
    const last = this.finds.at(-1);
    return last === undefined ? this.handed : last.from + last.length;
  }

  get last(): Find | undefined {
    return this.finds.at(-1);
  }

  add(from: number, length: number, hand: Find['hand']): void {
    this.finds.push({ from, length, hand });
  }

  /** Puts in a start tag as far back as an end tag at this position reaches. */
  addLostStart(tag: Tag, at: number): void {
    const { finds } = this;
    const { index, from } = this.firstInReach(at);
    finds.splice(index, 0, { from, length: 0, hand: (mender) => mender.start(tag) });
    this.lost = { at: from, latest: at };
  }

  /** Hands on what no end tag from this position on can reach, and drops it. Gives by how much positions have moved. */
  release(at: number): number {
    const { index, from } = this.firstInReach(at);
    this.handOn(index, from);
    return this.drop();
  }

  /** Hands on all up to this position, and drops it. A last line end stays outside the open elements. */
  releaseAll(at: number): number {
    const to = Math.max(this.free, beforeLineEnd(this.text, at));
    this.handOn(this.finds.length, to);
    this.mender.pause(this.text.slice(to, at));
    this.handed = at;
    this.lost = undefined;
    return this.drop();
  }

  /** How many finds an end tag at this position does not reach, and where what it reaches begins. */
  private firstInReach(at: number): { index: number; from: number } {
    const { finds } = this;
    const reach = this.reachFrom(at);
    const index = finds.findIndex(({ from, length }) => from >= reach || from + length > reach);
    return index < 0
      ? { index: finds.length, from: reach }
      : { index, from: Math.min(reach, finds[index].from) };
  }

  private reachFrom(at: number): number {
    const { lost, text, handed } = this;
    if (lost !== undefined && at - lost.latest <= BEHIND && at - lost.at <= LONGEST_MESSAGE) return lost.at;
    const least = Math.max(handed, at - LONGEST_MESSAGE);
    return least + text.slice(least, Math.max(least, at - BEHIND)).lastIndexOf('\n') + 1;
  }

  private handOn(count: number, to: number): void {
    for (const find of this.finds.splice(0, count)) {
      this.handText(find.from);
      find.hand(this.mender);
      this.handed = find.from + find.length;
    }
    this.handText(to);
  }

  private handText(to: number): void {
    if (to > this.handed) this.mender.text(this.text.slice(this.handed, (this.handed = to)));
  }

  private drop(): number {
    const { handed, lost } = this;
    this.text = this.text.slice(handed);
    this.handed = 0;
    for (const find of this.finds) find.from -= handed;
    if (lost !== undefined) this.lost = { at: lost.at - handed, latest: lost.latest - handed };
    return handed;
  }
}
