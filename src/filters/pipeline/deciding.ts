import type { Automaton } from '../../paths/automaton.js';
import { Decider, strictBounds } from '../../paths/decider.js';
import { Matcher } from '../../paths/matcher.js';
import type { Engine, Token } from '../../reader/engine.js';
import type { Step, StepPlace } from './pass.js';

/** A matcher for a step of a pass. */
export function matcherAt<T>(automaton: Automaton<T>, { engine }: StepPlace): Matcher<T> {
  return new Matcher(automaton, automaton.tests ? strictBounds(engine) : undefined);
}

/** Starts a step that uses this matcher. If a path tests content, the step gets an element once the test is decided. */
export function deciding<T>(matcher: Matcher<T>, place: StepPlace, start: (place: StepPlace) => Step): Step {
  const { tests, seeksAttributes } = matcher.automaton;
  return tests || seeksAttributes ? new DecidingStep(matcher, place, start) : start(place);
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
    this.decider = new Decider(matcher, place.engine, place.first && place.unfiltered, (token, late) => {
      place.direct = given.direct && !late;
      step.take(token);
    });
  }

  take(token: Token): void {
    this.decider.take(token);
  }

  reach(engine: Engine): number {
    const reach = this.decider.reach();
    return reach === 0 ? 0 : Math.min(reach, this.step.reach(engine));
  }

  flush(): void {
    this.step.flush();
  }
}
