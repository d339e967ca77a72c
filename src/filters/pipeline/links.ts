// The two ways in which a stage's events reach the next one. Built-ins run when a user's function after them asks
// for events. A function cannot be stopped half way, so the stages after it run when it has written enough, or all.
import type { XMLStreamReader } from '../../reader/api/xml-stream-reader.js';
import { type Cursor, type Link, type Mover, openLink, readerOf } from '../../reader/wall.js';
import { filterOutput, Markup, writerOf } from '../../writer/wall.js';
import type { XMLStreamWriter } from '../../writer/xml-stream-writer.js';
import type { Run } from '../filter.js';
import type { Inlet } from './parts.js';
import { Pass, type PassPlan, quietly } from './pass.js';
import type { Latest } from './step.js';

/** A writer, and a reader of what it writes. */
class LinkedWriter {
  readonly markup: Markup;

  readonly link: Link;
  private ended: boolean = false;

  /** With `inside`, both start in the elements that are open in `before`. */
  constructor(before: Cursor, inside: boolean, catchUp: () => void, pull?: () => boolean) {
    const link = (this.link = openLink(before, inside, pull));
    this.markup = new Markup(filterOutput(before.settings.mode), { link, catchUp });
    if (inside) this.markup.startInside(before);
  }

  hasEnded(): boolean {
    return this.ended;
  }

  /** Runs work that writes here and returns whether that was all. What it throws, the reader throws in its turn. */
  fill(work: () => boolean): void {
    const { markup, link } = this;
    try {
      if (!work()) return markup.pause();
      markup.endDocument();
      markup.output.flush();
      link.endDocument(true);
    } catch (error) {
      quietly(() => this.flush());
      link.fail(error);
    }
    this.ended = true;
  }

  /** Lets the reader have all, even a start tag or a text that might have been added to. */
  flush(): void {
    this.markup.abandonTag();
    this.markup.flush();
    this.link.flush(this.markup.tags.depth);
  }
}

/** A reader whose events a pass makes when they are asked for. */
export class PulledPass {
  readonly reader: XMLStreamReader;
  private readonly linked: LinkedWriter;
  private pass: Pass | undefined = undefined;
  private holding: boolean = false;

  /** `plan` is called when the first event is asked for. */
  constructor(
    private readonly plan: () => PassPlan,
    private readonly source: Mover,
    inside: boolean,
    private readonly latest: Latest,
  ) {
    this.linked = new LinkedWriter(
      source.cursor,
      inside,
      () => {},
      () => this.pull(),
    );
    this.reader = readerOf(this.linked.link.cursor);
  }

  hasStarted(): boolean {
    return this.pass !== undefined;
  }

  /** Call before the reader is used, as the source may have got all its input since the last time. */
  refresh(): void {
    this.linked.link.followInput();
  }

  /** While it is holding, it takes no events from its source. */
  setHolding(holding: boolean): void {
    this.holding = holding;
  }

  /** Returns whether the reader may have more events now. */
  flush(): boolean {
    if (this.pass === undefined || this.linked.hasEnded()) return false;
    this.pass.flush();
    this.linked.flush();
    return true;
  }

  private pull(): boolean {
    const { linked, source } = this;
    if (this.holding || linked.hasEnded() || !(source.hasNext() || source.isFinished())) return false;
    linked.fill(() => (this.pass ??= new Pass(this.plan(), source, linked.markup, this.latest)).step(true));
    if (!linked.hasEnded()) linked.link.begin();
    return true;
  }
}

/** A writer whose events later stages are run on. */
export class Handover implements Inlet {
  readonly writer: XMLStreamWriter;
  private readonly linked: LinkedWriter;
  private next: Run | undefined = undefined;
  private finished: boolean = false;
  private failure: { error: unknown } | undefined = undefined;

  /** `before` is the reader of the stage that writes. `start` is called when the first events are handed over. */
  constructor(
    private readonly before: Cursor,
    inside: boolean,
    /** Whether a user's function comes later, which is called only once if all input is at hand. */
    private readonly callsOnce: boolean,
    private readonly start: (reader: XMLStreamReader) => Run,
  ) {
    this.linked = new LinkedWriter(before, inside, () => this.catchUp());
    this.writer = writerOf(this.linked.markup);
  }

  get done(): boolean {
    return this.finished;
  }

  carry(work: () => boolean): boolean {
    const { linked } = this;
    if (!this.finished) linked.fill(work);
    if (linked.hasEnded()) linked.link.cursor.endOfInput();
    this.advance();
    if (this.failure !== undefined) throw this.failure.error;
    return this.finished;
  }

  flush(): void {
    if (this.finished) return;
    this.linked.flush();
    if (!this.carry(() => false)) this.next?.flush();
  }

  private catchUp(): void {
    if (this.callsOnce && this.before.hasAllInput()) return;
    this.before.copies.handOver();
    this.linked.link.publish(false);
    this.advance();
  }

  /** It runs inside a call of the writer, so it throws nothing: that would pass through the user's code. */
  private advance(): void {
    const { cursor } = this.linked.link;
    if (this.finished || (this.next === undefined && !cursor.hasNext())) return;
    try {
      this.finished = (this.next ??= this.start(readerOf(cursor))).step();
    } catch (error) {
      this.failure = { error };
      this.finished = true;
    }
    if (!this.finished) return;
    cursor.close();
    if (!this.linked.hasEnded()) this.before.halt();
  }
}
