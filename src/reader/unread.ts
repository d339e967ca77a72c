// The input that lies after a cursor's event. The scanner runs ahead of the cursor, so it may have seen some of it.
import { view } from '../xml/bytes.js';
import type { Segment } from './segment.js';

/**
 * A copy of the input from `start` of the first segment on. The segments are in order, and may overlap. Undefined if
 * they leave a gap.
 */
export function bytesFrom(start: number, segments: readonly Segment[]): Uint8Array | undefined {
  const first = segments[0].base + start;
  const last = segments[segments.length - 1];
  const all = new Uint8Array(last.base + last.length - first);
  let filled = 0;
  for (const { bytes, base, length } of segments) {
    const from = first + filled - base;
    if (from < 0) return undefined;
    if (from >= length) continue;
    all.set(view(bytes, from, length), filled);
    filled += length - from;
  }
  return all;
}
