// Bodies that `findXml` looks into, taken apart into their values as the chunks come.
import type { Filter } from '../filters/filter.js';
import { LONGEST_MESSAGE } from '../filters/within/bounds.js';
import { type ByteText, bytesOfText, type TextCleaner } from '../filters/within/byte-text.js';
import { TextInput } from '../filters/within/within.js';
import { findEncoding } from '../reader/encoding/encodings.js';
import { type FoundFields, FoundXml } from './found-xml.js';
import { charsetOf, type MediaType, parseMediaType } from './media-type.js';
import { MultipartSplitter } from './multipart.js';
import type { HttpSettings } from './settings.js';
import { type TransferDecoder, transferDecoder } from './transfer-encoding.js';

const FORM = 'application/x-www-form-urlencoded';
const FORM_DATA = 'multipart/form-data';
const TEXTUAL = /^text\/(?:plain|json)$|^application\/(?:json|x-ndjson|jsonl)$|\+json$/;

/** Whether `findXml` looks into a body of this type. */
export function isSearched({ essence }: MediaType): boolean {
  return essence === undefined || essence === FORM || essence === FORM_DATA || TEXTUAL.test(essence);
}

/** Takes the bytes of a body or a part. */
interface Bytes {
  write(bytes: Uint8Array): void;
  end(): void;
}

export class SearchedContent {
  private readonly found: FoundXml;
  private readonly body: Bytes;

  constructor(type: MediaType, filter: Filter, settings: HttpSettings) {
    const found = (this.found = new FoundXml(filter, settings));
    const charset = charsetOf(type);
    if (type.essence === FORM_DATA) this.body = new FormData(type, found);
    else if (type.essence === FORM) this.body = new TextInput(new Form(found, charset), undefined);
    else this.body = new TextInput(found.open(), charset);
  }

  get done(): boolean {
    return this.found.isFull;
  }

  payload(bytes: Uint8Array): void {
    if (!this.done) this.body.write(bytes);
  }

  close(cut: boolean): FoundFields | Promise<FoundFields> {
    this.body.end();
    if (cut) this.found.leaveOut();
    return this.found.close();
  }
}

/** application/x-www-form-urlencoded. */
class Form implements TextCleaner {
  private field: ByteText = '';
  private tooLong: boolean = false;
  /** Once the body has shown that it is not escaped, as under `curl -d @file.xml`, what takes the rest. */
  private raw: TextCleaner | undefined = undefined;
  private started: boolean = false;

  constructor(
    private readonly found: FoundXml,
    private readonly charset: string | undefined,
  ) {}

  write(text: ByteText): void {
    if (text === '') return;
    if (!this.started && /^[[{]/.test(text)) this.raw = this.found.open();
    this.started = true;
    for (let at = 0; at < text.length;) {
      if (this.raw !== undefined) return this.raw.write(text.slice(at));
      const length = text.slice(at).search(/[&<]|$/);
      this.add(text.slice(at, (at += length)));
      if (text[at] === '<') {
        if (this.tooLong) this.found.leaveOut();
        (this.raw = this.found.open()).write(this.field);
      } else if (text[at++] === '&') this.endField();
    }
  }

  pause(): void {}

  end(): void {
    if (this.raw === undefined) this.endField();
    else this.raw.end();
  }

  private add(text: ByteText): void {
    this.tooLong ||= this.field.length + text.length > LONGEST_MESSAGE;
    this.field = this.tooLong ? '' : this.field + text;
  }

  private endField(): void {
    const { field, found } = this;
    const sign = field.indexOf('=');
    if (this.tooLong) found.leaveOut();
    else {
      // A sender may leave out the name, and then an "=" is a part of the value.
      const named = sign >= 0 && !/%3c/i.test(field.slice(0, sign));
      const input = new TextInput(found.open(named ? unescape(field.slice(0, sign)) : ''), this.charset);
      input.write(bytesOfText(unescape(named ? field.slice(sign + 1) : field)));
      input.end();
    }
    this.field = '';
    this.tooLong = false;
  }
}

function unescape(text: ByteText): ByteText {
  return text.replace(/\+|%([\da-f]{2})/gi, (_, hex?: string) =>
    hex === undefined ? ' ' : String.fromCharCode(parseInt(hex, 16)),
  );
}

/** multipart/form-data (RFC 7578). Parts that are no text, XML or JSON are passed over. */
class FormData implements Bytes {
  private readonly splitter: MultipartSplitter;
  private current: { readonly input: Bytes; readonly decoder: TransferDecoder } | undefined = undefined;

  constructor(
    type: MediaType,
    private readonly found: FoundXml,
  ) {
    this.splitter = new MultipartSplitter(type.parameters.get('boundary') ?? '', this);
  }

  write(bytes: Uint8Array): void {
    this.splitter.write(bytes);
  }

  end(): void {
    this.splitter.end();
    this.endPart();
  }

  part(headers: ReadonlyMap<string, string>): void {
    this.endPart();
    const type = parseMediaType(headers.get('content-type'));
    if (type.kind !== 'xml' && type.essence !== undefined && !TEXTUAL.test(type.essence)) return;
    const charset = charsetOf(type);
    const decoder = transferDecoder(headers.get('content-transfer-encoding'));
    const name = /;\s*name="?([^";]*)/i.exec(headers.get('content-disposition') ?? '')?.[1];
    if (decoder === undefined) this.found.leaveOut('[UNKNOWN TRANSFER ENCODING]');
    else if (charset !== undefined && findEncoding(charset) === undefined)
      this.found.leaveOut('[UNKNOWN CHARSET]');
    else this.current = { input: new TextInput(this.found.open(name), charset), decoder };
  }

  content(bytes: Uint8Array): void {
    const { current } = this;
    const decoded = current?.decoder.decode(bytes);
    if (decoded !== undefined) current!.input.write(decoded);
    else if (current !== undefined) {
      this.current = undefined;
      this.found.leaveOut('[CORRUPT TRANSFER ENCODING]');
    }
  }

  private endPart(): void {
    this.current?.input.end();
    this.current = undefined;
  }
}
