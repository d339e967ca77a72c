// XML that is carried in text, CDATA or an attribute value.
import {
  hasReadableMarkup,
  mayHaveTag,
  mayStartMarkup,
  OVERLAP,
  type SoughtNames,
} from '../../paths/name-search.js';
import {
  type Cursor,
  EVENT_COST,
  HeldTokens,
  madeToken,
  openCursor,
  PIECE_SIZE,
  resolveSettings,
  type Settings,
  type Token,
} from '../../reader/wall.js';
import { filterOutput, Markup } from '../../writer/wall.js';
import { utf8ToString } from '../../xml/bytes.js';
import { EventType, isTextual } from '../../xml/event-type.js';
import { Pass, type PassPlan, type Receiver } from '../pipeline/pass.js';
import { textOf } from './masked-run.js';

/** How many times XML may be wrapped in XML and still be read. Deeper than that, it counts as broken. */
export const MAX_INNER_DEPTH = 4;

/** A run up to this size is held, so that it can be masked whole. A longer one is filtered as it comes. */
const LONGEST_HELD = 1 << 20;

/** Filters XML that is given as strings. What the filter copies comes out exactly as it went in. */
export class InnerFilter {
  broken: boolean = false;
  private readonly reader: Cursor;
  private readonly markup: Markup;
  private readonly pass: Pass;
  private output: string = '';
  private begun: boolean = false;

  constructor(plan: PassPlan, outer: Settings) {
    this.reader = openCursor(innerSettings(outer.simd));
    this.markup = new Markup(
      filterOutput('fragment', true),
      (bytes) => void (this.output += utf8ToString(bytes, 0, bytes.length)),
    );
    this.pass = new Pass(plan, this.reader, this.markup);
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
      this.pass.step();
    } catch (error) {
      if (reader.failure === undefined) throw error;
      this.broken = true;
    }
    this.markup.pause();
    const { output } = this;
    this.output = '';
    return lead + output;
  }
}

/** What a run of text needs of the step that it stands in. */
export interface Host {
  readonly content: Receiver;
  /** Undefined if the text lies too deep to be read, or may be the middle of a document. */
  openInner(): InnerFilter | undefined;
  /** Hears of a run whose tags were passed on unread, so that they may still be open. */
  noteUnreadTags(sought: SoughtNames): void;
}

/** The value filtered, or undefined if it is broken and so has to be masked. */
export function filterValue(value: string, host: Host): string | undefined {
  // The name was found under escapes of URLs or JSON, which could not be written back as they were.
  if (!hasReadableMarkup(value)) return undefined;
  const inner = host.openInner();
  const filtered = inner?.write(value, true);
  return inner?.broken === false ? filtered : undefined;
}

/**
 * A run of text and CDATA from where markup may start in it, with any comments and instructions in it. Its methods
 * return false if the rest of the value has to be masked.
 */
export class CarriedRun {
  private held: HeldTokens | undefined = new HeldTokens();
  private heldSize: number = 0;
  /** While the run is held, all its text. After that, what is read and not written, until a name is seen. */
  private text: string = '';
  /** The length of the blank text that ends a run that began as CDATA. */
  private trailing: number = 0;
  private inner: InnerFilter | undefined = undefined;
  private overlap: string = '';
  private named: boolean = false;

  constructor(
    /** Whether it begins with CDATA. */
    private readonly cdata: boolean,
    private readonly sought: SoughtNames,
    private readonly host: Host,
  ) {}

  add(token: Token): boolean {
    const textual = isTextual(token.type);
    if (this.held === undefined) {
      if (textual) return this.stream(textOf(token), false);
      // Once there is a name, this may stand inside a secret.
      if (!this.named) this.host.content.take(token);
      return true;
    }
    this.held.push(token);
    this.heldSize += token.size() + EVENT_COST;
    if (textual) {
      const text = textOf(token);
      this.text += text;
      this.trailing =
        this.cdata && token.type === EventType.CHARACTERS && token.isBlank()
          ? this.trailing + text.length
          : 0;
    }
    return this.heldSize <= LONGEST_HELD || this.startStreaming(this.held);
  }

  /** Whether the run began with an "&" at the end of a part, which has turned out to start nothing. */
  isFalseAlarm(): boolean {
    return this.held?.length === 2 && !mayStartMarkup(this.text);
  }

  end(): boolean {
    const { held, host, text, trailing } = this;
    if (held === undefined) {
      if (this.sought.needContext) host.noteUnreadTags(this.sought);
      return this.stream('', true);
    }
    const value = text.slice(0, text.length - trailing);
    const named = this.sought.occurIn(value);
    const filtered = named ? filterValue(value, host) : value;
    if (!named && this.sought.needContext && mayHaveTag(value)) host.noteUnreadTags(this.sought);
    if (filtered === value) {
      // Where there is a name, a comment or an instruction may stand inside a secret.
      for (let token; (token = held.shift()) !== undefined;)
        if (!named || isTextual(token.type)) host.content.take(token);
    } else if (filtered !== undefined) {
      this.write(filtered, false);
      if (trailing > 0) host.content.take(madeToken(EventType.CHARACTERS, text.slice(value.length)));
    }
    held.clear();
    return filtered !== undefined;
  }

  private startStreaming(held: HeldTokens): boolean {
    const { text } = this;
    this.held = undefined;
    this.text = '';
    this.inner = this.host.openInner();
    if (!this.stream(text, false)) return false;
    for (let token; (token = held.shift()) !== undefined;)
      if (!this.named && !isTextual(token.type)) this.host.content.take(token);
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
    if (this.inner === undefined && this.named) return false;
    if (this.inner === undefined) output = this.text;
    this.text = this.text.slice(output.length);
    this.write(output, !last);
    return true;
  }

  private write(text: string, continued: boolean): void {
    this.host.content.take(madeToken(this.cdata ? EventType.CDATA : EventType.CHARACTERS, text, continued));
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
