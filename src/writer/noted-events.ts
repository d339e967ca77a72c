import { type Copier, type Cursor, Field, Flag, type Span, UNBOUNDED } from '../reader/wall.js';
import { EventType, levelsOf } from '../xml/event-type.js';
import { sizes } from '../xml/sizes.js';
import { writeSpan } from './copy-span.js';
import { writeToken } from './copy.js';
import { Markup } from './markup.js';

/** The types of event that a writer takes without any error, where the reader has them. */
const HARMLESS =
  (1 << EventType.START_ELEMENT) |
  (1 << EventType.END_ELEMENT) |
  (1 << EventType.CHARACTERS) |
  (1 << EventType.CDATA) |
  (1 << EventType.SPACE) |
  (1 << EventType.END_DOCUMENT) |
  (1 << EventType.COMMENT) |
  (1 << EventType.PROCESSING_INSTRUCTION);

/**
 * `copyEventFromReader`. Most loops copy nearly every event, so it only notes how far the copied records reach, and
 * drops those that the loop has left out. They are written as one span when the writer is next used in another way,
 * or when the cursor leaves their tape.
 */
export class NotedEvents implements Copier {
  private cursor: Cursor | undefined = undefined;
  /** What lay ahead of the cursor when the noting began, and the index after the last event that is noted. */
  private span: Span | undefined = undefined;
  private to: number = 0;
  private end: number = 0;
  /** The cursor's depth below which an event may not fit where the writer is. */
  private floor: number = 0;

  constructor(private readonly markup: Markup) {}

  /** Returns whether it has noted the cursor's event. If not, `write` has to be called. */
  note(cursor: Cursor): boolean {
    if (cursor !== this.cursor) return false;
    const { type, at } = cursor.token;
    if (type > EventType.CDATA || ((HARMLESS >> type) & 1) === 0 || cursor.depth < this.floor) return false;

    if (at !== this.to && !this.dropUpTo(cursor, at)) return false;
    if ((this.to = cursor.following) === this.end) this.endBatch();
    return true;
  }

  /** Writes the cursor's event now, so that any error is thrown now. `notesMore`: those after it may be noted. */
  write(cursor: Cursor, notesMore: boolean): void {
    const { markup } = this;
    if (markup.track.keepsFrom(cursor)) cursor.copies.claim();

    writeToken(markup, cursor.token);
    if (!notesMore || !markup.plain || !markup.settings.repairNamespaces) return;
    this.cursor = cursor;
    this.span = cursor.spanAhead();
    this.to = this.span.from;
    this.end = this.span.to - this.span.from > sizes.manyRecords ? this.span.to : -1;
    this.floor = floorOf(markup, cursor);
    cursor.copies.join(this);
  }

  settle(): void {
    const { cursor, span, to, markup } = this;
    if (cursor === undefined) return;
    this.cursor = this.span = undefined;
    cursor.copies.leave(this, to);
    if (to === span!.from) return;
    // The reader may be the caller, and a sink must not run inside it.
    markup.output.setPaused(true);
    writeSpan(markup, span!.slice(span!.from, to));
    markup.output.setPaused(false);
  }

  /** Lets a later stage run while the kernel still has the batch. */
  private endBatch(): void {
    this.settle();
    this.markup.track.catchUp();
  }

  /** Drops the events that were not copied, if they are whole elements and no other writer may need them. */
  private dropUpTo({ copies }: Cursor, end: number): boolean {
    const { records } = this.span!;
    if (end < this.to || copies.shared) return false;
    let level = 0;
    for (let at = this.to; at < end && level >= 0; at += Field.Size)
      level += levelsOf(records[at] & Flag.TypeMask);
    if (level === 0) this.span!.drop(this.to, end);
    return level === 0;
  }
}

function floorOf({ tags, order }: Markup, { depth, settings }: Cursor): number {
  // A writer that is where the reader is in its only document takes all the rest of that.
  if (tags.depth === depth && settings.mode === 'document' && (depth > 0 || order.isBeforeRoot())) return 0;
  return tags.depth === 0 ? UNBOUNDED : depth - tags.depth + 1;
}
