// The characters of a legacy encoding. TextDecoder or iconv-lite is asked about one character at a time, so
// where a character ends and what a bad byte does is the same whichever of them answers.
import { loadIconv } from './iconv.js';
import { isIn, type LegacyEncoding } from './legacy-encodings.js';

type Table = (bytes: Uint8Array) => string;

/** Bytes that are no character. */
export const NO_CHARACTER = -1;
/** Bytes that are a letter and its accent, as four characters of Big5 are. `textOf` gives both. */
export const TWO_CHARACTERS = -2;

const opened = new Map<string, CodePage>();

/** Undefined if this runtime has no right table for the encoding. */
export function openCodePage(encoding: LegacyEncoding): CodePage | undefined {
  if (!opened.has(encoding.name)) {
    const table = platformTable(encoding) ?? iconvTable(encoding);
    if (table !== undefined) opened.set(encoding.name, new CodePage(encoding, table));
  }
  return opened.get(encoding.name);
}

/** A `sequence` is the bytes of a character that is not ASCII, as one number. */
export class CodePage {
  /** The answers for sequences of one and two bytes; 0 until there is one. */
  private readonly short: Int32Array;
  /** Those for longer ones below U+10000, of which there are few enough to keep. */
  private readonly long = new Map<number, number>();

  constructor(
    readonly encoding: LegacyEncoding,
    private readonly table: Table,
  ) {
    this.short = new Int32Array(encoding.lengthOf === undefined ? 0x100 : 0x10000);
  }

  /** A code point, `NO_CHARACTER` or `TWO_CHARACTERS`. */
  codeOf(sequence: number): number {
    if (sequence < this.short.length) return (this.short[sequence] ||= this.lookUp(sequence));
    const code = this.long.get(sequence) ?? this.lookUp(sequence);
    if (code > 0 && code <= 0xffff) this.long.set(sequence, code);
    return code;
  }

  textOf(sequence: number): string {
    return this.table(bytesOfSequence(sequence));
  }

  /**
   * A function that gives the sequence of a code point, or 0. Undefined without iconv-lite. Only bytes that read as
   * that same character count, so it never gives the "?" or the look-alike that iconv-lite has for what it lacks.
   */
  createEncoder(): ((code: number) => number) | undefined {
    const iconv = loadIconv();
    if (iconv === undefined) return undefined;
    const { name, fixes = {} } = this.encoding;
    const known = new Map<number, number>();
    // GBK is read with the characters of four bytes that GB18030 has, but not written with them.
    for (const [sequence, code] of Object.entries(fixes)) if (+sequence <= 0xffff) known.set(code, +sequence);
    return (code) => {
      let sequence = known.get(code);
      if (sequence !== undefined) return sequence;
      sequence = iconv.encode(String.fromCodePoint(code), name).reduce((high, byte) => high * 256 + byte, 0);
      if (sequence < 0x80 || this.codeOf(sequence) !== code) sequence = 0;
      // There are too many of the others to keep.
      if (code <= 0xffff) known.set(code, sequence);
      return sequence;
    };
  }

  private lookUp(sequence: number): number {
    const { fixes, gaps } = this.encoding;
    const fixed = fixes?.[sequence];
    if (fixed !== undefined) return fixed;
    if (isIn(gaps, sequence)) return NO_CHARACTER;
    const codes = Array.from(this.textOf(sequence), (character) => character.codePointAt(0)!);
    if (codes.length === 0 || codes.some((code) => code < 0x80 || code === 0xfffd)) return NO_CHARACTER;
    return codes.length === 1 ? codes[0] : TWO_CHARACTERS;
  }
}

function bytesOfSequence(sequence: number): Uint8Array {
  const bytes: number[] = [];
  for (let rest = sequence; rest > 0; rest >>>= 8) bytes.unshift(rest & 0xff);
  return Uint8Array.from(bytes);
}

function platformTable({ name, table = name, probe }: LegacyEncoding): Table | undefined {
  try {
    const decoder = new TextDecoder(table);
    if (probe !== undefined && decoder.decode(bytesOfSequence(probe[0])) !== probe[1]) return undefined;
    return (bytes) => decoder.decode(bytes);
  } catch {
    return undefined;
  }
}

function iconvTable({ name, table = name }: LegacyEncoding): Table | undefined {
  const iconv = loadIconv();
  return iconv?.encodingExists(table) ? (bytes) => iconv.decode(bytes, table) : undefined;
}
