import { batchMayHaveEscapes, type Engine, MAY_HOLD_MARKUP, type Token } from '../reader/engine.js';
import { EventType } from '../xml/event-type.js';
import { Matcher } from './matcher.js';
import { type Condition, LOOSE_BOUNDS, verdictOf } from './trial.js';
import { Truth } from './truth.js';
import { isTextual } from './watches.js';

/** After this many events that no predicate cares about, a stride is quicker by itself. */
const LONGEST_CALM = 48;

/**
 * Most elements that a predicate tests do not match. To spare them the way through a filter event by event, a copy of
 * the matcher runs ahead through the reader's batch, and finds how far nothing matches. A stride can then pass all that.
 */
export class Scout<T> {
  /** The reader's `progress` at the end of that quiet stretch, and the same place for a stride. */
  quietUntil: number = -1;
  reach: number = 0;
  /** Where it last gave up. Not running again before that keeps the work linear. */
  private stoppedAt: number = -1;
  private failed: boolean = false;
  private readonly sketch: Matcher<T>;
  private readonly pending: Condition[] = [];

  constructor(
    private readonly matcher: Matcher<T>,
    private readonly engine: Engine,
  ) {
    const exceeded = (): void => void (this.failed = true);
    this.sketch = new Matcher(matcher.automaton, { ...LOOSE_BOUNDS, exceeded });
  }

  /** Runs from the reader's current event, which the matcher has not seen yet. */
  run(): void {
    const { engine, sketch, pending } = this;
    const floor = engine.progress > this.stoppedAt ? this.matcher.copyTo(sketch) : undefined;
    if (floor === undefined) return;
    const preview = engine.preview();
    const { token } = preview;
    const offset = engine.progress - preview.reach;
    const start = sketch.innermost;
    const escapes = batchMayHaveEscapes(token);
    // An element that may be too large to be held is left to the decider, which says what follows from that.
    let room = Math.min(engine.settings.limits.maxTextLength, LOOSE_BOUNDS.longest) / 2;
    let calm = 0;
    let reach = -1;
    this.failed = false;
    pending.length = 0;
    do {
      if (token.type === EventType.END_ELEMENT && sketch.depth === floor) break;
      if (this.matches(token) || this.failed || start?.changed === true) break;
      if (sketch.innermost !== start) {
        // XML inside a value needs the threads, which a quiet matcher does not make.
        if (sketch.hasOwnSteps() && mayCarryXml(token, escapes)) break;
        if ((room -= token.size() + 1) < 0) break;
        calm = 0;
        continue;
      }
      if (pending.length > 0 && pending.splice(0).some((condition) => verdictOf(condition) !== Truth.No))
        break;
      reach = preview.reach;
    } while (++calm < LONGEST_CALM && preview.next());
    this.stoppedAt = offset + preview.reach;
    if (reach < 0) return;
    this.reach = reach;
    this.quietUntil = offset + reach;
  }

  private matches(token: Token): boolean {
    const { sketch } = this;
    const { type } = token;
    if (type === EventType.END_ELEMENT) sketch.leave();
    else if (type === EventType.START_ELEMENT) {
      if (this.found(sketch.enter(token))) return true;
      const count = token.attributeCount();
      if (count === 0 || !sketch.seeksAttributes()) return false;
      for (let index = 0; index < count; index++) if (this.found(sketch.attribute(token, index))) return true;
    } else {
      if (sketch.readsText()) sketch.content(token);
      return sketch.seeksText() && isTextual(type) && this.found(sketch.text());
    }
    return false;
  }

  private found(matches: readonly T[]): boolean {
    const { pending } = this.sketch;
    for (let index = 0; index < pending.length; index++) this.pending.push(pending[index]);
    return matches.length > 0;
  }
}

function mayCarryXml(token: Token, escapes: boolean): boolean {
  const { type } = token;
  if (type === EventType.CDATA || token.has(MAY_HOLD_MARKUP)) return true;
  if (!escapes) return false;
  return type === EventType.START_ELEMENT ? token.attributeCount() > 0 : isTextual(type) && !token.isBlank();
}
