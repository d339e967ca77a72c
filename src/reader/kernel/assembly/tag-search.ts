// Rules out that a text holds certain tags. In any doubt it says no, and the host searches the decoded text.
import { EventType } from '../../../xml/event-type';
import { Field, Flag } from '../../tape/layout';
import { Address, Result } from '../memory-map';
import { AMP, APOS, LT, QUOT, readReference } from './references';
import { addressOfIndex } from './records';
import { equals } from './vectors';

const LESS: u32 = 0x3c;
const AMPERSAND: u32 = 0x26;
const GREATER: u32 = 0x3e;

export function lacksTags(index: usize): bool {
  const record: usize = Address.Records + (index << 2);
  const escaped = (load<u32>(record) & Flag.TypeMask) != EventType.CDATA;
  const to = addressOfIndex(load<u32>(record, Field.To * 4));
  for (let block = addressOfIndex(load<u32>(record, Field.From * 4)); block < to; block += 16) {
    const bytes = v128.load(block);
    const inside: u32 = (1 << min<usize>(to - block, 16)) - 1;
    let marks = i8x16.bitmask(v128.or(equals(bytes, AMPERSAND), equals(bytes, LESS))) & inside;
    for (; marks != 0; marks &= marks - 1) {
      const at = block + ctz(marks);
      const found = escaped ? readReference(at) : ((<u32>load<u8>(at)) << 8) | 1;
      const code = found >> 8;
      const after = at + (found & 0xff);
      if (code == LESS ? mayBeSought(after, escaped) : code == AMPERSAND && mayDisguise(after)) return false;
      // These, written as references, may spell another reference.
      if (escaped && code < 0x80 && (code | 0x20) - 0x61 < 26) return false;
      if (escaped && (code == 0x23 || code == 0x3b)) return false;
    }
  }
  return true;
}

/** Whether what follows a "<" may be a name that is sought, or markup that can hide one. */
// @inline
function mayBeSought(at: usize, escaped: bool): bool {
  at += usize(load<u8>(at) == 0x2f);
  let from = at;
  let byte: u32 = load<u8>(at);
  for (
    ;
    (byte | 0x20) - 0x61 < 26 || (byte - 0x2d < 14 && byte != 0x2f) || byte == 0x5f;
    byte = load<u8>(++at)
  ) {
    if (byte == 0x3a) from = at + 1;
  }
  if (byte >= 0x80 || byte == 0x21 || byte == 0x3f) return true;
  if (escaped && byte == AMPERSAND && readReference(at) >> 8 != GREATER) return true;
  const shapes = load<u32>(Address.Results + ((Result.Shapes + ((at - from) & 31)) << 2));
  return ((shapes >> (<u32>load<u8>(from))) & 1) != 0;
}

/** Whether what follows an "&" may be markup that is escaped once more. */
// @inline
function mayDisguise(at: usize): bool {
  while (load<u32>(at) == AMP) at += 4;
  const word = load<u32>(at);
  return (word & 0xff) == 0x23 || (word & 0xffffff) == LT || word == QUOT || word == APOS;
}
