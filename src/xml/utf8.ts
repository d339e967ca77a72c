// UTF-8, one character at a time.

export const enum Utf8 {
  /** The bytes end inside the character. */
  Cut = -1,
  Invalid = -2,
  Replacement = 0xfffd,
}

/** The code point that starts at `at` with a byte from 0x80 up, or `Utf8.Cut` or `Utf8.Invalid`. */
export function readCodePoint(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at];
  if (lead < 0xc2 || lead > 0xf4) return Utf8.Invalid;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  let code = lead & (0x7f >> length);
  for (let i = 1; i < length; i++) {
    if (at + i >= end) return Utf8.Cut;
    const byte = bytes[at + i];
    if (!isContinuation(byte)) return Utf8.Invalid;
    code = (code << 6) | (byte & 0x3f);
  }
  return encodedLength(code) !== length || !isScalar(code) ? Utf8.Invalid : code;
}

/** Returns the index after the character. */
export function writeCodePoint(bytes: Uint8Array, at: number, code: number): number {
  if (code < 0x80) {
    bytes[at] = code;
    return at + 1;
  }
  if (code < 0x800) bytes[at++] = 0xc0 | (code >> 6);
  else {
    if (code < 0x10000) bytes[at++] = 0xe0 | (code >> 12);
    else {
      bytes[at++] = 0xf0 | (code >> 18);
      bytes[at++] = 0x80 | ((code >> 12) & 0x3f);
    }
    bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
  }
  bytes[at] = 0x80 | (code & 0x3f);
  return at + 1;
}

export function encodedLength(code: number): number {
  return code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
}

/** How many of the bytes are left without the start of a character that they may end in. */
export function wholeLength(bytes: Uint8Array): number {
  const { length } = bytes;
  let lead = length - 1;
  while (lead > Math.max(0, length - 3) && isContinuation(bytes[lead])) lead--;
  const needed = bytes[lead] >= 0xf0 ? 4 : bytes[lead] >= 0xe0 ? 3 : bytes[lead] >= 0xc0 ? 2 : 1;
  return lead + needed > length ? lead : length;
}

export function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

/** A code point that is no surrogate. */
export function isScalar(code: number): boolean {
  return code >= 0 && code <= 0x10ffff && (code & 0x1ff800) !== 0xd800;
}

export function isHighSurrogate(unit: number): boolean {
  return (unit & 0xfc00) === 0xd800;
}

export function isLowSurrogate(unit: number): boolean {
  return (unit & 0xfc00) === 0xdc00;
}

/** With `units` those from U+10000 up count twice, as in UTF-16. A byte that UTF-8 never has counts once. */
export function countCodePoints(bytes: Uint8Array, from: number, to: number, units: boolean): number {
  let count = 0;
  for (let at = from; at < to; at++)
    if (!isContinuation(bytes[at])) count += units && (bytes[at] & 0xf8) === 0xf0 ? 2 : 1;
  return count;
}

/** The index in a string after this many code points. */
export function skipCodePoints(text: string, count: number): number {
  if (count >= text.length) return text.length;
  let at = 0;
  for (; count > 0 && at < text.length; count--) at += isLowSurrogate(text.charCodeAt(at + 1)) ? 2 : 1;
  return at;
}

export function codePointsFrom(text: string, from: number): number {
  let count = 0;
  for (let at = from; at < text.length; at++) if (!isLowSurrogate(text.charCodeAt(at))) count++;
  return count;
}

/** Writes a string that is known to be well-formed, and returns the index after it. */
export function writeString(bytes: Uint8Array, at: number, text: string): number {
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit < 0x80) bytes[at++] = unit;
    else {
      const code = text.codePointAt(index)!;
      if (code > 0xffff) index++;
      at = writeCodePoint(bytes, at, code);
    }
  }
  return at;
}

export function utf8Length(text: string): number {
  let length = 0;
  for (const character of text) length += encodedLength(character.codePointAt(0)!);
  return length;
}
