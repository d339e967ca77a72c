// Writes marked records as bytes. `reader/emit/emit.ts` says what is written, and does the same without the kernel.
import { EventType } from '../../../xml/event-type';
import { Field, Flag, Mark } from '../../tape/layout';
import { Address, Result } from '../memory-map';
import { copyOnOneLine, copyTagOnOneLine, findBreak } from './one-line';
import { RECORD } from './records';

/** Has the host write what a splice has added to this record. Returns the address after it, or 0 if it is not plain. */
declare function writeAdded(record: usize, out: usize): usize;

/**
 * Writes the records at these addresses, and returns the address of the first that it has left. A position in a record
 * plus `shift` is the address of its byte, and `limit` is where those bytes end.
 */
export function emit(record: usize, end: usize, shift: usize, limit: usize, oneLine: bool): usize {
  let out: usize = Address.Output;
  let nextBreak: usize = oneLine ? 0 : usize.MAX_VALUE;
  while (record < end) {
    if (<u32>load<u8>(record) == Mark.Dropped) {
      record += RECORD;
      continue;
    }
    // Records without a mark lie side by side in the input, and are copied as one.
    const from = load<u32>(record, Field.Start * 4) + shift;
    if (nextBreak < from) nextBreak = findBreak(from, limit);
    let to = from;
    for (; record < end; record += RECORD) {
      const head = load<u32>(record);
      const stop = load<u32>(record, Field.End * 4) + shift;
      if ((u32((head & Flag.TypeMask) == Mark.Dropped) | (head & Flag.Spliced) | u32(stop > nextBreak)) != 0)
        break;
      // An attribute ends before its tag does.
      to = max(to, stop);
    }
    out = copy(from, to, out);
    if (record == end || <u32>load<u8>(record) == Mark.Dropped) continue;
    const after = writeChanged(record, shift, nextBreak, out);
    if (after == 0) break;
    out = after;
    record = afterEvent(record);
  }
  store<u32>(Address.Results + Result.Count * 4, out - Address.Output);
  return record;
}

/** `<a/>` counts as one event here, since its two records have the same bytes. */
// @inline
function afterEvent(record: usize): usize {
  const head = load<u32>(record);
  if ((head & Flag.TypeMask) != EventType.START_ELEMENT) return record + RECORD;
  const items = load<u32>(record, Field.AttributeCount * 4) + load<u32>(record, Field.DeclarationCount * 4);
  return record + RECORD * (1 + items + u32((head & Flag.Empty) != 0));
}

/** For a record that is spliced or has a line break. Returns the address after what it has written, or 0. */
function writeChanged(record: usize, shift: usize, nextBreak: usize, out: usize): usize {
  const head = load<u32>(record);
  const type = head & Flag.TypeMask;
  let from = load<u32>(record, Field.Start * 4) + shift;
  const stop = load<u32>(record, Field.End * 4) + shift;
  if ((head & Flag.Spliced) == 0) {
    if (type == EventType.CHARACTERS) return copyOnOneLine(from, stop, false, out);
    return type <= <u32>EventType.END_ELEMENT ? copyTagOnOneLine(from, stop, out) : 0;
  }
  if (type == EventType.CHARACTERS) {
    from = load<u32>(record, Field.From * 4) + shift;
    const to = load<u32>(record, Field.To * 4) + shift;
    out = nextBreak < to ? copyOnOneLine(from, to, false, out) : copy(from, to, out);
    return out == 0 ? 0 : writeAdded(record, out);
  }
  if (nextBreak < stop) return 0;
  for (let left = load<u32>(record, Field.AttributeCount * 4); left > 0; left--) {
    record += RECORD;
    if ((load<u32>(record) & Flag.Spliced) == 0) continue;
    out = writeAdded(record, copy(from, load<u32>(record, Field.To * 4) + shift, out));
    if (out == 0) return 0;
    // It goes on with the closing quote.
    from = load<u32>(record, Field.End * 4) + shift - 1;
  }
  return copy(from, stop, out);
}

/** It may write up to 15 bytes past the end of the copy. */
// @inline
function copy(from: usize, to: usize, out: usize): usize {
  const end = out + (to - from);
  for (; from < to; from += 16, out += 16) v128.store(out, v128.load(from));
  return end;
}
