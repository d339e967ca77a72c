// Any source of input as chunks that are taken on demand, and one way to let go of it.
import { slices } from '../reader/api/create-reader.js';
import { checkChunk } from '../reader/input/input.js';
import { READER_OPTION_KEYS, type ReaderOptions } from '../reader/settings/options.js';
import { asChunk } from '../xml/bytes.js';
import { XMLStreamError } from '../xml/errors.js';
import { checkKeys, invalidOption } from '../xml/options.js';

type Chunk = Uint8Array | string;

/** Input that may arrive over time. A Node stream is an `AsyncIterable`. A string is XML, not a path. */
export type XMLSource =
  | AsyncIterable<Chunk | ArrayBuffer>
  | Iterable<Chunk | ArrayBuffer>
  | ReadableStream<Uint8Array>
  | ReadableStream<ArrayBuffer>
  | ReadableStream<string>
  | Response
  | Blob
  | ArrayBuffer
  | Chunk;

/** How a source is read. */
export interface StreamOptions extends ReaderOptions {
  /** Releases the source, and ends the reading with the signal's reason. */
  signal?: AbortSignal;
}

interface Chunks {
  next(): Promise<{ done?: boolean; value?: unknown }> | { done?: boolean; value?: unknown };
  release(): unknown;
}

/** A longer chunk is fed in slices, since the reader copies what it is fed. */
const SLICE_LENGTH = 1 << 20;

/** Opens the source only when the first chunk is asked for, or when it is released. */
export class Source {
  private readonly open: () => Chunks;
  private chunks: Chunks | undefined = undefined;
  private rest: Iterator<Chunk> | undefined = undefined;
  private released: boolean = false;
  /** Ends the wait for a chunk. */
  private interrupt: ((reason: unknown) => void) | undefined = undefined;
  private readonly onAbort = (): void => void this.release();

  constructor(
    source: XMLSource,
    readonly signal: AbortSignal | undefined,
  ) {
    if (signal !== undefined && typeof signal?.throwIfAborted !== 'function')
      throw invalidOption('signal', 'an AbortSignal');
    this.open = opener(source);
    signal?.addEventListener('abort', this.onAbort);
  }

  /** Undefined at the end. */
  async read(): Promise<Chunk | undefined> {
    const slice = this.rest?.next();
    if (slice?.done === false) return slice.value;
    this.signal?.throwIfAborted();
    // A race with one lasting promise would keep every chunk alive.
    const { done, value } = await new Promise<Awaited<ReturnType<Chunks['next']>>>((resolve, reject) => {
      this.interrupt = reject;
      Promise.resolve((this.chunks ??= this.open()).next()).then(resolve, reject);
    });
    this.interrupt = undefined;
    if (done === true) {
      this.released = true;
      return undefined;
    }
    const chunk = checkChunk(value);
    if (chunk.length <= SLICE_LENGTH) return chunk;
    this.rest = slices(chunk, SLICE_LENGTH);
    return this.read();
  }

  async release(): Promise<void> {
    this.signal?.removeEventListener('abort', this.onAbort);
    if (this.released) return;
    this.released = true;
    // A failure to let go must not hide why the reading ended.
    const letGo = (async () => (this.chunks ?? this.open()).release())().catch(() => {});
    // A generator that is waiting for input returns only once that has come, which may be never.
    if (this.interrupt === undefined) await letGo;
    else this.interrupt(this.signal?.reason);
  }
}

/** Refuses what is neither a stream option nor one of `more`. */
export function checkStreamOptions<T extends object>(
  options: T,
  more: readonly (keyof T & string)[] = [],
): T {
  checkKeys(options, [...READER_OPTION_KEYS, 'signal', ...more], 'option');
  return options;
}

/** The charset that a `Response` or a `Blob` comes with. */
export function charsetOf(source: XMLSource): string | undefined {
  const type = isResponse(source)
    ? source.headers.get('content-type')
    : isBlob(source)
      ? source.type
      : undefined;
  // Quoted values are matched whole, so that nothing in one is taken for a parameter.
  for (const [, name, value] of type?.matchAll(/;\s*([^\s;=]+)=("[^"]*"|[^\s;]*)/g) ?? []) {
    if (name.toLowerCase() === 'charset') return value.replaceAll('"', '') || undefined;
  }
  return undefined;
}

function opener(source: XMLSource): () => Chunks {
  const whole = asChunk(source);
  if (whole !== undefined) return opener([whole]);
  if (isResponse(source)) return opener(source.body ?? []);
  if (isBlob(source)) return () => webChunks(source.stream());
  if (typeof source === 'object' && source !== null) {
    if ('getReader' in source) return () => webChunks(source);
    if (Symbol.asyncIterator in source) return () => iteratorChunks(source, source[Symbol.asyncIterator]());
    if (Symbol.iterator in source) return () => iteratorChunks(source, source[Symbol.iterator]());
  }
  throw new XMLStreamError(
    'invalid-argument',
    'The source must be a stream, an iterable of chunks, a Response, a Blob, a string, a Uint8Array or an ArrayBuffer',
  );
}

function webChunks(stream: ReadableStream<unknown>): Chunks {
  const reader = stream.getReader();
  return {
    async next() {
      const result = await reader.read();
      if (result.done) reader.releaseLock();
      return result;
    },
    release() {
      // The other branch of a teed stream would keep this waiting.
      reader.cancel().catch(() => {});
      reader.releaseLock();
    },
  };
}

function iteratorChunks(source: object, iterator: AsyncIterator<unknown> | Iterator<unknown>): Chunks {
  let waiting = true;
  return {
    async next() {
      waiting = true;
      const result = await iterator.next();
      waiting = false;
      return result;
    },
    release() {
      // A Node stream's iterator does nothing on return() before its first chunk, or while it waits for one.
      const stream = source as { destroy?(): void; on?(event: 'error', listener: () => void): void };
      if (waiting && stream.destroy !== undefined) {
        // Nothing may be listening yet, and a file that fails to open would then end the process.
        stream.on?.('error', () => {});
        stream.destroy();
      }
      return iterator.return?.();
    },
  };
}

function isResponse(source: unknown): source is Response {
  return typeof (source as Response | undefined)?.headers?.get === 'function' && 'body' in (source as object);
}

function isBlob(source: unknown): source is Blob {
  return (
    typeof (source as Blob | undefined)?.stream === 'function' && typeof (source as Blob).size === 'number'
  );
}
