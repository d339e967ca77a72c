// The edges of a range of records are the tags whose partners lie outside it. They are all that a reader or a writer
// has to know of the range to keep track of the open elements.
//
//   </b> <c>1</c> <c>2</c> </a> <a> <c>3</c>
//    ↑                      ↑    ↑
import { EventType, levelsOf } from '../../xml/event-type.js';
import { sizes } from '../../xml/sizes.js';
import { Field, Flag } from './layout.js';
import { afterToken, Tape } from './tape.js';

/** The first edge of the range, or its end. */
export function nextEdge(tape: Tape, at: number, to: number): number {
  const { records, edges } = tape;
  // A range has the tape's own edges, unless it cuts through an element that is whole on the tape.
  const known = edges !== undefined && to - at > sizes.fewRecords && endsOutside(tape, to);
  const index = known ? indexOf(edges, at) : 0;
  if (known && isOutside(records, index === 0 ? 0 : afterToken(records, edges[index - 1]), at)) {
    const edge = index < edges.length ? Math.min(edges[index], to) : to;
    // A filter may have dropped an edge, or put something else in its place.
    if (edge === to || levelsOf(records[edge] & Flag.TypeMask) !== 0) return edge;
  }
  return walk(records, at, to);
}

function walk(records: Int32Array, at: number, to: number): number {
  for (; at < to; at += Field.Size) {
    const type = records[at] & Flag.TypeMask;
    if (type === EventType.END_ELEMENT) break;
    if (type !== EventType.START_ELEMENT) continue;
    const distance = records[at + Field.EndDistance];
    if (distance <= 0 || at + distance >= to) break;
    at += distance;
  }
  return at;
}

/** Whether `at` is known to lie in no element that begins at `from` or later. */
function isOutside(records: Int32Array, from: number, at: number): boolean {
  return at - from <= sizes.fewRecords && walk(records, from, at) === at;
}

/** Whether it is known that no element ends on the tape after this index. */
function endsOutside({ records, length }: Tape, at: number): boolean {
  if (length - at > sizes.fewRecords) return false;
  while (at < length && (records[at] & Flag.TypeMask) !== EventType.END_ELEMENT) at += Field.Size;
  return at >= length;
}

/** Of the first edge from this index on. */
function indexOf(edges: readonly number[], at: number): number {
  let index = 0;
  for (let end = edges.length; index < end;) {
    const middle = (index + end) >> 1;
    if (edges[middle] < at) index = middle + 1;
    else end = middle;
  }
  return index;
}
