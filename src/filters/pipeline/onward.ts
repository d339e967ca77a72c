import type { Cursor } from '../../reader/wall.js';
import type { Markup } from '../../writer/wall.js';
import type { Job, WriterState } from './job.js';
import type { Part } from './parts.js';
import { isCapping, planOf, splitCaps, type Stage } from './plan.js';

/**
 * What comes after the writer of a stage. If the stage is a function that only calls a built-in, then what would move
 * to later stages without the function moves there with it too: caps, the cap on size, and keeping to one line.
 */
export class Onward implements WriterState {
  /** The caps that have moved, and the filters that they came from. Undefined while nothing has. */
  private moved: { readonly caps: Part[]; readonly from: Set<string> } | undefined = undefined;
  private oneLine: boolean | undefined;
  private started: boolean = false;

  constructor(
    readonly job: Job,
    /** Undefined for the job's output, which nothing comes after. */
    private readonly stage: Stage | undefined,
    private readonly before: Cursor | undefined,
    private readonly outermost: boolean,
  ) {
    this.oneLine = stage?.oneLine;
  }

  isUntouched(cursor: Cursor, markup: Markup): boolean {
    return (this.before ?? cursor) === cursor && cursor.progress === 0 && markup.order.isAtStart();
  }

  handOn(own: readonly Part[], untouched: boolean): readonly Part[] {
    const { stage, outermost } = this;
    if (stage === undefined) return own;
    const key = JSON.stringify(own.map(({ kind, from }) => [kind, from]));
    const again = this.moved?.from.has(key) === true;
    if (!again && (!untouched || this.started)) return own;
    const onlyCaps = own.every((part) => isCapping(part) && part.rules.targets.length === 0);
    // A function that comes next may turn out to call a pattern, which then takes the caps in its turn.
    const movesCaps = stage.patternsLater || (onlyCaps && stage.later[0].kind === 'function');
    const [rest, caps] = movesCaps ? splitCaps(own) : [own, []];
    if (!again) {
      const moved = (this.moved ??= { caps: [], from: new Set() });
      moved.from.add(key);
      moved.caps.push(...caps);
      for (const part of own) {
        if (part.kind === 'size' && outermost) this.job.output!.limit(part);
        if (part.kind === 'step') this.oneLine = part.oneLine ?? this.oneLine;
      }
    }
    return outermost ? rest.filter(({ kind }) => kind !== 'size') : rest;
  }

  /** The stage to start next. Nothing moves afterwards. */
  nextStage(): Stage {
    const { job, moved } = this;
    const stage = this.stage!;
    this.started = true;
    if (moved === undefined && !(job.capping && stage.patternsLater)) return stage.next!;
    return planOf([...(moved?.caps ?? []), ...stage.later], this.oneLine, job.capping).first;
  }
}
