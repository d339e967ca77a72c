// What users see of shapes, and the types that are inferred from them.
import type { XMLStreamReader } from '../../reader/api/xml-stream-reader.js';
import type { XMLStreamWriter } from '../../writer/xml-stream-writer.js';

/** What can be a field of `x.object`: a shape, an attribute or the text. Each call gives a new field. */
export interface Field<T = unknown> {
  /** Only for the compiler. Use `Infer`. */
  readonly '~type': { readonly value: T };
  /** Its name in the XML, if that is not its key. */
  named(name: string): this;
  /** Its namespace, which the elements inside it inherit. `''` is no namespace. */
  in(namespaceURI: string): this;
  /** It may be absent, and then has no key. */
  optional(): Field<T | undefined>;
  /** It may be absent, and then has this value. */
  default(value: Present<T>): Field<Present<T>>;
}

/** Says how an element is read as a `T`, and how a `T` is written. */
export interface Shape<T = unknown> extends Field<T> {
  optional(): Shape<T | undefined>;
  default(value: Present<T>): Shape<Present<T>>;
  /** An element with `xsi:nil="true"` is `null`. */
  nullable(): Shape<T | null>;
  /** Reads the element whose start tag the reader is on, whatever its name, and leaves the reader on its end tag. */
  read(reader: XMLStreamReader, options?: StrictOption): Present<T>;
  /** Writes one element. With `undefined` for the name, it has the shape's own. */
  write(writer: XMLStreamWriter, name: string | undefined, value: Present<T>, options?: StrictOption): void;
}

/** The shape of a value that is one text, and so can stand in an attribute too. */
export interface ValueShape<T = unknown> extends Shape<T> {
  /** Only for the compiler. */
  readonly '~isOneText': true;
  optional(): ValueShape<T | undefined>;
  default(value: Present<T>): ValueShape<Present<T>>;
}

/** The type of the values of a shape, as in `Infer<typeof Order>`. */
export type Infer<S extends Field> = S['~type']['value'];

export interface StrictOption {
  /** Refuse what the shape does not have, rather than skip it. Default false. */
  strict?: boolean;
}

export type Present<T> = Exclude<T, undefined>;

/** The `& {}` makes editors and errors show the keys, and not this name. */
export type Flat<T> = { [K in keyof T]: T[K] } & {};

export type ObjectOf<Fields extends Record<string, Field>> = Flat<
  { -readonly [K in keyof Fields as undefined extends Infer<Fields[K]> ? never : K]: Infer<Fields[K]> } & {
    -readonly [K in keyof Fields as undefined extends Infer<Fields[K]> ? K : never]?: Infer<Fields[K]>;
  }
>;

/** Each member knows the others' keys as absent, so that a test of one key narrows the type. */
export type ChoiceOf<Shapes extends Record<string, Shape>, K = keyof Shapes> = K extends keyof Shapes
  ? Flat<{ [Own in K]: Present<Infer<Shapes[K]>> } & { [Other in Exclude<keyof Shapes, K>]?: undefined }>
  : never;
