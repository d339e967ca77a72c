// Finds where markup ends without checking it, and keeps its place across chunks. A token that a chunk
// cuts is left to this until it is whole, so however it is cut, it is not scanned again and again.
import { findByte, matchLength } from '../../xml/bytes.js';
import { Byte } from '../../xml/characters.js';
import { COMMENT_OPEN } from './markup.js';
import { Stop } from './scan.js';
import { CDATA_OPEN } from './text.js';

const DOCTYPE_OPEN = '<!DOCTYPE';

export const enum Markup {
  /** Too little has come to tell. */
  Unknown,
  Malformed,
  StartTag,
  EndTag,
  Instruction,
  Comment,
  CData,
  Doctype,
}

/** What the "<" at `start` opens. */
export function classify(bytes: Uint8Array, start: number, end: number): Markup {
  if (start + 1 >= end) return Markup.Unknown;
  const second = bytes[start + 1];
  if (second === Byte.Slash) return Markup.EndTag;
  if (second === Byte.Question) return Markup.Instruction;
  if (second !== Byte.Bang) return Markup.StartTag;
  if (start + 2 === end) return Markup.Unknown;
  const third = bytes[start + 2];
  const opening = third === Byte.Dash ? COMMENT_OPEN : third === Byte.OpenBracket ? CDATA_OPEN : DOCTYPE_OPEN;
  const matched = matchLength(bytes, start, end, opening);
  if (matched < opening.length) return start + matched === end ? Markup.Unknown : Markup.Malformed;
  return third === Byte.Dash ? Markup.Comment : third === Byte.OpenBracket ? Markup.CData : Markup.Doctype;
}

export class EndFinder {
  /** Counted from the token's start, which moves when the input gets a new segment. */
  private passed = 0;
  /** The quote that is open, or 0. */
  private quote = 0;
  private inSubset = false;
  /** What ends the comment or processing instruction that is open in the internal subset. */
  private closing = '';

  /** The index after the token, or after the byte that shows it to be malformed, or `Stop.Cut`. */
  find(kind: Markup, bytes: Uint8Array, start: number, end: number): number {
    switch (kind) {
      case Markup.Unknown:
        return Stop.Cut;
      case Markup.Instruction:
        return this.findClosing('?>', 2, bytes, start, end);
      case Markup.Comment:
        return this.findClosing('-->', COMMENT_OPEN.length, bytes, start, end);
      case Markup.CData:
        return this.findClosing(']]>', CDATA_OPEN.length, bytes, start, end);
      case Markup.Doctype:
        return this.findDoctypeEnd(bytes, start, end);
      default:
        return this.findTagEnd(bytes, start, end);
    }
  }

  /** `from` is where the search begins, counted from `start`. */
  findClosing(closing: string, from: number, bytes: Uint8Array, start: number, end: number): number {
    const first = closing.charCodeAt(0);
    let at = start + Math.max(from, this.passed);
    for (
      const stop = end - closing.length + 1;
      at < stop && (at = findByte(bytes, first, at, stop)) < stop;
      at++
    )
      if (matchLength(bytes, at, end, closing) === closing.length) return at + closing.length;
    this.passed = at - start;
    return Stop.Cut;
  }

  private findTagEnd(bytes: Uint8Array, start: number, end: number): number {
    for (let at = start + Math.max(1, this.passed); at < end; at++) {
      if (this.quote !== 0) {
        const stop = findByte(bytes, this.quote, at, end);
        if ((at = findByte(bytes, Byte.Less, at, stop)) === end) break;
      }
      const byte = bytes[at];
      if (byte === Byte.Less || (!this.isQuoted(byte) && byte === Byte.Greater)) return at + 1;
    }
    this.passed = end - start;
    return Stop.Cut;
  }

  private findDoctypeEnd(bytes: Uint8Array, start: number, end: number): number {
    let at = start + Math.max(DOCTYPE_OPEN.length, this.passed);
    while (at < end) {
      if (this.quote !== 0 && (at = findByte(bytes, this.quote, at, end)) === end) break;
      const byte = bytes[at];
      if (this.closing !== '') {
        at = this.findClosing(this.closing, at - start, bytes, start, end);
        if (at < 0) return Stop.Cut;
        this.closing = '';
      } else if (this.isQuoted(byte)) at++;
      else if (byte === Byte.Less && this.inSubset) {
        if (end - at < COMMENT_OPEN.length) break;
        const kind = classify(bytes, at, end);
        if (kind === Markup.Comment) this.closing = '-->';
        if (kind === Markup.Instruction) this.closing = '?>';
        at += kind === Markup.Comment ? COMMENT_OPEN.length : kind === Markup.Instruction ? 2 : 1;
      } else if (byte === Byte.Greater && !this.inSubset) return at + 1;
      else {
        if (byte === Byte.OpenBracket || byte === Byte.CloseBracket)
          this.inSubset = byte === Byte.OpenBracket;
        at++;
      }
    }
    this.passed = at - start;
    return Stop.Cut;
  }

  /** Follows the quotes; true for a byte of a quoted literal. */
  private isQuoted(byte: number): boolean {
    if (this.quote !== 0) {
      if (byte === this.quote) this.quote = 0;
      return true;
    }
    if (byte === Byte.Quote || byte === Byte.Apostrophe) this.quote = byte;
    return this.quote !== 0;
  }
}

/** Finds the end of open elements in input that is not scanned yet, and holds nothing but its place. */
export class ElementEndFinder {
  private passed = 0;
  /** How many elements are closed at that place, and the most that have been on the way there. */
  private closed = 0;
  private mostClosed = 0;
  private token = new EndFinder();

  /** `inCData`: the input starts inside a CDATA section. */
  constructor(private inCData: boolean) {}

  closes(open: number, bytes: Uint8Array, start: number, end: number): boolean {
    while (this.mostClosed < open) {
      let at = start + this.passed;
      if (!this.inCData) {
        while (at < end && bytes[at] !== Byte.Less) at++;
        this.passed = at - start;
      }
      const kind = this.inCData ? Markup.CData : classify(bytes, at, end);
      const after = this.inCData
        ? this.token.findClosing(']]>', 0, bytes, at, end)
        : this.token.find(kind, bytes, at, end);
      if (after < 0) return false;
      // Reading on is sure to give an error.
      if (bytes[after - 1] !== Byte.Greater || kind === Markup.Malformed) return true;
      if (kind === Markup.EndTag) this.mostClosed = Math.max(this.mostClosed, ++this.closed);
      else if (kind === Markup.StartTag && bytes[after - 2] !== Byte.Slash) this.closed--;
      this.passed = after - start;
      this.token = new EndFinder();
      this.inCData = false;
    }
    return true;
  }
}
