import {
  type Cursor,
  EVENT_COST,
  Flag,
  HeldTokens,
  NOT_IN_BATCH,
  type Token,
  UNBOUNDED,
  ValueSearch,
} from '../../reader/wall.js';
import { EventType, isAside } from '../../xml/event-type.js';
import { type Receiver, type Step, type StepPlan, typeBits } from '../pipeline/pass.js';
import { beforeCut, findMatches, maskMatches, maskOf, type Search } from './search.js';

/** A run is searched once it is this much longer than the longest match. */
const WINDOW = 65536;
/** How much text that is already written stays visible to a look-behind or `\b`. */
const CONTEXT = 256;

/** `afterCaps`: a length cap has run before, so that the end of a cut value may be the start of a match. */
export function patternPlan(given: readonly Search[], afterCaps: boolean): StepPlan {
  const longest = (searches: readonly Search[]): number =>
    Math.max(...searches.map(({ maxMatchLength }) => maxMatchLength));
  const searches = afterCaps ? [...given, beforeCut(longest(given))] : given;
  const maxMatchLength = longest(searches);
  const general = searches.filter(({ commentsOnly }) => commentsOnly !== true);
  return {
    interest: {
      types: typeBits(EventType.CDATA, EventType.COMMENT, EventType.PROCESSING_INSTRUCTION),
      flags: NOT_IN_BATCH,
      runs: true,
    },
    start: (next) => new PatternStep(general, searches, maxMatchLength, next),
  };
}

/** One held event, or several texts that an earlier step has left side by side, which a reader would give as one. */
interface Held {
  length: number;
  tokens: number;
  /** Whether a further text joins it. */
  joins: boolean;
}

class PatternStep implements Step {
  /** Undefined unless every pattern can be searched for in a whole batch. */
  private readonly batchSearches: ValueSearch[] | undefined;
  /** The run that is held: text and CDATA, with any comments and instructions in it. */
  private readonly tokens = new HeldTokens();
  private held: Held[] = [];
  private heldSize = 0;
  private inRun = false;
  /** A text that has no match unless its run goes on. Most texts are the whole of theirs, and need no second search. */
  private harmless: Token | undefined = undefined;
  /** Its text, after some context that is already written. */
  private text = '';
  private context = 0;
  /** Where each search goes on. */
  private resume: number[] = [];
  /** Text between the context and this lies in a match that is already masked. */
  private masked = 0;

  constructor(
    private readonly searches: readonly Search[],
    private readonly inComments: readonly Search[],
    private readonly maxMatchLength: number,
    private readonly next: Receiver,
  ) {
    const batched = searches.every(({ inBatch }) => inBatch !== undefined);
    this.batchSearches = batched
      ? searches.map(({ inBatch, run }) => new ValueSearch(inBatch!, run))
      : undefined;
  }

  take(token: Token): void {
    const { type } = token;
    const textual = type === EventType.CHARACTERS || type === EventType.CDATA;
    if (this.harmless !== undefined) this.settle(this.harmless, textual || isAside(type));
    if (textual) {
      if (this.inRun || !this.rulesOut(token)) this.hold(token, token.value());
      else this.harmless = token.keep();
      return;
    }
    if (this.inRun) {
      if (isAside(type)) return this.hold(token, '');
      this.write(true);
    }
    if (type === EventType.START_ELEMENT) this.next.take(this.maskAttributes(token));
    else if (type === EventType.DTD) this.next.take(token.withValue(''));
    else this.next.take(isAside(type) ? this.maskAside(token) : token);
  }

  reach(cursor: Cursor): number {
    if (this.inRun || this.harmless !== undefined || this.batchSearches === undefined) return 0;
    let reach = UNBOUNDED;
    for (const search of this.batchSearches) reach = Math.min(reach, cursor.reach(search));
    return reach;
  }

  /** What is held may be the start of a match. */
  flush(): void {}

  private rulesOut(token: Token): boolean {
    if (this.batchSearches === undefined) return false;
    for (const search of this.batchSearches) if (!search.rulesOut(token)) return false;
    return true;
  }

  private settle(text: Token, goesOn: boolean): void {
    this.harmless = undefined;
    if (goesOn) this.hold(text, text.value());
    else this.next.take(text);
    text.release();
  }

  private maskAttributes(token: Token): Token {
    if (this.rulesOut(token)) return token;
    let values: (string | undefined)[] | undefined;
    for (let index = 0, count = token.attributeCount(); index < count; index++) {
      const value = maskMatches(this.searches, token.attributeValue(index));
      if (value !== undefined) (values ??= [])[index] = value;
    }
    return values === undefined ? token : token.withAttributes(values);
  }

  private maskAside(token: Token): Token {
    const old = token.value();
    const value = maskMatches(token.type === EventType.COMMENT ? this.inComments : this.searches, old);
    return value === undefined || value === old ? token : token.withValue(value);
  }

  private hold(token: Token, text: string): void {
    const last = this.held.at(-1);
    const characters = token.type === EventType.CHARACTERS;
    const joins = characters && !token.has(Flag.Continued);
    if (characters && last?.joins === true && last.length < WINDOW) {
      last.length += text.length;
      last.tokens++;
      last.joins = joins;
    } else this.held.push({ length: text.length, tokens: 1, joins });
    this.tokens.push(token);
    this.inRun = true;
    this.text += text;
    this.heldSize += token.size() + EVENT_COST;
    if (this.heldSize > WINDOW + 4 * this.maxMatchLength) this.write(false);
  }

  /** Writes the events in which no match can start that is not yet whole. */
  private write(last: boolean): void {
    const { text, held, tokens, next } = this;
    const safe = last ? text.length : text.length - this.maxMatchLength;
    // Comments between a little text could be held without end; then what is held has to go.
    const forced = !last && tokens.length > WINDOW;
    let count = 0;
    let limit = this.context;
    while (count < held.length && (forced || limit + held[count].length <= safe))
      limit += held[count++].length;
    const matches = findMatches(this.searches, text, limit, this.resume);

    for (let index = 0, found = 0, at = this.context; index < count; at += held[index++].length) {
      const end = at + held[index].length;
      let changed = this.masked > at ? '' : undefined;
      for (; found < matches.length && matches[found].start < end; found++) {
        const match = matches[found];
        if (match.start >= this.masked)
          changed =
            (changed ?? '') + text.slice(Math.max(at, this.masked), match.start) + maskOf(match, text);
        this.masked = Math.max(this.masked, match.end);
      }
      for (let left = held[index].tokens; left > 0; left--) {
        const token = tokens.shift()!;
        if (changed === undefined) next.take(isAside(token.type) ? this.maskAside(token) : token);
        // An aside that stands inside a match goes with it.
        else if (left === 1 && !isAside(token.type))
          next.take(token.withValue(changed + text.slice(Math.max(at, this.masked), end)));
      }
    }
    const gone = last ? limit : Math.max(0, limit - CONTEXT);
    this.text = last ? '' : text.slice(gone);
    this.context = limit - gone;
    this.masked = Math.max(this.masked - gone, 0);
    for (let index = 0; index < this.resume.length; index++) this.resume[index] -= gone;
    this.held = last ? [] : held.slice(count);
    this.heldSize = 0;
    this.inRun = !last;
    if (last) tokens.clear();
  }
}
