// Copying to an output of one line, as `output/one-line.ts` does. The rare line breaks are left to that.
import { equals, splat } from './vectors';

const TAB: u32 = 0x09;
const LINE_FEED: u32 = 0x0a;
const RETURN: u32 = 0x0d;
const SPACE: u32 = 0x20;
const QUOTE: u32 = 0x22;
const APOSTROPHE: u32 = 0x27;
const SLASH: u32 = 0x2f;
const EQUALS: u32 = 0x3d;
const GREATER: u32 = 0x3e;
const DELETE: u32 = 0x7f;
/** `&#9;`, `&gt;`, `&#10;` and `&quot;`, with their first characters in the low bytes. */
const TAB_REFERENCE: u64 = 0x3b392326;
const GREATER_REFERENCE: u64 = 0x3b746726;
const LINE_FEED_REFERENCE: u64 = 0x3b30312326;
const QUOTE_REFERENCE: u64 = 0x3b746f757126;

/** The first line break or control character from `at`. If there is none before `end`, that or a later address. */
// @inline
export function findBreak(at: usize, end: usize): usize {
  for (; at < end; at += 16) {
    const breaks = breaksAt(at);
    if (breaks != 0) return at + ctz(breaks);
  }
  return end;
}

/** Copies a text, or a value for double quotes. Returns the address after the copy, or 0 at a rare line break. */
export function copyOnOneLine(at: usize, to: usize, inAttribute: bool, out: usize): usize {
  const quote = inAttribute ? QUOTE : GREATER;
  while (at < to) {
    const bytes = v128.load(at);
    const stops = breaksAt(at) | i8x16.bitmask(v128.or(equals(bytes, GREATER), equals(bytes, quote)));
    const plain = min<usize>(ctz(stops | 0x10000), to - at);
    v128.store(out, bytes);
    at += plain;
    out += plain;
    if (plain == 16 || at == to) continue;
    const byte: u32 = load<u8>(at++);
    if (byte >= DELETE) return 0;
    if (byte == RETURN && at < to && <u32>load<u8>(at) == LINE_FEED) at++;
    let spelled = byte == TAB ? TAB_REFERENCE : LINE_FEED_REFERENCE;
    if (byte > SPACE) spelled = byte == QUOTE ? QUOTE_REFERENCE : GREATER_REFERENCE;
    // A reader takes a tab or a line end in an attribute for a space.
    else if (inAttribute) spelled = SPACE;
    store<u64>(out, spelled);
    out += 8 - <usize>(clz(spelled) >> 3);
  }
  return out;
}

/** The same for a tag. Its attributes get one space before each, and double quotes. */
export function copyTagOnOneLine(at: usize, to: usize, out: usize): usize {
  let afterBlank = false;
  while (at < to) {
    const byte: u32 = load<u8>(at++);
    if (byte == QUOTE || byte == APOSTROPHE) {
      const from = at;
      while (!v128.any_true(equals(v128.load(at), byte))) at += 16;
      at += ctz(i8x16.bitmask(equals(v128.load(at), byte)));
      store<u8>(out, QUOTE);
      out = copyOnOneLine(from, at++, true, out + 1);
      if (out == 0) return 0;
      store<u8>(out++, QUOTE);
    } else if (byte > SPACE) {
      if (afterBlank && byte != EQUALS && byte != SLASH && byte != GREATER) store<u8>(out++, SPACE);
      store<u8>(out++, byte);
    }
    afterBlank = byte <= SPACE;
  }
  return out;
}

/** A bit for each of 16 bytes in which a line break or a control character starts. */
// @inline
function breaksAt(at: usize): u32 {
  const first = v128.load(at);
  // Plus one and as signed numbers, controls, U+007F and all beyond ASCII are at most the space.
  const odd: u32 = i8x16.bitmask(i8x16.lt_s(i8x16.add(first, splat(1)), splat(SPACE + 1)));
  const controls: u32 = i8x16.bitmask(i8x16.eq(i8x16.min_u(first, splat(SPACE - 1)), first));
  if (odd == controls) return controls;
  // In UTF-8, U+0080 to U+009F start with 0xc2, and U+2028 and U+2029 are 0xe2 0x80 0xa8 and 0xa9.
  const second = v128.load(at, 1);
  const high = v128.and(equals(first, 0xc2), i8x16.lt_s(second, splat(0xa0)));
  const separators = v128.and(
    v128.and(equals(first, 0xe2), equals(second, 0x80)),
    equals(v128.or(v128.load(at, 2), splat(1)), 0xa9),
  );
  return controls | i8x16.bitmask(v128.or(equals(first, DELETE), v128.or(high, separators)));
}
