// Finds the XML in the strings of JSON or JSON Lines. A string in which nothing changes stays byte for byte. A line
// that is not JSON, such as a stack trace between the records, is searched as text.
import { DEEPEST_JSON, LONGEST_STRING, TOO_LARGE } from './bounds.js';
import type { ByteText, TextCleaner } from './byte-text.js';
import { decodeString, encodeString, jsonLength, stringEnd } from './json-strings.js';
import type { TextSearch } from './search.js';
import { XmlInText } from './text-cleaner.js';

/** What every spelling of a tag has, in a string as it is written. */
const MAY_HAVE_TAG = /[<>]|\\(?:u00|x)[23]|&(?:amp;|lt;|#)|%(?:25|3[cC])/;
/** The end of a string that is one line of a longer text, or of a line that ends with a tag. */
const GOES_ON = /(?:\n|>\r?)$/;
/** Docker and Fluentd cut a program's output into strings of this name, also in the middle of a line. */
const OUTPUT_KEY = 'log';
const MOST_CARRIED = 64;
/** A number or a literal can be cut this far from the end of a part of a line. */
const LONGEST_WORD = 'false'.length;

export class XmlInJson implements TextCleaner {
  private held: ByteText = '';
  private readonly lines: XmlInText;
  /** Whether `lines` has had the latest text, and whether that was only the start of a line. */
  private inText: boolean = false;
  private inLine: boolean = false;
  /** Whether the text is inside a string that is too long. */
  private omitting: boolean = false;
  private spare: XmlInText | undefined = undefined;
  /** By a member's name, the search that its last string has left inside an element. */
  private readonly carried = new Map<ByteText, XmlInText>();
  private key: ByteText = '';
  private cleaned: ByteText = '';

  /** In a search for `xmlOnly`, `onString` gets each string with its member's name, to look into as it sees fit. */
  constructor(
    private readonly search: TextSearch,
    private readonly output: (text: ByteText) => void,
    private readonly onString?: (text: ByteText, key: ByteText) => void,
  ) {
    this.lines = new XmlInText(search, output);
  }

  write(text: ByteText): void {
    this.held += text;
    if (this.held.length > LONGEST_STRING || text.includes('\n')) this.takeLines(false);
  }

  pause(): void {
    this.lines.pause();
  }

  end(): void {
    this.takeLines(true);
    this.lines.end();
  }

  private takeLines(last: boolean): void {
    const { held } = this;
    let at = 0;
    while (at < held.length) {
      const part = held.slice(at, at + LONGEST_STRING);
      const length = part.indexOf('\n') + 1;
      const isLong = length === 0 && held.length - at > LONGEST_STRING;
      if (length === 0 && !isLong && !last) break;
      at += this.take(length === 0 ? part : part.slice(0, length), !isLong);
    }
    this.held = held.slice(at);
  }

  /** Takes a line, or if it is not `whole` the next part of one. Gives how much of that it has used. */
  private take(line: ByteText, whole: boolean): number {
    if (this.omitting) return this.omit(line, whole);
    const length = this.inLine ? 0 : jsonLength(line);
    const isCut = !whole && !this.inLine && (line[length] === '"' || length >= line.length - LONGEST_WORD);
    if ((length === line.length || isCut) && this.leaveText()) {
      if (length > 0) this.writeJson(this.clean(line.slice(0, length), 0));
      else {
        this.search.outcome.truncated = this.omitting = true;
        this.output(this.search.xmlOnly ? `${TOO_LARGE}\n` : `"${TOO_LARGE}"`);
      }
      return length || 1;
    }
    this.inText = true;
    this.inLine = !whole;
    this.lines.write(line);
    return line.length;
  }

  /** Inside an element, what looks like JSON is its content. */
  private leaveText(): boolean {
    if (this.inText) this.lines.flush();
    this.inText = this.lines.isOpen;
    return !this.inText;
  }

  private omit(line: ByteText, whole: boolean): number {
    const end = stringEnd(line, 0);
    this.omitting = end < 0 && !whole;
    if (end >= 0) return end + 1;
    if (whole) return line.endsWith('\n') ? line.length - 1 : line.length;
    // An escape stays in one piece.
    let backslashes = 0;
    while (line[line.length - 1 - backslashes] === '\\') backslashes++;
    return line.length - (backslashes % 2);
  }

  private writeJson(json: ByteText): void {
    if (!this.search.xmlOnly) this.output(json);
  }

  private clean(json: ByteText, depth: number): ByteText {
    if (this.carried.size === 0 && !MAY_HAVE_TAG.test(json) && !this.search.xmlOnly) return json;
    let cleaned = '';
    let copied = 0;
    for (let from = json.indexOf('"') + 1; from > 0;) {
      const to = stringEnd(json, from);
      const written = json.slice(from, to);
      const isKey = /^[ \t]*:/.test(json.slice(to + 1, to + 9));
      const changed = this.cleanString(written, isKey ? undefined : this.key, depth);
      if (isKey) this.key = written;
      if (changed !== undefined) {
        cleaned += json.slice(copied, from) + encodeString(changed);
        copied = to;
      }
      from = json.indexOf('"', to + 1) + 1;
    }
    return cleaned + json.slice(copied);
  }

  /** The string's new text, if it has one. */
  private cleanString(written: ByteText, key: ByteText | undefined, depth: number): ByteText | undefined {
    const { search, carried } = this;
    const earlier = key === undefined ? undefined : carried.get(key);
    if (earlier === undefined && !MAY_HAVE_TAG.test(written) && !search.xmlOnly) return undefined;
    const text = decodeString(written);
    if (search.xmlOnly) return void this.onString?.(text, key ?? '');
    const isJson = depth < DEEPEST_JSON && /^[ \t\r\n]*[[{"]/.test(text) && jsonLength(text) === text.length;
    const cleaned =
      isJson && earlier === undefined ? this.clean(text, depth + 1) : this.cleanText(text, key, earlier);
    return cleaned === text ? undefined : cleaned;
  }

  private cleanText(text: ByteText, key: ByteText | undefined, earlier: XmlInText | undefined): ByteText {
    const { carried, search } = this;
    const cleaner = earlier ?? (this.spare ??= new XmlInText(search, (part) => void (this.cleaned += part)));
    cleaner.write(text);
    cleaner.flush();
    const goesOn = earlier !== undefined || key === OUTPUT_KEY || GOES_ON.test(text.slice(-2));
    if (key !== undefined && cleaner.isOpen && goesOn) {
      if (earlier === undefined) this.spare = undefined;
      if (carried.set(key, cleaner).size > MOST_CARRIED) carried.delete(carried.keys().next().value!);
    } else {
      cleaner.end();
      if (key !== undefined) carried.delete(key);
    }
    const { cleaned } = this;
    this.cleaned = '';
    return cleaned;
  }
}
