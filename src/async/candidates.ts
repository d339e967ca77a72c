import type { Matcher } from '../paths/matcher.js';
import { type Condition, verdictOf } from '../paths/trial.js';
import { or, Truth } from '../paths/truth.js';
import { type Cursor, EVENT_COST } from '../reader/wall.js';
import { EventType, isTextual } from '../xml/event-type.js';
import { Queue } from '../xml/queue.js';

/** Makes a record of one element. It is created on the start tag. */
export interface Gatherer<T> {
  /** About how many bytes of XML it holds. It checks that against the reader's limit. */
  readonly size: number;
  /** Takes the reader's event, and returns whether that has ended the element. */
  add(): boolean;
  result(): T;
}

/** How matches become records. */
export interface Gathering<T> {
  /** If it is `alone`, nobody else needs the events inside the element, and it may move the reader over some itself. */
  element(reader: Cursor, alone: boolean): Gatherer<T>;
  /** For paths that end in an attribute or `text()`. */
  value?(value: string): T;
}

/** A node that matches if the tests of content come out right. */
interface Candidate<T> {
  /** A value, or what gathers an element. */
  content: string | Gatherer<T>;
  /** It matches if one of these holds. Undefined if it is sure to. */
  readonly conditions: readonly Condition[] | undefined;
  /** The candidate that an element lies in. */
  readonly parent: Candidate<T> | undefined;
  ended: boolean;
  /** Whether it was given, or lies in one that was. */
  given: boolean;
}

/** Each candidate gathers by itself, so their nesting multiplies the work. */
const MAX_NESTED = 32;
const TOO_DEEP = `Elements whose match depends on their content nest more than ${MAX_NESTED} deep`;

/** Takes events, and gives the matches in document order as soon as they are decided. */
export class Candidates<T> {
  private readonly queue = new Queue<Candidate<T>>();
  /** The elements among them that have not ended, outermost first, and the run of text that has not. */
  private readonly open: Candidate<T>[] = [];
  private run: (Candidate<T> & { content: string }) | undefined = undefined;
  private held: number = 0;

  constructor(
    private readonly matcher: Matcher<true>,
    private readonly gathering: Gathering<T>,
  ) {}

  /** Whether it needs the events of the current element. */
  isGathering(): boolean {
    return this.open.length > 0;
  }

  /** Takes the reader's event. */
  take(reader: Cursor): void {
    const { matcher, open } = this;
    const { token } = reader;
    const { type } = token;
    let ended = false;
    for (const { content } of open) {
      const gatherer = content as Gatherer<T>;
      this.held -= gatherer.size;
      ended = gatherer.add();
      this.held += gatherer.size;
    }
    if (ended) open.pop()!.ended = true;
    if (this.run !== undefined && !isTextual(type)) [this.run.ended, this.run] = [true, undefined];
    if (type === EventType.START_ELEMENT) this.enter(reader);
    else if (type === EventType.END_ELEMENT) matcher.leave();
    else matcher.content(token);
    if (matcher.seeksText() && isTextual(type) && type !== EventType.SPACE) this.addText(token.content());
    if (this.held > reader.settings.limits.maxTextLength) throw reader.fail(reader.fault('text-limit'));
  }

  /** The next record that is decided. */
  shift(): T | undefined {
    for (let candidate = this.queue.at(0); candidate?.ended === true; candidate = this.queue.at(0)) {
      const { content, parent } = candidate;
      const verdict = parent?.given === true ? Truth.Yes : verdictOn(candidate);
      if (verdict === Truth.Open) return undefined;
      this.queue.shift();
      this.held -= sizeOf(content);
      candidate.given = verdict === Truth.Yes;
      if (!candidate.given || parent?.given === true) continue;
      return typeof content === 'string' ? this.gathering.value!(content) : content.result();
    }
    return undefined;
  }

  private enter(reader: Cursor): void {
    const { matcher, open } = this;
    const { token } = reader;
    // That spares gathering an element which turns out not to match.
    matcher.tryAhead(reader);
    const matches = matcher.enter(token);
    const parent = open.at(-1);
    if (this.mayMatch(matches) && (parent === undefined || verdictOn(parent) !== Truth.Yes)) {
      if (open.length === MAX_NESTED) throw reader.fail(reader.fault('depth-limit', TOO_DEEP));
      open.push(this.add(this.gathering.element(reader, false), matches, parent));
    }
    for (let index = 0; matcher.seeksAttributes() && index < token.attributeCount(); index++) {
      const own = matcher.attribute(token, index);
      if (this.mayMatch(own)) this.add(token.attributeValue(index), own, undefined).ended = true;
    }
  }

  private addText(text: string): void {
    if (this.run === undefined) {
      const matches = this.matcher.text();
      if (text === '' || !this.mayMatch(matches)) return;
      this.run = this.add('', matches, undefined) as Candidate<T> & { content: string };
    }
    this.run.content += text;
    this.held += text.length;
  }

  private mayMatch(matches: readonly true[]): boolean {
    return matches.length > 0 || this.matcher.pending.length > 0;
  }

  private add(
    content: string | Gatherer<T>,
    matches: readonly true[],
    parent: Candidate<T> | undefined,
  ): Candidate<T> {
    const conditions = matches.length > 0 ? undefined : this.matcher.pending;
    const candidate = { content, conditions, parent, ended: false, given: false };
    this.held += sizeOf(content);
    this.queue.push(candidate);
    return candidate;
  }
}

/** An empty value takes memory too. */
function sizeOf(content: string | Gatherer<unknown>): number {
  return typeof content === 'string' ? content.length + EVENT_COST : content.size;
}

function verdictOn({ conditions }: Candidate<unknown>): Truth {
  let verdict = conditions === undefined ? Truth.Yes : Truth.No;
  for (const condition of conditions ?? []) verdict = or(verdict, verdictOf(condition));
  return verdict;
}
