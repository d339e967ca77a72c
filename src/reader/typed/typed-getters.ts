import type { Base64Variant } from '../../xml/base64.js';
import type { QName } from '../../xml/name.js';
import type { NamespaceContext } from '../../xml/namespaces.js';

/** Makes a value of text that has no blanks around it. What it throws becomes the cause of an `invalid-value`. */
export type ValueDecoder<T> = (text: string, namespaces: NamespaceContext) => T;

/** An attribute that is asked for by name may be absent. */
export type AttributeResult<Key, T> = Key extends number ? T : T | undefined;

/** Takes an attribute's index, or its local name and maybe its namespace. */
type AttributeGetter<T> = <Key extends number | string>(
  key: Key,
  namespaceURI?: string,
) => AttributeResult<Key, T>;

/**
 * Stax2's typed getters, with XML Schema's lexical rules. All are called on a start tag, and those for an
 * element move to its end tag. They throw `invalid-value` or `value-out-of-range`.
 */
export interface TypedGetters {
  /** `true`, `false`, `1` or `0`. */
  getElementAsBoolean(): boolean;
  /** A signed 32-bit integer. */
  getElementAsInt(): number;
  /** A signed 64-bit integer. */
  getElementAsLong(): bigint;
  /** An integer of any size. */
  getElementAsInteger(): bigint;
  /** Rounded to 32 bits. */
  getElementAsFloat(): number;
  /** `INF`, `-INF` and `NaN` are numbers too. */
  getElementAsDouble(): number;
  /** The number as it is written, so that no digit is lost. */
  getElementAsDecimal(): string;
  /** Resolved with the namespaces in scope. */
  getElementAsQName(): QName;
  /** A list that blanks separate. */
  getElementAsIntArray(): number[];
  getElementAsLongArray(): bigint[];
  getElementAsFloatArray(): number[];
  getElementAsDoubleArray(): number[];
  getElementAsBinary(variant?: Base64Variant): Uint8Array;
  getElementAs<T>(decode: ValueDecoder<T>): T;
  /**
   * Decodes the element's base64 into `target`, and gives the number of bytes. Call it again until it gives
   * -1, on the end tag. It gives 0 if fed input has run dry. The option `textPieceSize` keeps memory flat.
   */
  readElementAsBinary(target: Uint8Array, variant?: Base64Variant): number;

  getAttributeAsBoolean: AttributeGetter<boolean>;
  getAttributeAsInt: AttributeGetter<number>;
  getAttributeAsLong: AttributeGetter<bigint>;
  getAttributeAsInteger: AttributeGetter<bigint>;
  getAttributeAsFloat: AttributeGetter<number>;
  getAttributeAsDouble: AttributeGetter<number>;
  getAttributeAsDecimal: AttributeGetter<string>;
  getAttributeAsQName: AttributeGetter<QName>;
  getAttributeAsIntArray: AttributeGetter<number[]>;
  getAttributeAsLongArray: AttributeGetter<bigint[]>;
  getAttributeAsFloatArray: AttributeGetter<number[]>;
  getAttributeAsDoubleArray: AttributeGetter<number[]>;
  getAttributeAsBinary<Key extends number | string>(
    key: Key,
    variant?: Base64Variant,
    namespaceURI?: string,
  ): AttributeResult<Key, Uint8Array>;
  getAttributeAs<Key extends number | string, T>(
    key: Key,
    decode: ValueDecoder<T>,
    namespaceURI?: string,
  ): AttributeResult<Key, T>;
}
