import { XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { TapeCursor } from './cursor.js';

/** What moves a reader along: its cursor itself, or something that passes over some of the cursor's events. */
export interface Mover {
  readonly cursor: TapeCursor;
  /** The cursor, if it is on the event that `next` gave last. Otherwise it throws. */
  current(): TapeCursor;
  next(): EventType;
  hasNext(): boolean;
  isFinished(): boolean;
  close(): void;
}

/** A registered symbol, so that the ESM and CJS builds know each other's readers. */
export const MOVER: unique symbol = Symbol.for('staxkit.mover');

export function isReader(value: unknown): boolean {
  return (value as { [MOVER]?: Mover } | undefined)?.[MOVER] !== undefined;
}

export function moverOf(reader: object): Mover {
  const mover = (reader as { [MOVER]?: Mover } | undefined)?.[MOVER];
  if (mover === undefined)
    throw new XMLStreamError('invalid-argument', 'The reader must be one that staxkit made');
  return mover;
}

export class EventIterator implements IterableIterator<EventType> {
  constructor(private readonly mover: Mover) {}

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
