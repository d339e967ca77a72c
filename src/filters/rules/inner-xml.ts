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
  dropToken,
  EVENT_COST,
  Flag,
  type Mover,
  openCursor,
  PIECE_SIZE,
  resolveSettings,
  type Settings,
  setValue,
  type Token,
} from '../../reader/wall.js';
import { filterOutput, Markup } from '../../writer/wall.js';
import { utf8ToString } from '../../xml/bytes.js';
import { EventType, isTextual } from '../../xml/event-type.js';
import { bounds } from '../../xml/sizes.js';
import { Outbox } from '../pipeline/outbox.js';
import { Pass } from '../pipeline/pass.js';
import type { StepContext, StepPlan } from '../pipeline/step.js';
import { textOf } from './masked-text.js';

/** How many times XML may be wrapped in XML and still be read. Deeper than that, it counts as broken. */
export const MAX_INNER_DEPTH = 4;

/** Filters XML that is given as strings. What the filter copies comes out exactly as it went in. */
export class InnerFilter {
  broken: boolean = false;
  private readonly reader: Cursor & Mover;
  private readonly markup: Markup;
  private readonly pass: Pass;
  private output: string = '';
  private begun: boolean = false;

  constructor(plan: StepPlan, { cursor, latest }: StepContext) {
    this.reader = openCursor(innerSettings(cursor.settings.simd));
    this.markup = new Markup(
      filterOutput('fragment', true),
      (bytes) => void (this.output += utf8ToString(bytes, 0, bytes.length)),
    );
    this.pass = new Pass({ steps: [plan] }, this.reader, this.markup, latest);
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
  readonly outbox: Outbox;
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
export class CarriedText {
  /** How many of its events wait, and their size. Once it has grown too long to wait, it is streamed. */
  private count: number = 0;
  private size: number = 0;
  private streams: boolean = false;
  /** While the run waits, all its text. After that, what is read and not written, until a name is seen. */
  private text: string = '';
  /** The length of the blank text that ends a run that began as CDATA. */
  private trailing: number = 0;
  private inner: InnerFilter | undefined = undefined;
  private overlap: string = '';
  private named: boolean = false;

  constructor(
    /** Whether it begins with CHARACTERS or with CDATA. What it writes anew has that type. */
    private readonly type: EventType,
    private readonly sought: SoughtNames,
    private readonly host: Host,
  ) {}

  add(token: Token): boolean {
    const textual = isTextual(token.type);
    this.host.outbox.waitFrom(token.at);
    if (this.streams) return this.write(token.after, textual ? this.stream(textOf(token), false) : '', true);
    this.count++;
    this.size += token.size() + EVENT_COST;
    if (textual) {
      const text = textOf(token);
      const trails = this.type === EventType.CDATA && token.type === EventType.CHARACTERS && token.isBlank();
      this.text += text;
      this.trailing = trails ? this.trailing + text.length : 0;
    }
    if (this.size <= bounds.innerXml) return true;
    const { text } = this;
    this.streams = true;
    this.text = '';
    this.inner = this.host.openInner();
    return this.write(token.after, this.stream(text, false), true);
  }

  /** Whether the run began with an "&" at the end of a part, which has turned out to start nothing. */
  isFalseAlarm(): boolean {
    return !this.streams && this.count === 2 && !mayStartMarkup(this.text);
  }

  /** The run ends before this index. */
  end(at: number): boolean {
    const { host, text, sought } = this;
    if (this.streams) {
      if (sought.needContext) host.noteUnreadTags(sought);
      const rest = this.stream('', true);
      if (rest !== undefined) host.outbox.insert(at, this.type, rest);
      return rest !== undefined;
    }
    const value = text.slice(0, text.length - this.trailing);
    this.named = sought.occurIn(value);
    const filtered = this.named ? filterValue(value, host) : value;
    if (!this.named && sought.needContext && mayHaveTag(value)) host.noteUnreadTags(sought);
    if (filtered === value) host.outbox.release(at, (token) => this.dropIfInside(token));
    else if (!this.write(at, filtered, false)) return false;
    else if (this.trailing > 0) host.outbox.insert(at, EventType.CHARACTERS, text.slice(value.length));
    return true;
  }

  /** Until a name is seen the inner filter changes nothing, so where it breaks off the rest can be passed on. */
  private stream(text: string, last: boolean): string | undefined {
    if (!this.named) {
      // The "<" stands for a tag that began before the overlap.
      const searched = this.overlap + text;
      this.named = this.sought.occurIn(searched, false);
      this.overlap = `< ${searched.slice(-OVERLAP)}`;
      this.text = this.named ? '' : this.text + text;
    }
    let output = this.inner?.write(text, last) ?? '';
    if (this.inner?.broken === true) this.inner = undefined;
    if (this.inner === undefined && this.named) return undefined;
    if (this.inner === undefined) output = this.text;
    this.text = this.text.slice(output.length);
    return output;
  }

  /** Puts this text in the place of the text that waits before `end`. Without one, all that waits is dropped. */
  private write(end: number, text: string | undefined, continued: boolean): boolean {
    let left = text;
    this.host.outbox.release(end, (token) => {
      if (text !== undefined && !isTextual(token.type)) return this.dropIfInside(token);
      if (left === undefined) dropToken(token);
      else setValue(token, left, this.type, continued ? Flag.Continued : 0);
      left = undefined;
    });
    return text !== undefined;
  }

  /** Where there is a name, a comment or an instruction may stand inside a secret. */
  private dropIfInside(token: Token): void {
    if (this.named && !isTextual(token.type)) dropToken(token);
  }
}

const settingsBySimd = new Map<boolean, Settings>();

function innerSettings(simd: boolean): Settings {
  let settings = settingsBySimd.get(simd);
  if (settings === undefined) {
    const limits = { maxMarkupLength: bounds.innerXml };
    settings = resolveSettings({ mode: 'fragment', lenient: true, textPieceSize: PIECE_SIZE, simd, limits });
    settingsBySimd.set(simd, settings);
  }
  return settings;
}
