import { kernelFor } from '../reader/kernel/kernel.js';
import type { Settings } from '../reader/options.js';
import { Writer } from '../writer/writer.js';
import { documentCap } from './document-cap.js';
import { FILTER_OUTPUT, Link } from './pipeline.js';

/**
 * Gathers a filter's output under a cap on its size. The cap has to parse what it cuts, so it is put in place
 * only once the output has grown past it.
 */
export class LogText {
  readonly writer: Writer;
  private capped: { link: Link; output: Writer } | undefined = undefined;

  constructor(
    private readonly settings: Settings,
    private readonly maxLength: number,
  ) {
    this.writer = new Writer(FILTER_OUTPUT[settings.mode], undefined);
    this.writer.markup.output.divertFrom(maxLength + 1, () => this.putCapInPlace());
  }

  get truncated(): boolean {
    return this.capped?.link.truncated === true;
  }

  /** Runs work that writes to `writer`. See `Link.carry`. */
  carry(work: () => void): void {
    try {
      work();
      if (this.capped !== undefined) this.writer.markup.pause();
    } catch (error) {
      if (!this.truncated) throw error;
    }
  }

  /** Shows the cap all that has been written. */
  release(): void {
    const { markup } = this.writer;
    markup.abandonTag();
    this.carry(() => markup.output.drainIfFull());
    this.capped?.link.showTextEnd();
  }

  end(): void {
    if (this.truncated) return;
    this.carry(() => {
      this.writer.close();
      this.writer.markup.output.drainIfFull();
    });
    this.capped?.link.endInput();
  }

  toString(): string {
    return (this.capped?.output ?? this.writer).markup.output.takeString(kernelFor(this.settings));
  }

  private putCapInPlace(): (bytes: Uint8Array) => void {
    const output = new Writer(FILTER_OUTPUT[this.settings.mode], undefined);
    const link = new Link(this.settings, documentCap(this.maxLength, true).start, output, true);
    this.capped = { link, output };
    return link.writer.markup.output.drain!;
  }
}
