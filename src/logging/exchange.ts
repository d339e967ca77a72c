// A request and its response on their way to two records, whatever carries them.
import { guarded } from '../async/guarded.js';
import type { Filter } from '../filters/filter.js';
import { checkFilter } from '../filters/pipeline/parts.js';
import type { InContext } from './caller-context.js';
import { codingsOf, type Compressed, isInflated, openCompressed } from './compressed.js';
import { type BodyFields, type Content, openContent, unread } from './content.js';
import type { Head } from './head.js';
import { type MediaType, parseMediaType } from './media-type.js';
import type { HttpRecord, RequestSummary } from './record.js';
import type { HttpSettings } from './settings.js';

/** What is known of a message at its end. */
export interface Ending extends Pick<HttpRecord, 'complete' | 'status' | 'error' | 'size' | 'parts'> {
  /** It has a body that could not be seen, or not from its start. */
  missed?: boolean;
}

let idPrefix: string | undefined;
let idCount = 0;

export class Exchange {
  readonly id: string;
  readonly started: number = performance.now();
  /** The filter, or the status of bodies that have none. */
  readonly filter: Filter | 'skipped' | 'failed';
  /** Where `log` runs. A message may end in the async context of a socket, or of another request. */
  inContext: InContext = (work) => work();
  /** The request's record, if it has to wait. The response's stays behind it. */
  private pending: Promise<void> | undefined = undefined;

  constructor(
    readonly settings: HttpSettings,
    readonly request: RequestSummary,
  ) {
    const { filter, filterFor, id, onError } = settings;
    let chosen: Exchange['filter'] = filter ?? 'skipped';
    let given: unknown;
    if (filterFor !== undefined) {
      chosen = 'failed';
      guarded(() => {
        const choice = filterFor(request) ?? undefined;
        // An async function is a mistake that is reported below; its rejection must not end the process.
        guarded(() => choice);
        if (choice !== undefined && choice !== false) checkFilter(choice);
        chosen = (choice ?? filter) || 'skipped';
      }, onError);
    }
    if (id !== undefined) guarded(() => (given = id(request)), onError);
    this.filter = chosen;
    this.id = typeof given === 'string' && given !== '' ? printable(given) : nextId();
  }

  open(direction: HttpRecord['direction'], head: Head = {}): Message {
    return new Message(this, direction, head);
  }

  /** Logs that no response came. */
  fail(error: unknown): void {
    this.open('response').end({ complete: false, error: errorCode(error) });
  }

  /** Keeps the response's record back until the work, which never rejects, is done. */
  waitFor(work: Promise<void>): void {
    // The work may itself emit a record that has to wait.
    const waiting: Promise<void> = work.then(() => (this.pending === waiting ? undefined : this.pending));
    this.pending = waiting;
  }

  emit(record: HttpRecord | Promise<HttpRecord>, isResponse: boolean): void {
    const { log, onError } = this.settings;
    const earlier = isResponse ? this.pending : undefined;
    const write = (ready: HttpRecord): void => this.inContext(() => guarded(() => log(ready), onError));
    if (earlier === undefined && !(record instanceof Promise)) return write(record);
    const logged = Promise.all([record, earlier]).then(
      ([ready]) => write(ready),
      (error) => guarded(() => onError?.(error)),
    );
    if (!isResponse) this.pending = logged;
  }
}

/** One request or response. Its methods never throw. */
export class Message {
  ended: boolean = false;
  /** Called just before the record is made. */
  beforeEnd: (() => void) | undefined = undefined;
  size: number = 0;
  readonly type: MediaType;
  private content: Content | Compressed | undefined = undefined;

  constructor(
    private readonly exchange: Exchange,
    private readonly direction: HttpRecord['direction'],
    private readonly head: Head,
  ) {
    this.type = parseMediaType(head.contentType);
  }

  /** Whether more bytes would only be counted. */
  get done(): boolean {
    return this.ended || this.content?.done === true;
  }

  payload(bytes: Uint8Array): void {
    if (this.ended || bytes.length === 0) return;
    this.size += bytes.length;
    try {
      const content = (this.content ??= this.openContent(bytes[0]));
      if (!content.done) content.payload(bytes);
    } catch {
      this.content = unread('failed');
    }
  }

  /** Only the first call counts. */
  end({ complete, status, error, size, parts, missed = false }: Ending): void {
    if (this.ended) return;
    this.ended = true;
    this.beforeEnd?.();
    const { exchange, direction, content } = this;
    const { method, path } = exchange.request;
    const record = { id: exchange.id, direction, method, path } as HttpRecord;
    if (status !== undefined) record.status = status;
    record.duration = Math.round((performance.now() - exchange.started) * 1000) / 1000;
    record.complete = complete;
    if (error !== undefined) record.error = error;
    if (this.type.essence !== undefined) record.contentType = this.type.essence;
    if (size !== undefined || !missed) record.size = size ?? this.size;
    if (parts !== undefined) record.parts = parts;
    this.content = undefined;

    let fields: BodyFields | Promise<BodyFields>;
    try {
      if (missed) fields = { bodyStatus: this.type.kind === 'other' ? 'not-xml' : 'skipped' };
      else fields = content?.close(false) ?? { bodyStatus: 'empty' };
    } catch {
      fields = { bodyStatus: 'failed' };
    }
    exchange.emit(
      fields instanceof Promise
        ? fields.then((late) => Object.assign(record, late))
        : Object.assign(record, fields),
      direction === 'response',
    );
  }

  private openContent(first: number): Content | Compressed {
    const { filter, settings } = this.exchange;
    if (this.type.kind === 'other') return unread('not-xml');
    if (typeof filter === 'string') return unread(filter);
    const { contentEncoding, lacksStart, maybeInflated } = this.head;
    // Without its start, nothing says which elements the rest lies in.
    if (lacksStart) return unread('skipped');
    const content = openContent(this.type, filter, settings);
    const codings = codingsOf(contentEncoding);
    if (codings.length === 0 || content.done) return content;
    if (maybeInflated && isInflated(codings, first, this.type.kind === 'related')) return content;
    return openCompressed(codings, content, settings);
  }
}

/** The path of a request target or a URL. The rest may hold credentials, and so may `;jsessionid=`. */
export function pathOf(target: string): string {
  if (/^(?:\/[\w.~-]+)*\/?$/.test(target)) return target;
  const path = target.replace(/[?#].*/s, '').replace(/^(?:https?:\/\/|\/\/[^/@]*@)[^/]*\/?/i, '/');
  return path.startsWith('/') ? printable(path.replace(/;[^/]*/g, '')) : '';
}

/** The same for a client, where the URL is not normalised yet. */
export function pathOfUrl(url: string): string {
  try {
    const { protocol, pathname } = new URL(url, url.startsWith('/') ? 'http://localhost' : undefined);
    return /^https?:$/.test(protocol) ? pathOf(pathname) : '';
  } catch {
    return '';
  }
}

/** An error's message may quote the URL or a header. */
export function errorCode(error: unknown): string {
  const { code, cause, name } = Object(error) as {
    code?: unknown;
    cause?: { code?: unknown };
    name?: unknown;
  };
  for (const candidate of [cause?.code, code]) {
    if (typeof candidate === 'string' && /^[A-Z][A-Z\d_/]{2,79}$/.test(candidate)) return candidate;
  }
  return typeof name === 'string' && /^[A-Za-z]{0,32}Error$/.test(name) ? name : 'Error';
}

/** What a peer chose must not be able to forge a line of the log. */
export function printable(text: string): string {
  return text.replace(/[^!-~]/gu, (character) =>
    Array.from(new TextEncoder().encode(character), (byte) => `%${byte.toString(16).padStart(2, '0')}`).join(
      '',
    ),
  );
}

function nextId(): string {
  idPrefix ??= Array.from(crypto.getRandomValues(new Uint32Array(2)), (word) => word.toString(36)).join('');
  return `${idPrefix}-${(++idCount).toString(36)}`;
}
