// Giving output one kind of line end. A reader takes either kind for a line feed, so no value changes.
import { type Decoder, sniff } from '../reader/wall.js';
import { Byte } from '../xml/characters.js';

export type Newline = '\n' | '\r\n';

/**
 * What all lines end with. `'own'` is CRLF if the input's first line ends so. `'kept'` is the same for as long as
 * all its lines do, so that no line end that is copied changes. Else both leave the line ends alone.
 */
export type LineStyle = Newline | 'own' | 'kept';

/** An input's first line end is looked for this far. */
const FIRST_LINE_LENGTH = 65536;

/** Hands on UTF-8 with its line ends changed. */
export class LineEnds {
  private newline: Newline | undefined;
  /** Returns at the end of the last bytes, which a line feed may follow. */
  private held: string = '';
  private lastByte: number = Byte.LineFeed;
  /** For input in UTF-16 or UTF-32, whose other characters have the bytes of line ends in them. */
  private decode: Decoder | undefined = undefined;
  /** The last byte of the input, and whether its first line end has come. */
  private lastRead: number = 0;
  private hasLine: boolean = false;

  constructor(
    private readonly style: LineStyle | undefined,
    private readonly next: (bytes: Uint8Array) => void,
  ) {
    this.newline = style === 'own' || style === 'kept' ? undefined : style;
  }

  /** Gives the input's chunks, and learns its line ends from them. It first reads up to the first of those. */
  async *watch(input: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    if (this.style !== 'own' && this.style !== 'kept') return yield* input;
    let head: Buffer | undefined = Buffer.alloc(0);
    for await (const chunk of input) {
      if (head === undefined) {
        if (this.style === 'kept' && this.newline !== undefined) this.learn(chunk);
        yield chunk;
        continue;
      }
      const isKnown = sniff(head, false) !== undefined;
      head = Buffer.concat([head, chunk]);
      if (!isKnown) this.decode = sniff(head, false)?.encoding?.createDecoder?.();
      if (sniff(head, false) !== undefined) this.learn(isKnown ? chunk : head);
      if (!this.hasLine && head.length < FIRST_LINE_LENGTH) continue;
      yield head;
      head = undefined;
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

  private learn(chunk: Uint8Array): void {
    if (this.decode === undefined) this.noteLineEnds(chunk);
    else this.decode(chunk, false, undefined, (part) => this.noteLineEnds(part));
  }

  private noteLineEnds(bytes: Uint8Array): void {
    for (let at = -1; (at = bytes.indexOf(Byte.LineFeed, at + 1)) >= 0;) {
      const isCrlf = (at === 0 ? this.lastRead : bytes[at - 1]) === Byte.Return;
      if (!this.hasLine && isCrlf) this.newline = '\r\n';
      else if (this.style === 'kept' && !isCrlf) this.newline = undefined;
      this.hasLine = true;
    }
    this.lastRead = bytes.at(-1) ?? this.lastRead;
  }
}
