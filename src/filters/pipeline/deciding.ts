import type { Automaton } from '../../paths/automaton.js';
import { Decider, matcherOn } from '../../paths/decider.js';
import type { Matcher } from '../../paths/matcher.js';
import type { Cursor, Token } from '../../reader/wall.js';
import type { Step, StepPlace } from './pass.js';

/** A matcher for a step of a pass. */
export function matcherAt<T>(automaton: Automaton<T>, { cursor, first, unfiltered }: StepPlace): Matcher<T> {
  return matcherOn(automaton, cursor, first && unfiltered);
}

/** Starts a step that uses this matcher. If a path tests content, the step gets an element once the test is decided. */
export function deciding<T>(matcher: Matcher<T>, place: StepPlace, start: (place: StepPlace) => Step): Step {
  return matcher.automaton.waits ? new DecidingStep(matcher, place, start) : start(place);
}

class DecidingStep<T> implements Step {
  readonly gate: Step['gate'];
  readonly strides: Step['strides'];
  private readonly step: Step;
  private readonly decider: Decider<T>;

  constructor(matcher: Matcher<T>, given: StepPlace, start: (place: StepPlace) => Step) {
    const place = { ...given };
    const step = (this.step = start(place));
    this.gate = step.gate;
    this.strides = step.strides;
    this.decider = new Decider(matcher, place.cursor, (token, late) => {
      place.direct = given.direct && !late;
      step.take(token);
    });
  }

  take(token: Token): void {
    this.decider.take(token);
  }

  reach(cursor: Cursor): number {
    return this.decider.holds ? 0 : this.step.reach(cursor);
  }

  floor(cursor: Cursor): number {
    return this.step.floor?.(cursor) ?? 0;
  }

  flush(): void {
    this.step.flush();
  }
}
