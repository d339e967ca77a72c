// What a stage writes anew, on its way to becoming records. It is scanned, so that the next stage gets just what a
// reader of those bytes would: raw text may be any markup, and a new tag gets the DTD's default attributes.
import { allocateScratch } from '../../xml/bytes.js';
import { Byte, isSpace } from '../../xml/characters.js';
import { EventType } from '../../xml/event-type.js';
import { withoutSizeLimits } from '../../xml/limits.js';
import { Queue } from '../../xml/queue.js';
import { Expander } from '../dtd/expander.js';
import { type Anchor, Segment } from '../input/segment.js';
import { Scanner } from '../scanner/scanner.js';
import { type Settings, withSettings } from '../settings/options.js';
import { type DocumentInfo, NO_DOCUMENT } from '../tape/document-info.js';
import { Field, Flag } from '../tape/layout.js';
import { TapeSpan, wholeTape } from '../tape/tape-span.js';
import { Tape } from '../tape/tape.js';

/** A plain text of up to this many bytes becomes a record without the scanner, which would cost several times as much. */
const LONGEST_PLAIN_TEXT = 256;

/** Bytes that were written between two events that were kept. */
export class NewEvents {
  readonly chunks = new Queue<Uint8Array>();
  /** What is known to end with them: a text, as markup comes next, or all the input. */
  ends: 'text' | 'input' | undefined = undefined;
  unread: boolean = false;

  /** They stand at this place, inside `depth` elements. Or a document `begins` with them. */
  constructor(
    readonly anchor: Anchor,
    readonly depth: number,
    readonly begins: boolean,
  ) {}

  add(bytes: Uint8Array, unread: boolean): void {
    const copy = allocateScratch(bytes.length);
    copy.set(bytes);
    this.chunks.push(copy);
    this.ends = undefined;
    this.unread ||= unread;
  }

  end(what: 'text' | 'input'): void {
    this.ends = what;
  }
}

/** What the later stage wants of entities. */
interface EntityWishes {
  readonly replacesEntities: boolean;
  readonly keepsSpellings: boolean;
  /** Whether the input's resolver may be called. */
  readonly resolves: boolean;
}

export class NewEventScanner {
  private expander: Expander | undefined = undefined;
  private current: NewEvents | undefined = undefined;

  constructor(
    private readonly settings: Settings,
    private readonly wishes: EntityWishes,
  ) {}

  /** The next span of these events, or undefined if they have no more now. */
  read(events: NewEvents, document: DocumentInfo): TapeSpan | undefined {
    const { chunks } = events;
    if (events !== this.current) {
      const first = chunks.shift();
      if (first === undefined) return undefined;
      const whole = events.ends === 'text' && chunks.length === 0;
      const plain = whole ? plainText(first, events, this.settings) : undefined;
      if (plain !== undefined) return wholeTape(plain, document);
      this.current = events;
      this.start(events.begins ? undefined : document, events.depth).input.resumeAt(events.anchor, first);
    }
    const expander = this.expander!;
    expander.replacesEntities = this.wishes.replacesEntities;
    expander.keepsSpellings = this.wishes.keepsSpellings;
    let span = expander.read();
    for (; span === undefined && chunks.length > 0; span = expander.read())
      expander.feed(chunks.shift()!, true);
    if (span === undefined && events.ends !== undefined) {
      if (events.ends === 'input') expander.end();
      else expander.input.endText();
      if ((span = expander.read()) === undefined) expander.endText();
      span ??= expander.read();
    }
    if (span !== undefined && events.unread)
      for (let at = span.from; at < span.to; at += Field.Size) span.records[at] |= Flag.Unread;
    return span;
  }

  private start(document: DocumentInfo | undefined, depth: number): Expander {
    if (this.expander === undefined) {
      const { resolveEntity, limits } = this.settings;
      const settings = withSettings(this.settings, {
        limits: withoutSizeLimits(limits),
        resolveEntity:
          resolveEntity && ((request) => (this.wishes.resolves ? resolveEntity(request) : undefined)),
      });
      this.expander = new Expander(new Scanner(settings), settings);
    }
    this.expander.resume(document, depth);
    return this.expander;
  }
}

/** The tape of a short text of plain ASCII, such as a mask. Undefined for any other bytes. */
function plainText(bytes: Uint8Array, { anchor, depth }: NewEvents, settings: Settings): Tape | undefined {
  if (bytes.length > Math.min(LONGEST_PLAIN_TEXT, settings.textPieceSize)) return undefined;
  const outside = depth === 0 && settings.mode !== 'fragment';
  let head = (outside ? EventType.SPACE : EventType.CHARACTERS) | Flag.Alone;
  for (const byte of bytes) {
    if (byte === Byte.Return) head |= Flag.Normalized;
    else if (isSpace(byte)) continue;
    else if (outside || byte < Byte.Space || byte >= Byte.Delete) return undefined;
    else if (byte === Byte.Less || byte === Byte.Greater || byte === Byte.Ampersand) return undefined;
  }
  const tape = new Tape(new Int32Array(Field.Size), [], Segment.apart(bytes, anchor), NO_DOCUMENT);
  tape.append(head, 0, bytes.length, 0, 0, bytes.length);
  return tape;
}
