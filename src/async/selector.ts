// Finds the nodes that paths match, and has each gathered into a record.
import { Automaton } from '../paths/automaton.js';
import { matcherOn } from '../paths/decider.js';
import type { Matcher } from '../paths/matcher.js';
import { isLeaf, type ParsedPath, testsContent } from '../paths/syntax.js';
import type { Cursor } from '../reader/wall.js';
import { EventType } from '../xml/event-type.js';
import { Candidates, type Gatherer, type Gathering } from './candidates.js';

/** Is told of each start tag that a record may lie inside, after any record has begun on it. */
export type Descend = (reader: Cursor) => void;

/** The automaton that a selector needs. It serves any number of inputs. */
export function selection(paths: readonly ParsedPath[]): Automaton<true> {
  return new Automaton(paths.map((path) => ({ path, value: true })));
}

/** Gives the outermost matches in document order. */
export class Selector<T> {
  private readonly automaton: Automaton<true>;
  /** Whether each match is an element, and is known at its start tag. */
  private readonly certain: boolean;
  private matcher: Matcher<true> | undefined = undefined;
  /** If so, the record that is being gathered. */
  private gatherer: Gatherer<T> | undefined = undefined;
  private candidates: Candidates<T> | undefined = undefined;

  constructor(
    paths: readonly ParsedPath[],
    private readonly gathering: Gathering<T>,
    private readonly descend?: Descend,
  ) {
    this.automaton = selection(paths);
    this.certain = !paths.some(({ steps }) => steps.some((step) => isLeaf(step) || testsContent(step)));
  }

  /** The next record, or undefined if the reader has nothing more now. */
  next(reader: Cursor): T | undefined {
    const matcher = (this.matcher ??= matcherOn(this.automaton, reader));
    if (this.certain) return this.nextCertain(reader, matcher);
    return this.nextDecided(reader, matcher, (this.candidates ??= new Candidates(matcher, this.gathering)));
  }

  private nextCertain(reader: Cursor, matcher: Matcher<true>): T | undefined {
    while (this.gatherer === undefined) {
      if (!reader.hasNext()) return undefined;
      const type = reader.next();
      if (type === EventType.END_ELEMENT) matcher.leave();
      if (type !== EventType.START_ELEMENT) continue;
      if (matcher.enter(reader.token).length > 0) this.gatherer = this.gathering.element(reader, true);
      else this.pass(reader, matcher);
    }
    const { gatherer } = this;
    do if (reader.next() === EventType.INCOMPLETE) return undefined;
    while (!gatherer.add());
    this.gatherer = undefined;
    matcher.leave();
    return gatherer.result();
  }

  private nextDecided(reader: Cursor, matcher: Matcher<true>, candidates: Candidates<T>): T | undefined {
    for (;;) {
      const record = candidates.shift();
      if (record !== undefined || !reader.hasNext()) return record;
      const type = reader.next();
      candidates.take(reader);
      if (type !== EventType.START_ELEMENT) continue;
      if (candidates.isGathering()) this.descend?.(reader);
      else this.pass(reader, matcher);
    }
  }

  /** Goes into an element that is no record, or past it if none can be inside. */
  private pass(reader: Cursor, matcher: Matcher<true>): void {
    if (!matcher.isExhausted()) return this.descend?.(reader);
    reader.skipElement();
    matcher.leave();
  }
}
