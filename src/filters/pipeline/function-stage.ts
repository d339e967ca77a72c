import { type Mover, moverOf } from '../../reader/wall.js';
import type { XMLStreamReader } from '../../reader/api/xml-stream-reader.js';
import { markupOf } from '../../writer/wall.js';
import type { XMLStreamWriter } from '../../writer/xml-stream-writer.js';
import { XMLStreamError } from '../../xml/errors.js';
import type { Filter, Run } from '../filter.js';
import { flushCall, readerState } from './job.js';
import { PARTS } from './parts.js';

/** A user's function at work. `filter` gives it, since it may be replaced between two calls. */
export class FunctionStage implements Run {
  private readonly source: Mover;
  /** What says whether there are events. The first time that is `origin`, so as not to start the built-ins before it. */
  private probe: Mover;

  constructor(
    private readonly filter: () => Filter,
    private readonly reader: XMLStreamReader,
    private readonly writer: XMLStreamWriter,
    private readonly oneLine: boolean | undefined,
    origin: Mover,
  ) {
    this.source = moverOf(reader);
    this.probe = origin;
  }

  step(): boolean {
    const { source } = this;
    const { cursor } = source;
    if (!this.probe.hasNext()) return this.probe.isFinished();
    this.probe = source;
    const state = readerState(cursor);
    const { running } = state;
    state.running = this;
    try {
      markupOf(this.writer).withOneLine(this.oneLine, () => this.call());
    } finally {
      state.running = running;
    }
    const done = source.isFinished() || source.hasNext();
    // A filter that catches the reader's error must not make broken input look whole.
    if (cursor.failure !== undefined) throw cursor.failure.error;
    return done;
  }

  /** The function itself holds nothing that could be asked for, but the built-ins that it calls may. */
  flush(): void {
    for (const call of readerState(this.source.cursor).calls) if (call.caller === this) flushCall(call);
  }

  private call(): void {
    const { reader, writer } = this;
    const { cursor } = this.source;
    const { progress } = cursor;
    const filter = this.filter();
    try {
      const result: unknown =
        typeof filter === 'function' ? filter(reader, writer) : filter.filter(reader, writer);
      if (result !== undefined) checkResult(result, cursor.progress !== progress);
    } finally {
      // Asking for the markup has the writer write the events that it has noted.
      markupOf(writer);
    }
  }
}

/** What a function returns shows the mistakes that would otherwise just give no output. */
function checkResult(result: unknown, hasRead: boolean): void {
  const { next, filter, [PARTS]: parts } = Object(result) as Record<PropertyKey, unknown>;
  let reason: string | undefined;
  if (result instanceof Promise) {
    result.catch(() => {});
    reason = 'A filter cannot be async: it is called again when there are more events';
  } else if (parts !== undefined)
    reason =
      'The function makes a filter, and has to be called first: compact(), not compact. Or wrap it in defineFilter()';
  else if (hasRead) return;
  else if (typeof next === 'function')
    reason =
      'A filter cannot be a generator. Use a plain function, and defineFilter() for state that has to last between its calls';
  else if (typeof result === 'function' || (typeof filter === 'function' && !Array.isArray(result)))
    reason = 'The function makes a filter. Wrap it in defineFilter(), which calls it once for each input';
  if (reason !== undefined) throw new XMLStreamError('invalid-argument', reason);
}
