import { Automaton } from '../../paths/automaton.js';
import { Decider, matcherOn } from '../../paths/decider.js';
import { Matcher } from '../../paths/matcher.js';
import { addFlags, afterToken, type Cursor, Flag, isEvent, type Span } from '../../reader/wall.js';
import { EventType } from '../../xml/event-type.js';
import type { Receiver, Step, StepPlan } from '../pipeline/step.js';

/** Marks the elements that `except` names as `Spared`, so that the layout after it takes them for mixed content. */
export function prosePlan(automaton: Automaton<unknown>): StepPlan {
  return (next, { cursor }) => new ProseStep(matcherOn(automaton, cursor), cursor, next);
}

class ProseStep implements Step {
  private readonly decider: Decider<unknown>;

  constructor(
    private readonly matcher: Matcher<unknown>,
    cursor: Cursor,
    private readonly next: Receiver,
  ) {
    this.decider = new Decider(matcher, cursor, (span) => this.mark(span));
    if (cursor.depth > 0) matcher.startInside(cursor, () => undefined);
  }

  take(span: Span): void {
    this.decider.take(span);
  }

  private mark(span: Span): number {
    const { matcher } = this;
    let at = span.from;
    for (; (at = matcher.pass(span, at, span.to, 0, 0)) < span.to; at = afterToken(span.records, at)) {
      const token = span.tokenAt(at);
      if (token.type === EventType.END_ELEMENT) matcher.leave();
      else if (token.type === EventType.START_ELEMENT) {
        if (!this.decider.isDecided(token)) break;
        if (matcher.enter(token).length > 0) addFlags(token, Flag.Spared);
      } else if (isEvent(span.records[at])) matcher.content(token);
    }
    this.next.take(span.slice(span.from, at));
    return at;
  }
}
