// The tape's records. The kernel compiles this file too, so it holds nothing but constants.

/** A record is eight 32-bit integers. Positions are indexes into the tape's segment, or `~index` into its places. */
export const enum Field {
  /** The `EventType` in the low byte, and flags. A record that a filter has dropped has the type `Mark.Dropped`. */
  Head = 0,
  /** The token as it is written. Both records of `<a/>` span the whole tag. */
  Start = 1,
  End = 2,
  /** An index into the tape's names. */
  Name = 3,
  /** The value as it is written, without its delimiters. */
  From = 4,
  To = 5,
  /** The decoded value, as a range of the batch's string. */
  CharsFrom = 6,
  CharsTo = 7,
  Size = 8,

  /** A start tag is followed by the records of its attributes, then those of its declarations. */
  AttributeCount = From,
  DeclarationCount = To,
  /** For a `Given` or `Spliced` value an index into the tape's strings; for an `Interned` one, into its names. */
  ValueIndex = CharsFrom,
  /** A start tag has these two once it is checked. The first is an index into the tape's scopes, from 1. */
  Scope = CharsFrom,
  /** How far ahead the element's end tag is. Not above 0 if the check did not get that far. */
  EndDistance = CharsTo,
}

/** Beside those of `EventType`, the type of a record that stands for nothing. Every loop passes over it. */
export const enum Mark {
  Dropped = 0,
}

export const enum Flag {
  TypeMask = 0xff,

  /** The value, or one on the start tag, has references. */
  References = 0x100,
  /** The value has line ends, or in an attribute blanks, that decoding normalizes. */
  Normalized = 0x200,
  /** The value, or one on the start tag, is decoded by itself and not with its batch. */
  Alone = 0x400,
  /** The value is a string that the source supplied; `From` and `To` mean nothing. */
  Given = 0x800,
  /** The value is a namespace, kept in the name table. */
  Interned = 0x1000,
  /** The token's bytes do not say what the event says, so a writer must not copy them. */
  Rewritten = 0x2000,
  /** A tolerance was used in the token. It comes with `Rewritten`. */
  Repaired = 0x4000,

  /** More pieces of this text follow. */
  Continued = 0x8000,
  /** Other pieces of this text went before. */
  Resumed = 0x10000,

  /** Both records of `<a/>`. */
  Empty = 0x20000,
  /** A start tag with an attribute that has a prefix. */
  PrefixedAttributes = 0x40000,
  /** A start tag that declares namespaces. */
  Declares = 0x80000,
  /** The end of the last document. */
  Last = 0x100000,

  /**
   * A start tag and its attribute that refer to an entity, a text that stops before such a reference, or an
   * end tag right after one. A reference itself has it if its entity was not read.
   */
  Entities = 0x200000,
  /** An attribute that the DTD supplied; a start tag whose bytes need the DTD to say what the event says. */
  Defaults = 0x400000,
  /** An attribute whose type made it lose blanks. */
  Trimmed = 0x800000,

  /** A text of blanks alone, none of them a reference. Only `markBlanks` and a splice set it. */
  Blank = 0x1000000,
  /** The value, or one on the start tag, has a reference that was not read and is kept as text. */
  Unread = 0x2000000,
  /** The value, or one on the start tag, is its bytes from `From` to `To` and then a text that a filter has added. */
  Spliced = 0x4000000,
  /** A step asks the step right after it to leave this record alone. That step clears the flag. */
  Spared = 0x8000000,
  /** A plain tag, attribute or text that has passed the check and has no mark. The kernel sets it on most as it scans. */
  Checked = 0x10000000,
  /** Of a start tag that is not `Checked`: the kernel has found its end tag, and only its prefixes need a look. */
  Paired = 0x20000000,
  /** Never of a record, but of a whole tape: a filter has changed it so that two texts may touch, or a section is cut. */
  Irregular = 0x80,
}

/** The table that a spelling is looked up in. */
export const enum NameKind {
  /** A name, split at its colon. */
  Qualified = 0,
  /** A name in which a colon means nothing. */
  Plain = 1,
  /** A namespace. */
  Uri = 2,
}

export const enum Batch {
  /** The most input that one batch covers, its last token aside. */
  Bytes = 32768,
  /** `x<a/>` makes three records of five bytes, and nothing makes more. */
  Records = 20000,
}
