// Short cuts along a cursor's tape, for callers that have no use for most events.
import { EventType } from '../xml/event-type.js';
import type { Name } from '../xml/name.js';
import type { Cursor } from './cursor.js';
import { isPlainStartTag } from './element-scopes.js';
import { Field, Flag } from './tape/layout.js';

/** Says which events `stride` may move over. It is not asked about end tags. */
export interface Gate {
  /** For a start tag that stands at this depth. */
  enters(name: Name, records: Int32Array, at: number, depth: number): boolean;
  /** For any event but a tag. */
  passes(records: Int32Array, at: number): boolean;
}

/**
 * Moves over as many events of its batch as the gate lets through, with every check that `next` makes but
 * at a fraction of its cost. It ends no element at or below the depth `floor`, and leaves whatever is
 * unusual to `next`. Returns the lowest depth on the way, or -1 if it did not move.
 */
export function stride(cursor: Cursor, gate: Gate | undefined, floor: number): number {
  const { tape, open, scope, maxDepth } = cursor;
  const { records, names, length } = tape;
  if (cursor.validations !== undefined) return -1;
  floor = Math.max(floor, cursor.frameDepth, cursor.wholeDepth);
  let { depth } = cursor;
  let lowest = depth;
  let last = -1;
  let at = tape.next;
  while (at < length) {
    const head = records[at];
    const type = head & Flag.TypeMask;
    let next = at + Field.Size;
    if (type === EventType.START_ELEMENT) {
      const name = names[records[at + Field.Name]];
      if (depth >= maxDepth || !isPlainStartTag(name, records, names, at, scope)) break;
      if (gate !== undefined && !gate.enters(name, records, at, depth)) break;
      next += records[at + Field.AttributeCount] * Field.Size;
      if ((head & Flag.Empty) === 0) open[depth++] = name;
      else if (next < length) next = (at = next) + Field.Size;
      else break;
    } else if (type === EventType.END_ELEMENT) {
      if (depth <= floor || (head & Flag.Empty) !== 0 || names[records[at + Field.Name]] !== open[depth - 1])
        break;
      if (--depth < lowest) lowest = depth;
    } else if (gate === undefined ? type === EventType.END_DOCUMENT : !gate.passes(records, at)) break;
    last = at;
    at = next;
  }
  if (last < 0) return -1;
  tape.at = last;
  tape.next = at;
  cursor.depth = depth;
  cursor.eventType = records[last] & Flag.TypeMask;
  return lowest;
}

/** Whether the next event is sure to be a tag, and no error, so that the current text is the last of its run. */
export function isBeforeTag(cursor: Cursor): boolean {
  const { records, names, next, length } = cursor.tape;
  if (next >= length || cursor.validations !== undefined) return false;
  const type = records[next] & Flag.TypeMask;
  const name = names[records[next + Field.Name]];
  if (type === EventType.END_ELEMENT) return name === cursor.open[cursor.depth - 1];
  return (
    type === EventType.START_ELEMENT &&
    cursor.depth < cursor.maxDepth &&
    isPlainStartTag(name, records, names, next, cursor.scope)
  );
}
