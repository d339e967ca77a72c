import { type Cursor, openCursor } from '../reader/wall.js';
import { type Settings, withSettings } from '../reader/settings/options.js';
import { charsetOf, Source, type XMLSource } from './source.js';

/**
 * Gives what `take` makes of a reader, and feeds that reader whenever `take` has nothing. It is no generator,
 * because one that is ended before its first item, or while it waits, could not release the source.
 */
export class Pump<T> implements AsyncIterableIterator<T> {
  private readonly reader: Cursor;
  private readonly source: Source;
  private readonly take: () => T | undefined;
  private done: boolean = false;
  /** The call that is waiting for input, which later calls queue behind. */
  private busy: Promise<unknown> | undefined = undefined;

  constructor(
    source: XMLSource,
    settings: Settings,
    signal: AbortSignal | undefined,
    start: (reader: Cursor) => () => T | undefined,
  ) {
    const encoding = settings.encoding ?? charsetOf(source);
    this.reader = openCursor(
      encoding === settings.encoding ? settings : withSettings(settings, { encoding }),
    );
    this.take = start(this.reader);
    this.source = new Source(source, signal);
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return this;
  }

  next(): Promise<IteratorResult<T>> {
    if (this.busy !== undefined) {
      const again = (): Promise<IteratorResult<T>> => this.next();
      return this.busy.then(again, again);
    }
    if (this.done) return Promise.resolve({ done: true, value: undefined });
    try {
      const value = this.takeNow();
      if (value !== undefined) return Promise.resolve({ done: false, value });
    } catch (error) {
      return this.return().then(() => Promise.reject(error));
    }
    return (this.busy = this.feed().finally(() => (this.busy = undefined)));
  }

  async return(): Promise<IteratorResult<T>> {
    this.done = true;
    this.reader.close();
    await this.source.release();
    return { done: true, value: undefined };
  }

  private takeNow(): T | undefined {
    this.source.signal?.throwIfAborted();
    return this.take();
  }

  private async feed(): Promise<IteratorResult<T>> {
    const { reader, source } = this;
    try {
      while (!reader.isFinished()) {
        const chunk = await source.read();
        if (this.done) break;
        if (chunk === undefined) reader.endOfInput();
        else reader.feedInput(chunk);
        const value = this.takeNow();
        if (value !== undefined) return { done: false, value };
      }
    } catch (error) {
      // After return(), the error is only the source's answer to being released.
      if (!this.done) return this.return().then(() => Promise.reject(error));
    }
    return this.return();
  }
}
