import { madeVerbatim, UNBOUNDED } from '../reader/wall.js';
import { EventType } from '../xml/event-type.js';
import { filterOf } from './compose.js';
import type { XMLStreamFilter } from './filter.js';
import type { StepPlan } from './pipeline/pass.js';

const PLAN: StepPlan = {
  interest: {},
  start: (next) => ({
    take(token) {
      if (token.type === EventType.END_DOCUMENT) next.take(madeVerbatim(EventType.SPACE, '\n'));
      next.take(token);
    },
    reach: () => UNBOUNDED,
    // It holds nothing.
    flush() {},
  }),
};

/** Ends each document's line. It counts as a layout, since no other stage may break a line after `compact`. */
export function documentLines(): XMLStreamFilter {
  return filterOf({ kind: 'step', from: 'documentLines', plan: PLAN, oneLine: false });
}
