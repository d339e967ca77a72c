// Values to text, by the lexical rules of XML Schema, part 2.
import { asBytes } from '../xml/bytes.js';
import { invalidValue, outOfRange, parseDecimal } from '../xml/lexical.js';

export function formatBoolean(value: boolean): string {
  if (typeof value !== 'boolean') throw invalidValue('boolean');
  return String(value);
}

export function formatInt(value: number): string {
  if (!Number.isInteger(value)) throw invalidValue('int');
  if ((value | 0) !== value) throw outOfRange('int');
  return String(value);
}

export function formatLong(value: bigint | number): string {
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value) throw outOfRange('long');
  return formatInteger(value);
}

export function formatInteger(value: bigint | number): string {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return String(value);
  throw Number.isInteger(value) ? outOfRange('number; give a bigint') : invalidValue('integer');
}

export function formatDouble(value: number): string {
  if (typeof value !== 'number') throw invalidValue('double');
  if (Math.abs(value) === Infinity) return value > 0 ? 'INF' : '-INF';
  return Object.is(value, -0) ? '-0' : String(value);
}

/** With few digits, if they read back as the same float. Nine always do. */
export function formatFloat(value: number): string {
  if (typeof value !== 'number') throw invalidValue('float');
  if (!Number.isFinite(value)) return formatDouble(value);
  const float = Math.fround(value);
  if (!Number.isFinite(float)) throw outOfRange('float');
  for (let digits = 6; ; digits++) {
    const short = float === 0 ? float : Number(float.toPrecision(digits));
    if (Math.fround(short) === float) return formatDouble(short);
  }
}

export function formatDecimal(value: string): string {
  if (typeof value !== 'string') throw invalidValue('decimal: give a string');
  return parseDecimal(value);
}

export function formatList<T>(values: Iterable<T>, format: (value: T) => string): string {
  if (typeof values?.[Symbol.iterator] !== 'function') throw invalidValue('list');
  return Array.from(values, (value) => format(value)).join(' ');
}

export function checkBytes(value: Uint8Array | ArrayBuffer): Uint8Array {
  const bytes = asBytes(value);
  if (bytes === undefined) throw invalidValue('Uint8Array or ArrayBuffer');
  return bytes;
}
