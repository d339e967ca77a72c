// What every filter is made of. A filter is a list of parts, so joining two is joining their lists.
import { isReader, type Mover } from '../../reader/wall.js';
import type { XMLStreamWriter } from '../../writer/xml-stream-writer.js';
import { XMLStreamError } from '../../xml/errors.js';
import type { Filter, Run } from '../filter.js';
import type { Search } from '../patterns/search.js';
import type { Rules } from '../rules/rule-set.js';
import type { StepPlan } from './step.js';

export type Part = Described &
  (
    | { readonly kind: 'rules'; readonly rules: Rules }
    | { readonly kind: 'patterns'; readonly searches: readonly Search[] }
    /**
     * `oneLine` is set for a layout, and says whether it takes all line breaks out or puts them in. A step that
     * is `alone` has a pass of its own, in which it gets a reader's events and can use the writer as it likes.
     */
    | {
        readonly kind: 'step';
        readonly plans: readonly StepPlan[];
        readonly oneLine?: boolean;
        readonly alone?: boolean;
      }
    | ({ readonly kind: 'size' } & SizeCap)
    | { readonly kind: 'function'; readonly filter: Filter }
    | { readonly kind: 'defined'; readonly create: () => Filter }
    | Wrapper
  );

interface Described {
  /** The arguments that it was built from, by which a filter that is built anew is known to be the same. */
  readonly from?: unknown;
  /** What its steps call of the user's, if that is no mask. See `Latest`. */
  readonly handler?: object;
}

export interface SizeCap {
  readonly length: number;
  readonly close: boolean;
}

/** A built-in that runs other filters on some of its input. */
export interface Wrapper {
  readonly kind: 'wrapper';
  readonly parts: readonly Part[];
  /** `oneLine`: whether a layout before it or in it takes all line breaks out. */
  start(source: Mover, writer: XMLStreamWriter, inner: Inlet, oneLine: boolean | undefined): Run;
}

/** The way into the stages after a stage. */
export interface Inlet {
  readonly writer: XMLStreamWriter;
  /** Whether they want no more. */
  readonly done: boolean;
  /**
   * Runs work that writes to `writer` and returns whether that was all, and then runs the stages. They get the work's
   * error as their input's, and what they throw is thrown. Returns whether either is done.
   */
  carry(work: () => boolean): boolean;
  /** See `Run.flush`. */
  flush(): void;
}

/** A registered symbol, so that the ESM and CJS builds know each other's filters. */
export const PARTS: unique symbol = Symbol.for('staxkit.parts');

export function partsOf(filter: Filter): readonly Part[] {
  const parts = (filter as { [PARTS]?: readonly Part[] } | undefined)?.[PARTS];
  if (parts !== undefined) return parts;
  checkFilter(filter);
  return [{ kind: 'function', filter, from: typeof filter === 'function' ? filter : filter.filter }];
}

export function checkFilter(filter: Filter): void {
  if (Array.isArray(filter))
    throw new XMLStreamError(
      'invalid-argument',
      'Several filters are joined with compose(a, b), not in an array',
    );
  if (typeof filter !== 'function' && typeof filter?.filter !== 'function') {
    const reason = 'A filter must be a function (reader, writer), or an object with such a method filter';
    throw new XMLStreamError('invalid-argument', reason);
  }
}

/** The parts for one input: each `defineFilter` is replaced by what it creates. */
export function instantiate(parts: readonly Part[]): readonly Part[] {
  if (!someDeep(parts, ({ kind }) => kind === 'defined')) return parts;
  return parts.flatMap((part) => {
    if (part.kind === 'defined') return instantiate(partsOf(part.create()));
    return part.kind === 'wrapper' ? { ...part, parts: instantiate(part.parts) } : part;
  });
}

export function someDeep(parts: readonly Part[], test: (part: Part) => boolean): boolean {
  return parts.some((part) => test(part) || (part.kind === 'wrapper' && someDeep(part.parts, test)));
}

export const findsPatterns = (parts: readonly Part[]): boolean =>
  someDeep(parts, ({ kind }) => kind === 'patterns');

export const callsFunction = (parts: readonly Part[]): boolean =>
  someDeep(parts, ({ kind }) => kind === 'function');

/** Throws if a function that makes a filter has been used as one, and so has got a reader for its first argument. */
export function checkCalled(name: string, first: unknown): void {
  if (!isReader(first)) return;
  const reason = `${name} makes a filter, and has to be called first: ${name}(…), not ${name}`;
  throw new XMLStreamError('invalid-argument', reason);
}
