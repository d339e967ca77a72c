import { type Token, UNBOUNDED } from '../reader/wall.js';
import { EventType } from '../xml/event-type.js';
import { filterOf } from './compose.js';
import type { XMLStreamFilter } from './filter.js';
import { type Receiver, type Step, typeBits } from './pipeline/pass.js';

/** Removes every comment, the markers of filters before it included. */
export function stripComments(): XMLStreamFilter {
  return stripping('comments', typeBits(EventType.COMMENT), (token) => token.type === EventType.COMMENT);
}

/** Removes the XML declaration and the blanks after it. One for XML 1.1 stays, since the document needs it. */
export function stripDeclaration(): XMLStreamFilter {
  return stripping('declaration', 0, ({ type, document }, afterDropped) => {
    if (type === EventType.SPACE) return afterDropped;
    return type === EventType.START_DOCUMENT && document.version !== undefined && document.version !== '1.1';
  });
}

type Drops = (token: Token, afterDropped: boolean) => boolean;

function stripping(from: string, types: number, drops: Drops): XMLStreamFilter {
  const start = (next: Receiver): Step => new StripStep(drops, next);
  return filterOf({ kind: 'step', from, plan: { interest: { types }, stateless: true, start } });
}

class StripStep implements Step {
  private dropped: boolean = false;

  constructor(
    private readonly drops: Drops,
    private readonly next: Receiver,
  ) {}

  take(token: Token): void {
    this.dropped = this.drops(token, this.dropped);
    if (!this.dropped) this.next.take(token);
  }

  reach(): number {
    return UNBOUNDED;
  }

  flush(): void {}
}
