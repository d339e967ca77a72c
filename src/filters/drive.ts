// What every way of running a filter shares.
import { type ReaderOptions, resolveSettings, type Settings, withSettings } from '../reader/options.js';
import type { Reader } from '../reader/reader.js';
import type { Drain } from '../writer/output.js';
import { Writer } from '../writer/writer.js';
import { type Filter, type Run, startFilter } from './filter.js';
import { FILTER_OUTPUT, PIECE_SIZE } from './pipeline.js';

let defaults: Settings | undefined;

export function filterSettings(options: ReaderOptions | undefined): Settings {
  if (options === undefined) return (defaults ??= filterSettings({}));
  const settings = resolveSettings(options);
  return options.textPieceSize === undefined
    ? withSettings(settings, { textPieceSize: PIECE_SIZE })
    : settings;
}

/** Runs a filter over one reader. It throws what the reader or the filter throws. */
export class Driver {
  readonly writer: Writer;
  /** Whether the filter wants no more input. Its output is closed by then. */
  done: boolean = false;
  private readonly run: Run;

  constructor(
    filter: Filter,
    private readonly reader: Reader,
    drain: Drain | undefined,
  ) {
    reader.closesSoon = true;
    this.writer = new Writer(FILTER_OUTPUT[reader.settings.mode], drain);
    this.run = startFilter(filter, reader, this.writer);
  }

  feed(chunk: Uint8Array | string): void {
    if (this.done) return;
    this.reader.feedInput(chunk);
    this.step();
  }

  end(): void {
    if (this.done) return;
    this.reader.endOfInput();
    this.step();
  }

  step(): void {
    try {
      this.done = this.run.step();
      if (this.done) this.writer.close();
      else this.writer.markup.pause();
    } catch (error) {
      this.done = true;
      // What was filtered before the fault goes out, however the input was cut.
      if (error === this.reader.failure?.error) {
        this.writer.markup.abandonTag();
        this.writer.markup.pause();
      }
      throw error;
    } finally {
      if (this.done) this.reader.close();
    }
  }
}
