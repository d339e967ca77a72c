import { ByteBuffer } from '../async/byte-buffer.js';
import { view } from '../xml/bytes.js';
import { type BodyFields, type Content, startsLikeXml, unread } from './content.js';
import type { HttpSettings, Inflate } from './settings.js';

const FORMATS = new Map<string, Parameters<Inflate>[0]>([
  ['gzip', 'gzip'],
  ['x-gzip', 'gzip'],
  ['deflate', 'deflate'],
  ['x-deflate', 'deflate'],
  ['br', 'brotli'],
  ['zstd', 'zstd'],
]);
/** What senders write for a body that is not compressed. */
const NO_CODING = /^(?:identity|none|binary|utf-?8)$/;
/** The formats that always start with the same byte. */
const FIRST_BYTES: Record<string, number | undefined> = { gzip: 0x1f, zstd: 0x28 };
/** Deflate with the largest window. With a smaller one, plain text such as "HK" would pass for a header. */
const USUAL_ZLIB_METHOD = 0x78;
const UNKNOWN = '[UNKNOWN CONTENT ENCODING]';
/** A DecompressionStream inflates a whole chunk at once, and this many bytes make about 4 MB at most. */
const SLICE_LENGTH = 4096;

/** The codings that a Content-Encoding header lists. */
export function codingsOf(header: string | undefined): string[] {
  if (header === undefined) return [];
  return (
    header
      .toLowerCase()
      .match(/[^\s,]+/g)
      ?.filter((coding) => !NO_CODING.test(coding)) ?? []
  );
}

/**
 * Whether a client has undone these codings, by the body's first bytes. Clients differ in the codings that they
 * know and in how they read the header, and none says what it did.
 */
export function isInflated(codings: string[], start: Uint8Array, isMultipart: boolean): boolean {
  if (!codings.every((coding) => FORMATS.has(coding))) return false;
  const format = FORMATS.get(codings.at(-1)!)!;
  const [first] = start;
  if (format === 'deflate' && first === USUAL_ZLIB_METHOD && (start.length === 1 || hasZlibHeader(start)))
    return false;
  const mark = FIRST_BYTES[format];
  // A multipart body may start with any text.
  return mark === undefined ? isMultipart || startsLikeXml(first) : first !== mark;
}

/** The content that is to be read under these codings, of which there is at least one. */
export function openCompressed(
  codings: string[],
  inner: Content,
  settings: HttpSettings,
): Compressed | Content {
  const format = codings.length === 1 ? FORMATS.get(codings[0]) : undefined;
  return format === undefined ? unread('undecodable', UNKNOWN) : new Compressed(format, inner, settings);
}

/** Keeps a bounded copy and inflates it at the end, so that no open message holds an inflater. */
export class Compressed {
  /** Whether the copy lacks some of the body. */
  done: boolean = false;
  private readonly copy: ByteBuffer;

  constructor(
    private readonly format: Parameters<Inflate>[0],
    private readonly inner: Content,
    private readonly settings: HttpSettings,
  ) {
    this.copy = new ByteBuffer(settings.maxInflatedLength);
  }

  payload(bytes: Uint8Array): void {
    const room = this.settings.maxInflatedLength - this.copy.length;
    this.done ||= bytes.length > room;
    this.copy.add(view(bytes, 0, Math.min(bytes.length, room)));
  }

  async close(): Promise<BodyFields> {
    const { inner, settings } = this;
    const bytes = this.copy.take();
    const format = this.format === 'deflate' && !hasZlibHeader(bytes) ? 'deflate-raw' : this.format;
    const chunks = settings.inflate(format, bytes);
    if (chunks === undefined) return { bodyStatus: 'undecodable', body: UNKNOWN };
    let room = settings.maxInflatedLength;
    try {
      // This goes on after the log is full, to reach the checksum.
      for await (const chunk of chunks) {
        inner.payload(view(chunk, 0, Math.min(chunk.length, room)));
        if ((room -= chunk.length) < 0) break;
      }
    } catch {
      // A damaged stream can copy a secret to any place, so none of its text is trusted.
      if (!this.done) {
        inner.close(true);
        return { bodyStatus: 'undecodable', body: '[CORRUPT CONTENT ENCODING]' };
      }
    }
    return inner.close(this.done || room < 0);
  }
}

/** RFC 1950. Some senders leave it out. */
function hasZlibHeader([method, flags]: Uint8Array): boolean {
  return (method & 0x0f) === 8 && ((method << 8) | flags) % 31 === 0;
}

/** By the platform's DecompressionStream, which only new runtimes have for brotli and zstd. */
export const inflateOnWeb: Inflate = (format, bytes) => {
  try {
    return pump(new DecompressionStream(format as CompressionFormat), bytes);
  } catch {
    return undefined;
  }
};

async function* pump(
  { readable, writable }: DecompressionStream,
  bytes: Uint8Array,
): AsyncGenerator<Uint8Array> {
  const writer = writable.getWriter();
  const reader = readable.getReader();
  const write = async (): Promise<void> => {
    for (let at = 0; at < bytes.length; at += SLICE_LENGTH)
      await writer.write(new Uint8Array(bytes.subarray(at, at + SLICE_LENGTH)));
    await writer.close();
  };
  // A failure shows on the readable side too.
  write().catch(() => {});
  try {
    for (let next; !(next = await reader.read()).done;) yield next.value;
  } finally {
    reader.cancel().catch(() => {});
  }
}
