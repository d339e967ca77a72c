// A step's test on one element, and the chains of such tests that a match depends on.
import { END_TAG, type Token } from '../reader/wall.js';
import { Name } from '../xml/name.js';
import { allows, type PathStep } from './steps.js';
import { Truth } from './truth.js';
import { beginTest, type Setting, type Watch } from './watches.js';

export type LimitCode = 'text-limit' | 'depth-limit';

/** What whoever runs a trial allows it. */
export interface Bounds {
  /** The most characters of one value. */
  readonly longest: number;
  /** Hears of a trial that has passed a limit, and is in doubt from then on. `token` is where, if that is known. */
  exceeded(code: LimitCode, step: PathStep<unknown>, token: Token | undefined): void;
}

/** For a user that takes the doubt as it comes. */
export const LOOSE_BOUNDS: Bounds = { longest: 1 << 20, exceeded() {} };

/** Each event is shown to the open trials of all elements around it, so the number of those elements is bounded. */
export const MAX_NESTED_TRIALS = 128;

export class Trial implements Setting {
  /** `Open` until it is decided. */
  truth: Truth;
  readonly cautious: boolean;
  readonly latest: boolean;
  readonly doubtsInnerXml: boolean;
  private watch: Watch | undefined = undefined;
  private workLeft: number;

  /** `token` is the start tag, and later the event at hand. Without one, what the tag would have decided is in doubt.  */
  constructor(
    readonly step: PathStep<unknown>,
    private token: Token | undefined,
    private readonly bounds: Bounds,
  ) {
    const { caution, reachesInside } = step.target;
    this.cautious = caution !== undefined;
    this.latest = caution === 'shows' && !step.waits;
    this.doubtsInnerXml = reachesInside === true && step.waits;
    this.workLeft = step.mostWork;
    const begun = beginTest(step.test, token, this);
    this.truth = typeof begun === 'number' ? begun : Truth.Open;
    if (typeof begun !== 'number') this.watch = begun;
  }

  get longest(): number {
    return this.bounds.longest;
  }

  /** Takes an event inside the element, and returns whether the trial is still open. */
  take(token: Token): boolean {
    if (this.watch === undefined) return false;
    this.workLeft = this.step.mostWork;
    if (token !== END_TAG) this.token = token;
    return this.conclude(this.watch.take(token));
  }

  close(): void {
    if (this.watch !== undefined) this.conclude(this.watch.close());
  }

  /** See `Watch.ignores`. */
  ignores(name: Name | undefined): boolean {
    return this.watch!.ignores(name);
  }

  /** What a match can go by now: `Open` only if it has to wait. */
  current(): Truth {
    return this.watch === undefined || this.step.waits ? this.truth : this.watch.guess();
  }

  work(): boolean {
    if (--this.workLeft === -1) this.giveUp('depth-limit');
    return this.workLeft >= 0;
  }

  giveUp(code: LimitCode, token: Token | undefined = this.token): Truth {
    this.abandon();
    this.bounds.exceeded(code, this.step, token);
    return Truth.Doubt;
  }

  /** For an element whose content will not be seen. */
  abandon(): void {
    this.watch = undefined;
    this.truth = Truth.Doubt;
  }

  private conclude(truth: Truth): boolean {
    if (truth === Truth.Open || this.watch === undefined) return this.watch !== undefined;
    this.truth = truth;
    this.watch = undefined;
    return false;
  }
}

/** The trials on the way to a match, innermost first. They all belong to one path. */
export interface Condition {
  readonly trial: Trial;
  readonly outer: Condition | undefined;
}

/** `Yes`, `No` or `Open`. */
export function verdictOf(condition: Condition | undefined): Truth {
  let verdict = Truth.Yes;
  for (let link = condition; link !== undefined; link = link.outer) {
    const truth = link.trial.current();
    if (!allows(truth, link.trial.step)) return Truth.No;
    if (truth === Truth.Open) verdict = truth;
  }
  return verdict;
}

/** Whether a trial is of no more use to a path that has passed it. */
export function isSpent({ truth, step }: Trial): boolean {
  return truth !== Truth.Open && !(truth === Truth.Doubt && step.target.tellsDoubt === true);
}

export function restsOnDoubt(condition: Condition | undefined): boolean {
  return (
    condition !== undefined && (condition.trial.current() === Truth.Doubt || restsOnDoubt(condition.outer))
  );
}

/** The chain without the trials that `keep` refuses. */
export function only(
  condition: Condition | undefined,
  keep: (trial: Trial) => boolean,
): Condition | undefined {
  if (condition === undefined) return undefined;
  const outer = only(condition.outer, keep);
  if (!keep(condition.trial)) return outer;
  return outer === condition.outer ? condition : { trial: condition.trial, outer };
}
