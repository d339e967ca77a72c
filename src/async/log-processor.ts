import type { Filter } from '../filters/filter.js';
import {
  FED,
  type LogOptions,
  type LogResult,
  type LogRun,
  type LogSettings,
  resolveLogSettings,
  startLog,
} from '../filters/log-run.js';
import { asChunk, isBytes } from '../xml/bytes.js';
import { checkCount } from '../xml/options.js';
import { ByteBuffer } from './byte-buffer.js';
import type { StreamProcessor } from './processor.js';
import { smallChunks } from './small-chunks.js';

/** Options of `createLogProcessor`. */
export interface LogProcessorOptions extends LogOptions {
  /**
   * An input of up to this many bytes, or characters, is kept and filtered in one go at the end. A larger one
   * is filtered as it comes, with the same result. Default 64 KiB.
   */
  cacheSize?: number;
}

const DEFAULT_CACHE_SIZE = 65536;
/** Well under the longest string, whatever the option says. */
const LARGEST_CACHE = 1 << 28;

/** `filterForLog` for an input that comes in chunks. It gives the same result, and never throws either. */
export function createLogProcessor(
  filter: Filter,
  options?: LogProcessorOptions,
): StreamProcessor<LogResult> {
  if (options === undefined) return new LogProcessor(filter, resolveLogSettings(options), DEFAULT_CACHE_SIZE);
  const { cacheSize, ...rest } = options;
  return new LogProcessor(filter, resolveLogSettings(rest), resolveCacheSize(cacheSize));
}

export function resolveCacheSize(cacheSize: number = DEFAULT_CACHE_SIZE): number {
  return Math.min(checkCount(cacheSize, 'cacheSize'), LARGEST_CACHE);
}

export class LogProcessor implements StreamProcessor<LogResult> {
  private cache: ByteBuffer | string | undefined = undefined;
  private run: LogRun | undefined = undefined;
  private result: LogResult | undefined = undefined;

  constructor(
    private readonly filter: Filter,
    private readonly settings: LogSettings,
    private readonly cacheSize: number,
  ) {}

  get done(): boolean {
    return this.result !== undefined;
  }

  payload(given: Uint8Array | ArrayBuffer | string): void {
    const chunk = asChunk(given) ?? (given as Uint8Array);
    if (this.result !== undefined) return;
    if (this.run === undefined) {
      if (this.keep(chunk)) return;
      this.run = startLog(this.filter, this.settings, FED);
      if (this.cache !== undefined) feed(this.run, this.takeCache());
    }
    feed(this.run, chunk);
    // The reader and its buffers go now, though the stream may run on for long.
    if (this.run.done) this.close();
  }

  close(): LogResult {
    this.result ??= (this.run ?? startLog(this.filter, this.settings, this.takeCache())).close();
    this.run = undefined;
    return this.result;
  }

  /** A chunk of the wrong kind is left for the reader to refuse. */
  private keep(chunk: Uint8Array | string): boolean {
    const { cache, cacheSize } = this;
    if (typeof chunk === 'string') {
      if (typeof cache === 'object' || (cache?.length ?? 0) + chunk.length > cacheSize) return false;
      this.cache = (cache ?? '') + chunk;
    } else {
      if (typeof cache === 'string' || !isBytes(chunk) || (cache?.length ?? 0) + chunk.length > cacheSize)
        return false;
      (this.cache = cache ?? new ByteBuffer(cacheSize)).add(chunk);
    }
    return true;
  }

  private takeCache(): Uint8Array | string {
    const { cache = '' } = this;
    this.cache = undefined;
    return typeof cache === 'string' ? cache : cache.take();
  }
}

function feed(run: LogRun, chunk: Uint8Array | string): void {
  for (const small of smallChunks(chunk)) {
    if (run.done) return;
    run.feed(small);
  }
}
