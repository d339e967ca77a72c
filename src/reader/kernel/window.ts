import type { Input } from '../input/input.js';
import { NO_SEGMENT, type Segment } from '../input/segment.js';
import { longestPlainToken, type Settings } from '../settings/options.js';
import { Batch, Field } from '../tape/layout.js';
import type { Tape } from '../tape/tape.js';
import type { Kernel } from './kernel.js';

const SHORT_PROLOG = 1024;

/** One reader's use of the kernel: which of its bytes the kernel holds, and when to give it more. */
export class KernelWindow {
  private readonly size: number;
  private number: number = -1;
  private segment: Segment = NO_SEGMENT;
  private from: number = 0;
  private to: number = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly settings: Settings,
  ) {
    this.size = longestPlainToken(settings);
  }

  /** Scans what the kernel can. Returns false if the batch should end, to go on in a fresh window. */
  run(input: Input, tape: Tape, depth: number, entities: boolean): boolean {
    const { kernel } = this;
    const { segment, position } = input;
    if (tape.records !== kernel.records) return false;
    if (this.number !== kernel.windowNumber || this.segment !== segment || this.isSpent(position)) {
      // The batch's values are decoded from the window, so it must stay.
      if (tape.kernel !== undefined) return false;
      this.segment = segment;
      // With a short prolog in the window too, the kernel can later write all of the tape.
      const start = tape.length === 0 ? position : tape.records[Field.Start];
      this.from = position - start < SHORT_PROLOG ? start : position;
      this.to = Math.min(
        segment.length,
        position + Math.min(this.size, input.batchLength),
        this.from + Batch.Bytes,
      );
      kernel.fillWindow(segment.bytes, this.from, this.to, this.settings);
      this.number = kernel.windowNumber;
    }
    // The kernel does not check for room; see `Batch.Records`.
    if (tape.length + (this.to - position + 5) * 0.6 * Field.Size > tape.records.length) return false;
    input.position = tape.scanWith(kernel, position, depth, entities);
    // The kernel gets a second go at a text that the chunk cuts, which is cheaper than finishing it without.
    const cut = this.to === segment.length && !input.ended && !input.textEnds && kernel.stoppedInText();
    input.starved = cut && input.position > position;
    if (input.starved) return false;
    return input.position === position || !this.isSpent(input.position);
  }

  /** Filling anew only after half is used bounds the copying, however often the kernel stops. */
  private isSpent(position: number): boolean {
    return this.to < this.segment.length && 2 * (position - this.from) >= this.to - this.from;
  }
}
