// Finds the end of each kind of value. Each function returns a `Stopped`: where it stopped, and the flags
// of what it passed. The caller tells from the byte there whether the value is whole and well-formed.
// A "<" always follows the input, which ends the loops that have no bound.
import { Flag } from '../../tape/layout';
import { readReference } from './references';
import { equals, splat } from './vectors';

const CDATA_CLOSE: u32 = 0x3e5d5d;
const COMMENT_CLOSE: u32 = 0x2d2d;

export type Stopped = u64;

// @inline
function stopped(at: usize, flags: u32): Stopped {
  return ((<u64>flags) << 32) | (<u64>at);
}

// @inline
export function addressOf(result: Stopped): usize {
  return <usize>result;
}

// @inline
export function flagsOf(result: Stopped): u32 {
  return <u32>(result >> 32);
}

/** Stops at "<", at "]]>" and at a reference that it does not know. */
// @inline
export function passText(at: usize): Stopped {
  let flags: u32 = 0;
  while (true) {
    const bytes = v128.load(at);
    const marks = i8x16.bitmask(
      v128.or(
        v128.or(equals(bytes, 0x3c), equals(bytes, 0x26)),
        v128.or(equals(bytes, 0x0d), equals(bytes, 0x5d)),
      ),
    );
    if (marks == 0) {
      at += 16;
      continue;
    }
    at += ctz(marks);
    const byte = load<u8>(at);
    if (byte == 0x3c) break;
    if (byte == 0x26) {
      const length = readReference(at) & 0xff;
      if (length == 0) break;
      flags |= Flag.References;
      at += length;
    } else {
      if (byte == 0x0d) flags |= Flag.Normalized;
      else if (load<u16>(at, 1) == 0x3e5d) break;
      at++;
    }
  }
  return stopped(at, flags);
}

/** Stops at the quote, at "<" and at a reference that it does not know. */
// @inline
export function passAttributeValue(at: usize, quote: u32): Stopped {
  let blanks: u32 = 0;
  let flags: u32 = 0;
  while (true) {
    const bytes = v128.load(at);
    const controls: u32 = i8x16.bitmask(i8x16.eq(i8x16.min_u(bytes, splat(0x0d)), bytes));
    const marks: u32 = i8x16.bitmask(
      v128.or(v128.or(equals(bytes, quote), equals(bytes, 0x26)), equals(bytes, 0x3c)),
    );
    blanks |= controls & (marks ^ (marks - 1));
    if (marks == 0) {
      at += 16;
      continue;
    }
    at += ctz(marks);
    const length = load<u8>(at) == 0x26 ? readReference(at) & 0xff : 0;
    if (length == 0) break;
    flags = Flag.References;
    at += length;
  }
  if (blanks != 0) flags |= Flag.Normalized;
  return stopped(at, flags);
}

/** Stops at "--" in a comment, or at "]]>" in a CDATA section. */
// @inline
export function passCommentOrCData(at: usize, end: usize, comment: bool): Stopped {
  return comment ? passUntil(at, end, COMMENT_CLOSE, 0xffff) : passUntil(at, end, CDATA_CLOSE, 0xffffff);
}

/**
 * Stops at the first three bytes that are `closing` under `mask`, or at `end`. The search is for the first byte of
 * `closing` twice in a row, as in "--" and "]]>".
 */
function passUntil(at: usize, end: usize, closing: u32, mask: u32): Stopped {
  const double = splat(closing & 0xff);
  let flags: u32 = 0;
  while (at < end) {
    const bytes = v128.load(at);
    const doubles = v128.and(i8x16.eq(bytes, double), i8x16.eq(v128.load(at, 1), double));
    const marks = i8x16.bitmask(v128.or(doubles, equals(bytes, 0x0d)));
    if (marks == 0) {
      at += 16;
      continue;
    }
    at += ctz(marks);
    if (at >= end || (load<u32>(at) & mask) == closing) break;
    if (load<u8>(at) == 0x0d) flags |= Flag.Normalized;
    at++;
  }
  return stopped(min(at, end), flags);
}
