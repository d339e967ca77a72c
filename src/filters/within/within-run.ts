// Text with XML in it on its way to a log.
import type { Settings, XMLInput } from '../../reader/wall.js';
import { asChunk } from '../../xml/bytes.js';
import { isContinuation } from '../../xml/utf8.js';
import type { Filter } from '../filter.js';
import { checkFilter } from '../pipeline/parts.js';
import { FILTER_FAILED } from './bounds.js';
import { type ByteText, decodeUtf8, encodeUtf8 } from './byte-text.js';
import { type Outcome, TextSearch } from './search.js';
import { openCleaner, TextInput, type Within } from './within.js';

const TRUNCATED = '[TRUNCATED]';

/** Keeps text up to a length, and then ends it with a marker. */
export class CappedText {
  private text: ByteText = '';

  constructor(private readonly maxLength: number) {}

  get isCut(): boolean {
    return this.text.length > this.maxLength;
  }

  readonly add = (text: ByteText): void => {
    if (!this.isCut) this.text += text;
  };

  /** Call when all has been added. A byte that is no UTF-8 takes three as U+FFFD, so only then is `isCut` final. */
  finish(): string {
    const { maxLength } = this;
    const whole = decodeUtf8(this.text);
    const text = (this.text = whole.includes('\ufffd') ? encodeUtf8(whole) : this.text);
    if (!this.isCut) return whole;
    if (maxLength < TRUNCATED.length) return '';
    let to = maxLength - TRUNCATED.length;
    while (to > 0 && isContinuation(text.charCodeAt(to))) to--;
    return decodeUtf8(text.slice(0, to)) + TRUNCATED;
  }
}

/** Its methods never throw. */
export class WithinRun {
  private readonly search: TextSearch;
  private readonly output: CappedText;
  private readonly input: TextInput;
  private stopped: boolean = false;

  constructor(filter: Filter, settings: Settings, within: Within, maxLength: number) {
    this.search = new TextSearch(filter, settings);
    this.output = new CappedText(maxLength);
    this.input = new TextInput(openCleaner(within, this.search, this.output.add), settings.encoding);
    this.guard(() => checkFilter(filter));
  }

  get done(): boolean {
    return this.stopped || this.output.isCut;
  }

  feed(chunk: Uint8Array | string): void {
    this.guard(() => this.input.write(chunk));
  }

  feedAll(input: XMLInput): void {
    this.guard(() => {
      for (const chunk of asChunk(input) === undefined ? (input as Iterable<string>) : [input as string]) {
        this.input.write(chunk, () => this.done);
        if (this.done) break;
      }
    });
  }

  close(): { text: string } & Outcome {
    this.guard(() => this.input.end());
    const { outcome } = this.search;
    return { ...outcome, text: this.output.finish(), truncated: outcome.truncated || this.output.isCut };
  }

  private guard(work: () => void): void {
    try {
      if (!this.done) work();
    } catch (error) {
      this.stopped = true;
      this.search.outcome.failure ??= { error };
      this.output.add(FILTER_FAILED);
    }
  }
}
