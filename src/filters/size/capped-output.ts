// The cap on a document's size. It watches the bytes that leave a writer, so it costs nothing for each event, and
// holds whoever wrote them. Only output that comes near the cap is read again, to find the place of the cut.
import type { Drain } from '../../output/output.js';
import type { Cursor, Mover, Settings } from '../../reader/wall.js';
import { filterOutput, Markup, writerOf } from '../../writer/wall.js';
import type { XMLStreamWriter } from '../../writer/xml-stream-writer.js';
import { stringToUtf8, view } from '../../xml/bytes.js';
import { utf8Length } from '../../xml/utf8.js';
import type { Run } from '../filter.js';
import type { SizeCap } from '../pipeline/parts.js';
import { Cutter, MARKER_SIZE } from './cutter.js';

/** The last writer of a pipeline, with a cap on its size if any is set. */
export class CappedOutput {
  readonly markup: Markup;
  private cap: SizeCap | undefined = undefined;
  private readonly readers: Cursor[] = [];
  private wasCut: boolean = false;
  /** How many bytes have passed unread, and the start tags that are open after them. */
  private passed: number = 0;
  private opening: string = '';
  private near: { readonly cutter: Cutter; readonly target: Markup } | undefined = undefined;

  constructor(
    private readonly settings: Settings,
    private readonly drain: Drain | undefined,
  ) {
    this.markup = new Markup(filterOutput(settings.mode), drain);
  }

  get isCut(): boolean {
    return this.wasCut;
  }

  /** The tightest cap counts. It has to be set before the first bytes leave. */
  limit(cap: SizeCap): void {
    if (cap.length >= (this.cap?.length ?? Infinity) + 1 || cap.length === Infinity) return;
    if (this.near !== undefined || this.markup.output.hasDrained()) return;
    this.cap = cap;
    this.markup.output.divert(cap.length + 1, (bytes) => this.take(bytes));
  }

  haltOnCut(reader: Cursor): void {
    this.readers.push(reader);
  }

  /** Hands on all that is written, for an input that has broken off. */
  flush(): void {
    this.markup.abandonTag();
    this.markup.flush();
    if (this.drain !== undefined) this.endCutter(false);
  }

  end(): void {
    this.markup.endDocument();
    this.markup.flush();
    this.endCutter(true);
  }

  /** Without a drain: what `make` makes of the output. */
  result<T>(make: (bytes: Uint8Array) => T): T {
    return (this.near?.target ?? this.markup).output.take(make);
  }

  private take(bytes: Uint8Array): void {
    if (this.wasCut || (this.near === undefined && this.passUnread(bytes))) return;
    const { cutter, target } = (this.near ??= this.startCutter());
    if (cutter.feed(bytes, this.markup.isInCData())) this.noteCut();
    target.pause();
  }

  /** Lets bytes through if the marker and the end tags would still fit after them. */
  private passUnread(bytes: Uint8Array): boolean {
    const { markup, drain } = this;
    const { length, close } = this.cap!;
    const size = markup.output.size();
    if (drain === undefined || markup.track.hasRaw() || markup.isInCData()) return false;
    if (size + MARKER_SIZE + (close ? utf8Length(markup.closingText()) : 0) > length) return false;
    this.opening = markup.openingText();
    this.passed += bytes.length;
    markup.output.divert(length + 1 - size, (more) => this.take(more));
    drain(bytes);
    return true;
  }

  /** The cutter is first given start tags that stand for what has passed, and they are dropped from its output. */
  private startCutter(): { cutter: Cutter; target: Markup } {
    const { drain, settings, passed } = this;
    const opening = stringToUtf8(this.opening);
    let surplus = opening.length;
    const withoutOpening: Drain = (bytes) => {
      const dropped = Math.min(surplus, bytes.length);
      surplus -= dropped;
      if (dropped < bytes.length) drain!(view(bytes, dropped, bytes.length));
    };
    const target = new Markup(filterOutput(settings.mode, true), drain && withoutOpening);
    const cutter = new Cutter(
      this.cap!,
      settings,
      target,
      passed === 0 ? undefined : passed - opening.length,
    );
    cutter.feed(opening, false);
    return { cutter, target };
  }

  private endCutter(whole: boolean): void {
    if (this.near === undefined) return;
    if (!this.wasCut && this.near.cutter.end(whole)) this.noteCut();
    this.near.target.flush();
  }

  private noteCut(): void {
    this.wasCut = true;
    for (const reader of this.readers) reader.halt();
  }
}

/** Caps what a run writes to a writer that others write to as well, and that has to stay as it is. */
export function capInPlace(
  cap: SizeCap,
  source: Mover,
  target: Markup,
  start: (front: XMLStreamWriter) => Run,
  { onCut, onFailure }: { onCut(): void; onFailure(): void },
): Run {
  const { settings } = source.cursor;
  const cutter = new Cutter(cap, settings, target, undefined);
  let cut = false;
  const note = (isCut: boolean): void => {
    if (!(cut = isCut)) return;
    source.cursor.halt();
    onCut();
  };
  const take: Drain = (bytes) => (cut ? undefined : note(cutter.feed(bytes, front.isInCData())));
  const front = new Markup(filterOutput(settings.mode), take);
  front.output.divert(cap.length + 1, take);
  const run = start(writerOf(front));
  const flush = (whole: boolean): void => {
    if (whole) front.endDocument();
    front.abandonTag();
    front.flush();
    if (!cut) note(cutter.end(whole));
  };
  let done = false;
  return {
    step() {
      if (done) return true;
      try {
        done = run.step();
        if (done) flush(true);
        else front.pause();
      } catch (error) {
        onFailure();
        flush(false);
        if (!cut) throw error;
      }
      if (cut) source.close();
      return (done ||= cut);
    },
    flush() {
      run.flush();
      flush(false);
    },
  };
}
