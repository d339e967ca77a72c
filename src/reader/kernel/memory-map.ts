// The kernel's memory, by byte address. The kernel compiles this file too.

export const enum Address {
  /** Constant vectors. The compiler's own data lies below. */
  Splats = 0x1000,
  Results = 0x2000,
  /** The input of the current batch. Vector loads run a little past both of its ends. */
  Window = 0x2100,
  /** Input for the calls that must leave the window as it is. */
  Scratch = 0xa400,
  /** Decoded values, or records for a call that must leave those of the batch as they are. */
  Chars = 0x12800,
  /** The start tags that the current run has left open. */
  Stack = 0x23000,
  /** For each 8-bit mask, the shuffle that gathers those 16-bit lanes. */
  Gathers = 0x4c000,
  /** The same for four characters of UTF-8 in 32-bit lanes, by their lengths. */
  Packs = 0x4d000,
  /** The namespace declarations of the current tag. */
  Declarations = 0x4e000,
  Records = 0x50000,
  /** The table of the legacy encoding that was converted last. */
  Characters = 0xef000,
  /** For each name's number, the last tag that had it as an attribute. */
  Stamps = 0x100000,
  /** The name cache: its entries, and the bytes of long names. */
  Entries = 0x120000,
  Spellings = 0x1a0000,
  /** What `emit` writes: a batch on one line, which can be six times as long, and what splices have added. */
  Output = 0x1e0000,
  /** For each name's number, a number for its prefix. For each of those, the last region that has used it. */
  Prefixes = 0x230000,
  PrefixStamps = 0x240000,
  /** For each name's number, the marks that sieves have given it. */
  NameMarks = 0x260000,
  End = 0x280000,
}

/** Indexes of the 32-bit results of a call. */
export const enum Result {
  TapeLength = 0,
  Depth = 1,
  Flags = 2,
  /** Characters after the last line end or after a cut, the bytes that were converted or written, or elements. */
  Count = 3,
  /** Whether the scan stopped at a text that runs to the end of the window. */
  TextCut = 4,
  /** Whether the decoded values are UTF-16, and not ASCII. */
  Wide = 5,
  /** The last region of the tape. See `assembly/nesting.ts`. */
  Regions = 6,
  End = 7,
}

/** The kinds of long value that the kernel passes. That of an attribute is given as its quote. */
export const enum Long {
  Text = 0,
  CData = 1,
  Comment = 2,
}

/** What the table of a legacy encoding has in place of a code unit, which is from 0x80 up. */
export const enum Entry {
  /** The first byte of a pair. */
  Lead = 1,
  /** Bytes that the host has to convert. */
  Other = 2,
}

/** The host gives a name as its number shifted left, with these bits. */
export const enum NameBits {
  Prefixed = 1 << 0,
  Declaration = 1 << 1,
  Shift = 2,
  /** Numbers from here on have no stamp. */
  Limit = 32768,
}
