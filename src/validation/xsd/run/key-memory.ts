import type { Cursor } from '../../../reader/wall.js';

/** About what an entry of a table takes beside its text. */
const ENTRY_COST = 64;

/** Counts the bytes that are kept for IDs, keys and the references to them. */
export class KeyMemory {
  private used: number = 0;

  constructor(
    private readonly reader: Cursor,
    private readonly limit: number,
  ) {}

  /** Returns what it has counted. */
  take(key: string, more: number = 0): number {
    const cost = ENTRY_COST + 2 * key.length + more;
    if ((this.used += cost) <= this.limit) return cost;
    throw this.reader.fault(
      'key-limit',
      `More than ${this.limit} bytes would be kept for IDs and keys; validate one element at a time (at), or raise the limit (maxKeyMemory)`,
    );
  }

  giveBack(cost: number): void {
    this.used -= cost;
  }
}

/** A reader's value is a slice that keeps its whole batch alive. What `join` makes is a string of its own. */
export function keptKey(parts: readonly string[]): string {
  // XML cannot hold this character, and the key of a list has it only singly.
  return ['', ...parts].join('\0\0');
}
