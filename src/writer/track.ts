import { type Drain, Output } from '../output/output.js';
import { Serializer } from '../output/serializer.js';
import { Field, Flag, type Link, PIECE_SIZE, type Span, spanOf, type Token } from '../reader/wall.js';
import { EventType } from '../xml/event-type.js';
import { sizes } from '../xml/sizes.js';
import type { WriterSettings } from './options.js';

/** The next stage of a pipeline, as the writer before it sees it. */
export interface NextStage {
  readonly link: Link;
  /** Called when much is waiting in the link. */
  catchUp(): void;
}

/**
 * Where a writer's events go. New ones are always spelled into `output`. Copied ones go there as their bytes or, if
 * another stage follows, to its link as the records that they are, with the output's bytes in between.
 */
export class Track {
  readonly output: Output;
  readonly spell: Serializer;
  private readonly next: NextStage | undefined;
  /** Whether bytes have been written that nobody has checked. */
  private raw: boolean = false;
  /** Whether the bytes that have yet to leave may have as text a reference that was not read. */
  private unread: boolean = false;
  /** The input that was copied last, where in it the copy ends, and the size of the output then. */
  private input: object | undefined = undefined;
  private inputEnd: number = 0;
  private size: number = 0;

  constructor(settings: WriterSettings, target: Drain | NextStage | undefined) {
    this.next = typeof target === 'object' ? target : undefined;
    this.output = new Output(typeof target === 'object' ? (bytes) => this.writeNew(target, bytes) : target);
    this.spell = new Serializer(this.output, settings.encoding, settings.replaceIllegal);
  }

  /** Whether events of this cursor go on as their records. */
  keepsFrom(owner: object | undefined): boolean {
    return this.next !== undefined && this.next.link.keepsFrom(owner);
  }

  /** Whether a later stage wants text in pieces so small that even a mask may have to be cut. */
  needsSmallPieces(): boolean {
    return this.next !== undefined && this.next.link.cursor.settings.textPieceSize < PIECE_SIZE;
  }

  /** Hands on records. `depth` elements are open after them. */
  keep(span: Span, depth: number): void {
    if (!this.output.isEmpty()) this.output.flush();
    this.output.interrupt();
    this.unread = false;
    this.next!.link.keep(span, depth);
  }

  /** Copies one event. One that may be a part of a text, or too long for a piece, goes as bytes. */
  copy(token: Token, depth: number): void {
    const span =
      this.next === undefined || token.has(Flag.Continued | Flag.Resumed | Flag.Spliced)
        ? undefined
        : spanOf(token);
    if (span !== undefined && this.keepsFrom(span.owner)) this.keep(span, depth);
    else this.copyBytes(token);
    this.noteEnd(token);
  }

  /** Copies the bytes that an event has kept, and spells what splices have added. */
  copyBytes(token: Token): void {
    const { output, spell } = this;
    const { bytes } = token.segment;
    let from = token.start;
    if (token.type === EventType.START_ELEMENT && token.has(Flag.Spliced)) {
      for (let index = 0; index < token.attributeCount(); index++) {
        if (!token.attributeHas(index, Flag.Spliced)) continue;
        output.copy(bytes, from, token.attributeField(index, Field.From));
        from = token.attributeField(index, Field.End) - '"'.length;
        spell.attributeValue(token.attributeValue(index), bytes[from]);
      }
    }
    if (!token.hasNewValue()) output.copy(bytes, from, token.end);
    if (token.type !== EventType.CDATA) this.spellAdded(token);
    this.noteEnd(token);
  }

  spellAdded(token: Token): void {
    const added = token.addedText();
    if (token.has(Flag.Blank)) this.output.text(added);
    else if (added !== '') this.spell.text(added, true);
  }

  /** Notes that this event's bytes were the last thing copied. */
  noteEnd({ segment, end }: Token): void {
    this.input = segment.input;
    this.inputEnd = segment.base + end;
    this.size = this.output.size();
  }

  /** Whether the last thing written is the input just before this index of the token's segment. */
  endsAt({ segment }: Token, index: number): boolean {
    return (
      this.input === segment.input &&
      this.inputEnd === segment.base + index &&
      this.size === this.output.size()
    );
  }

  /** Whether the last event has gone to the link. */
  endsInLink(): boolean {
    return this.next !== undefined && this.output.isEmpty();
  }

  /** Moves the last event from the link to the output, if it has this type and is to be added to. */
  takeBack(type: EventType.START_ELEMENT | EventType.CHARACTERS): void {
    const token = this.endsInLink() ? this.next!.link.takeBack(type) : undefined;
    if (token === undefined) return;
    this.noteUnread(token);
    this.copyBytes(token);
  }

  /** Call before an event is written as bytes, so that a later stage still knows what it could not read. */
  noteUnread(token: Token): void {
    if (token.has(Flag.Unread)) this.unread = true;
  }

  /** Call before bytes that may be any part of any token. All that follows is then read from its bytes. */
  beginRaw(): void {
    this.raw = true;
    this.next?.link.allowRaw();
  }

  hasRaw(): boolean {
    return this.raw;
  }

  /** Call between events. It lets the output leave, or the next stage run, if much has gathered. */
  makeRoom(): void {
    this.output.drainIfFull();
    this.catchUp();
  }

  catchUp(): void {
    const { next } = this;
    if (next === undefined || this.output.isPaused()) return;
    if (2 * next.link.waiting >= Math.min(sizes.flush, sizes.window)) next.catchUp();
  }

  /** Hands on all that is written. Unless `withLast`, a link keeps its last event, as `takeBack` may need it. */
  flush(withLast: boolean): void {
    this.output.flush();
    this.next?.link.publish(withLast);
  }

  /** Tells the next stage that another document begins. */
  endDocument(): void {
    if (this.next === undefined) return;
    this.output.flush();
    this.next.link.endDocument(false);
  }

  private writeNew({ link }: NextStage, bytes: Uint8Array): void {
    link.write(bytes, this.unread);
  }
}
