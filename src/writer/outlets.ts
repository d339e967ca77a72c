// Where a writer's chunks go: a function, a Node stream or a web stream.
import { XMLStreamError } from '../xml/errors.js';
import { invalidOption } from '../xml/options.js';

/** A function or a stream that takes the output in chunks, which it may keep. A function's promise is waited for. */
export type Sink = ((chunk: Uint8Array) => void) | NodeWritable | WritableStream<Uint8Array>;

/** What the writer needs of a Node `Writable` or an HTTP response. */
export interface NodeWritable {
  write(chunk: Uint8Array, callback: (error?: Error | null) => void): boolean;
  on(event: 'error' | 'close', listener: (error?: Error) => void): unknown;
  off(event: 'error' | 'close', listener: (error?: Error) => void): unknown;
}

export function outletFor(sink: Sink): Outlet {
  if (typeof sink === 'function') return new FunctionOutlet(sink);
  const stream = sink as Partial<NodeWritable & WritableStream> | null;
  if (typeof stream?.getWriter === 'function') return new WebOutlet(sink as WritableStream);
  if (typeof stream?.write === 'function' && typeof stream.on === 'function')
    return new NodeOutlet(sink as NodeWritable);
  throw invalidOption('sink', 'a function, a Node Writable or a WritableStream');
}

/** Counts the chunks that a sink has not finished with. */
export abstract class Outlet {
  protected pending: number = 0;
  protected released: boolean = false;
  protected failure: { error: unknown } | undefined = undefined;
  private full: boolean = false;
  private readonly waiting: (() => void)[] = [];

  /** Throws what the sink has failed with. */
  write(chunk: Uint8Array): void {
    if (this.failure !== undefined) throw this.failure.error;
    this.pending++;
    try {
      if (!this.send(chunk)) this.full = true;
    } catch (error) {
      // The chunk is lost, so nothing may follow it.
      this.fail(error);
      throw error;
    }
  }

  /** Waits until there is room or, once released, until all is written. */
  async ready(): Promise<void> {
    if (this.failure === undefined && this.pending > 0 && (this.full || this.released))
      await new Promise<void>((resolve) => this.waiting.push(resolve));
    if (this.failure !== undefined) throw this.failure.error;
  }

  /** No more will come. */
  release(): void {
    this.released = true;
    if (this.pending === 0) this.settle();
  }

  /** Returns whether the stream has room for more. It calls `written` or `fail` later. */
  protected abstract send(chunk: Uint8Array): boolean;

  protected follow(writing: Promise<unknown>): void {
    writing.then(
      () => this.written(),
      (error) => this.fail(error),
    );
  }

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

class NodeOutlet extends Outlet {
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

class WebOutlet extends Outlet {
  constructor(private readonly stream: WritableStream<Uint8Array>) {
    super();
  }

  /** The lock is not kept, so the caller can close or abort the stream at any time. Queued chunks stay queued. */
  protected send(chunk: Uint8Array): boolean {
    const writer = this.stream.getWriter();
    this.follow(writer.write(chunk));
    const room = writer.desiredSize ?? 0;
    writer.releaseLock();
    return room > 0;
  }
}

class FunctionOutlet extends Outlet {
  /** The last call, if the function gives promises. */
  private last: Promise<unknown> | undefined = undefined;

  constructor(private readonly sink: (chunk: Uint8Array) => unknown) {
    super();
  }

  protected send(chunk: Uint8Array): boolean {
    const { sink } = this;
    const result =
      this.pending > 1 && this.last !== undefined ? this.last.then(() => sink(chunk)) : sink(chunk);
    if (result instanceof Promise) this.follow((this.last = result));
    else this.written();
    return this.pending === 0;
  }
}
