import { XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { Cursor, Mover } from './cursor.js';
import { TapeCursor } from './tape-cursor.js';

/** A `Mover`, as the reader's own calls need it. */
export interface TapeMover extends Mover {
  readonly cursor: TapeCursor;
  /** The cursor, if it is on the event that `next` gave last. Otherwise it throws. */
  current(): TapeCursor;
}

/** A registered symbol, so that the ESM and CJS builds know each other's readers. */
export const MOVER: unique symbol = Symbol.for('staxkit.mover');

export function isReader(value: unknown): boolean {
  return (value as { [MOVER]?: TapeMover } | undefined)?.[MOVER] !== undefined;
}

export function moverOf(reader: object): TapeMover {
  const mover = (reader as { [MOVER]?: TapeMover } | undefined)?.[MOVER];
  if (mover === undefined)
    throw new XMLStreamError('invalid-argument', 'The reader must be one that staxkit made');
  return mover;
}

/** The cursor, on the event that the reader's user knows of. */
export function cursorOf(reader: object): Cursor {
  return moverOf(reader).current();
}

export class EventIterator implements IterableIterator<EventType> {
  constructor(private readonly mover: TapeMover) {}

  next(): IteratorResult<EventType> {
    const type = this.mover.hasNext() ? this.mover.next() : EventType.INCOMPLETE;
    const done = type === EventType.INCOMPLETE;
    // One object literal for both outcomes lets V8 do without the allocation.
    return { done, value: done ? undefined : type } as IteratorResult<EventType>;
  }

  [Symbol.iterator](): IterableIterator<EventType> {
    return this;
  }
}
