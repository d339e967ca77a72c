// Text to values, by the lexical rules of XML Schema, part 2. The errors have no position yet.
import { Base64Decoder, type Base64Variant } from './base64.js';
import { Byte, isQName, isSpace } from './characters.js';
import { XMLStreamError } from './errors.js';
import { makeQName, type QName } from './name.js';
import type { NamespaceContext } from './namespaces.js';

export const INTEGER = /^[+-]?\d+$/;
export const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/;
export const DOUBLE = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
/** A double holds every whole number of this many digits. */
const EXACT_DIGITS = 15;

export function invalidValue(type: string): XMLStreamError {
  return new XMLStreamError('invalid-value', `The value is not a valid ${type}`);
}

export function outOfRange(type: string): XMLStreamError {
  return new XMLStreamError('value-out-of-range', `The value is outside the range of the type ${type}`);
}

/** `String.trim` would also take spaces that XML counts as text. */
export function trimBlanks(text: string): string {
  let from = 0;
  let to = text.length;
  while (from < to && isSpace(text.charCodeAt(from))) from++;
  while (from < to && isSpace(text.charCodeAt(to - 1))) to--;
  return to - from === text.length ? text : text.slice(from, to);
}

export function parseBoolean(text: string): boolean {
  if (text === 'true' || text === '1') return true;
  if (text === 'false' || text === '0') return false;
  throw invalidValue('boolean');
}

export function parseInt32(text: string): number {
  const short = text.length <= 9 ? shortNumber(text, false) : NaN;
  if (!Number.isNaN(short)) return short | 0;
  if (!INTEGER.test(text)) throw invalidValue('int');
  const value = Number(text);
  if ((value | 0) !== value) throw outOfRange('int');
  return value | 0;
}

export function parseLong(text: string): bigint {
  if (!INTEGER.test(text)) throw invalidValue('long');
  // The rough test spares a long run of digits the exact conversion.
  const value = Math.abs(Number(text)) < 1e19 ? BigInt(text) : undefined;
  if (value === undefined || BigInt.asIntN(64, value) !== value) throw outOfRange('long');
  return value;
}

export function parseInteger(text: string): bigint {
  if (!INTEGER.test(text)) throw invalidValue('integer');
  try {
    return BigInt(text);
  } catch {
    throw outOfRange('bigint');
  }
}

export function parseDouble(text: string): number {
  return parseFloating(text, 'double');
}

export function parseFloat32(text: string): number {
  return parseFloating(text, 'float');
}

export function parseDecimal(text: string): string {
  if (!DECIMAL.test(text)) throw invalidValue('decimal');
  return text;
}

export function parseQName(text: string, context: NamespaceContext): QName {
  if (!isQName(text)) throw invalidValue('QName');
  const colon = text.indexOf(':');
  const prefix = text.slice(0, Math.max(colon, 0));
  const namespaceURI = context.getNamespaceURI(prefix);
  if (namespaceURI === undefined) throw invalidValue('QName: its prefix is not bound to a namespace');
  return makeQName(prefix, text.slice(colon + 1), namespaceURI);
}

function parseBinary(text: string, decoder: Base64Decoder): Uint8Array {
  const bytes = decoder.decode(text);
  if (bytes === undefined || !decoder.isComplete()) throw invalidValue('base64 text');
  return bytes;
}

export function binaryParser(variant: Base64Variant = 'base64'): (text: string) => Uint8Array {
  const decoder = new Base64Decoder(variant);
  return (text) => parseBinary(text, decoder);
}

export function listParser<T>(parse: (text: string) => T): (text: string) => T[] {
  return (text) => (text === '' ? [] : text.split(/[ \t\r\n]+/).map(parse));
}

function parseFloating(text: string, type: 'float' | 'double'): number {
  const short = text.length <= EXACT_DIGITS ? shortNumber(text, true) : NaN;
  if (!Number.isNaN(short)) return type === 'float' ? Math.fround(short) : short;
  if (DOUBLE.test(text)) {
    const value = type === 'float' ? Math.fround(Number(text)) : Number(text);
    if (!Number.isFinite(value)) throw outOfRange(type);
    return value;
  }
  if (text === 'INF' || text === '+INF') return Infinity;
  if (text === '-INF') return -Infinity;
  if (text === 'NaN') return NaN;
  throw invalidValue(type);
}

/**
 * The value of a few digits, with a minus and maybe a point, or else NaN. It is several times faster than a pattern
 * and `Number`, and gives the same: the digits and the scale are exact, so their quotient is rounded only once.
 */
function shortNumber(text: string, mayHavePoint: boolean): number {
  const negative = text.charCodeAt(0) === Byte.Dash;
  let digits = 0;
  let value = 0;
  let scale = 0;
  for (let index = negative ? 1 : 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code >= Byte.Zero && code <= Byte.Nine) {
      value = 10 * value + (code - Byte.Zero);
      scale *= 10;
      digits++;
    } else if (code === Byte.Dot && mayHavePoint && scale === 0) scale = 1;
    else return NaN;
  }
  if (digits === 0) return NaN;
  if (scale > 1) value /= scale;
  return negative ? -value : value;
}
