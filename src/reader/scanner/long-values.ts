// Text, comments and attribute values that the kernel's window did not hold are handed to it in stretches.
import type { Byte } from '../../xml/characters.js';
import type { Long } from '../kernel/memory-map.js';
import { Batch } from '../tape/layout.js';
import type { Scan } from './scan.js';
import { passPlain, type Plain } from './units.js';

/** A value is handed to the kernel once this much of it has gone by. */
const LONG_RUN = 128;

/** Call before `passValue` for each value. */
export function beginValue(scan: Scan, from: number): void {
  scan.handOver = scan.xml11 || scan.input.kernel === undefined ? scan.end : from + LONG_RUN;
}

/**
 * Passes what needs no attention in the value that began at `from`, up to `stop`. It may stop earlier, but not inside
 * a character, a reference or a line end.
 */
export function passValue(
  scan: Scan,
  from: number,
  at: number,
  stop: number,
  place: Plain,
  kind: Long | Byte,
): number {
  const { handOver } = scan;
  at = passPlain(scan.bytes, at, Math.min(stop, handOver), place);
  if (at < handOver || at >= stop || scan.referenceProgress !== 0) return at;
  // The stretch grows with the value, so that a short one is not charged for a long copy.
  const to = Math.min(stop, at + Math.min(Batch.Bytes, 8 * (at - from)));
  at = scan.input.kernel!.passText(scan, at, to, kind);
  scan.handOver = to - at < 16 ? at : at + LONG_RUN;
  return at;
}
