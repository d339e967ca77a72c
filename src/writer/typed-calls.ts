import type { Base64Variant } from '../xml/base64.js';
import type { QName } from '../xml/name.js';

/** A name as a value. The prefix is a wish: one that is bound to the namespace may be used instead. */
export type QNameValue = Pick<QName, 'localName'> & Partial<QName>;

/** The counterparts of the typed getters. They throw `invalid-value` or `value-out-of-range`. */
export interface TypedCalls {
  writeBoolean(value: boolean): void;
  /** A signed 32-bit integer. */
  writeInt(value: number): void;
  /** A signed 64-bit integer. A number must be a safe integer. */
  writeLong(value: bigint | number): void;
  writeInteger(value: bigint | number): void;
  /** Rounded to 32 bits. */
  writeFloat(value: number): void;
  writeDouble(value: number): void;
  /** A decimal number without an exponent, written as it is. */
  writeDecimal(value: string): void;
  writeIntArray(value: Iterable<number>): void;
  writeLongArray(value: Iterable<bigint | number>): void;
  writeFloatArray(value: Iterable<number>): void;
  writeDoubleArray(value: Iterable<number>): void;
  /** Its namespace is declared if need be, which is possible only right after the start tag. */
  writeQName(value: QNameValue): void;
  /** Calls in a row make one base64 text, so a large payload can be written piece by piece. */
  writeBinary(value: Uint8Array | ArrayBuffer, variant?: Base64Variant): void;

  writeBooleanAttribute(name: string, value: boolean, namespaceURI?: string): void;
  writeIntAttribute(name: string, value: number, namespaceURI?: string): void;
  writeLongAttribute(name: string, value: bigint | number, namespaceURI?: string): void;
  writeIntegerAttribute(name: string, value: bigint | number, namespaceURI?: string): void;
  writeFloatAttribute(name: string, value: number, namespaceURI?: string): void;
  writeDoubleAttribute(name: string, value: number, namespaceURI?: string): void;
  writeDecimalAttribute(name: string, value: string, namespaceURI?: string): void;
  writeIntArrayAttribute(name: string, value: Iterable<number>, namespaceURI?: string): void;
  writeLongArrayAttribute(name: string, value: Iterable<bigint | number>, namespaceURI?: string): void;
  writeFloatArrayAttribute(name: string, value: Iterable<number>, namespaceURI?: string): void;
  writeDoubleArrayAttribute(name: string, value: Iterable<number>, namespaceURI?: string): void;
  writeQNameAttribute(name: string, value: QNameValue, namespaceURI?: string): void;
  writeBinaryAttribute(
    name: string,
    value: Uint8Array | ArrayBuffer,
    variant?: Base64Variant,
    namespaceURI?: string,
  ): void;
}
