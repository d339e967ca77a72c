import { Field, Flag, type Span } from '../reader/wall.js';
import { EventType } from '../xml/event-type.js';
import { filterOf } from './compose.js';
import type { XMLStreamFilter } from './filter.js';
import { Outbox } from './pipeline/outbox.js';
import type { Receiver, Step } from './pipeline/step.js';

/** Ends each document's line. It counts as a layout, since no other stage may break a line after `compact`. */
export function documentLines(): XMLStreamFilter {
  return filterOf({
    kind: 'step',
    from: 'documentLines',
    plans: [(next) => new LineStep(next)],
    oneLine: false,
  });
}

class LineStep implements Step {
  private readonly outbox: Outbox;

  constructor(next: Receiver) {
    this.outbox = new Outbox(next);
  }

  take(span: Span): void {
    const { outbox } = this;
    outbox.begin(span);
    for (let at = span.from; at < span.to; at += Field.Size)
      if ((span.records[at] & Flag.TypeMask) === EventType.END_DOCUMENT)
        outbox.insert(at, EventType.SPACE | Flag.Blank, '\n');
    outbox.end(span.to);
  }
}
