// What every way of running a filter shares.
import type { Drain } from '../output/output.js';
import {
  bytesToString,
  type Cursor,
  PIECE_SIZE,
  readerOf,
  type ReaderOptions,
  resolveSettings,
  type Settings,
  withSettings,
} from '../reader/wall.js';
import { writerOf } from '../writer/wall.js';
import type { Filter, Run } from './filter.js';
import { Job } from './pipeline/job.js';
import { Onward } from './pipeline/onward.js';
import { instantiate, partsOf } from './pipeline/parts.js';
import { quietly } from './pipeline/pass.js';
import { planFor, startPlan } from './pipeline/run.js';
import { AS_GIVEN } from './pipeline/step.js';
import { CappedOutput } from './size/capped-output.js';

let defaults: Settings | undefined;

export function filterSettings(options: ReaderOptions | undefined): Settings {
  if (options === undefined) return (defaults ??= filterSettings({}));
  const settings = resolveSettings(options);
  return options.textPieceSize === undefined
    ? withSettings(settings, { textPieceSize: PIECE_SIZE })
    : settings;
}

/** Runs a filter over one input. It throws what the reader or the filter throws. */
export class Driver {
  private readonly output: CappedOutput;
  private readonly job: Job;
  private readonly run: Run;
  private finished: boolean = false;

  /** Without a drain the output is kept. A `log` has a cap on its size, and is not looked at before the end. */
  constructor(
    filter: Filter,
    private readonly cursor: Cursor,
    drain: Drain | undefined,
    log?: { readonly maxLength: number },
  ) {
    const output = (this.output = new CappedOutput(cursor.settings, drain));
    const { markup } = output;
    this.job = new Job(output, log !== undefined);
    cursor.promiseToClose();
    if (cursor.isComplete()) markup.output.promiseToBeBrief();
    if (log !== undefined) output.limit({ length: log.maxLength, close: true });
    markup.filterState = new Onward(this.job, undefined, undefined, true);
    const plan = planFor(instantiate(partsOf(filter)), undefined, false);
    this.run = startPlan(plan, readerOf(cursor), writerOf(markup), this.job, true, AS_GIVEN);
  }

  /** Whether the filter wants no more input. Unless it threw, its output is closed by then. */
  get done(): boolean {
    return this.finished;
  }

  /** Whether the output was cut at a size. */
  get truncated(): boolean {
    return this.output.isCut || this.job.truncated;
  }

  /** Whether what it threw is a fault of the input, and not of a filter. */
  failedOn(error: unknown): boolean {
    return this.cursor.failure !== undefined && error === this.cursor.failure.error;
  }

  feed(chunk: Uint8Array | ArrayBuffer | string): void {
    if (this.finished) return;
    try {
      this.cursor.feedInput(chunk);
    } catch (error) {
      quietly(() => this.run.flush());
      return this.fail(error);
    }
    this.step();
  }

  end(): void {
    if (this.finished) return;
    this.cursor.endOfInput();
    this.step();
  }

  step(): void {
    const { output } = this;
    try {
      if (this.run.step()) {
        this.finished = true;
        output.end();
      } else output.markup.pause();
    } catch (error) {
      return this.fail(error);
    }
    this.finished ||= output.isCut;
    if (this.finished) this.cursor.close();
  }

  /** After a failure, writes the comment that says why the output ends early, then the end tags. */
  abort(comment: string): void {
    const { markup } = this.output;
    markup.order.reopen();
    quietly(() => markup.comment(comment, true));
    quietly(() => this.output.end());
  }

  toString(): string {
    return this.output.result((bytes) => bytesToString(bytes, this.cursor.settings));
  }

  /** What `make` makes of the output, whose bytes are good only during the call. */
  result<T>(make: (bytes: Uint8Array) => T): T {
    return this.output.result(make);
  }

  /** In memory of their own. */
  toBytes(): Uint8Array {
    return this.output.result((bytes) => new Uint8Array(bytes));
  }

  private fail(error: unknown): void {
    const { output, cursor } = this;
    this.finished = true;
    // What was filtered before the fault goes out, however the input was cut.
    quietly(() => output.flush());
    cursor.close();
    // Had the input come in smaller chunks, reading would have stopped before the fault.
    if (output.isCut || (this.job.truncated && error === cursor.failure?.error)) return output.end();
    throw error;
  }
}
