import {
  afterToken,
  dropToken,
  EVENT_COST,
  Field,
  Flag,
  isEvent,
  setAttributeValue,
  setValue,
  type Span,
  type Token,
} from '../../reader/wall.js';
import { EventType, isAside } from '../../xml/event-type.js';
import { bounds, sizes } from '../../xml/sizes.js';
import { Outbox } from '../pipeline/outbox.js';
import type { Latest, Receiver, Step, StepPlan } from '../pipeline/step.js';
import { beforeCut, findMatches, maskMatches, maskOf, type Search } from './search.js';
import { findValue, NOT_IN_BATCH } from './value-search.js';

/** How much text that is already written stays visible to a look-behind or `\b`. */
const CONTEXT = 256;

/** `afterCaps`: a length cap has run before, so that the end of a cut value may be the start of a match. */
export function patternPlan(given: readonly Search[], afterCaps: boolean): StepPlan {
  const longest = (searches: readonly Search[]): number =>
    Math.max(...searches.map(({ maxMatchLength }) => maxMatchLength));
  const searches = afterCaps ? [...given, beforeCut(longest(given))] : given;
  const maxMatchLength = longest(searches);
  const general = searches.filter(({ commentsOnly }) => commentsOnly !== true);
  return (next, { latest }) => new PatternStep(general, searches, maxMatchLength, latest, next);
}

/** One held event, or several texts that an earlier step has left side by side, which a reader would give as one. */
interface Held {
  length: number;
  tokens: number;
  /** Whether a further text joins it. */
  joins: boolean;
}

class PatternStep implements Step {
  private readonly outbox: Outbox;
  /** For each search, the next record of the span whose value it may match. */
  private readonly found: number[] = [];
  /** The run that waits: text and CDATA, with any comments and instructions in it. */
  private held: Held[] = [];
  private heldCount = 0;
  private heldSize = 0;
  private inRun = false;
  /** Its text, after some context that is already written. */
  private text = '';
  private context = 0;
  /** Where each search goes on. */
  private readonly resume: number[] = [];
  /** Text between the context and this lies in a match that is already masked. */
  private masked = 0;

  constructor(
    private readonly searches: readonly Search[],
    private readonly inComments: readonly Search[],
    private readonly maxMatchLength: number,
    private readonly latest: Latest,
    next: Receiver,
  ) {
    this.outbox = new Outbox(next);
  }

  /** What still waits when the input breaks off may be the start of a match, so the step has no `flush`. */
  take(span: Span): void {
    const { outbox } = this;
    let at = span.from;
    this.found.length = 0;
    outbox.begin(span);
    try {
      for (; at < span.to; at = afterToken(span.records, at)) {
        if (!this.inRun && (at = this.passClear(span, at)) === span.to) break;
        if (isEvent(span.records[at])) this.takeEvent(span.tokenAt(at), span);
      }
    } finally {
      outbox.end(at);
    }
  }

  /** Passes the tags, and the texts between two tags, that a search of the whole batch rules out. */
  private passClear(span: Span, at: number): number {
    const end = this.nextCandidate(span, at);
    const { records } = span;
    while (at < end) {
      // The last plain event may be a text whose run goes on, or a tag with an attribute that is not plain.
      const plain = span.skipPlain(at, end, NOT_IN_BATCH) - Field.Size;
      if (plain > at) for (at = plain; !isEvent(records[at]);) at -= Field.Size;
      const head = records[at];
      const type = head & Flag.TypeMask;
      if ((head & NOT_IN_BATCH) !== 0) break;
      if (type > EventType.END_ELEMENT && !(type === EventType.CHARACTERS && span.isBeforeTag(at))) break;
      const after = afterToken(records, at);
      if (after > end) break;
      at = after;
    }
    return at;
  }

  private nextCandidate(span: Span, at: number): number {
    const { searches, found } = this;
    let first = span.to;
    for (let index = 0; index < searches.length; index++) {
      const { inBatch, run } = searches[index];
      if (inBatch === undefined) return at;
      // Most batches can be ruled out by their bytes, which spares decoding them.
      if (index === found.length) found.push(run === undefined || span.mayHaveRun(at, run) ? -1 : span.to);
      if (found[index] < at) found[index] = findValue(span, at, inBatch);
      first = Math.min(first, found[index]);
    }
    return first;
  }

  private takeEvent(token: Token, span: Span): void {
    const { type } = token;
    if (type === EventType.CHARACTERS || type === EventType.CDATA) {
      if (this.inRun || !span.isBeforeTag(token.at)) this.hold(token, token.rareValue());
      else this.maskValue(token, this.searches);
    } else if (isAside(type)) {
      if (this.inRun) this.hold(token, '');
      else this.maskAside(token);
    } else {
      if (this.inRun) this.decide(token.at, true);
      if (type === EventType.START_ELEMENT) this.maskAttributes(token);
      else if (type === EventType.DTD) setValue(token, '');
    }
  }

  private maskAttributes(tag: Token): void {
    for (let index = 0, count = tag.attributeCount(); index < count; index++) {
      const value = maskMatches(this.searches, tag.rareAttributeValue(index), this.latest);
      if (value !== undefined) setAttributeValue(tag, index, value);
    }
  }

  private maskAside(token: Token): void {
    this.maskValue(token, token.type === EventType.COMMENT ? this.inComments : this.searches);
  }

  private maskValue(token: Token, searches: readonly Search[]): void {
    const old = token.rareValue();
    const value = maskMatches(searches, old, this.latest);
    if (value !== undefined && (value !== old || !isAside(token.type))) setValue(token, value);
  }

  private hold(token: Token, text: string): void {
    const last = this.held.at(-1);
    const characters = token.type === EventType.CHARACTERS;
    const joins = characters && !token.has(Flag.Continued);
    if (characters && last?.joins === true && last.length < sizes.searchWindow) {
      last.length += text.length;
      last.tokens++;
      last.joins = joins;
    } else this.held.push({ length: text.length, tokens: 1, joins });
    this.outbox.waitFrom(token.at);
    this.inRun = true;
    this.text += text;
    this.heldCount++;
    this.heldSize += token.size() + EVENT_COST;
    if (this.heldSize > sizes.searchWindow + 4 * this.maxMatchLength) this.decide(token.after, false);
  }

  /** Masks and releases the events before `end` in which no match can start that is not yet whole. */
  private decide(end: number, last: boolean): void {
    const { text, held } = this;
    const safe = last ? text.length : text.length - this.maxMatchLength;
    // Comments between a little text could wait without end; then they have to go.
    const forced = !last && this.heldCount > bounds.events;
    let count = 0;
    let limit = this.context;
    while (count < held.length && (forced || limit + held[count].length <= safe))
      limit += held[count++].length;
    const matches = findMatches(this.searches, text, limit, this.resume);
    for (let index = 0, found = 0, at = this.context; index < count; at += held[index++].length) {
      const stop = at + held[index].length;
      let changed = this.masked > at ? '' : undefined;
      for (; found < matches.length && matches[found].start < stop; found++) {
        const match = matches[found];
        if (match.start >= this.masked)
          changed =
            (changed ?? '') +
            text.slice(Math.max(at, this.masked), match.start) +
            maskOf(match, text, this.latest);
        this.masked = Math.max(this.masked, match.end);
      }
      this.release(end, held[index].tokens, changed?.concat(text.slice(Math.max(at, this.masked), stop)));
    }
    const gone = last ? limit : Math.max(0, limit - CONTEXT);
    this.text = last ? '' : text.slice(gone);
    this.context = limit - gone;
    this.masked = Math.max(this.masked - gone, 0);
    for (let index = 0; index < this.resume.length; index++) this.resume[index] -= gone;
    this.held = last ? [] : held.slice(count);
    this.heldSize = 0;
    this.inRun = !last;
    if (last) this.outbox.release(end);
  }

  /** Releases the events of one `Held`. If it has a match, the last of them gets all its new text. */
  private release(end: number, count: number, changed: string | undefined): void {
    let left = count;
    const decide = (token: Token): void => {
      if (changed === undefined) return isAside(token.type) ? this.maskAside(token) : undefined;
      // An aside that stands inside a match goes with it.
      if (--left > 0 || isAside(token.type)) dropToken(token);
      else setValue(token, changed);
    };
    this.heldCount -= count;
    this.outbox.release(end, decide, count);
  }
}
