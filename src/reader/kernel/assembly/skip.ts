// Searches of the tape for the next record that a loop has to look at. A loop in JavaScript takes about a nanosecond for
// each record even if it does nothing, and a pipeline has many. Both searches pass only records that are `Checked`:
// tags, attributes and texts just as the kernel has scanned them.
import { EventType } from '../../../xml/event-type';
import { Field, Flag } from '../../tape/layout';
import { Address, Result } from '../memory-map';
import { RECORD } from './records';

/** The index of the first record that has any of these flags, or a value of more than `longest` bytes. */
export function skipPlain(from: usize, to: usize, flags: u32, longest: i32): usize {
  const end: usize = Address.Records + (to << 2);
  const mask = flags | Flag.Checked;
  let record: usize = Address.Records + (from << 2);

  for (; record + 4 * RECORD <= end; record += 4 * RECORD) {
    const stops =
      stopsAt(record, mask, longest) |
      stopsAt(record + RECORD, mask, longest) |
      stopsAt(record + 2 * RECORD, mask, longest) |
      stopsAt(record + 3 * RECORD, mask, longest);
    if (stops != 0) break;
  }
  while (record < end && stopsAt(record, mask, longest) == 0) record += RECORD;
  return (record - Address.Records) >> 2;
}

/**
 * The index of the first record that has any of these flags or a name without this mark, or that ends the element in
 * which the search began. The results say how many elements it has left open.
 */
export function skipMarkedNames(from: usize, to: usize, flags: u32, mark: u32): usize {
  const end: usize = Address.Records + (to << 2);
  const mask = flags | Flag.Checked;
  let record: usize = Address.Records + (from << 2);
  let open: i32 = 0;
  while (record < end) {
    const head = load<u32>(record);
    if ((head & mask) != Flag.Checked) break;
    if ((head & Flag.TypeMask) != EventType.CHARACTERS) {
      if ((load<u32>(load<u32>(record, Field.Name * 4) << 2, Address.NameMarks) & mark) == 0) break;
      // Of the types that are left, only a start tag has this bit, and only an end tag equals the other.
      open += (head & EventType.START_ELEMENT) - i32((head & Flag.TypeMask) == EventType.END_ELEMENT);
      if (open < 0) break;
    }
    record += RECORD;
  }
  store<i32>(Address.Results + Result.Count * 4, max(open, 0));
  return (record - Address.Records) >> 2;
}

// @inline
function stopsAt(record: usize, mask: u32, longest: i32): u32 {
  const size = load<i32>(record, Field.To * 4) - load<i32>(record, Field.From * 4);
  return ((load<u32>(record) & mask) ^ Flag.Checked) | ((<u32>(longest - size)) >> 31);
}
