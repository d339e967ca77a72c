import { type Cursor, openCursor, resolveSettings, withSettings } from '../reader/wall.js';
import type { Validator } from '../reader/api/xml-stream-reader.js';
import { copyBytes, NO_BYTES } from '../xml/bytes.js';
import { DEFAULT_LIMITS, withoutSizeLimits } from '../xml/limits.js';
import { sizes } from '../xml/sizes.js';
import type { WriterSettings } from './options.js';

/**
 * Stands between a writer's markup and its sink. It reads the output with a validator, and so sees what any reader
 * will, whichever calls wrote it. Bytes go on only once they have been read.
 */
export class OutputValidation {
  private readonly reader: Cursor;
  /** What has been read and has not gone on: without a sink, all the output. */
  private bytes: Uint8Array = NO_BYTES;
  private length: number = 0;

  constructor(
    validator: Validator,
    { mode }: WriterSettings,
    private readonly sink: ((bytes: Uint8Array) => void) | undefined,
  ) {
    // The markup is in UTF-8, whatever its declaration says.
    const settings = resolveSettings({ validator, mode, encoding: 'utf-8', textPieceSize: sizes.flush });
    this.reader = openCursor(withSettings(settings, { limits: withoutSizeLimits(DEFAULT_LIMITS) }));
  }

  take(bytes: Uint8Array): void {
    this.reader.feedInput(bytes);
    this.read();
    if (this.length + bytes.length > this.bytes.length) {
      const grown = new Uint8Array(2 * (this.length + bytes.length));
      copyBytes(this.bytes, 0, this.length, grown, 0);
      this.bytes = grown;
    }
    copyBytes(bytes, 0, bytes.length, this.bytes, this.length);
    if ((this.length += bytes.length) >= sizes.flush) this.flush();
  }

  flush(): void {
    const { length, sink } = this;
    if (sink === undefined || length === 0 || this.reader.failure !== undefined) return;
    this.length = 0;
    sink(this.bytes.subarray(0, length));
  }

  end(): void {
    this.reader.endOfInput();
    this.read();
  }

  /** The output so far, unless it has a sink. */
  kept(): Uint8Array | undefined {
    this.read();
    return this.sink === undefined ? this.bytes.slice(0, this.length) : undefined;
  }

  /** A problem that was thrown is thrown again. */
  private read(): void {
    const { reader } = this;
    while (reader.hasNext()) reader.next();
  }
}
