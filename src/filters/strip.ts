import { Field, Flag, Mark, type Span } from '../reader/wall.js';
import { EventType } from '../xml/event-type.js';
import { filterOf } from './compose.js';
import type { XMLStreamFilter } from './filter.js';
import type { Receiver, Step } from './pipeline/step.js';

/** Removes every comment, the markers of filters before it included. */
export function stripComments(): XMLStreamFilter {
  return filterOf({ kind: 'step', from: 'comments', plans: [(next) => new CommentStep(next)] });
}

/** Removes the XML declaration and the blanks after it. One for XML 1.1 stays, since the document needs it. */
export function stripDeclaration(): XMLStreamFilter {
  return filterOf({ kind: 'step', from: 'declaration', plans: [(next) => new DeclarationStep(next)] });
}

class CommentStep implements Step {
  constructor(private readonly next: Receiver) {}

  take(span: Span): void {
    const { records, to } = span;
    for (let at = span.from; (at = span.skipPlain(at, to, 0)) < to; at += Field.Size)
      if ((records[at] & Flag.TypeMask) === EventType.COMMENT) span.drop(at, at + Field.Size);
    this.next.take(span);
  }
}

class DeclarationStep implements Step {
  /** Whether it has dropped the last event. */
  private dropping: boolean = false;

  constructor(private readonly next: Receiver) {}

  take(span: Span): void {
    const { records, to, document } = span;
    for (let at = span.from; at < to; at += Field.Size) {
      const type = records[at] & Flag.TypeMask;
      if (type === Mark.Dropped) continue;
      if (type !== EventType.SPACE)
        this.dropping =
          type === EventType.START_DOCUMENT && document.version !== undefined && !document.xml11;
      if (this.dropping) span.drop(at, at + Field.Size);
    }
    this.next.take(span);
  }
}
