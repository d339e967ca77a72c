import { EventType } from '../xml/event-type.js';
import { ROOT_SCOPE } from '../xml/namespaces.js';
import type { Cursor } from './cursor.js';
import { withSettings } from './options.js';
import { Reader } from './reader.js';
import { Field, Flag } from './tape/layout.js';
import { afterStartTag, Tape } from './tape/tape.js';
import { tapeSource } from './tape/token-source.js';

/**
 * Events that a filter holds back. They are replayed by a reader of their own, and are copied from it
 * exactly as they would have been from the first one. No strings are made for them.
 */
export class Recording {
  /** How many events have been added and not replayed. */
  size: number = 0;
  private readonly reader: Reader;
  private readonly tapes: Tape[] = [];
  private head: number = 0;
  private source: Tape | undefined = undefined;
  private last: Tape | undefined = undefined;

  /** The first event to be added is the one that `from` is on. Unless `tags` is set, none may be a tag. */
  constructor(
    from: Reader,
    private readonly tags: boolean = false,
  ) {
    // These events have been checked, and warned about.
    this.reader = new Reader(
      tapeSource(() => this.nextTape()),
      withSettings(from.settings, {
        tolerances: ['undeclared-prefix'],
        onWarning: undefined,
        validator: undefined,
      }),
    );
    standBefore(this.reader, from, tags);
  }

  add({ tape, eventType }: Reader): void {
    if (tape !== this.source) {
      this.source = tape;
      this.last = new Tape(
        new Int32Array(this.tags ? tape.length - tape.at : 2 * Field.Size),
        tape.names,
        tape.segment,
        tape.document,
      );
      this.last.strings = tape.strings;
      this.last.places = tape.places;
      this.tapes.push(this.last);
      tape.segment.keep();
    }
    const copy = this.last!;
    const { records, at } = tape;
    const length = eventType === EventType.START_ELEMENT ? afterStartTag(records, at) - at : Field.Size;
    const target = copy.reserve(copy.length + length - Field.Size);
    for (let from = at, to = copy.length; from < at + length; from += Field.Size, to += Field.Size) {
      target[to] = records[from] | Flag.Alone;
      for (let field = 1; field < Field.Size; field++) target[to + field] = records[from + field];
    }
    copy.length += length;
    this.size++;
  }

  /** A reader that is on the oldest event. `size` must be above 0. */
  replay(): Reader {
    this.size--;
    this.reader.next();
    return this.reader;
  }

  private nextTape(): Tape | undefined {
    const tape = this.tapes[this.head++];
    if (2 * this.head >= this.tapes.length) {
      this.tapes.splice(0, this.head);
      this.head = 0;
    }
    return tape;
  }
}

/** Gives the cursor the state that another cursor had before its current event. Only `tags` need its open elements. */
function standBefore(cursor: Cursor, other: Cursor, tags: boolean): void {
  const { eventType, tape } = other;
  const closedScope = (tape.records[tape.at] & Flag.ClosesScope) !== 0;
  cursor.depth =
    other.depth + (eventType === EventType.START_ELEMENT ? -1 : eventType === EventType.END_ELEMENT ? 1 : 0);
  cursor.frame = closedScope
    ? other.closedFrame
    : other.frameDepth > cursor.depth
      ? other.frame!.previous
      : other.frame;
  cursor.frameDepth = cursor.frame?.depth ?? 0;
  cursor.scope = cursor.frame?.inner ?? ROOT_SCOPE;
  for (let depth = 0; tags && depth < cursor.depth; depth++) cursor.open.push(other.open[depth]);
}
