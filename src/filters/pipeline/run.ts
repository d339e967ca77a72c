// Starts the stages of a plan on one input.
import type { XMLStreamReader } from '../../reader/api/xml-stream-reader.js';
import { type Mover, moverOf } from '../../reader/wall.js';
import { markupOf } from '../../writer/wall.js';
import type { XMLStreamWriter } from '../../writer/xml-stream-writer.js';
import type { Run } from '../filter.js';
import { capInPlace } from '../size/capped-output.js';
import { FunctionStage } from './function-stage.js';
import { type Job, readerState, writerState } from './job.js';
import { Handover, PulledPass } from './links.js';
import { Onward } from './onward.js';
import { callsFunction, type Part, type Wrapper } from './parts.js';
import { Pass, type PassPlan } from './pass.js';
import { type Plan, planOf, splitCaps, type Stage } from './plan.js';
import type { Latest } from './step.js';

/** What the stages of one plan share. */
interface Context {
  readonly job: Job;
  /** Whether the plan is all that is done to the input, and ends in the job's output. */
  readonly outermost: boolean;
  /** Whether it started inside an element, whose end tag its stages will then meet. */
  readonly inside: boolean;
  readonly latest: Latest;
}

export function startPlan(
  plan: Plan,
  reader: XMLStreamReader,
  writer: XMLStreamWriter,
  job: Job,
  outermost: boolean,
  latest: Latest,
): Run {
  const { cursor } = moverOf(reader);
  const { first, size } = plan;
  const context = { job, outermost, latest, inside: cursor.depth > 0 && first.pass !== undefined };
  if (plan.needsEntities) cursor.replaceEntities();
  if (size === undefined) return startStages(first, reader, writer, context);
  if (outermost) {
    job.output!.limit(size);
    return startStages(first, reader, writer, context);
  }
  const markup = markupOf(writer);
  const alone = markup === job.output?.markup && writerState(markup)?.isUntouched(cursor, markup) === true;
  return capInPlace(size, moverOf(reader), markup, (front) => startStages(first, reader, front, context), {
    onCut: () => void (job.truncated = true),
    // The comment that a log gets after broken input has to fit too.
    onFailure: () => (alone ? job.output!.limit(size) : undefined),
  });
}

function startStages(stage: Stage, reader: XMLStreamReader, writer: XMLStreamWriter, context: Context): Run {
  const origin = moverOf(reader);
  const { job, inside, outermost } = context;
  const pulled: PulledPass[] = [];
  for (; stage.pass !== undefined && stage.next !== undefined; stage = stage.next) {
    pulled.push(pull(stage, reader, context));
    reader = pulled[pulled.length - 1].reader;
  }
  const { cursor } = moverOf(reader);
  let handover: Handover | undefined;
  if (stage.next !== undefined) {
    const onward = new Onward(job, stage, cursor, outermost);
    handover = new Handover(cursor, inside, stage.functionLater, (linked) =>
      startStages(onward.nextStage(), linked, writer, context),
    );
    markupOf(handover.writer).filterState = onward;
  } else if (outermost) job.output!.haltOnCut(cursor);
  const run = startStage(stage, reader, handover?.writer ?? writer, origin, context);
  return pulled.length === 0 && handover === undefined ? run : new LinkedRun(origin, pulled, run, handover);
}

function startStage(
  stage: Stage,
  reader: XMLStreamReader,
  writer: XMLStreamWriter,
  origin: Mover,
  context: Context,
): Run {
  const [part] = stage.parts;
  context.job.capping ||= stage.capping;
  if (stage.pass !== undefined)
    return new Pass(stage.pass, moverOf(reader), markupOf(writer), context.latest);
  if (part.kind !== 'function') return startWrapper(part as Wrapper, stage, reader, writer, context);
  if (context.job.waits) moverOf(reader).cursor.waitForSmallElements();
  return new FunctionStage(() => context.latest(part.filter), reader, writer, stage.oneLine, origin);
}

/** A stage with the passes that it pulls from, and the stages that it hands over to. */
class LinkedRun implements Run {
  constructor(
    private readonly origin: Mover,
    private readonly pulled: readonly PulledPass[],
    private readonly run: Run,
    private readonly handover: Handover | undefined,
  ) {}

  step(): boolean {
    for (const each of this.pulled) each.refresh();
    return this.advance();
  }

  flush(): void {
    const { pulled } = this;
    // Input that has come since the last step is not for this run to read now.
    pulled.at(0)?.setHolding(true);
    try {
      for (const each of pulled) if (each.flush() && this.advance()) return;
    } finally {
      pulled.at(0)?.setHolding(false);
    }
    this.run.flush();
    this.handover?.flush();
  }

  private advance(): boolean {
    const { origin, pulled, run, handover } = this;
    const done = handover === undefined ? run.step() : handover.carry(() => run.step());
    // A later stage that wants no more ends the reading.
    if (done && (pulled.length > 0 || origin.isFinished())) origin.close();
    // A tape that a reader still holds would have to be copied before the next input is scanned.
    if (done) for (const { reader } of pulled) reader.close();
    return done;
  }
}

function pull(stage: Stage, reader: XMLStreamReader, { job, inside, latest }: Context): PulledPass {
  let taken: Part[] | undefined;
  const plan = (): PassPlan => {
    job.capping ||= stage.capping;
    return stage.pass!;
  };
  const pulled = new PulledPass(plan, moverOf(reader), inside, latest);
  if (!stage.capping) return pulled;
  readerState(moverOf(pulled.reader).cursor).takeCaps = () => {
    if (pulled.hasStarted() || taken !== undefined) return taken ?? [];
    const [rest, caps] = splitCaps(stage.parts);
    stage = planOf(rest, stage.oneLine, job.capping).first;
    return (taken = caps);
  };
  return pulled;
}

function startWrapper(
  part: Wrapper,
  { oneLine }: Stage,
  reader: XMLStreamReader,
  writer: XMLStreamWriter,
  { job, latest }: Context,
): Run {
  const source = moverOf(reader);
  const inner = new Handover(source.cursor, false, callsFunction(part.parts), (linked) =>
    startPlan(planFor(part.parts, oneLine, job.capping), linked, writer, job, false, latest),
  );
  return part.start(source, writer, inner, planFor(part.parts, oneLine, false).oneLine);
}

const plans = new WeakMap<readonly Part[], Plan>();

/** `planOf`, which in the usual case is worked out only once for a filter. */
export function planFor(parts: readonly Part[], oneLine: boolean | undefined, afterCaps: boolean): Plan {
  if (oneLine !== undefined || afterCaps) return planOf(parts, oneLine, afterCaps);
  let plan = plans.get(parts);
  if (plan === undefined) plans.set(parts, (plan = planOf(parts, undefined, false)));
  return plan;
}
