// The types of values that are one text. They read as the typed getters do, and write with the typed calls.
import type { ValueDecoder } from '../../reader/typed/typed-getters.js';
import type { XMLStreamWriter } from '../../writer/xml-stream-writer.js';
import type { Base64Variant } from '../../xml/base64.js';
import { XMLStreamError } from '../../xml/errors.js';
import { binaryParser, invalidValue } from '../../xml/lexical.js';

export interface ValueType {
  /** Takes the text without the blanks around it. A string has none, and keeps its blanks. */
  readonly decode: ValueDecoder<unknown> | undefined;
  readonly write: (writer: XMLStreamWriter, value: unknown) => void;
  readonly writeAttribute: (writer: XMLStreamWriter, name: string, value: unknown, uri?: string) => void;
  /** The only texts that are valid, if they can be listed. */
  readonly expected?: readonly string[];
}

type Scalar = 'Boolean' | 'Int' | 'Long' | 'Integer' | 'Float' | 'Double' | 'Decimal' | 'QName';
type TypeName = Scalar | `${'Int' | 'Long' | 'Float' | 'Double'}Array`;

export const STRING: ValueType = spelledBy(undefined, checkString);

/** The writer's calls check the value. */
export function builtInType(type: TypeName, decode: ValueDecoder<unknown>): ValueType {
  const textCall = `write${type}` as const;
  const attributeCall = `write${type}Attribute` as const;
  return {
    decode,
    write: (writer, value) => writer[textCall](value as never),
    writeAttribute: (writer, name, value, uri) => writer[attributeCall](name, value as never, uri),
  };
}

export function binaryType(variant: Base64Variant): ValueType {
  return {
    decode: (text) => binaryParser(variant)(text),
    write: (writer, value) => writer.writeBinary(value as Uint8Array, variant),
    writeAttribute: (writer, name, value, uri) =>
      writer.writeBinaryAttribute(name, value as Uint8Array, variant, uri),
  };
}

export function enumType(values: readonly string[]): ValueType {
  const known = new Map<unknown, string>(values.map((value) => [value, value]));
  const check = (value: unknown): string => {
    const found = known.get(value);
    if (found !== undefined) return found;
    throw new XMLStreamError('invalid-value', 'The value is not one of those that x.enumOf lists');
  };
  return { ...spelledBy(check, check), expected: values };
}

/** The message of an error in a user's function may quote the value, so it is only the cause. */
export function customType(read: ValueDecoder<unknown>, write: (value: never) => string): ValueType {
  const refusal = (which: string, options?: ErrorOptions): XMLStreamError =>
    new XMLStreamError(
      'invalid-value',
      `The ${which} function of x.custom refused the value`,
      undefined,
      options,
    );
  return spelledBy(
    (text, namespaces) => {
      let value: unknown;
      try {
        value = read(text, namespaces);
      } catch (cause) {
        throw refusal('read', { cause });
      }
      if (value === undefined) throw refusal('read');
      return value;
    },
    (value) => {
      let text: unknown;
      try {
        text = write(value as never);
      } catch (cause) {
        throw refusal('write', { cause });
      }
      if (typeof text === 'string') return text;
      throw new XMLStreamError('invalid-value', 'The write function of x.custom must give a string');
    },
  );
}

function spelledBy(decode: ValueType['decode'], format: (value: unknown) => string): ValueType {
  return {
    decode,
    write(writer, value) {
      const text = format(value);
      // Without the call, the element is `<a/>`.
      if (text !== '') writer.writeCharacters(text);
    },
    writeAttribute: (writer, name, value, uri) => writer.writeAttribute(name, format(value), uri),
  };
}

function checkString(value: unknown): string {
  if (typeof value !== 'string') throw invalidValue('string');
  return value;
}
