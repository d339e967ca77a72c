// Built-in filters that stand together, as one pass. Each span of the reader goes through the steps in turn.
//
//   reader ─▶ step ─▶ step ─▶ step ─▶ writer
import { type Mover, type Span, UNBOUNDED } from '../../reader/wall.js';
import { Markup, writeSpan } from '../../writer/wall.js';
import type { Run } from '../filter.js';
import { AS_GIVEN, type Latest, type Receiver, type Step, type StepPlan } from './step.js';

export interface PassPlan {
  readonly steps: readonly StepPlan[];
  /** Set if a layout decides whether the writer may write line breaks. */
  readonly oneLine?: boolean;
}

export class Pass implements Run, Receiver {
  private steps: Step[] | undefined = undefined;
  /** Where it left the reader. */
  private progress: number = 0;
  /** What a step or the writer has thrown. The steps may have missed an event then, and must not go on. */
  private failure: { error: unknown } | undefined = undefined;

  constructor(
    private readonly plan: PassPlan,
    private readonly source: Mover,
    private readonly markup: Markup,
    private readonly latest: Latest = AS_GIVEN,
  ) {}

  /** With `oneSpan` it returns after the reader's next span. */
  step(oneSpan: boolean = false): boolean {
    const { source } = this;
    const { cursor } = source;
    if (this.failure !== undefined) throw this.failure.error;
    // What the steps know of the document is no longer true if somebody else has moved the reader.
    if (this.steps !== undefined && cursor.progress !== this.progress) {
      this.flush();
      this.steps = undefined;
    }
    try {
      if (source.hasNext()) this.markup.withOneLine(this.plan.oneLine, () => this.takeSpans(oneSpan));
      if (source.isFinished()) this.flush();
      return source.isFinished();
    } catch (error) {
      if (error !== cursor.failure?.error) this.failure = { error };
      quietly(() => this.flush());
      throw error;
    } finally {
      this.progress = cursor.progress;
    }
  }

  flush(): void {
    this.markup.withOneLine(this.plan.oneLine, () => this.steps?.forEach((step) => step.flush?.()));
  }

  /** Takes what the last step hands on. */
  take(span: Span): void {
    writeSpan(this.markup, span);
  }

  private takeSpans(oneSpan: boolean): void {
    const { source } = this;
    const steps = (this.steps ??= this.start());
    for (let span; (span = source.nextSpan()) !== undefined;) {
      try {
        (steps.length === 0 ? this : steps[0]).take(span);
      } finally {
        span.release();
      }
      if (source.isFinished()) return;
      source.cursor.input?.skipFrom(
        steps.find(({ removedDepth }) => removedDepth)?.removedDepth ?? UNBOUNDED,
      );
      if (oneSpan || !source.hasNext()) return;
    }
  }

  private start(): Step[] {
    const { markup, latest, plan } = this;
    const { cursor } = this.source;
    const steps = new Array<Step>(plan.steps.length);
    for (let index = steps.length - 1; index >= 0; index--) {
      const next = index + 1 < steps.length ? steps[index + 1] : this;
      steps[index] = plan.steps[index](next, { cursor, markup, latest, index });
    }
    return steps;
  }
}

/** While a failure is being wound up, a second one has nothing to add. */
export function quietly(work: () => void): void {
  try {
    work();
  } catch {
    // The output ends where it is.
  }
}
