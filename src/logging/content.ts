// What a log gets of a body that is no longer compressed, by its media type.
import { LogProcessor } from '../async/log-processor.js';
import { DEFAULT_MAX_PROBLEMS, ValidationProcessor } from '../async/validation-processor.js';
import type { Filter } from '../filters/filter.js';
import { findEncoding } from '../reader/encoding/encodings.js';
import { withSettings } from '../reader/settings/options.js';
import type { ValidationError } from '../reader/api/validation-error.js';
import type { XMLStreamError } from '../xml/errors.js';
import { charsetOf, type MediaType, parseMediaType } from './media-type.js';
import { DelimiterFinder, MultipartSplitter } from './multipart.js';
import type { BodyStatus, HttpRecord, PartRecord, ProblemRecord } from './record.js';
import { isSearched, SearchedContent } from './searched-content.js';
import type { HttpSettings } from './settings.js';
import { type TransferDecoder, transferDecoder } from './transfer-encoding.js';

export type BodyFields = Pick<HttpRecord, 'bodyStatus' | 'body' | 'parts' | 'valid' | 'problems'>;

export interface Content {
  /** Whether more bytes would change nothing. */
  readonly done: boolean;
  payload(bytes: Uint8Array): void;
  /** `cut` says that the body goes on, and the log has had its fill. */
  close(cut: boolean): BodyFields | Promise<BodyFields>;
}

/** Content that never has to wait for its fields. */
interface PlainContent extends Content {
  close(cut: boolean): BodyFields;
}

export const MAX_PARTS = 100;
const CUT_MARKER = /<!-- \[MALFORMED XML: [a-z-]+ at \d+:\d+\] -->(?=(?:\s*<\/[^<>]+>)*\s*$)/;

/** Whether a log gets anything of a body of this type. */
export function isRead(type: MediaType, { findXml }: HttpSettings): boolean {
  return type.kind !== 'other' || (findXml && isSearched(type));
}

export function openContent(type: MediaType, filter: Filter, settings: HttpSettings): Content {
  if (type.kind === 'other' && isRead(type, settings))
    return unknownCharset(type) ?? new SearchedContent(type, filter, settings);
  return type.kind === 'related'
    ? new RelatedContent(type, filter, settings)
    : openPart(type, filter, settings);
}

/** Content of which nothing is read. */
export function unread(bodyStatus: BodyStatus, placeholder?: string): PlainContent {
  const fields = placeholder === undefined ? { bodyStatus } : { bodyStatus, body: placeholder };
  return { done: true, payload() {}, close: () => fields };
}

/** Whether XML can start with this byte: `<`, a blank, or a byte of a byte order mark or of UTF-16. */
export function startsLikeXml(first: number): boolean {
  return '< \t\r\n\xef\xfe\xff\0'.includes(String.fromCharCode(first));
}

function openPart(type: MediaType, filter: Filter, settings: HttpSettings): PlainContent {
  if (type.kind !== 'xml') return unread('not-xml');
  return unknownCharset(type) ?? new XmlContent(charsetOf(type), filter, settings);
}

/** Read in another charset, markup could pass for text, and so get past the rules. */
function unknownCharset(type: MediaType): PlainContent | undefined {
  const charset = charsetOf(type);
  return charset === undefined || findEncoding(charset) !== undefined
    ? undefined
    : unread('undecodable', '[UNKNOWN CHARSET]');
}

class XmlContent implements Content {
  private readonly log: LogProcessor;
  private readonly validation: ValidationProcessor | undefined;

  constructor(encoding: string | undefined, filter: Filter, settings: HttpSettings) {
    const { text, validator, validation, cacheSize } = settings;
    const reader = withSettings(text.reader, { encoding });
    this.log = new LogProcessor(filter, { reader, maxLength: text.maxLength }, cacheSize);
    this.validation =
      validator &&
      new ValidationProcessor(validator, withSettings(validation, { encoding }), DEFAULT_MAX_PROBLEMS);
  }

  get done(): boolean {
    return this.log.done && this.validation?.done !== false;
  }

  payload(bytes: Uint8Array): void {
    this.log.payload(bytes);
    this.validation?.payload(bytes);
  }

  close(cut: boolean): BodyFields {
    // A fault that shows only at a cut is the cut's doing.
    const truncated = cut && !this.log.done;
    const { text, status, error } = this.log.close();
    const fields: BodyFields =
      truncated &&
      (status === 'complete' || error?.code === 'unexpected-end' || error?.code === 'missing-root')
        ? { bodyStatus: 'truncated', body: text.replace(CUT_MARKER, '<!-- [TRUNCATED] -->') }
        : { bodyStatus: status, body: text };
    if (this.validation !== undefined) addVerdict(fields, this.validation, cut);
    return fields;
  }
}

function addVerdict(fields: BodyFields, validation: ValidationProcessor, cut: boolean): void {
  const unfinished = cut && !validation.done;
  const { problems, error } = validation.close();
  const all = error === undefined || unfinished ? problems : [...problems, error];
  if (all.length > 0) Object.assign(fields, { valid: false, problems: all.map(problemRecord) });
  else if (!unfinished) fields.valid = true;
}

function problemRecord(problem: XMLStreamError): ProblemRecord {
  const { code, reason, path = '', line, column } = problem as ValidationError;
  return { code, reason, path, line, column };
}

/**
 * multipart/related (RFC 2387). Only the root is filtered. An attachment is the value of some element, which
 * a rule may hide, so it is never shown, even if it is XML.
 */
class RelatedContent implements Content {
  readonly done = false;
  private readonly splitter: MultipartSplitter;
  private readonly start: string | undefined;
  private root: PlainContent | undefined = undefined;
  private decoder: TransferDecoder | undefined = undefined;
  /** The body read as XML, for as long as no part has begun: some servers label a bare fault as multipart. */
  private plain: PlainContent | undefined = undefined;
  private started = false;
  private readonly delimiters = new DelimiterFinder();
  private readonly parts: PartRecord[] = [];
  /** The attachment that is passing, or undefined for the root. */
  private attachment: { size: number } | undefined = undefined;

  constructor(
    private readonly type: MediaType,
    private readonly filter: Filter,
    private readonly settings: HttpSettings,
  ) {
    const { parameters } = type;
    this.start = bareId(parameters.get('start'));
    this.splitter = new MultipartSplitter(parameters.get('boundary') ?? '', this);
  }

  payload(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    if (!this.started && startsLikeXml(bytes[0]))
      this.plain = openPart({ ...this.type, kind: 'xml' }, this.filter, this.settings);
    this.started = true;
    this.splitter.write(bytes);
    if (this.plain?.done !== false) return;
    // Under a wrong boundary, attachments would pass for more of the XML.
    if (this.delimiters.finds(bytes)) this.dropPlain();
    else this.plain.payload(bytes);
  }

  close(cut: boolean): BodyFields {
    const whole = this.splitter.end();
    if (this.plain !== undefined) return this.plain.close(cut);
    const fields = this.root?.close(cut && !whole && this.attachment === undefined);
    const { parts } = this;
    if (fields !== undefined && whole) return { ...fields, parts };
    return { ...fields, parts, bodyStatus: cut && !whole ? 'truncated' : 'malformed' };
  }

  part(headers: ReadonlyMap<string, string>): void {
    const type = parseMediaType(headers.get('content-type'));
    const { start } = this;
    this.dropPlain();
    if (this.root === undefined && (start === undefined || start === bareId(headers.get('content-id')))) {
      this.attachment = undefined;
      this.decoder = transferDecoder(headers.get('content-transfer-encoding'));
      this.root = this.decoder
        ? openPart(type, this.filter, this.settings)
        : unread('undecodable', '[UNKNOWN TRANSFER ENCODING]');
    } else {
      this.attachment = { ...partRecord(type, undefined), size: 0 };
      if (this.parts.length < MAX_PARTS) this.parts.push(this.attachment);
    }
  }

  content(bytes: Uint8Array): void {
    if (this.attachment !== undefined) this.attachment.size += bytes.length;
    else if (!this.root!.done) {
      const decoded = this.decoder!.decode(bytes);
      if (decoded !== undefined) return this.root!.payload(decoded);
      this.root!.close(true);
      this.root = unread('undecodable', '[CORRUPT TRANSFER ENCODING]');
    }
  }

  private dropPlain(): void {
    this.plain?.close(true);
    this.plain = undefined;
  }
}

export function partRecord({ essence }: MediaType, size: number | undefined): PartRecord {
  return { ...(essence !== undefined && { contentType: essence }), ...(size !== undefined && { size }) };
}

function bareId(id: string | undefined): string | undefined {
  return id?.replace(/^<|>$/g, '') || undefined;
}
