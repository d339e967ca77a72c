// Most tested elements are small records that fail their test. Running the trial over one right away, where it lies on
// the tape, spares the matcher from following it event by event.
import {
  afterToken,
  END_TAG,
  Field,
  Flag,
  Mark,
  MAY_HOLD_MARKUP,
  type Span,
  type Token,
} from '../reader/wall.js';
import { EventType } from '../xml/event-type.js';
import { bounds } from '../xml/sizes.js';
import { fitOf, UNKNOWN_URI } from './names.js';
import { isLeaf } from './syntax.js';
import { MAX_NESTED_TRIALS, Trial } from './trial.js';
import { Truth } from './truth.js';

/**
 * The index of the end tag, if the element at this depth ends before `to`, can carry no XML in its values, and is too
 * small to reach any bound on a trial. Otherwise -1.
 */
export function endOfSmall(span: Span, at: number, to: number, depth: number, longest: number): number {
  const { records } = span;
  const end = span.endOf(at);
  if (end < 0 || end >= to || depth + (end - at) / (2 * Field.Size) >= MAX_NESTED_TRIALS) return -1;
  const size = records[end + Field.End] - records[at + Field.Start];
  // Both records of `<a/>` count its bytes.
  if (2 * size > Math.min(longest, bounds.testedElement)) return -1;
  for (; at <= end; at += Field.Size)
    if (
      (records[at] & (MAY_HOLD_MARKUP | Flag.Entities)) !== 0 ||
      (records[at] & Flag.TypeMask) === EventType.CDATA
    )
      return -1;
  return end;
}

/**
 * Runs a new trial over its small element, and gives the result. It gives `Open` if a rule that does not wait would
 * have gone by another result on the way.
 */
export function runOnSmall(trial: Trial, span: Span, tag: Token, end: number): Truth {
  const { step } = trial;
  const next = step.waits || step.next!.sibling ? undefined : step.next;
  if (next !== undefined && isLeaf(next)) return Truth.Open;
  const { records, names } = span;
  // Whether an element has come that the next step may match. The first child cannot have a later position.
  let reached = false;
  let isEarly = next !== undefined && !next.descendant && (next.position ?? 1) > 1;
  for (let at = tag.after; at < end && trial.truth === Truth.Open; at = afterToken(records, at)) {
    const type = records[at] & Flag.TypeMask;
    if (type === EventType.START_ELEMENT) {
      const name = names[records[at + Field.Name]];
      reached ||= next !== undefined && !isEarly && fitOf(next, name, UNKNOWN_URI) !== Truth.No;
      isEarly = false;
      if (next?.descendant !== true && trial.ignores(name) && span.endOf(at) > at) at = span.endOf(at);
      else trial.take(span.tokenAt(at));
    } else if (type === EventType.END_ELEMENT) trial.take(END_TAG);
    else if (type !== Mark.Dropped && !(type === EventType.CHARACTERS && trial.ignores(undefined)))
      trial.take(span.tokenAt(at));
    if (reached && trial.current() !== Truth.No) return Truth.Open;
  }
  trial.close();
  return reached && trial.truth !== Truth.No ? Truth.Open : trial.truth;
}
