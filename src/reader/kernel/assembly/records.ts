// The state of a scan, and the records that it writes.
import { Field } from '../../tape/layout';
import { Address } from '../memory-map';

export const RECORD: usize = Field.Size * 4;

/* eslint-disable @typescript-eslint/no-namespace, prefer-const -- other modules assign these, which a namespace allows */
export namespace state {
  /** Added to an address in the window, it gives the index in the segment. */
  export let shift: usize = 0;
  /** Where the well-formed characters end. While a scan runs a "<" stands there, which no token can pass. */
  export let end: usize = 0;
  export let record: usize = 0;
  export let stack: usize = 0;
  export let nameKind: u32 = 0;
  export let maxNameLength: usize = 0;
  export let maxAttributes: u32 = 0;
  export let tagNumber: u32 = 0;
  /** The number of the current region, which only grows, and the one that the tape's numbers count from. */
  export let region: u32 = 0;
  export let firstRegion: u32 = 0;
  /** The stack may not reach this address, at which elements would nest too deeply. */
  export let ceiling: usize = 0;
}
/* eslint-enable @typescript-eslint/no-namespace, prefer-const */

// @inline
export function addressOfIndex(index: usize): usize {
  return index - state.shift;
}

/** Positions are indexes in the segment. */
// @inline
export function write(
  record: usize,
  head: u32,
  start: usize,
  end: usize,
  name: i32,
  from: usize,
  to: usize,
): void {
  store<u32>(record, head, Field.Head * 4);
  store<u32>(record, start, Field.Start * 4);
  store<u32>(record, end, Field.End * 4);
  store<i32>(record, name, Field.Name * 4);
  store<u32>(record, from, Field.From * 4);
  store<u32>(record, to, Field.To * 4);
}

/** Notes the attribute for the current tag, and says whether that had it already. */
// @inline
export function isRepeated(id: i32, tag: u32): bool {
  const before = load<u32>(id << 2, Address.Stamps);
  store<u32>(id << 2, tag, Address.Stamps);
  return before == tag;
}

// @inline
export function passBlanks(at: usize): usize {
  while (load<u8>(at) <= 0x20) at++;
  return at;
}
