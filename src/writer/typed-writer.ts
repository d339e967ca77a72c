import { type Base64Variant, checkVariant, encodeBase64 } from '../xml/base64.js';
import {
  checkBytes,
  formatBoolean,
  formatDecimal,
  formatDouble,
  formatFloat,
  formatInt,
  formatInteger,
  formatList,
  formatLong,
} from './format.js';
import type { Markup } from './markup.js';
import { type Preferences, spellQName } from './names.js';
import type { QNameValue, TypedCalls } from './typed-calls.js';

/** The writer's typed calls, in terms of its plain ones. */
export abstract class TypedWriter implements TypedCalls {
  abstract readonly markup: Markup;
  protected abstract preferences: Preferences;
  abstract writeCharacters(text: string): void;
  abstract writeAttribute(name: string, value: string, namespaceURI?: string): void;

  writeQName(value: QNameValue): void {
    if (this.markup.tag?.empty === true) this.markup.endOpenMarkup();
    this.writeCharacters(spellQName(this.markup, value, this.preferences));
  }

  writeQNameAttribute(name: string, value: QNameValue, namespaceURI?: string): void {
    this.writeAttribute(name, spellQName(this.markup, value, this.preferences), namespaceURI);
  }

  writeBinary(value: Uint8Array, variant: Base64Variant = 'base64'): void {
    this.markup.binary(checkBytes(value), checkVariant(variant));
  }

  writeBinaryAttribute(
    name: string,
    value: Uint8Array,
    variant: Base64Variant = 'base64',
    namespaceURI?: string,
  ): void {
    this.writeAttribute(name, encodeBase64(checkBytes(value), checkVariant(variant)), namespaceURI);
  }

  writeBoolean(value: boolean): void {
    this.writeCharacters(formatBoolean(value));
  }

  writeBooleanAttribute(name: string, value: boolean, namespaceURI?: string): void {
    this.writeAttribute(name, formatBoolean(value), namespaceURI);
  }

  writeInt(value: number): void {
    this.writeCharacters(formatInt(value));
  }

  writeIntAttribute(name: string, value: number, namespaceURI?: string): void {
    this.writeAttribute(name, formatInt(value), namespaceURI);
  }

  writeLong(value: bigint | number): void {
    this.writeCharacters(formatLong(value));
  }

  writeLongAttribute(name: string, value: bigint | number, namespaceURI?: string): void {
    this.writeAttribute(name, formatLong(value), namespaceURI);
  }

  writeInteger(value: bigint | number): void {
    this.writeCharacters(formatInteger(value));
  }

  writeIntegerAttribute(name: string, value: bigint | number, namespaceURI?: string): void {
    this.writeAttribute(name, formatInteger(value), namespaceURI);
  }

  writeFloat(value: number): void {
    this.writeCharacters(formatFloat(value));
  }

  writeFloatAttribute(name: string, value: number, namespaceURI?: string): void {
    this.writeAttribute(name, formatFloat(value), namespaceURI);
  }

  writeDouble(value: number): void {
    this.writeCharacters(formatDouble(value));
  }

  writeDoubleAttribute(name: string, value: number, namespaceURI?: string): void {
    this.writeAttribute(name, formatDouble(value), namespaceURI);
  }

  writeDecimal(value: string): void {
    this.writeCharacters(formatDecimal(value));
  }

  writeDecimalAttribute(name: string, value: string, namespaceURI?: string): void {
    this.writeAttribute(name, formatDecimal(value), namespaceURI);
  }

  writeIntArray(value: Iterable<number>): void {
    this.writeCharacters(formatList(value, formatInt));
  }

  writeIntArrayAttribute(name: string, value: Iterable<number>, namespaceURI?: string): void {
    this.writeAttribute(name, formatList(value, formatInt), namespaceURI);
  }

  writeLongArray(value: Iterable<bigint | number>): void {
    this.writeCharacters(formatList(value, formatLong));
  }

  writeLongArrayAttribute(name: string, value: Iterable<bigint | number>, namespaceURI?: string): void {
    this.writeAttribute(name, formatList(value, formatLong), namespaceURI);
  }

  writeFloatArray(value: Iterable<number>): void {
    this.writeCharacters(formatList(value, formatFloat));
  }

  writeFloatArrayAttribute(name: string, value: Iterable<number>, namespaceURI?: string): void {
    this.writeAttribute(name, formatList(value, formatFloat), namespaceURI);
  }

  writeDoubleArray(value: Iterable<number>): void {
    this.writeCharacters(formatList(value, formatDouble));
  }

  writeDoubleArrayAttribute(name: string, value: Iterable<number>, namespaceURI?: string): void {
    this.writeAttribute(name, formatList(value, formatDouble), namespaceURI);
  }
}
