// A request and its response on their way to two records, whatever carries them.
import { guarded } from '../async/guarded.js';
import type { Filter } from '../filters/filter.js';
import { checkFilter } from '../filters/pipeline/parts.js';
import { asBytes, isBytes, stringToUtf8 } from '../xml/bytes.js';
import { isHighSurrogate } from '../xml/utf8.js';
import { type CallerContext, keepCallerContext } from './caller-context.js';
import { codingsOf, type Compressed, isInflated, openCompressed } from './compressed.js';
import { type BodyFields, type Content, isRead, openContent, unread } from './content.js';
import type { ExchangeLog, HeaderSource, MessageLog, RequestHead, ResponseHead } from './exchange-log.js';
import { type Head, headerOf, readHead } from './head.js';
import { inUtf8, type MediaType, parseMediaType } from './media-type.js';
import type { HttpRecord, PartRecord, RequestSummary } from './record.js';
import { errorCode, pathOf, printable } from './safe-text.js';
import type { HttpSettings } from './settings.js';

const FAILED: BodyFields = { bodyStatus: 'failed' };

let idPrefix: string | undefined;
let idCount = 0;

export class Exchange implements ExchangeLog {
  readonly id: string;
  readonly method: string;
  readonly path: string;
  readonly started: number = performance.now();
  /** The filter, or the status of bodies that have none. */
  readonly filter: Filter | 'skipped' | 'failed';
  readonly request: Message;
  /** Where `log` runs. A message may end in the async context of a socket, or of another request. */
  context: CallerContext | undefined = undefined;
  /** Chooses when a message that has ended is filtered and logged, which is otherwise at once. */
  schedule: ((work: () => void) => void) | undefined = undefined;
  private response: Message | undefined = undefined;
  /** The request's record, if it has to wait. The response's stays behind it. */
  private pending: Promise<void> | undefined = undefined;
  private unlogged: number = 2;
  private whenLogged: (() => void)[] | undefined = undefined;

  /** `bodyHeaders` say how to read the request's body, where its own headers do not. */
  constructor(
    readonly settings: HttpSettings,
    { method, url, headers }: RequestHead,
    bodyHeaders: HeaderSource = headers,
  ) {
    this.method = printable(String(method ?? ''));
    this.path = pathOf(String(url));
    this.filter = settings.filterFor === undefined ? settings.filter! : this.chooseFilter(headers);
    this.id = (settings.id === undefined ? undefined : this.chooseId(headers)) ?? nextId();
    this.request = new Message(this, 'request', this.readHead(bodyHeaders));
  }

  respond(head?: ResponseHead): Message {
    const { status, headers, maybeInflated } = head ?? {};
    this.response ??= new Message(this, 'response', this.readHead(headers, status, maybeInflated), status);
    return this.response;
  }

  fail(error: unknown): void {
    this.stopRequest();
    this.respond().abort(error ?? {});
  }

  logged(): Promise<void> {
    return new Promise((resolve) =>
      this.unlogged === 0 ? resolve() : (this.whenLogged ??= []).push(resolve),
    );
  }

  /** From now on, `log` runs in the present async context. */
  keepContext(): this {
    this.context = keepCallerContext();
    return this;
  }

  /** Aborts the request, unless it is being waited for and so ends by itself. */
  stopRequest(): void {
    if (this.pending === undefined) this.request.abort();
  }

  /** Forgets a response that was begun and then not sent. */
  withdrawResponse(): void {
    if (this.response?.ended === false) this.response = undefined;
  }

  /** Keeps the response's record back until the work, which never rejects, is done. */
  waitFor(work: Promise<void>): void {
    // The work may itself emit a record that has to wait.
    const waiting: Promise<void> = work.then(() => (this.pending === waiting ? undefined : this.pending));
    this.pending = waiting;
  }

  emit(record: HttpRecord | Promise<HttpRecord>, isResponse: boolean): void {
    const earlier = isResponse ? this.pending : undefined;
    if (earlier === undefined && !(record instanceof Promise)) return this.log(record);
    const logged = Promise.all([record, earlier]).then(([ready]) => this.log(ready));
    if (!isResponse) this.pending = logged;
  }

  private log(record: HttpRecord): void {
    if (this.context === undefined) this.callLog(record);
    else this.context.runInAsyncScope(() => this.callLog(record));
  }

  private callLog(record: HttpRecord): void {
    const { log } = this.settings;
    try {
      const result = log(record) as PromiseLike<unknown> | undefined;
      if (typeof result?.then === 'function') {
        const settled = Promise.resolve(result).catch((error) => this.report(error));
        return void settled.then(() => this.countLogged());
      }
    } catch (error) {
      this.report(error);
    }
    this.countLogged();
  }

  private countLogged(): void {
    if (--this.unlogged === 0) this.whenLogged?.forEach((resolve) => resolve());
  }

  private report(error: unknown): void {
    const { onError } = this.settings;
    guarded(() => onError?.(error));
  }

  /** Headers that cannot be read count as none, under which no body is shown. */
  private readHead(headers: HeaderSource, status?: number, maybeInflated?: boolean): Head {
    try {
      return readHead(headers, status, maybeInflated);
    } catch (error) {
      this.report(error);
      return { lacksStart: true };
    }
  }

  private chooseFilter(headers: HeaderSource): Exchange['filter'] {
    const { filter, filterFor, onError } = this.settings;
    let chosen: Exchange['filter'] = 'failed';
    guarded(() => {
      const choice = filterFor!(this.summary(headers)) ?? undefined;
      // An async function is a mistake that is reported below; its rejection must not end the process.
      guarded(() => choice);
      if (choice !== undefined && choice !== false) checkFilter(choice);
      chosen = (choice ?? filter) || 'skipped';
    }, onError);
    return chosen;
  }

  private chooseId(headers: HeaderSource): string | undefined {
    const { id, onError } = this.settings;
    let given: unknown;
    guarded(() => (given = id!(this.summary(headers))), onError);
    return typeof given === 'string' && given !== '' ? printable(given) : undefined;
  }

  private summary(headers: HeaderSource): RequestSummary {
    return { method: this.method, path: this.path, header: (name) => headerOf(headers, name.toLowerCase()) };
  }
}

export class Message implements MessageLog {
  ended: boolean = false;
  /** Called just before the record is made. */
  beforeEnd: (() => void) | undefined = undefined;
  /** The bytes so far, or what an adapter knows to be the whole. */
  size: number = 0;
  /** Attachments that a client keeps apart from the body. */
  parts: PartRecord[] | undefined = undefined;
  private readonly type: MediaType;
  private content: Content | Compressed | undefined = undefined;
  private skipped: { size: number | undefined } | undefined = undefined;
  /** The first half of a character that a string has ended in. */
  private half: string = '';

  constructor(
    private readonly exchange: Exchange,
    private readonly direction: HttpRecord['direction'],
    private readonly head: Head,
    public status: number | undefined = undefined,
  ) {
    this.type = parseMediaType(head.contentType);
  }

  /** Whether its type is one of those in which the logger looks for XML. */
  get mayHoldXml(): boolean {
    return isRead(this.type, this.exchange.settings);
  }

  /** Whether a filter would get its body. */
  get isWanted(): boolean {
    return this.mayHoldXml && typeof this.exchange.filter !== 'string';
  }

  /** Whether more bytes would only be counted. */
  get done(): boolean {
    return this.ended || this.content?.done === true;
  }

  write(chunk: unknown): void {
    if (this.ended || this.skipped !== undefined || chunk === undefined || chunk === null) return;
    if (typeof chunk === 'string') return this.takeText(chunk);
    const bytes = bytesOf(chunk);
    if (bytes === undefined) this.skip();
    else this.take(bytes, false);
  }

  skip(size?: number): void {
    if (this.ended) return;
    this.skipped = { size: Number.isSafeInteger(size) ? size : undefined };
    this.content = undefined;
  }

  end(chunk?: unknown): void {
    this.write(chunk);
    this.finish(true);
  }

  abort(error?: unknown): void {
    this.finish(false, error);
  }

  /** `end` or `abort`. */
  finish(complete: boolean, error?: unknown): void {
    if (this.ended) return;
    if (this.half !== '') this.take(stringToUtf8(this.half), true);
    this.ended = true;
    this.beforeEnd?.();
    const { exchange, direction, status, type, parts } = this;
    const size = (this.skipped ?? this).size;
    const record = { id: exchange.id, direction, method: exchange.method, path: exchange.path } as HttpRecord;
    if (status !== undefined) record.status = status;
    record.duration = Math.round((performance.now() - exchange.started) * 1000) / 1000;
    record.complete = complete;
    if (error !== undefined) record.error = errorCode(error);
    if (type.essence !== undefined) record.contentType = type.essence;
    if (size !== undefined) record.size = size;
    if (parts !== undefined) record.parts = parts;
    if (exchange.schedule === undefined) this.emit(record);
    else exchange.schedule(() => this.emit(record));
  }

  private emit(record: HttpRecord): void {
    const fields = this.closeContent();
    this.exchange.emit(
      fields instanceof Promise
        ? fields.catch(() => FAILED).then((late) => Object.assign(record, late))
        : Object.assign(record, fields),
      this.direction === 'response',
    );
  }

  private takeText(chunk: string): void {
    const text = this.half + chunk;
    const cut = isHighSurrogate(text.charCodeAt(text.length - 1)) ? text.length - 1 : text.length;
    this.half = text.slice(cut);
    this.take(stringToUtf8(text.slice(0, cut)), true);
  }

  private take(bytes: Uint8Array, decoded: boolean): void {
    if (bytes.length === 0) return;
    this.size += bytes.length;
    try {
      const content = (this.content ??= this.openContent(bytes, decoded));
      if (!content.done) content.payload(bytes);
    } catch {
      this.content = unread('failed');
    }
  }

  private openContent(start: Uint8Array, decoded: boolean): Content | Compressed {
    const { filter, settings } = this.exchange;
    if (!this.mayHoldXml) return unread('not-xml');
    if (typeof filter === 'string') return unread(filter);
    const { contentEncoding, lacksStart, maybeInflated } = this.head;
    // Without its start, nothing says which elements the rest lies in.
    if (lacksStart) return unread('skipped');
    const content = openContent(decoded ? inUtf8(this.type) : this.type, filter, settings);
    const codings = codingsOf(contentEncoding);
    if (codings.length === 0 || content.done) return content;
    if ((maybeInflated || decoded) && isInflated(codings, start, this.type.kind !== 'xml')) return content;
    return openCompressed(codings, content, settings);
  }

  private closeContent(): BodyFields | Promise<BodyFields> {
    const { content } = this;
    this.content = undefined;
    if (this.skipped !== undefined && !this.mayHoldXml) return { bodyStatus: 'not-xml' };
    if (this.skipped !== undefined)
      return this.exchange.filter === 'failed' ? FAILED : { bodyStatus: 'skipped' };
    try {
      return content?.close(false) ?? { bodyStatus: 'empty' };
    } catch {
      return FAILED;
    }
  }
}

/** The bytes that are sent for a value, if it is text or binary data. */
export function bytesOf(value: unknown): Uint8Array | undefined {
  if (isBytes(value)) return value;
  if (typeof value === 'string') return stringToUtf8(value);
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return asBytes(value);
}

function nextId(): string {
  idPrefix ??= Array.from(crypto.getRandomValues(new Uint32Array(2)), (word) => word.toString(36)).join('');
  return `${idPrefix}-${(++idCount).toString(36)}`;
}
