// Values to UTF-16. They were checked when they were scanned.
import { EventType } from '../../../xml/event-type';
import { Field, Flag } from '../../tape/layout';
import { Address } from '../memory-map';
import { readReference } from './references';
import { addressOfIndex } from './tokens';
import { equals, splat } from './vectors';

/** Decodes the values of the records in this range of the tape, and returns the bytes written. */
export function decodeBatch(first: usize, length: usize): usize {
  const last: usize = Address.Records + (length << 2);
  let out: usize = Address.Chars;
  for (let record: usize = Address.Records + (first << 2); record < last; record += Field.Size * 4) {
    const head = load<u32>(record);
    if ((head & Flag.TypeMask) <= <u32>EventType.END_ELEMENT || (head & (Flag.Alone | Flag.Interned)) != 0)
      continue;
    const from = addressOfIndex(load<u32>(record, Field.From * 4));
    const to = addressOfIndex(load<u32>(record, Field.To * 4));
    store<u32>(record, (out - Address.Chars) >> 1, Field.CharsFrom * 4);
    out =
      (head & (Flag.References | Flag.Normalized)) == 0
        ? widen(from, to, out)
        : unescape(from, to, out, head);
    store<u32>(record, (out - Address.Chars) >> 1, Field.CharsTo * 4);
  }
  return out - Address.Chars;
}

/** Decodes one value of this length in the scratch area, and returns the bytes written. */
export function decodeValue(length: usize, head: u32): usize {
  const to: usize = Address.Scratch + length;
  const plain = (head & (Flag.References | Flag.Normalized)) == 0;
  return (
    (plain ? widen(Address.Scratch, to, Address.Chars) : unescape(Address.Scratch, to, Address.Chars, head)) -
    Address.Chars
  );
}

// @inline
function widen(at: usize, to: usize, out: usize): usize {
  while (at < to) {
    const bytes = v128.load(at);
    storeWide(out, bytes);
    const ascii = min<usize>(ctz(i8x16.bitmask(bytes) | 0x10000), to - at);
    at += ascii;
    out += ascii << 1;
    if (ascii == 16) continue;
    while (at < to && load<i8>(at) < 0) {
      const word = load<u32>(at);
      if ((word & 0x20) == 0) {
        store<u16>(out, ((word & 0x1f) << 6) | ((word >> 8) & 0x3f));
        at += 2;
        out += 2;
      } else if ((word & 0x10) == 0) {
        store<u16>(out, ((word & 0x0f) << 12) | ((word >> 2) & 0xfc0) | ((word >> 16) & 0x3f));
        at += 3;
        out += 2;
      } else {
        const code =
          ((word & 7) << 18) | ((word << 4) & 0x3f000) | ((word >> 10) & 0xfc0) | ((word >> 24) & 0x3f);
        out = storeCodePoint(out, code);
        at += 4;
      }
    }
  }
  return out;
}

function unescape(at: usize, to: usize, out: usize, head: u32): usize {
  const inAttribute =
    (head & Flag.TypeMask) == EventType.ATTRIBUTE || (head & Flag.TypeMask) == EventType.NAMESPACE;
  // A zero matches no byte of a value.
  const ampersand: u32 = (head & Flag.References) != 0 ? 0x26 : 0;
  const lowestControl: u32 = inAttribute ? 0x09 : 0x0d;
  while (at < to) {
    let plainEnd = at - 16;
    let marks: u32;
    do {
      plainEnd += 16;
      const bytes = v128.load(plainEnd);
      const controls = i8x16.eq(i8x16.max_u(i8x16.min_u(bytes, splat(0x0d)), splat(lowestControl)), bytes);
      marks = i8x16.bitmask(v128.or(equals(bytes, ampersand), controls));
    } while (marks == 0 && plainEnd < to);
    plainEnd = min<usize>(plainEnd + ctz(marks), to);
    out = widen(at, plainEnd, out);
    at = plainEnd;
    if (at == to) break;

    if (load<u8>(at) == 0x26) {
      const found = readReference(at);
      out = storeCodePoint(out, found >> 8);
      at += found & 0xff;
    } else {
      out = storeCodePoint(out, inAttribute ? 0x20 : 0x0a);
      at += load<u16>(at) == 0x0a0d ? 2 : 1;
    }
  }
  return out;
}

// @inline
function storeWide(out: usize, bytes: v128): void {
  v128.store(out, i16x8.extend_low_i8x16_u(bytes));
  v128.store(out, i16x8.extend_high_i8x16_u(bytes), 16);
}

// @inline
function storeCodePoint(out: usize, code: u32): usize {
  if (code < 0x10000) {
    store<u16>(out, code);
    return out + 2;
  }
  store<u32>(out, (0xd7c0 + (code >> 10)) | ((0xdc00 | (code & 0x3ff)) << 16));
  return out + 4;
}
