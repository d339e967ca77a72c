// Where a writer's chunks go: a function, a Node stream or a web stream.
import { XMLStreamError } from '../xml/errors.js';
import { invalidOption } from '../xml/options.js';
import type { Sink } from './options.js';

/** What the writer needs of a Node `Writable` or an HTTP response. */
export interface NodeWritable {
  write(chunk: Uint8Array, callback: (error?: Error | null) => void): boolean;
  on(event: 'error' | 'close', listener: (error?: Error) => void): unknown;
  off(event: 'error' | 'close', listener: (error?: Error) => void): unknown;
}

export interface Outlet {
  /** Throws what the stream has failed with. */
  write(chunk: Uint8Array): void;
  /** Waits until there is room or, once released, until all is written. */
  ready(): Promise<void> | undefined;
  /** No more will come. */
  release(): void;
}

export function outletFor(sink: Sink): Outlet {
  if (typeof sink === 'function') return { write: sink, ready: () => undefined, release() {} };
  const stream = sink as Partial<NodeWritable & WritableStream> | null;
  if (typeof stream?.getWriter === 'function') return new WebOutlet(stream.getWriter());
  if (typeof stream?.write === 'function' && typeof stream.on === 'function')
    return new NodeOutlet(sink as NodeWritable);
  throw invalidOption('sink', 'a function, a Node Writable or a WritableStream');
}

/** Counts the chunks that a stream has not finished with. */
abstract class StreamOutlet implements Outlet {
  protected pending: number = 0;
  protected released: boolean = false;
  protected failure: { error: unknown } | undefined = undefined;
  private full: boolean = false;
  private readonly waiting: (() => void)[] = [];

  write(chunk: Uint8Array): void {
    if (this.failure !== undefined) throw this.failure.error;
    this.pending++;
    if (!this.send(chunk)) this.full = true;
  }

  async ready(): Promise<void> {
    if (this.failure === undefined && this.pending > 0 && (this.full || this.released))
      await new Promise<void>((resolve) => this.waiting.push(resolve));
    if (this.failure !== undefined) throw this.failure.error;
  }

  release(): void {
    this.released = true;
    if (this.pending === 0) this.settle();
  }

  /** Returns whether the stream has room for more. It calls `written` or `fail` later. */
  protected abstract send(chunk: Uint8Array): boolean;

  protected written(): void {
    if (--this.pending === 0) this.settle();
  }

  protected fail(error: unknown): void {
    this.failure ??= { error };
    this.settle();
  }

  protected settle(): void {
    this.full = false;
    for (const resolve of this.waiting.splice(0)) resolve();
  }
}

class NodeOutlet extends StreamOutlet {
  private readonly onEnd = (error?: unknown): void => {
    // A socket's "close" comes with a boolean.
    const reported = typeof error === 'object' && error !== null;
    this.fail(
      reported ? error : new XMLStreamError('wrong-state', 'The stream was closed before all was written'),
    );
  };

  constructor(private readonly stream: NodeWritable) {
    super();
    stream.on('error', this.onEnd);
    stream.on('close', this.onEnd);
  }

  protected send(chunk: Uint8Array): boolean {
    // A stream that was destroyed tells the callback only that, and keeps the reason in `errored`.
    return this.stream.write(chunk, (error) =>
      error ? this.fail((this.stream as { errored?: unknown }).errored ?? error) : this.written(),
    );
  }

  protected override settle(): void {
    super.settle();
    // After a failure the listener stays: the "error" event comes after the callback.
    if (!this.released || this.failure !== undefined) return;
    this.stream.off('error', this.onEnd);
    this.stream.off('close', this.onEnd);
  }
}

class WebOutlet extends StreamOutlet {
  constructor(private readonly writer: WritableStreamDefaultWriter<Uint8Array>) {
    super();
  }

  override release(): void {
    super.release();
    // The chunks that are queued are still written.
    this.writer.releaseLock();
  }

  protected send(chunk: Uint8Array): boolean {
    this.writer.write(chunk).then(
      () => this.written(),
      (error) => this.fail(error),
    );
    return (this.writer.desiredSize ?? 0) > 0;
  }
}
