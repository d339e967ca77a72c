import { Backlog, type Cursor, type Token } from '../reader/wall.js';
import { EventType, levelsOf } from '../xml/event-type.js';
import type { Automaton } from './automaton.js';
import { Glance } from './glance.js';
import { Matcher } from './matcher.js';
import type { Step } from './steps.js';
import { type Bounds, type LimitCode, MAX_NESTED_TRIALS, type Trial } from './trial.js';
import { Truth } from './truth.js';

/** How many bytes of an element a path that `givesUp` waits for. */
const LONGEST_WAIT = 1 << 20;

/**
 * A matcher that makes the reader fail where a path cannot be decided and may not go on in doubt.
 * `first`: whether it gets all the reader's events as they are, so that it can look ahead in the reader.
 */
export function matcherOn<T>(automaton: Automaton<T>, cursor: Cursor, first: boolean): Matcher<T> {
  const { maxTextLength } = cursor.settings.limits;
  const matcher = new Matcher(automaton, automaton.tests ? strictBounds(cursor) : undefined);
  // A wait counts the bytes of <a/> twice.
  if (first && (automaton.tests || automaton.seeksAttributes))
    matcher.useGlance(new Glance(cursor.outline(), Math.min(maxTextLength, LONGEST_WAIT) / 2));
  return matcher;
}

function strictBounds(cursor: Cursor): Bounds {
  return {
    longest: cursor.settings.limits.maxTextLength,
    exceeded(code: LimitCode, { target, waits }: Step<unknown>): void {
      if (target.givesUp === true || (target.caution !== undefined && !waits)) return;
      const problem =
        code === 'text-limit' ? 'within limits.maxTextLength' : 'in elements that nest this deeply';
      throw cursor.fail(
        cursor.fault(code, `A test in the path ${target.path.source} cannot be decided ${problem}`),
      );
    },
  };
}

/**
 * Stands before the user of a matcher, and holds an element until the tests of its content are decided. So the
 * matcher's answers are final. What is held when the input breaks off is never passed on.
 */
export class Decider<T> {
  private readonly bounds: Bounds;
  private backlog: Backlog | undefined = undefined;
  /** The start tag that is held, and its trials. The backlog has the events after it. */
  private waiting: { readonly tag: Token; readonly wait: Wait } | undefined = undefined;
  /** The depths of the open elements that were waited for. Their content is read once for each. */
  private readonly waited: number[] = [];

  /** `late`: whether the event was held, so that the reader is past it. */
  constructor(
    private readonly matcher: Matcher<T>,
    cursor: Cursor,
    private readonly deliver: (token: Token, late: boolean) => void,
  ) {
    this.bounds = strictBounds(cursor);
  }

  get holds(): boolean {
    return this.waiting !== undefined;
  }

  take(token: Token): void {
    const { waiting } = this;
    if (waiting !== undefined) {
      (this.backlog ??= new Backlog()).push(token);
      if (waiting.wait.take(token)) this.catchUp(waiting.tag);
      return;
    }
    const wait = token.type === EventType.START_ELEMENT ? this.beginWait(token) : undefined;
    if (wait === undefined) this.deliver(token, false);
    else this.waiting = { tag: token.keep(), wait };
  }

  private beginWait(tag: Token): Wait | undefined {
    const { matcher, waited } = this;
    const trials = matcher.trialsFor(tag, this.bounds);
    if (trials.length === 0 || !trials.some(isOpen)) return undefined;
    while (waited.length > 0 && waited.at(-1)! >= matcher.depth) waited.pop();
    if (waited.push(matcher.depth) <= MAX_NESTED_TRIALS) return new Wait(trials, this.bounds.longest);
    for (const trial of trials.filter(isOpen)) trial.giveUp('depth-limit');
    return undefined;
  }

  /** Passes on what was held, up to the next element that has to wait for more. */
  private catchUp(tag: Token): void {
    const backlog = this.backlog!;
    this.waiting = undefined;
    this.deliver(tag, true);
    tag.release();
    for (let token; (token = backlog.shift()) !== undefined;) {
      const wait = token.type === EventType.START_ELEMENT ? this.beginWait(token) : undefined;
      if (wait === undefined || backlog.some((later) => wait.take(later))) this.deliver(token, true);
      else return void (this.waiting = { tag: token.keep(), wait });
    }
  }
}

/** The trials of one element, on their way through its content. */
class Wait {
  private level: number = 0;
  private size: number = 0;

  constructor(
    private readonly trials: readonly Trial[],
    private readonly longest: number,
  ) {}

  /** Takes the next event, and returns whether all are decided. */
  take(token: Token): boolean {
    const { type } = token;
    const ends = (this.level += levelsOf(type)) < 0;
    // An event from an entity has no bytes of its own, and must count too.
    this.size += Math.max(token.size(), 1);
    let open = false;
    for (const trial of this.trials) {
      if (!isOpen(trial)) continue;
      if (ends) trial.close();
      else if (type === EventType.END_DOCUMENT) trial.abandon();
      else if (this.size > (trial.step.target.givesUp === true ? LONGEST_WAIT : this.longest))
        trial.giveUp('text-limit');
      else open = trial.take(token) || open;
    }
    return !open;
  }
}

function isOpen({ truth }: Trial): boolean {
  return truth === Truth.Open;
}
