import { Backlog, type Cursor, Field, isEvent, type Span, type Token } from '../reader/wall.js';
import { XMLStreamError } from '../xml/errors.js';
import { EventType, levelsOf } from '../xml/event-type.js';
import { bounds } from '../xml/sizes.js';
import { Automaton } from './automaton.js';
import { Matcher } from './matcher.js';
import { type Bounds, MAX_NESTED_TRIALS, Trial } from './trial.js';
import { Truth } from './truth.js';

/** A matcher that makes the reader fail where a path cannot be decided and may not go on in doubt. */
export function matcherOn<T>(automaton: Automaton<T>, cursor: Cursor): Matcher<T> {
  return new Matcher(automaton, automaton.tests ? strictBounds(cursor) : undefined);
}

function strictBounds(cursor: Cursor): Bounds {
  return {
    longest: cursor.settings.limits.maxTextLength,
    exceeded(code, { target, waits }, token): void {
      if (target.givesUp === true || (target.caution !== undefined && !waits)) return;
      const problem =
        code === 'text-limit' ? 'within limits.maxTextLength' : 'in elements that nest this deeply';
      const reason = `A test in the path ${target.path.source} cannot be decided ${problem}`;
      throw cursor.fail(new XMLStreamError(code, reason, (token ?? cursor).location()));
    },
  };
}

/**
 * Stands before a step that uses a matcher, and makes it wait at an element until the tests of its content are
 * decided. So the matcher's answers are final. What still waits when the input breaks off is never passed on.
 */
export class Decider<T> {
  private readonly bounds: Bounds;
  /** From the span that the step is in. */
  private readonly backlog = new Backlog();
  /** For the start tag at which the step has stopped. */
  private wait: Wait | undefined = undefined;
  /** The depths of the open elements that were waited for. Their content is read once for each. */
  private readonly waited: number[] = [];

  /** `work` is the step's loop. It asks `isDecided` at each start tag, and returns the index at which it has stopped. */
  constructor(
    private readonly matcher: Matcher<T>,
    cursor: Cursor,
    private readonly work: (span: Span) => number,
  ) {
    this.bounds = strictBounds(cursor);
  }

  take(span: Span): void {
    const { backlog } = this;
    backlog.push(span);
    if (this.wait?.read(span, span.from) === false) return;
    for (let first; (first = backlog.at(0)) !== undefined;) {
      backlog.advance(this.work(first));
      if (this.wait?.isOver === false) return;
    }
  }

  isDecided(tag: Token): boolean {
    const { backlog } = this;
    const wait = this.wait ?? this.beginWait(tag);
    for (let index = 0; wait?.isOver === false && index < backlog.length; index++) {
      const span = backlog.at(index)!;
      wait.read(span, index === 0 ? tag.after : span.from);
    }
    this.wait = wait?.isOver === false ? wait : undefined;
    return this.wait === undefined;
  }

  private beginWait(tag: Token): Wait | undefined {
    const { matcher, waited } = this;
    const trials = matcher.trialsFor(tag, this.bounds);
    if (!trials.some(isOpen)) return undefined;
    while (waited.length > 0 && waited.at(-1)! >= matcher.depth) waited.pop();
    if (waited.push(matcher.depth) <= MAX_NESTED_TRIALS) return new Wait(trials, this.bounds.longest);
    for (const trial of trials.filter(isOpen)) trial.giveUp('depth-limit', tag);
    return undefined;
  }
}

/** The trials of one element, on their way through its content. */
class Wait {
  isOver: boolean = false;
  private level: number = 0;
  private size: number = 0;

  constructor(
    private readonly trials: readonly Trial[],
    private readonly longest: number,
  ) {}

  /** Reads on in the span from this index, and returns whether all are decided. */
  read(span: Span, from: number): boolean {
    for (let at = from; at < span.to && !this.isOver; at += Field.Size)
      if (isEvent(span.records[at])) this.isOver = this.take(span.tokenAt(at));
    return this.isOver;
  }

  private take(token: Token): boolean {
    const { type } = token;
    const ends = (this.level += levelsOf(type)) < 0;
    // An event from an entity has no bytes of its own, and must count too.
    this.size += Math.max(token.size(), 1);
    let open = false;
    for (const trial of this.trials) {
      if (!isOpen(trial)) continue;
      if (ends) trial.close();
      else if (type === EventType.END_DOCUMENT) trial.abandon();
      else if (this.size > (trial.step.target.givesUp === true ? bounds.testedElement : this.longest))
        trial.giveUp('text-limit', token);
      else open = trial.take(token) || open;
    }
    return !open;
  }
}

function isOpen({ truth }: Trial): boolean {
  return truth === Truth.Open;
}
