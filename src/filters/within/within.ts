// The way into the search for XML in other text: chunks of any kind in, text that is cleaned out.
import { type Decoder, findEncoding, sniff } from '../../reader/wall.js';
import { asChunk, concatenate, NO_BYTES, view } from '../../xml/bytes.js';
import { XMLStreamError } from '../../xml/errors.js';
import { checkChoice } from '../../xml/options.js';
import { isHighSurrogate } from '../../xml/utf8.js';
import { type ByteText, encodeUtf8, type TextCleaner, textOfBytes } from './byte-text.js';
import { XmlInJson } from './json-cleaner.js';
import type { TextSearch } from './search.js';
import { XmlInText } from './text-cleaner.js';

/** What the XML stands in: any text, or the strings of JSON or JSON Lines. */
export type Within = 'text' | 'json';

export function checkWithin(within: Within): Within {
  checkChoice(within, ['text', 'json'], 'value of within');
  return within;
}

export function openCleaner(
  within: Within,
  search: TextSearch,
  output: (text: ByteText) => void,
): TextCleaner {
  return within === 'json' ? new XmlInJson(search, output) : new XmlInText(search, output);
}

/** A chunk is made a string this much at a time. */
const SLICE_LENGTH = 1 << 20;

/**
 * Turns chunks into text for a cleaner. Bytes stay as they are, unless they start as UTF-16 or UTF-32 do, or an
 * encoding is given. Then they become UTF-8.
 */
export class TextInput {
  /** The first bytes, until they show the encoding. */
  private start: Uint8Array | undefined = NO_BYTES;
  private decode: Decoder | undefined = undefined;
  /** Half of a surrogate pair, at the end of a string. */
  private half: string = '';

  constructor(
    private readonly cleaner: TextCleaner,
    private readonly label: string | undefined,
  ) {}

  /** Whether the text is in another encoding than the bytes were. */
  get isDecoded(): boolean {
    return this.decode !== undefined;
  }

  /** It leaves the rest of a long chunk once `isDone` says so. */
  write(given: Uint8Array | ArrayBuffer | string, isDone?: () => boolean): void {
    const chunk = asChunk(given);
    if (chunk === undefined)
      throw new XMLStreamError(
        'invalid-argument',
        'A chunk must be a string, a Uint8Array or an ArrayBuffer',
      );
    for (let at = 0; at < chunk.length && isDone?.() !== true; at += SLICE_LENGTH) {
      const to = Math.min(at + SLICE_LENGTH, chunk.length);
      if (typeof chunk === 'string') this.writeString(chunk.slice(at, to));
      else this.writeBytes(view(chunk, at, to), false);
    }
  }

  end(): void {
    this.writeBytes(NO_BYTES, true);
    this.cleaner.write(encodeUtf8(this.half));
    this.cleaner.end();
  }

  private writeString(chunk: string): void {
    const text = this.half + chunk;
    const whole = isHighSurrogate(text.charCodeAt(text.length - 1)) ? text.length - 1 : text.length;
    this.half = text.slice(whole);
    this.cleaner.write(encodeUtf8(text.slice(0, whole)));
  }

  private writeBytes(chunk: Uint8Array, last: boolean): void {
    const bytes = this.start === undefined ? chunk : this.detect(concatenate(this.start, chunk), last);
    const take = (part: Uint8Array): void => this.cleaner.write(textOfBytes(part));
    if (this.decode === undefined) take(bytes);
    else this.decode(bytes, last, undefined, take);
  }

  /** Gives the bytes that can be read now. */
  private detect(bytes: Uint8Array, last: boolean): Uint8Array {
    const { label } = this;
    const sniffed = sniff(bytes, last);
    this.start = sniffed === undefined ? new Uint8Array(bytes) : undefined;
    if (sniffed === undefined) return NO_BYTES;
    const labelled = label === undefined ? undefined : findEncoding(label);
    // Read in another encoding, markup could pass for text.
    if (label !== undefined && labelled === undefined) throw new XMLStreamError('unsupported-encoding');
    this.decode = (sniffed.encoding ?? labelled)?.createDecoder?.();
    return this.decode === undefined ? bytes : view(bytes, sniffed.markLength, bytes.length);
  }
}
