// Paths from their first predicate on. Each way in which one may still match is a thread.
import type { Token } from '../reader/engine.js';
import type { Name } from '../xml/name.js';
import { fits, type Step, type Target } from './automaton.js';
import type { Predicate } from './parse.js';

type ChildPredicate = Extract<Predicate, { kind: 'child' }>;

/** The state of a test of a child's text, for one element. It is undecided until such a child has ended. */
export interface Condition {
  readonly predicate: ChildPredicate;
  readonly target: Target<unknown>;
  readonly parent: Condition | undefined;
  holds: boolean | undefined;
}

export interface Thread<T> {
  readonly step: Step<T>;
  readonly condition: Condition | undefined;
}

/** What the predicates keep for one open element. */
export interface Frame<T> {
  readonly depth: number;
  readonly previous: Frame<T> | undefined;
  readonly threads: Thread<T>[];
  /** The conditions that this element's children decide. */
  readonly conditions: Condition[];
  /** For each position predicate, how many children have reached it. */
  counts: Map<Predicate, number> | undefined;
}

/** Stands for conditions that were dropped to bound the number of threads. */
export const NEVER_DECIDED = { parent: undefined, holds: undefined } as Condition;

/** What an earlier filter leaves of a value says nothing about that value. */
const FILTERED = /\[\*{5}\]|\.\.\.\[truncated by \d+\]|\[subtree removed\]/i;
/** Nor does a value with a byte that could not be decoded, or a reference that could not be resolved. */
const GARBLED = /\ufffd|&[^\s&;]+;/;
/** Blanks around a key are ignored, so this much more than the value is kept of its text. */
const KEY_SLACK = 4096;

export function mayHold(condition: Condition | undefined, target: Target<unknown>): boolean {
  for (let link = condition; link !== undefined; link = link.parent) {
    if (!(link.holds ?? target.needsCertainty !== true)) return false;
  }
  return true;
}

/**
 * Tests the predicates that the start tag decides. Without a tag, the element was open before the matcher began.
 * `isAt` says whether the element has a position, or gives undefined if that cannot be known.
 */
export function passesTag(
  step: Step<unknown>,
  tag: Token | undefined,
  isAt: (predicate: Predicate & { kind: 'position' }) => boolean | undefined,
): boolean {
  const inDoubt = step.target.needsCertainty !== true;
  return step.predicates.every((predicate) => {
    if (predicate.kind === 'position') return isAt(predicate) ?? inDoubt;
    if (tag === undefined || predicate.kind === 'child') return tag !== undefined || inDoubt;
    for (let index = 0; index < tag.attributeCount(); index++) {
      const name = tag.attributeName(index);
      if (!fits(predicate.test, name, attributeUri(tag, name), step.target)) continue;
      if (predicate.value === undefined) return true;
      if (compare(tag.attributeValue(index), predicate.value, predicate.test.ignoreCase) ?? inDoubt)
        return true;
    }
    return false;
  });
}

/** Gathers the text of a child that decides a condition. */
export class Key {
  private text = '';

  constructor(
    private readonly condition: Condition,
    readonly depth: number,
  ) {}

  add(text: string): void {
    const room = this.condition.predicate.value.length + KEY_SLACK - this.text.length;
    this.text += (this.text === '' ? text.trimStart() : text).slice(0, room);
  }

  /** For content whose text cannot be known. */
  obscure(): void {
    this.text = '[*****]';
  }

  noteComment(text: string): void {
    if (FILTERED.test(text)) this.obscure();
  }

  decide(): void {
    const { condition } = this;
    const { value, test } = condition.predicate;
    if (condition.holds !== true) condition.holds = compare(this.text, value, test.ignoreCase);
  }
}

export function attributeUri(tag: Token, name: Name): string | undefined {
  return name.prefixed || !tag.namespaces ? tag.namespaceOf(name) : '';
}

function compare(text: string, value: string, ignoreCase: boolean): boolean | undefined {
  if ((ignoreCase ? text.toLowerCase() : text).trim() === value) return true;
  return FILTERED.test(text) || GARBLED.test(text) ? undefined : false;
}
