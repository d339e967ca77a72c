// What the automaton's state cannot say about an open element: the paths that depend on its content, or on counting.
import { NO_MATCHES, type Thread } from './automaton.js';
import { allows, type PathStep } from './steps.js';
import { type Bounds, type Condition, isSpent, only, Trial } from './trial.js';

/** An element with more threads than this for one step keeps a single one in their place, which is in doubt. */
const MAX_THREADS_PER_STEP = 32;

export class PathFrame<T> {
  /** For the element's children, attributes and text. Lists are replaced, and never changed. */
  threads: readonly Thread<T>[] = NO_MATCHES;
  /** For its following siblings. */
  sequels: readonly Thread<T>[] = NO_MATCHES;
  /** The trials of the element that are still open. */
  trials: readonly Trial[] = NO_MATCHES;
  /** For each step with a position, how many children have reached it. */
  counts: Map<PathStep<T>, number> | undefined = undefined;
  /** Whether it had children before the matcher began, so that positions in it are not known. */
  uncounted: boolean = false;
  /** Whether a path matches its own text. */
  seeksText: boolean = false;
  /** Whether its last trial has just been decided. */
  decided: boolean = false;
  private readonly outerBusy: boolean;

  constructor(
    readonly depth: number,
    readonly previous: PathFrame<T> | undefined,
  ) {
    this.outerBusy = previous?.isBusy() === true;
  }

  /** Whether it, or a frame around it, has to see every event. */
  isBusy(): boolean {
    return (
      this.outerBusy || this.seeksText || this.threads.length + this.sequels.length + this.trials.length > 0
    );
  }

  isEmpty(): boolean {
    const lists = this.threads.length + this.sequels.length + this.trials.length;
    return lists === 0 && this.counts === undefined && !this.uncounted && !this.seeksText;
  }

  /** Counts a child, and gives its position. Past the step's own, positions are all alike. */
  count(step: PathStep<T>): number {
    const position = this.nextPosition(step);
    if (position <= step.position!) (this.counts ??= new Map()).set(step, position);
    return position;
  }

  /** Whether the next child that is counted may have the step's position. */
  mayComeTo(step: PathStep<T>): boolean {
    return this.uncounted || this.nextPosition(step) === step.position;
  }

  setThreads(threads: readonly Thread<T>[], bounds: Bounds): void {
    this.threads = repeatsStep(threads) ? thin(threads, bounds) : threads;
  }

  private nextPosition(step: PathStep<T>): number {
    return (this.counts?.get(step) ?? 0) + 1;
  }
}

/** The thread without the trials that it has passed for good, or undefined if it has failed one. */
export function settle<T>(thread: Thread<T>): Thread<T> | undefined {
  for (let link = thread.condition; link !== undefined; link = link.outer)
    if (!allows(link.trial.truth, thread.step)) return undefined;
  const condition = only(thread.condition, (trial) => !isSpent(trial));
  return condition === thread.condition ? thread : { step: thread.step, condition, left: thread.left };
}

function repeatsStep(threads: readonly Thread<unknown>[]): boolean {
  if (threads.length > 8) return true;
  for (let later = 1; later < threads.length; later++)
    for (let index = 0; index < later; index++) if (threads[index].step === threads[later].step) return true;
  return false;
}

/** Drops threads that add nothing, so that the cost of an element does not grow with its depth or position. */
function thin<T>(threads: readonly Thread<T>[], bounds: Bounds): Thread<T>[] {
  const kept: Thread<T>[] = [];
  const groups = new Map<string, Thread<T>[]>();
  for (const each of threads) {
    const thread = settle(each);
    if (thread === undefined) continue;
    const key = `${thread.step.id} ${thread.left}`;
    const group = groups.get(key);
    if (group === undefined) groups.set(key, [thread]);
    else if (!group.some(({ condition }) => isSame(condition, thread.condition))) group.push(thread);
  }
  for (const group of groups.values()) {
    const certain = group.find(({ condition }) => condition === undefined);
    if (certain === undefined && group.length <= MAX_THREADS_PER_STEP) kept.push(...group);
    else kept.push(certain ?? inDoubt(group[0], bounds));
  }
  return kept;
}

function isSame(a: Condition | undefined, b: Condition | undefined): boolean {
  return a === b || (a?.trial === b?.trial && isSame(a!.outer, b!.outer));
}

function inDoubt<T>({ step, condition, left }: Thread<T>, bounds: Bounds): Thread<T> {
  const trial = new Trial(condition!.trial.step, undefined, bounds);
  trial.giveUp('depth-limit');
  return { step, condition: { trial, outer: undefined }, left };
}
