// The kernel's share of the check, which it does as it scans. It marks a record as `Checked` if nothing can be wrong
// with it, and leaves the others to `check/check.ts`: tags whose partner it has not seen, declarations, and the first
// use of each prefix in a region. A region is a stretch of the tape in which the namespaces in scope stay the same.
import { Field, Flag } from '../../tape/layout';
import { Address } from '../memory-map';
import { RECORD, state } from './records';

/** An entry of the stack of open tags: the name's address, its length, and the address of the tag's record. */
export const OPEN_TAG: usize = 12;

// @inline
export function pushOpenTag(stack: usize, name: usize, length: usize, record: usize): void {
  store<u32>(stack, name);
  store<u32>(stack, length, 4);
  store<u32>(stack, record, 8);
}

// @inline
export function recordOf(entry: usize): usize {
  return load<u32>(entry, 8);
}

/** Notes the region of a whole start tag. Returns `Checked` if that has used the tag's prefix before, or else `Paired`. */
// @inline
export function noteStartTag(record: usize, name: i32): u32 {
  store<u32>(record, state.region - state.firstRegion, Field.Scope * 4);
  return select<u32>(Flag.Checked, Flag.Paired, isUsed(prefixOf(name)));
}

/** Whether the region has used the prefixes of these attributes before, and no two of them can share a namespace. */
// @inline
export function hasUsedPrefixes(attribute: usize, end: usize): bool {
  let used: u32 = 1;
  let first: u32 = 0;
  for (; attribute < end; attribute += RECORD) {
    const prefix = prefixOf(load<i32>(attribute, Field.Name * 4));
    first = select<u32>(prefix, first, first == 0);
    used &= u32(prefix == 0) | (u32(isUsed(prefix)) & u32(prefix == first));
  }
  return used != 0;
}

// @inline
export function pair(startTag: usize, endTag: usize): void {
  store<u32>(startTag, (endTag - startTag) >> 2, Field.EndDistance * 4);
}

/** Leaves the element of this start tag to the host. */
// @inline
export function unpair(startTag: usize): void {
  store<u32>(startTag, load<u32>(startTag) & ~(Flag.Checked | Flag.Paired));
}

/** 0 for a name without one. */
// @inline
function prefixOf(name: i32): u32 {
  return load<u16>(name << 1, Address.Prefixes);
}

// @inline
function isUsed(prefix: u32): bool {
  const before = load<u32>(prefix << 2, Address.PrefixStamps);
  store<u32>(prefix << 2, state.region, Address.PrefixStamps);
  return before == state.region;
}
