import { engineOf, openReader } from '../reader/create-reader.js';
import { type Mode, type Settings, withSettings } from '../reader/options.js';
import type { Reader } from '../reader/reader.js';
import type { XMLStreamReader } from '../reader/xml-stream-reader.js';
import { UTF_8_OUTPUT } from '../writer/encodings.js';
import { Phase } from '../writer/markup.js';
import type { WriterSettings } from '../writer/options.js';
import { markupOf, Writer } from '../writer/writer.js';
import type { XMLStreamWriter } from '../writer/xml-stream-writer.js';
import type { Run, Stage, Start } from './filter.js';

/** Long text comes to filters in pieces of this many bytes. */
export const PIECE_SIZE = 65536;

const UNDECLARED_PREFIXES = ['undeclared-prefix'] as const;

/** Thrown through a stage to stop it, once the stage after it is done. */
class Stopped extends Error {}

const writerSettings = (mode: Mode): WriterSettings => ({
  repairNamespaces: true,
  mode,
  encoding: UTF_8_OUTPUT,
  replaceIllegal: false,
  layout: undefined,
  rootOptional: true,
});

/** The settings of the writer that a filter is given. */
export const FILTER_OUTPUT: Readonly<Record<Mode, WriterSettings>> = {
  document: writerSettings('document'),
  fragment: writerSettings('fragment'),
  documents: writerSettings('documents'),
};

/** A writer whose output is read by a stage as it is written, so that nothing piles up between them. */
export class Link {
  readonly writer: Writer;
  /** Whether the stage wants no more. */
  done: boolean = false;
  private readonly reader: Reader;
  private readonly run: Run;
  private failure: { error: unknown } | undefined = undefined;

  /**
   * `upstream` is the settings of the reader before the link, and `output` the stage's writer. If `exact`,
   * each event that the stage gets is a token as it was written.
   */
  constructor(upstream: Settings, start: Start, output: XMLStreamWriter, exact: boolean = false) {
    this.reader = openReader(linkSettings(upstream, exact));
    this.run = start(this.reader, output);
    this.writer = new Writer(FILTER_OUTPUT[upstream.mode], (bytes) => {
      this.push(bytes);
      if (this.done) throw new Stopped();
    });
  }

  get truncated(): boolean {
    return this.run.truncated === true;
  }

  /** If the stage has to see what entities hold, the input's own reader expands them and reports their faults. */
  shareNeeds(upstream: Reader): void {
    if (this.reader.replacesEntities()) upstream.replaceEntities();
  }

  /**
   * Runs work that writes to the link, and passes on what it wrote. If the work throws, the stage still
   * gets all that came before: it may be done by then, as it would have been had the input come in smaller
   * chunks, and then the error is nobody's concern.
   */
  carry(work: () => void): void {
    try {
      try {
        work();
      } catch (error) {
        if (this.done || this.failure !== undefined) throw error;
        this.writer.markup.pause();
        if (!this.done) throw error;
      }
      if (!this.done) this.writer.markup.pause();
    } catch (error) {
      if (this.failure !== undefined) throw this.failure.error;
      if (!this.done) throw error;
    }
  }

  /** Closes the writer, and lets the stage read to the end. */
  end(): void {
    this.carry(() => this.writer.close());
    this.endInput();
  }

  endInput(): void {
    if (this.done) return;
    this.reader.endOfInput();
    this.push(undefined);
  }

  /** Makes the stage, and all after it, write what they safely can. */
  release(): void {
    if (!this.done && this.failure === undefined) {
      this.carry(() => this.writer.markup.abandonTag());
      this.showTextEnd();
    }
    if (!this.done) this.run.release?.();
  }

  abort(comment: string, output: XMLStreamWriter): void {
    if (!this.done) abortRun(this.run, output, comment);
  }

  /** A text is only an event once its end is known, which here the writer knows and the reader cannot. */
  showTextEnd(): void {
    this.reader.endText();
    this.push(undefined);
  }

  private push(bytes: Uint8Array | undefined): void {
    if (this.failure !== undefined) throw this.failure.error;
    if (this.done) return;
    try {
      if (bytes !== undefined) this.reader.feedInput(bytes);
      this.done = this.run.step();
    } catch (error) {
      this.failure = { error };
      throw error;
    }
  }
}

/** One stage, and after it the rest of the pipeline. */
class Pipeline implements Run {
  private readonly link: Link;
  private readonly first: Run;
  /** Whether the rest is the cap on the document's size, which has to count the comment of an abort. */
  private readonly capped: boolean;

  constructor(
    stages: readonly Stage[],
    private readonly reader: XMLStreamReader,
    private readonly writer: XMLStreamWriter,
  ) {
    const [first, ...rest] = stages;
    const { documentLength } = rest[0].traits;
    const start: Start = (linked, output) => startStages(rest, linked, output);
    this.capped = documentLength !== undefined;
    this.link = new Link(engineOf(reader).settings, start, writer, this.capped);
    this.link.shareNeeds(engineOf(reader));
    const { output } = this.link.writer.markup;
    output.threshold = Math.min(output.threshold, (documentLength ?? Infinity) + 1);
    this.first = first.start(reader, this.link.writer);
  }

  get truncated(): boolean {
    return this.link.truncated || this.first.truncated === true;
  }

  step(): boolean {
    const { link } = this;
    let done = false;
    link.carry(() => void (done = this.first.step()));
    if (done) link.end();
    if (link.done) this.reader.close();
    return done || link.done;
  }

  release(): void {
    this.link.carry(() => this.first.release?.());
    this.link.release();
  }

  abort(comment: string): void {
    const { link } = this;
    if (!this.capped) return link.abort(comment, this.writer);
    link.carry(() => abortRun(this.first, link.writer, comment));
    link.end();
  }
}

export function startStages(stages: readonly Stage[], reader: XMLStreamReader, writer: XMLStreamWriter): Run {
  return stages.length === 1 ? stages[0].start(reader, writer) : new Pipeline(stages, reader, writer);
}

/** Writes the comment that says why the output ends early, then the end tags. */
export function abortRun(run: Run | undefined, writer: XMLStreamWriter, comment: string): void {
  if (run?.abort !== undefined) return run.abort(comment);
  const markup = markupOf(writer);
  markup.abandonTag();
  // A filter may have ended its output before the input broke.
  if (markup.phase > Phase.Body) markup.phase = Phase.Body;
  markup.comment(comment);
  markup.endDocument();
}

/** A stage's output is UTF-8 that a writer has checked, but it keeps prefixes that were not declared. */
function linkSettings(upstream: Settings, exact: boolean): Settings {
  return withSettings(upstream, {
    encoding: undefined,
    tolerances: UNDECLARED_PREFIXES,
    onWarning: undefined,
    validator: undefined,
    textPieceSize: Math.min(upstream.textPieceSize, PIECE_SIZE),
    coalescing: upstream.coalescing && !exact,
    replaceEntities: upstream.replaceEntities && !exact,
    rootOptional: true,
  });
}
