// The XML in the values of a body that is not XML, for the option `findXml`. Nothing else of a value is kept.
import type { Filter } from '../filters/filter.js';
import { LONGEST_MESSAGE, TOO_LARGE } from '../filters/within/bounds.js';
import { type ByteText, bytesOfText, type TextCleaner, textOfBytes } from '../filters/within/byte-text.js';
import { XmlInJson } from '../filters/within/json-cleaner.js';
import { TextSearch } from '../filters/within/search.js';
import { XmlInText } from '../filters/within/text-cleaner.js';
import { CappedText } from '../filters/within/within-run.js';
import { TextInput } from '../filters/within/within.js';
import { base64ToBytes } from '../xml/bytes.js';
import type { HttpRecord } from './record.js';
import type { HttpSettings, Inflate } from './settings.js';

export type FoundFields = Pick<HttpRecord, 'bodyStatus' | 'body'>;

/** How many times a value may be wrapped in JSON, base64 or compression. */
const DEEPEST = 4;
const TOO_DEEP = '[NESTED TOO DEEPLY]';
/** How many values of one body are inflated. */
const MOST_INFLATED = 16;

const STARTS_LIKE_JSON = /^(?:\xef\xbb\xbf)?[ \t\r\n]*(?:\{[ \t\r\n]*"|\[[ \t\r\n]*["[{]|")/;
/** A tag or JSON, also in UTF-16, or base64 once more. */
const STARTS_LIKE_TEXT =
  /^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\0 \t\r\n]*(?:<|[[{][ \t\r\n]*["[{]|[\w+/-]{16})/;
const DATA_URL = /^data:[^,]{0,256};base64,/;

interface Deflated {
  readonly format: Parameters<Inflate>[0];
  readonly bytes: ByteText;
  readonly depth: number;
}

export class FoundXml {
  private readonly search: TextSearch;
  private readonly output: CappedText;
  /** One for all values, since a message may be cut into several. */
  private readonly text: XmlInText;
  private readonly deflated: Deflated[] = [];
  private inflatedCount: number = 0;

  constructor(
    filter: Filter,
    private readonly settings: HttpSettings,
  ) {
    this.search = new TextSearch(filter, settings.text.reader, true);
    this.output = new CappedText(settings.text.maxLength);
    this.text = new XmlInText(this.search, this.output.add);
  }

  get isFull(): boolean {
    return this.output.isCut;
  }

  /** For a value that comes in chunks. One that is too long to hold is searched as it comes, but not as base64. */
  open(name: ByteText = '', depth: number = 0): TextCleaner {
    let held = '';
    let cleaner: TextCleaner | undefined;
    return {
      write: (text) => {
        if (cleaner !== undefined) cleaner.write(text);
        else if ((held += text).length > LONGEST_MESSAGE) {
          if (isBase64(held)) this.leaveOut();
          (cleaner = this.cleanerFor(held, depth)).write(held);
          held = '';
        }
      },
      pause() {},
      end: () => (cleaner === undefined ? this.take(held, name, depth) : cleaner.end()),
    };
  }

  /** Takes a whole value, and the name of its field. */
  take(value: ByteText, name: ByteText, depth: number = 0): void {
    if (this.isFull) return;
    if (isBase64(value)) return this.takeBase64(value, name, depth);
    if (depth >= DEEPEST && STARTS_LIKE_JSON.test(value)) return this.leaveOut(TOO_DEEP);
    const cleaner = this.cleanerFor(value, depth);
    cleaner.write(value);
    cleaner.end();
  }

  leaveOut(placeholder: string = TOO_LARGE): void {
    this.text.flush();
    this.search.outcome.truncated = true;
    this.output.add(`${placeholder}\n`);
  }

  /** It has to wait only if a value is compressed. */
  close(): FoundFields | Promise<FoundFields> {
    return this.deflated.length === 0 ? this.fields() : this.inflateAll().then(() => this.fields());
  }

  private cleanerFor(start: ByteText, depth: number): TextCleaner {
    const { search, output, text } = this;
    if (STARTS_LIKE_JSON.test(start))
      return new XmlInJson(search, output.add, (value, key) => this.take(value, key, depth + 1));
    return { write: (more) => text.write(more), pause() {}, end: () => text.flush() };
  }

  private takeBase64(value: ByteText, name: ByteText, depth: number): void {
    // In a form, a sender that fails to escape "+" turns it into a space.
    const spaced = value.replace(DATA_URL, '').trim();
    const plain = spaced.includes('\n') ? spaced : spaced.replaceAll(' ', '+');
    const digits = plain.replace(/[\s=]/g, '').replaceAll('-', '+').replaceAll('_', '/');
    const bytes = textOfBytes(base64ToBytes(digits.length % 4 === 1 ? digits.slice(0, -1) : digits));
    const format = formatOf(bytes, name);
    if (format === undefined && !STARTS_LIKE_TEXT.test(bytes)) return;
    if (depth >= DEEPEST) this.leaveOut(TOO_DEEP);
    else if (format === undefined) this.takeDecoded(bytes, name, depth + 1);
    else if (++this.inflatedCount > MOST_INFLATED || bytes.length > LONGEST_MESSAGE) this.leaveOut();
    else this.deflated.push({ format, bytes, depth });
  }

  private takeDecoded(bytes: ByteText, name: ByteText, depth: number): void {
    const input = new TextInput(this.open(name, depth), undefined);
    input.write(bytesOfText(bytes));
    input.end();
  }

  private async inflateAll(): Promise<void> {
    let room = this.settings.maxInflatedLength;
    for (const { format, bytes, depth } of this.deflated) {
      let text = '';
      try {
        for await (const chunk of this.settings.inflate(format, bytesOfText(bytes)) ?? []) {
          if ((room -= chunk.length) < 0) break;
          text += textOfBytes(chunk);
        }
      } catch {
        // It was something else, or is damaged and could have a secret copied to any place.
        continue;
      }
      if (room < 0) return this.leaveOut();
      this.takeDecoded(text, '', depth + 1);
    }
  }

  private fields(): FoundFields {
    this.text.end();
    const { failure, truncated, broken } = this.search.outcome;
    const body = this.output.finish().replace(/\n$/, '');
    if (failure !== undefined) return { bodyStatus: 'failed', body };
    if (truncated || this.isFull) return { bodyStatus: 'truncated', body };
    return body === '' ? { bodyStatus: 'not-xml' } : { bodyStatus: broken ? 'malformed' : 'complete', body };
  }
}

function isBase64(value: ByteText): boolean {
  const digits = value.replace(DATA_URL, '');
  return /^\s*[\w+/-]{3}/.test(digits) && !/[^\w+/= \t\r\n-]/.test(digits);
}

/** Bare deflate has no mark, so it is tried only where SAML's redirect binding puts it. */
function formatOf(bytes: ByteText, name: ByteText): Deflated['format'] | undefined {
  if (bytes.startsWith('\x1f\x8b\x08')) return 'gzip';
  if (bytes[0] === '\x78' && (0x7800 | bytes.charCodeAt(1)) % 31 === 0) return 'deflate';
  return /saml|logout_?Request/i.test(name) && !/^(?:\xef\xbb\xbf)?\s*<[?\w]/.test(bytes)
    ? 'deflate-raw'
    : undefined;
}
