// Splits a multipart body (RFC 2046, 5.1) as its chunks come. It holds one part's headers and one delimiter
// at most. Lines may end in LF as well as CRLF.
import { concatenate, matchLength, NO_BYTES, view } from '../xml/bytes.js';
import { Byte } from '../xml/characters.js';

export interface PartHandler {
  /** A part starts, and the one before it has ended. The names are in lower case. */
  part(headers: ReadonlyMap<string, string>): void;
  /** More of the part's content. The memory is good only during the call. */
  content(bytes: Uint8Array): void;
}

const enum State {
  Preamble,
  /** The rest of a delimiter's line. */
  Delimiter,
  Headers,
  Content,
  Closed,
  Broken,
}

const MAX_HEAD_LENGTH = 16384;
/** The standard allows 70 characters; some senders use more. */
const BOUNDARY = /^[ -~]{1,200}$/;
const LINE_START = Uint8Array.of(Byte.LineFeed);

export class MultipartSplitter {
  private state: State;
  private readonly delimiter: string;
  /** The end of the content so far, which may be the start of a delimiter. */
  private held: Uint8Array = LINE_START;
  /** 1 while `held` starts with a line end that is not content, but lets a delimiter come first. */
  private lead: number = 1;
  private line: string = '';
  private headLength: number = 0;
  private fields: string[] = [];

  constructor(
    boundary: string,
    private readonly handler: PartHandler,
  ) {
    this.state = BOUNDARY.test(boundary) ? State.Preamble : State.Broken;
    this.delimiter = `\n--${boundary}`;
  }

  /** It never throws. After a fault it ignores the rest. */
  write(chunk: Uint8Array): void {
    let rest = chunk;
    while (rest.length > 0 && this.state < State.Closed) {
      const inHead = this.state === State.Delimiter || this.state === State.Headers;
      rest = view(rest, inHead ? this.readHead(rest) : this.readContent(rest), rest.length);
    }
  }

  /** Whether the body was whole: well-formed up to its closing delimiter. */
  end(): boolean {
    if (this.state === State.Content) this.give(this.held, this.held.length);
    if (this.state !== State.Closed) this.state = State.Broken;
    return this.state === State.Closed;
  }

  /** Returns how much of the chunk it has used. */
  private readContent(chunk: Uint8Array): number {
    const { held, delimiter } = this;
    // Only as much is joined as can settle what is held, so that many parts in one chunk cost linear time.
    const taken = held.length === 0 ? chunk.length : Math.min(chunk.length, delimiter.length);
    const bytes = concatenate(held, view(chunk, 0, taken));
    let at = bytes.indexOf(Byte.LineFeed);
    let matched = 0;
    for (; at >= 0; at = bytes.indexOf(Byte.LineFeed, at + 1)) {
      matched = matchLength(bytes, at, bytes.length, delimiter);
      if (matched === delimiter.length || at + matched === bytes.length) break;
    }
    const stop = at < 0 ? bytes.length : at;
    const end = bytes[stop - 1] === Byte.Return ? stop - 1 : stop;
    this.give(bytes, end);
    this.held = NO_BYTES;
    if (matched === delimiter.length) {
      this.state = State.Delimiter;
      this.headLength = 0;
      return at + matched - held.length;
    }
    if (taken < chunk.length && end >= held.length) return end - held.length;
    this.held = new Uint8Array(view(bytes, end, bytes.length));
    return taken;
  }

  private give(bytes: Uint8Array, end: number): void {
    if (this.state === State.Content && end > this.lead) this.handler.content(view(bytes, this.lead, end));
    if (end > 0) this.lead = 0;
  }

  /** Reads up to the end of one line, and returns how much of the chunk it has used. */
  private readHead(chunk: Uint8Array): number {
    let at = 0;
    while (at < chunk.length) {
      const byte = chunk[at++];
      if (++this.headLength > MAX_HEAD_LENGTH) this.state = State.Broken;
      else if (byte === Byte.LineFeed) this.endLine();
      else {
        this.line += String.fromCharCode(byte);
        if (this.state !== State.Delimiter || this.line !== '--') continue;
        this.state = State.Closed;
      }
      break;
    }
    return at;
  }

  private endLine(): void {
    const { fields } = this;
    const line = this.line.endsWith('\r') ? this.line.slice(0, -1) : this.line;
    this.line = '';
    if (this.state === State.Delimiter) this.state = /^[ \t]*$/.test(line) ? State.Headers : State.Broken;
    else if (line === '') this.startContent();
    else if (/^[ \t]/.test(line) && fields.length > 0) fields[fields.length - 1] += line;
    else if (/^[!-9;-~]+[ \t]*:/.test(line)) fields.push(line);
    else this.state = State.Broken;
  }

  private startContent(): void {
    const headers = new Map<string, string>();
    for (const field of this.fields) {
      const colon = field.indexOf(':');
      const name = field.slice(0, colon).trim().toLowerCase();
      if (!headers.has(name)) headers.set(name, field.slice(colon + 1).trim());
    }
    this.fields = [];
    this.state = State.Content;
    this.held = LINE_START;
    this.lead = 1;
    this.handler.part(headers);
  }
}

/** Looks for what may be a delimiter of any boundary: a line that starts with `--`, but not with `-->`. */
export class DelimiterFinder {
  private matched: number = 0;

  finds(chunk: Uint8Array): boolean {
    for (const byte of chunk) {
      const character = String.fromCharCode(byte);
      if (this.matched === 3 && character !== '>') return true;
      this.matched = character === '\n' ? 1 : character === '-' && this.matched > 0 ? this.matched + 1 : 0;
    }
    return false;
  }
}
