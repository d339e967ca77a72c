// XML that is carried in text, CDATA or an attribute value.
import { mayStartMarkup, type SoughtNames } from '../../paths/name-search.js';
import { openReader } from '../../reader/create-reader.js';
import { resolveSettings, type Settings } from '../../reader/options.js';
import type { Reader } from '../../reader/reader.js';
import { Recording } from '../../reader/recording.js';
import { Writer } from '../../writer/writer.js';
import { utf8ToString } from '../../xml/bytes.js';
import { EventType, isText } from '../../xml/event-type.js';
import type { Run, Start } from '../filter.js';
import { FILTER_OUTPUT, PIECE_SIZE } from '../pipeline.js';
import { EVENT_COST } from '../runs.js';
import type { CappedContent } from './caps.js';

/** How many times XML may be wrapped in XML and still be read. Deeper than that, it counts as broken. */
export const MAX_INNER_DEPTH = 4;

/** A run up to this size is held, so that it can be masked whole. A longer one is filtered as it comes. */
const LONGEST_HELD = 1 << 20;
/** How much of a long run is searched again with the next part, for a name that lies across the two. */
const OVERLAP = 1024;

/** Filters XML that is given as strings. What the filter copies comes out exactly as it went in. */
export class InnerFilter {
  broken: boolean = false;
  private readonly reader: Reader;
  private readonly writer: Writer;
  private readonly run: Run;
  private output: string = '';
  private begun: boolean = false;

  constructor(start: Start, outer: Settings) {
    this.reader = openReader(innerSettings(outer.simd));
    this.writer = new Writer(
      FILTER_OUTPUT.fragment,
      (bytes) => void (this.output += utf8ToString(bytes, 0, bytes.length)),
    );
    this.writer.markup.verbatim = true;
    this.run = start(this.reader, this.writer);
  }

  /** Returns the output that this part completes. */
  write(text: string, last: boolean): string {
    const { reader } = this;
    // A reader would drop these, or refuse them before a declaration.
    const lead = this.begun ? '' : /^[ \t\r\n\ufeff]*/.exec(text)![0];
    this.begun = true;
    reader.feedInput(text.slice(lead.length));
    if (last) reader.endOfInput();
    try {
      this.run.step();
    } catch (error) {
      if (reader.failure === undefined) throw error;
      this.broken = true;
    }
    this.writer.markup.pause();
    const { output } = this;
    this.output = '';
    return lead + output;
  }
}

/** What a run of text needs of the pass that it stands in. */
export interface Host {
  readonly content: CappedContent;
  /** Undefined if the text lies too deep to be read. */
  openInner(): InnerFilter | undefined;
}

/** The value filtered, or undefined if it is broken and so has to be masked. */
export function filterValue(value: string, host: Host): string | undefined {
  const inner = host.openInner();
  const filtered = inner?.write(value, true);
  return inner?.broken === false ? filtered : undefined;
}

/**
 * A run of text and CDATA from where markup may start in it, with any comments and instructions in it. Its methods
 * return false if the rest of the value has to be masked.
 */
export class CarriedRun {
  private held: Recording | undefined;
  private heldSize: number = 0;
  private readonly cdata: boolean;
  /** While the run is held, all its text. After that, what is read and not written, until a name is seen. */
  private text: string = '';
  /** The length of the blank text that ends a run that began as CDATA. */
  private trailing: number = 0;
  private inner: InnerFilter | undefined = undefined;
  private overlap: string = '';
  private named: boolean = false;

  constructor(
    first: Reader,
    private readonly sought: SoughtNames,
    private readonly host: Host,
  ) {
    this.held = new Recording(first);
    this.cdata = first.eventType === EventType.CDATA;
  }

  add(reader: Reader): boolean {
    const textual = isText(reader.eventType);
    if (this.held === undefined) {
      if (textual) return this.stream(reader.getText(), false);
      // Once there is a name, this may stand inside a secret.
      if (!this.named) this.host.content.copy(reader);
      return true;
    }
    this.held.add(reader);
    this.heldSize += reader.eventSize() + EVENT_COST;
    if (textual) {
      const text = reader.getText();
      this.text += text;
      this.trailing =
        this.cdata && reader.isCharacters() && reader.isWhiteSpace() ? this.trailing + text.length : 0;
    }
    return this.heldSize <= LONGEST_HELD || this.startStreaming(this.held);
  }

  /** Whether the run began with an "&" at the end of a part, which has turned out to start nothing. */
  isFalseAlarm(): boolean {
    return this.held?.size === 2 && !mayStartMarkup(this.text);
  }

  end(): boolean {
    const { held, host, text, trailing } = this;
    if (held === undefined) return this.stream('', true);
    const value = text.slice(0, text.length - trailing);
    const filtered = this.sought.occurIn(value) ? filterValue(value, host) : value;
    if (filtered === undefined) return this.giveUp();
    if (filtered === value) while (held.size > 0) host.content.copy(held.replay());
    else {
      host.content.write(filtered, this.cdata, false);
      if (trailing > 0) host.content.write(text.slice(value.length), false, false);
    }
    return true;
  }

  private startStreaming(held: Recording): boolean {
    const { text } = this;
    this.held = undefined;
    this.text = '';
    this.inner = this.host.openInner();
    if (!this.stream(text, false)) return false;
    while (held.size > 0 && !this.named) {
      const event = held.replay();
      if (!isText(event.eventType)) this.host.content.copy(event);
    }
    return true;
  }

  /** Until a name is seen the inner filter changes nothing, so where it breaks off the rest can be passed on. */
  private stream(text: string, last: boolean): boolean {
    if (!this.named) {
      // The "<" stands for a tag that began before the overlap.
      const searched = this.overlap + text;
      this.named = this.sought.occurIn(searched, false);
      this.overlap = `< ${searched.slice(-OVERLAP)}`;
      this.text = this.named ? '' : this.text + text;
    }
    let output = this.inner?.write(text, last) ?? '';
    if (this.inner?.broken === true) this.inner = undefined;
    if (this.inner === undefined && this.named) return this.giveUp();
    if (this.inner === undefined) output = this.text;
    this.text = this.text.slice(output.length);
    this.host.content.write(output, this.cdata, !last);
    return true;
  }

  private giveUp(): false {
    this.host.content.interrupt(this.cdata);
    return false;
  }
}

const settingsBySimd = new Map<boolean, Settings>();

function innerSettings(simd: boolean): Settings {
  let settings = settingsBySimd.get(simd);
  if (settings === undefined) {
    const limits = { maxMarkupLength: LONGEST_HELD };
    settings = resolveSettings({ mode: 'fragment', lenient: true, textPieceSize: PIECE_SIZE, simd, limits });
    settingsBySimd.set(simd, settings);
  }
  return settings;
}
