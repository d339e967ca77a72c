// Built-in filters that stand together, as one pass:
//
//   reader ─▶ step ─▶ step ─▶ step ─▶ writer      an event that concerns a step goes through them all
//         └───────── stride ──────────▶           the others go to the writer, or to a layout, many at a time
import {
  type Cursor,
  Flag,
  type Gate,
  type Interest,
  type LaidOut,
  type Source,
  type Token,
  UNBOUNDED,
} from '../../reader/wall.js';
import {
  copyLaidOut,
  copyStride,
  type Markup,
  mayClose,
  strideFloor,
  writeToken,
} from '../../writer/wall.js';
import { EventType } from '../../xml/event-type.js';
import type { Run } from '../filter.js';

/** Whatever a step hands its events to. A token is good only during the call. */
export interface Receiver {
  take(token: Token): void;
  /** Set if it is the writer, which can take much at a time. */
  readonly sink?: Sink;
}

/** A receiver that also takes strides. `writer/copy-ranges.ts` documents the calls. */
export interface StrideReceiver {
  strideFloor(cursor: Cursor, floor: number): number;
  copyStride(first: Token, cursor: Cursor, before: number): void;
}

/** One built-in at work on one input. */
export interface Step extends Receiver {
  /** How far the pass may stride without it: 0 while it has to see every event, or else `Cursor.reach` or `UNBOUNDED`. */
  reach(cursor: Cursor): number;
  /** If it has to see an end tag: the reader's depth at or below which a stride may end no element. */
  floor?(cursor: Cursor): number;
  /** See `Run.flush`. */
  flush(): void;
  /** If it has to follow the elements of a stride. `moved` then tells it by how much the depth has changed. */
  readonly gate?: Gate & { moved(levels: number): void };
  /** If strides end here. */
  readonly strides?: StrideReceiver;
}

/** How to make a step. */
export interface StepPlan {
  /** The events that concern it. */
  readonly interest: Partial<Interest>;
  /** Whether the step after it could have the reader skip an element without its noticing. */
  readonly stateless?: boolean;
  /** Whether its step takes strides, so that the steps after it get every event. */
  readonly takesStrides?: boolean;
  start(next: Receiver, place: StepPlace): Step;
}

/** Where in a pass a step stands. */
export interface StepPlace {
  readonly cursor: Cursor;
  /** Whether it gets the reader's own events, in which a text never follows a text. */
  readonly first: boolean;
  /** Whether the event that it gets is the reader's current one, and no step before it follows the elements. */
  readonly direct: boolean;
  /** Whether the reader gives every event. */
  readonly unfiltered: boolean;
}

export const typeBits = (...types: EventType[]): number =>
  types.reduce((bits, type) => bits | (1 << type), 0);

/** What no stride passes: events that are not content, and tokens that a writer has to look at. */
const ALWAYS: Interest = {
  types: ~typeBits(
    EventType.CHARACTERS,
    EventType.CDATA,
    EventType.COMMENT,
    EventType.PROCESSING_INSTRUCTION,
  ),
  flags: Flag.Rewritten | Flag.Defaults | Flag.Continued | Flag.Resumed,
  textSize: UNBOUNDED,
  tagSize: UNBOUNDED,
  runs: false,
  removes: false,
};

/** The steps of a pass, and the events that concern any of them. */
export class PassPlan {
  readonly interest: Interest;

  /** `oneLine` is set if a layout decides whether the writer may write line breaks. */
  constructor(
    readonly steps: readonly StepPlan[],
    readonly oneLine?: boolean,
  ) {
    let { types, flags, textSize, tagSize, runs, removes } = ALWAYS;
    for (const [index, { interest, takesStrides }] of steps.entries()) {
      if (takesStrides === true) break;
      types |= interest.types ?? 0;
      flags |= interest.flags ?? 0;
      textSize = Math.min(textSize, interest.textSize ?? UNBOUNDED);
      tagSize = Math.min(tagSize, interest.tagSize ?? UNBOUNDED);
      removes ||= interest.removes === true;
      // Two texts become one when an earlier step drops what lay between them, and are then measured together.
      runs ||= interest.runs === true || (index > 0 && (interest.textSize ?? UNBOUNDED) < UNBOUNDED);
    }
    this.interest = { types, flags, textSize, tagSize, runs, removes };
  }
}

/** The writer at the end of a pass. */
export class Sink implements Receiver, StrideReceiver {
  readonly sink: Sink = this;
  /** The lowest depth of the writer during this call of the pass. Only what is open above that was written by it. */
  private floor: number = 0;

  constructor(readonly markup: Markup) {}

  resume(): void {
    this.floor = this.markup.tags.depth;
  }

  take(token: Token): void {
    writeToken(this.markup, token);
    this.floor = Math.min(this.floor, this.markup.tags.depth);
  }

  strideFloor(cursor: Cursor, floor: number): number {
    return strideFloor(this.markup, cursor, floor);
  }

  copyStride(first: Token, cursor: Cursor, before: number): void {
    copyStride(this.markup, first, cursor, before);
  }

  mayClose(token: Token): number {
    return mayClose(this.markup, token, this.floor);
  }

  takeLaidOut(laidOut: LaidOut, lineStarts: (level: number) => Uint8Array): void {
    copyLaidOut(this.markup, laidOut, lineStarts);
  }
}

export class Pass implements Run {
  private readonly cursor: Cursor;
  private readonly sink: Sink;
  private steps: Step[] = [];
  private head: Receiver | undefined = undefined;
  /** Who takes strides, how many steps stand before that, and what follows their elements. */
  private target: StrideReceiver;
  private striding: number = 0;
  private gate: Step['gate'] = undefined;
  /** Where it left the reader. */
  private progress: number = 0;
  private interrupted: boolean = false;
  /** What a step or the writer has thrown. The steps may have missed an event then, and must not go on. */
  private failure: { error: unknown } | undefined = undefined;

  constructor(
    private readonly plan: PassPlan,
    private readonly source: Source,
    private readonly markup: Markup,
  ) {
    this.cursor = source.cursor;
    this.target = this.sink = new Sink(markup);
  }

  /** With `oneBatch` it returns after the reader's current batch, or when it is interrupted. */
  step(oneBatch: boolean = false): boolean {
    const { source, cursor } = this;
    const { spell } = this.markup;
    const { oneLine } = spell;
    if (this.failure !== undefined) throw this.failure.error;
    // What the steps know of the document is no longer true if somebody else has moved the reader.
    if (this.head !== undefined && cursor.progress !== this.progress) {
      this.flush();
      this.head = undefined;
    }
    spell.setOneLine(this.plan.oneLine ?? oneLine);
    this.sink.resume();
    try {
      if (source.hasNext()) this.takeEvents(this.head ?? this.start(), oneBatch);
      if (source.isFinished()) this.flush();
      return source.isFinished();
    } catch (error) {
      if (error !== cursor.failure?.error) this.failure = { error };
      quietly(() => this.flush());
      throw error;
    } finally {
      this.progress = cursor.progress;
      spell.setOneLine(oneLine);
    }
  }

  interrupt(): void {
    this.interrupted = true;
  }

  flush(): void {
    const { spell } = this.markup;
    const { oneLine } = spell;
    spell.setOneLine(this.plan.oneLine ?? oneLine);
    this.sink.resume();
    try {
      for (const step of this.steps) step.flush();
    } finally {
      spell.setOneLine(oneLine);
    }
  }

  private start(): Receiver {
    const { cursor } = this;
    const plans = this.plan.steps;
    const steps = (this.steps = new Array<Step>(plans.length));
    const stateless = plans.findIndex((plan) => plan.stateless !== true);
    let next: Receiver = this.sink;
    this.striding = plans.length;
    this.gate = undefined;
    for (let index = plans.length - 1; index >= 0; index--) {
      const step = plans[index].start(next, {
        cursor,
        first: index === 0,
        direct: index <= stateless,
        unfiltered: this.source === (cursor as unknown),
      });
      next = steps[index] = step;
      if (step.strides !== undefined)
        [this.target, this.striding, this.gate] = [step.strides, index, undefined];
      else if (step.gate !== undefined)
        this.gate = this.gate === undefined ? step.gate : both(step.gate, this.gate);
    }
    return (this.head = next);
  }

  private takeEvents(head: Receiver, oneBatch: boolean): void {
    const { source, cursor } = this;
    const { token } = cursor;
    const { interest } = this.plan;
    const unfiltered = source === (cursor as unknown);
    // Only of the elements that this call has written is it certain that the writer has them open too.
    let floor = cursor.depth;
    this.interrupted = false;
    while (source.next() !== EventType.INCOMPLETE) {
      head.take(token);
      floor = Math.min(floor, cursor.depth);
      if (unfiltered && cursor.mayStride(interest)) this.stride(floor);
      if ((oneBatch && (this.interrupted || cursor.endsBatch())) || !source.hasNext()) return;
    }
  }

  private stride(floor: number): void {
    const { cursor, steps, target, gate } = this;
    let reach = UNBOUNDED;
    for (let index = 0; index < this.striding && reach > 0; index++) {
      reach = Math.min(reach, steps[index].reach(cursor));
      floor = Math.max(floor, steps[index].floor?.(cursor) ?? 0);
    }
    if (reach === 0 || (floor = target.strideFloor(cursor, floor)) < 0) return;
    const before = cursor.depth;
    const first = cursor.stride(this.plan.interest, gate, floor, reach);
    if (first === undefined) return;
    gate?.moved(cursor.depth - before);
    target.copyStride(first, cursor, before);
  }
}

function both(first: NonNullable<Step['gate']>, second: NonNullable<Step['gate']>): Step['gate'] {
  return {
    enters: (name, level, attributes, node) =>
      first.enters(name, level, attributes, node) && second.enters(name, level, attributes, node),
    moved(levels) {
      first.moved(levels);
      second.moved(levels);
    },
  };
}

/** While a failure is being wound up, a second one has nothing to add. */
export function quietly(work: () => void): void {
  try {
    work();
  } catch {
    // The output ends where it is.
  }
}
