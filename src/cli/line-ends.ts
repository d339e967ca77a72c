// Giving output one kind of line end. A reader takes either kind for a line feed, so no value changes.

export type Newline = '\n' | '\r\n';

/** An input's first line end is looked for this far. */
const FIRST_LINE_LENGTH = 65536;

/** Reads up to the first line end. Gives whether that is CRLF, and all the chunks. */
export function peekLineEnd(input: Iterable<Uint8Array>): { crlf: boolean; chunks: Iterable<Uint8Array> } {
  const rest = input[Symbol.iterator]();
  const read: Buffer[] = [];
  for (let length = 0; length < FIRST_LINE_LENGTH && read.at(-1)?.includes('\n') !== true;) {
    const { done, value } = rest.next();
    if (done === true) break;
    // The source uses a chunk's memory again.
    read.push(Buffer.from(value));
    length += value.length;
  }
  const head = Buffer.concat(read);
  // UTF-16 has a zero byte between the two.
  const start = head.toString('latin1', 0, FIRST_LINE_LENGTH).replaceAll('\0', '');
  function* chunks(): Generator<Uint8Array> {
    try {
      yield head;
      yield* { [Symbol.iterator]: () => rest };
    } finally {
      rest.return?.();
    }
  }
  return { crlf: start[start.indexOf('\n') - 1] === '\r', chunks: chunks() };
}

/** Hands on UTF-8 with its line ends changed. */
export class LineEnds {
  /** Returns at the end of the last bytes, which a line feed may follow. */
  private held: string = '';

  constructor(
    private readonly newline: Newline,
    private readonly next: (bytes: Uint8Array) => void,
  ) {}

  readonly write = (bytes: Uint8Array): void => {
    const text = this.held + Buffer.from(bytes).toString('latin1');
    this.held = /\r*$/.exec(text.slice(-2))![0];
    // After a lone return, a line feed alone would make one line end of two.
    const changed = text.slice(0, text.length - this.held.length).replace(/(?<!\r)\r?\n/g, this.newline);
    this.next(Buffer.from(changed, 'latin1'));
  };

  end(): void {
    this.next(Buffer.from(this.held));
  }
}
