// The start tags in a text that wait for their end tags, and for how long they do.
import { AHEAD, BEHIND, LONGEST_MESSAGE, MOST_OPEN } from './bounds.js';
import type { ByteText } from './byte-text.js';
import type { Tag } from './tags.js';

interface Entry {
  readonly tag: Tag;
  /** Its position in the whole text. */
  readonly at: number;
  /** The reading of the clock at which it is given up. It is set at the end of the tag's line. */
  due: number;
}

/** An indented tag, or a line of PEM or MIME base64. A long message has any number of these. */
const PART_OF_XML = /^(?:[ \t]+<|[ \t]*[A-Za-z\d+/]{64}(?:[A-Za-z\d+/]{12})?(?:&#13;|&#xD;)?\r?\n)/;
/** A part of a long message, or in a log without prefixes the next message. */
const STARTS_WITH_TAG = /^<[A-Za-z_/]/;
const WEIGHT_OF_TAG_LINE = 1 / 256;
/** To give up an element has those in it reopened, so that is not done at every line. */
const SHORTEST_WAIT = AHEAD / 8;

const USUAL_DEPTH = 32;

export class Unclosed {
  private entries: Entry[] = [];
  private size: number = 0;
  /** How much other text has passed. */
  private clock: number = 0;
  private nextCheck: number = 0;

  get count(): number {
    return this.entries.length;
  }

  /** Whether the innermost one began on the current line. */
  get hasFresh(): boolean {
    return this.entries.at(-1)?.due === Infinity;
  }

  get hasSure(): boolean {
    return this.entries.some(({ tag }) => tag.doubted !== true);
  }

  get isFull(): boolean {
    return this.entries.length > MOST_OPEN || this.size > LONGEST_MESSAGE;
  }

  add(tag: Tag, at: number): void {
    this.entries.push({ tag, at, due: Infinity });
    this.size += tag.raw.length;
  }

  /** Removes the latest start tag that fits an end tag, and gives it. */
  close({ name, escaped }: Tag, position: number): Tag | undefined {
    const index = this.entries.findLastIndex(({ tag }) => tag.name === name && tag.escaped === escaped);
    if (index < 0) return undefined;
    const [{ tag, at, due }] = this.entries.splice(index, 1);
    // From this near, the start tag is sure to be in the backlog still.
    tag.endsOnItsLine = due === Infinity && position - at <= BEHIND;
    this.size -= tag.raw.length;
    return tag;
  }

  /** Takes the start and the length of a line that has ended. Gives the tags that have now waited long enough, if any. */
  passLine(head: ByteText, length: number): Set<Tag> | undefined {
    const { entries } = this;
    if (!PART_OF_XML.test(head))
      this.clock += STARTS_WITH_TAG.test(head) ? length * WEIGHT_OF_TAG_LINE : length;
    for (let index = entries.length - 1; entries[index]?.due === Infinity; index--)
      entries[index].due = this.clock + AHEAD;
    if (entries.length === 0 || this.clock < Math.max(entries[0].due, this.nextCheck)) return undefined;
    this.nextCheck = this.clock + SHORTEST_WAIT;
    return this.remove(({ due }) => due <= this.clock);
  }

  /**
   * Removes and gives the tags that a later one repeats, as when each line has `<main>`. The later one hides the same.
   * Undefined if that would not make enough room.
   */
  removeRepeated(): Set<Tag> | undefined {
    const latest = new Map(this.entries.map((entry) => [entry.tag.raw, entry]));
    const size = [...latest.keys()].reduce((sum, raw) => sum + raw.length, 0);
    if (latest.size > MOST_OPEN * 0.9 || size > LONGEST_MESSAGE * 0.9) return undefined;
    return this.remove((entry) => latest.get(entry.tag.raw) !== entry);
  }

  /** After a pause all of them are reopened. That is work, so if they are many they are given up sooner. */
  beforePause(): Set<Tag> | undefined {
    const repeated = this.entries.length > USUAL_DEPTH ? this.removeRepeated() : undefined;
    if (this.entries.length > USUAL_DEPTH || this.size > AHEAD / 8) this.clock += 16 * this.size;
    return repeated;
  }

  removeAll(): Set<Tag> {
    this.nextCheck = 0;
    return this.remove(() => true);
  }

  private remove(test: (entry: Entry) => boolean): Set<Tag> {
    const removed = new Set(this.entries.filter(test).map(({ tag }) => tag));
    this.entries = this.entries.filter(({ tag }) => !removed.has(tag));
    for (const { raw } of removed) this.size -= raw.length;
    return removed;
  }
}
