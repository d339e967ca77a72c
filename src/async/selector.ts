// Finds the elements that paths match, and has each gathered into a record.
import { Automaton } from '../paths/automaton.js';
import { Matcher } from '../paths/matcher.js';
import {
  type ParsedPath,
  type ParsedStep,
  parsePaths,
  type PathOptions,
  type Paths,
} from '../paths/parse.js';
import { type Condition, NEVER_DECIDED } from '../paths/predicates.js';
import type { Engine } from '../reader/engine.js';
import { EventType } from '../xml/event-type.js';

/** Makes a record of one element. It is created on the start tag. */
export interface Gatherer<T> {
  /** About how many bytes of XML it holds. It checks that against the reader's limit. */
  readonly size: number;
  /** Takes the reader's event, and returns whether that has ended the element. */
  add(): boolean;
  result(): T;
}

/** Is told of each start tag that a record may lie inside, after any record has begun on it. */
export type Descend = (reader: Engine) => void;

/** An element that matches if the tests of children's text come out right. */
interface Candidate<T> {
  readonly gatherer: Gatherer<T>;
  /** It matches if one of these chains holds. Undefined holds. */
  readonly chains: readonly (Condition | undefined)[];
  readonly parent: Candidate<T> | undefined;
  ended: boolean;
}

/** Each candidate gathers by itself, so their nesting multiplies the work. */
const MAX_NESTED_CANDIDATES = 32;
const TOO_DEEP = `Elements whose match depends on a child's text nest more than ${MAX_NESTED_CANDIDATES} deep`;

/**
 * A matcher decides at the start tag, but a child's text may come later. So such a path ends in this step,
 * which nothing fits: the threads that wait at it say which conditions the element's match depends on.
 */
const PROBE: ParsedStep = {
  localName: '',
  uri: undefined,
  ignoreCase: false,
  descendant: false,
  attribute: true,
  predicates: [],
};

export function testsChildText({ steps }: ParsedPath): boolean {
  return steps.some(({ predicates }) => predicates.some(({ kind }) => kind === 'child'));
}

/** Gives the outermost matches in document order. */
export class Selector<T> {
  private readonly matcher: Matcher<true>;
  private readonly conditional: boolean;
  /** Without conditions: the record that is being gathered. */
  private gatherer: Gatherer<T> | undefined = undefined;
  /** With them: the candidates not given yet, from `head` on, and those that are still open. */
  private queue: Candidate<T>[] = [];
  private head: number = 0;
  private readonly open: Candidate<T>[] = [];
  private held: number = 0;
  /** Conditions whose element has ended, and candidates that were given or lie in one that was. */
  private readonly closed = new WeakSet<Condition>();
  private readonly given = new WeakSet<Candidate<T>>();

  constructor(
    paths: Paths,
    options: PathOptions,
    private readonly begin: (reader: Engine) => Gatherer<T>,
    private readonly descend?: Descend,
  ) {
    const parsed = parsePaths(paths, options, false);
    const targets = parsed.map((path) => ({
      path: testsChildText(path) ? { ...path, steps: [...path.steps, PROBE] } : path,
      value: true as const,
      needsCertainty: true,
    }));
    this.conditional = parsed.some(testsChildText);
    this.matcher = new Matcher(new Automaton(targets));
  }

  /** The next record, or undefined if the reader has nothing more now. */
  next(reader: Engine): T | undefined {
    return this.conditional ? this.nextDecided(reader) : this.nextCertain(reader);
  }

  private nextCertain(reader: Engine): T | undefined {
    const { matcher } = this;
    while (this.gatherer === undefined) {
      if (!reader.hasNext()) return undefined;
      const type = reader.next();
      if (type === EventType.END_ELEMENT) matcher.leave();
      if (type !== EventType.START_ELEMENT) continue;
      if (matcher.enter(reader.token).length > 0) this.gatherer = this.begin(reader);
      else this.pass(reader);
    }
    const { gatherer } = this;
    do if (reader.next() === EventType.INCOMPLETE) return undefined;
    while (!gatherer.add());
    this.gatherer = undefined;
    matcher.leave();
    return gatherer.result();
  }

  /** Goes into an element that is no record, or past it if none can be inside. */
  private pass(reader: Engine): void {
    if (this.open.length > 0 || !this.matcher.isExhausted()) return this.descend?.(reader);
    reader.skipElement();
    this.matcher.leave();
  }

  private nextDecided(reader: Engine): T | undefined {
    const { matcher, open } = this;
    for (;;) {
      const record = this.takeDecided();
      if (record !== undefined || !reader.hasNext()) return record;
      const type = reader.next();
      let ended = false;
      for (const { gatherer } of open) {
        this.held -= gatherer.size;
        ended = gatherer.add();
        this.held += gatherer.size;
      }
      if (ended) open.pop()!.ended = true;
      if (this.held > reader.settings.limits.maxTextLength) throw reader.fail(reader.fault('text-limit'));
      if (type === EventType.START_ELEMENT) this.enter(reader);
      else if (type === EventType.END_ELEMENT) {
        for (const condition of matcher.ownFrame()?.conditions ?? []) this.closed.add(condition);
        matcher.leave();
      } else if (matcher.readsText()) matcher.content(reader.token);
    }
  }

  private enter(reader: Engine): void {
    const { matcher, open } = this;
    const certain = matcher.enter(reader.token).length > 0;
    const probes = matcher.ownFrame()?.threads.filter(({ step }) => step.attribute) ?? [];
    const chains = certain ? [undefined] : probes.map(({ condition }) => condition);
    const parent = open.at(-1);
    if (chains.length > 0 && (parent === undefined || !parent.chains.some(holds))) {
      const dropped = chains.some((chain) => someLink(chain, (link) => link === NEVER_DECIDED));
      if (dropped || open.length === MAX_NESTED_CANDIDATES)
        throw reader.fail(reader.fault('depth-limit', TOO_DEEP));
      const candidate = { gatherer: this.begin(reader), chains, parent, ended: false };
      this.held += candidate.gatherer.size;
      open.push(candidate);
      this.queue.push(candidate);
    }
    this.pass(reader);
  }

  private takeDecided(): T | undefined {
    while (this.head < this.queue.length) {
      const candidate = this.queue[this.head];
      const { gatherer, chains, parent, ended } = candidate;
      if (!ended) return undefined;
      const inside = parent !== undefined && this.given.has(parent);
      const matches = inside || chains.some(holds);
      if (!matches && !chains.every((chain) => this.fails(chain))) return undefined;
      if (2 * ++this.head >= this.queue.length) {
        this.queue = this.queue.slice(this.head);
        this.head = 0;
      }
      this.held -= gatherer.size;
      if (matches) this.given.add(candidate);
      if (matches && !inside) return gatherer.result();
    }
    return undefined;
  }

  private fails(chain: Condition | undefined): boolean {
    return someLink(chain, (link) => link.holds !== true && this.closed.has(link));
  }
}

function holds(chain: Condition | undefined): boolean {
  return !someLink(chain, (link) => link.holds !== true);
}

function someLink(chain: Condition | undefined, test: (link: Condition) => boolean): boolean {
  for (let link = chain; link !== undefined; link = link.parent) if (test(link)) return true;
  return false;
}
