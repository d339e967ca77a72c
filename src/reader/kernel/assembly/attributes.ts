// The attributes of a start tag that is too long for the window, a stretch at a time.
import { EventType } from '../../../xml/event-type';
import { Address, NameBits } from '../memory-map';
import { findNameEnd, lookUp } from './names';
import { passBlanks, RECORD, write } from './records';
import { validate } from './validate';
import { addressOf, flagsOf, passAttributeValue } from './values';

/**
 * Writes a record for each attribute at the start of the scratch area, which lies at `index` of its segment, to the
 * area of decoded values. It stops at a declaration, and leaves duplicates to the host. Returns the integers written.
 */
export function scanAttributes(index: usize, length: usize, kind: u32, nameLimit: usize): usize {
  const shift = index - Address.Scratch;
  let record: usize = Address.Chars;
  store<u8>(validate(Address.Scratch, Address.Scratch + length), 0x3c);
  for (let at: usize = Address.Scratch; load<u8>(at) <= 0x20; record += RECORD) {
    const start = passBlanks(at);
    const sign = findNameEnd(start);
    const quote: u32 = load<u8>(sign, 1);
    if (load<u8>(sign) != 0x3d || (quote != 0x22 && quote != 0x27) || sign - start > nameLimit) break;
    const value = passAttributeValue(sign + 2, quote);
    const to = addressOf(value);
    const name = <u32>load<u8>(to) == quote ? lookUp(start, sign - start, kind) : -1;
    if (name < 0 || (name & NameBits.Declaration) != 0) break;
    at = to + 1;
    const head = EventType.ATTRIBUTE | flagsOf(value);
    write(record, head, start + shift, at + shift, name >> NameBits.Shift, sign + 2 + shift, to + shift);
  }
  return (record - Address.Chars) >> 2;
}
