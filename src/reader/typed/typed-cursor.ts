import type { Base64Variant } from '../../xml/base64.js';
import { type Location, XMLStreamError } from '../../xml/errors.js';
import {
  binaryParser,
  listParser,
  parseBoolean,
  parseDecimal,
  parseDouble,
  parseFloat32,
  parseInt32,
  parseInteger,
  parseLong,
  parseQName,
  trimBlanks,
} from '../../xml/lexical.js';
import type { QName } from '../../xml/name.js';
import { Cursor } from '../cursor.js';
import type { XMLElement } from '../element/element.js';
import { TreeBuilder } from '../element/tree-builder.js';
import type { Reader } from '../reader.js';
import { Field } from '../tape/layout.js';
import { readBinary } from './binary.js';
import type { AttributeResult, TypedGetters, ValueDecoder } from './typed-getters.js';

type Key = number | string;

/** The reader's calls that make values of elements and attributes. It has no state of its own. */
export abstract class TypedCursor extends Cursor implements TypedGetters {
  abstract readonly engine: Reader;

  readElement(): XMLElement {
    const { engine } = this;
    engine.needWholeElement('readElement');
    const builder = new TreeBuilder(engine);
    do engine.next();
    while (!builder.add(engine));
    return builder.result();
  }

  getElementAs<T>(decode: ValueDecoder<T>): T {
    const { engine, tape, scope } = this;
    checkDecoder(decode);
    engine.needWholeElement('getElementAs…');
    // Lines are counted only for an error.
    const start = tape.records[tape.at + Field.Start];
    tape.segment.keep();
    const text = trimBlanks(engine.getElementText());
    try {
      return decode(text, scope);
    } catch (error) {
      throw placed(error, tape.placeOf(start));
    }
  }

  getAttributeAs<K extends Key, T>(
    key: K,
    decode: ValueDecoder<T>,
    namespaceURI?: string,
  ): AttributeResult<K, T> {
    const { engine, tape, scope } = this;
    checkDecoder(decode);
    const index = typeof key === 'string' ? engine.getAttributeIndex(key, namespaceURI) : (key as number);
    if (index === -1 && typeof key === 'string') return undefined as AttributeResult<K, T>;
    const record = engine.attribute('getAttributeAs…', index);
    const start = tape.records[record + Field.Start];
    const text = trimBlanks(tape.value(record));
    try {
      return decode(text, scope) as AttributeResult<K, T>;
    } catch (error) {
      throw placed(error, tape.placeOf(start));
    }
  }

  readElementAsBinary(target: Uint8Array, variant: Base64Variant = 'base64'): number {
    return readBinary(this.engine, target, variant);
  }

  getElementAsBinary(variant?: Base64Variant): Uint8Array {
    return this.getElementAs(binaryParser(variant));
  }

  getAttributeAsBinary<K extends Key>(
    key: K,
    variant?: Base64Variant,
    namespaceURI?: string,
  ): AttributeResult<K, Uint8Array> {
    return this.getAttributeAs(key, binaryParser(variant), namespaceURI);
  }

  getElementAsBoolean(): boolean {
    return this.getElementAs(parseBoolean);
  }

  getAttributeAsBoolean<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, boolean> {
    return this.getAttributeAs(key, parseBoolean, namespaceURI);
  }

  getElementAsInt(): number {
    return this.getElementAs(parseInt32);
  }

  getAttributeAsInt<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, number> {
    return this.getAttributeAs(key, parseInt32, namespaceURI);
  }

  getElementAsLong(): bigint {
    return this.getElementAs(parseLong);
  }

  getAttributeAsLong<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, bigint> {
    return this.getAttributeAs(key, parseLong, namespaceURI);
  }

  getElementAsInteger(): bigint {
    return this.getElementAs(parseInteger);
  }

  getAttributeAsInteger<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, bigint> {
    return this.getAttributeAs(key, parseInteger, namespaceURI);
  }

  getElementAsFloat(): number {
    return this.getElementAs(parseFloat32);
  }

  getAttributeAsFloat<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, number> {
    return this.getAttributeAs(key, parseFloat32, namespaceURI);
  }

  getElementAsDouble(): number {
    return this.getElementAs(parseDouble);
  }

  getAttributeAsDouble<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, number> {
    return this.getAttributeAs(key, parseDouble, namespaceURI);
  }

  getElementAsDecimal(): string {
    return this.getElementAs(parseDecimal);
  }

  getAttributeAsDecimal<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, string> {
    return this.getAttributeAs(key, parseDecimal, namespaceURI);
  }

  getElementAsQName(): QName {
    return this.getElementAs(parseQName);
  }

  getAttributeAsQName<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, QName> {
    return this.getAttributeAs(key, parseQName, namespaceURI);
  }

  getElementAsIntArray(): number[] {
    return this.getElementAs(listParser(parseInt32));
  }

  getAttributeAsIntArray<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, number[]> {
    return this.getAttributeAs(key, listParser(parseInt32), namespaceURI);
  }

  getElementAsLongArray(): bigint[] {
    return this.getElementAs(listParser(parseLong));
  }

  getAttributeAsLongArray<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, bigint[]> {
    return this.getAttributeAs(key, listParser(parseLong), namespaceURI);
  }

  getElementAsFloatArray(): number[] {
    return this.getElementAs(listParser(parseFloat32));
  }

  getAttributeAsFloatArray<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, number[]> {
    return this.getAttributeAs(key, listParser(parseFloat32), namespaceURI);
  }

  getElementAsDoubleArray(): number[] {
    return this.getElementAs(listParser(parseDouble));
  }

  getAttributeAsDoubleArray<K extends Key>(key: K, namespaceURI?: string): AttributeResult<K, number[]> {
    return this.getAttributeAs(key, listParser(parseDouble), namespaceURI);
  }
}

function checkDecoder(decode: unknown): void {
  if (typeof decode !== 'function')
    throw new XMLStreamError('invalid-argument', 'The decoder must be a function');
}

/** The message of a decoder's own error may quote the value, so it is only the cause. */
function placed(error: unknown, at: Location): XMLStreamError {
  if (error instanceof XMLStreamError && error.line === 0)
    return new XMLStreamError(error.code, error.reason, at);
  return new XMLStreamError('invalid-value', 'The decoder refused the value', at, { cause: error });
}
