// Giving output one kind of line end. A reader takes either kind for a line feed, so no value changes.
import { Byte } from '../xml/characters.js';

export type Newline = '\n' | '\r\n';

/**
 * What all lines end with. `'own'` is CRLF if the input's first line ends so. `'kept'` is the same for as long as
 * all its lines do, so that no line end that is copied changes. Else both leave the line ends alone.
 */
export type LineStyle = Newline | 'own' | 'kept';

/** An input's first line end is looked for this far. */
const FIRST_LINE_LENGTH = 65536;
/** In UTF-16 and UTF-32 there are zero bytes between a return and its line feed. */
const LONGEST_GAP = 3;

/** Hands on UTF-8 with its line ends changed. */
export class LineEnds {
  private newline: Newline | undefined;
  /** Returns at the end of the last bytes, which a line feed may follow. */
  private held: string = '';
  private lastByte: number = Byte.LineFeed;
  /** The last byte of the input that is not zero. */
  private lastRead: number = 0;

  constructor(
    private readonly style: LineStyle | undefined,
    private readonly next: (bytes: Uint8Array) => void,
  ) {
    this.newline = style === 'own' || style === 'kept' ? undefined : style;
  }

  /** Gives the input's chunks, and learns its line ends from them. It first reads up to the first of those. */
  async *watch(input: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    let head: Buffer | undefined =
      this.style === 'own' || this.style === 'kept' ? Buffer.alloc(0) : undefined;
    for await (let chunk of input) {
      if (head !== undefined) {
        chunk = head = Buffer.concat([head, chunk]);
        const first = head.subarray(0, FIRST_LINE_LENGTH).indexOf(Byte.LineFeed);
        if (first < 0 && head.length < FIRST_LINE_LENGTH) continue;
        if (first >= 0 && this.byteBefore(head, first) === Byte.Return) this.newline = '\r\n';
        head = undefined;
      }
      if (this.style === 'kept' && this.newline !== undefined && !this.hasOnlyCrlf(chunk))
        this.newline = undefined;
      yield chunk;
    }
    if (head !== undefined) yield head;
  }

  readonly write = (bytes: Uint8Array): void => {
    this.lastByte = bytes.at(-1) ?? this.lastByte;
    if (this.newline === undefined && this.held === '') return this.next(bytes);
    const text = this.held + Buffer.from(bytes).toString('latin1');
    this.held = /\r*$/.exec(text.slice(-2))![0];
    // After a lone return, a line feed alone would make one line end of two.
    const changed = text
      .slice(0, text.length - this.held.length)
      .replace(/(?<!\r)\r?\n/g, this.newline ?? '$&');
    this.next(Buffer.from(changed, 'latin1'));
  };

  /** With `endsLine` it ends the last line, if that is open. */
  end(endsLine: boolean): void {
    const rest = this.held + (endsLine && this.lastByte !== Byte.LineFeed ? (this.newline ?? '\n') : '');
    if (rest !== '') this.next(Buffer.from(rest));
  }

  private hasOnlyCrlf(chunk: Uint8Array): boolean {
    for (let at = -1; (at = chunk.indexOf(Byte.LineFeed, at + 1)) >= 0;)
      if (this.byteBefore(chunk, at) !== Byte.Return) return false;
    this.lastRead = this.byteBefore(chunk, chunk.length);
    return true;
  }

  private byteBefore(chunk: Uint8Array, index: number): number {
    let at = index - 1;
    while (at >= 0 && at > index - 1 - LONGEST_GAP && chunk[at] === 0) at--;
    return at < 0 ? this.lastRead : chunk[at];
  }
}
