// The bytes of a character in a legacy encoding, by the tables that the reader reads it with.
import type { findEncoding } from '../reader/wall.js';

export type LegacyEncoding = NonNullable<ReturnType<typeof findEncoding>>;

export interface Speller {
  /** The bytes of a character that is not ASCII, as one number, or 0 if the encoding lacks it. */
  sequenceOf(code: number): number;
  /** Whether other readers may refuse these bytes, or read another character. */
  isDisputed(code: number, sequence: number): boolean;
}

const spellers = new WeakMap<object, Speller>();

/** Undefined if the encoding cannot be written in this runtime. */
export function spellerOf({ codeOfByte, page }: LegacyEncoding): Speller | undefined {
  const key = page ?? codeOfByte;
  if (key === undefined) return undefined;
  const speller =
    spellers.get(key) ?? (codeOfByte === undefined ? multiByteSpeller(page!) : singleByteSpeller(codeOfByte));
  if (speller !== undefined) spellers.set(key, speller);
  return speller;
}

function singleByteSpeller(codeOfByte: (byte: number) => number): Speller {
  const bytes = new Map<number, number>();
  for (let byte = 0x80; byte <= 0xff; byte++) bytes.set(codeOfByte(byte), byte);
  // Windows reads a byte that has no character as a control, and others refuse it.
  return { sequenceOf: (code) => bytes.get(code) ?? 0, isDisputed: (code) => code < 0xa0 };
}

function multiByteSpeller(page: NonNullable<LegacyEncoding['page']>): Speller | undefined {
  const sequenceOf = page.createEncoder();
  if (sequenceOf === undefined) return undefined;
  const { disputed } = page.encoding;
  return { sequenceOf, isDisputed: (code, sequence) => isPrivateUse(code) || disputed?.(sequence) === true };
}

function isPrivateUse(code: number): boolean {
  return code >= 0xe000 && code <= 0xf8ff;
}
