// The builders of shapes.
import type { XMLElement } from '../../reader/element/element.js';
import { cursorOf } from '../../reader/wall.js';
import type { ValueDecoder } from '../../reader/typed/typed-getters.js';
import type { XMLStreamReader } from '../../reader/api/xml-stream-reader.js';
import type { XMLStreamWriter } from '../../writer/xml-stream-writer.js';
import {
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
import { checkKeys, checkType } from '../../xml/options.js';
import { Target } from '../target.js';
import {
  badShape,
  type Body,
  DEFINITION,
  type Definition,
  definitionOf,
  type Member,
  waitsForLazy,
} from './definition.js';
import { ANY_NAME, checkName, contentOf, NOTHING_INHERITED, planOf } from './plan.js';
import { readShaped } from './read.js';
import type { ChoiceOf, Field, ObjectOf, Present, Shape, StrictOption, ValueShape } from './shape.js';
import { binaryType, builtInType, customType, enumType, STRING, type ValueType } from './value-types.js';
import { planForWriting, writeShaped } from './write.js';

export interface ShapeBuilders {
  /** The text as it is, with its blanks. The other values follow XML Schema, as the typed getters do. */
  readonly string: ValueShape<string>;
  readonly boolean: ValueShape<boolean>;
  /** A signed 32-bit integer. */
  readonly int: ValueShape<number>;
  /** A signed 64-bit integer. */
  readonly long: ValueShape<bigint>;
  readonly integer: ValueShape<bigint>;
  readonly float: ValueShape<number>;
  readonly double: ValueShape<number>;
  /** The number as it is written, so that no digit is lost. */
  readonly decimal: ValueShape<string>;
  readonly qName: ValueShape<QName>;
  /** Bytes, as base64. */
  readonly binary: ValueShape<Uint8Array>;
  readonly base64url: ValueShape<Uint8Array>;
  /** Items between blanks, in one text. */
  readonly intArray: ValueShape<number[]>;
  readonly longArray: ValueShape<bigint[]>;
  readonly floatArray: ValueShape<number[]>;
  readonly doubleArray: ValueShape<number[]>;
  /** The element as a tree, for mixed or open content. Named `'*'`, it takes the children that no other field has. */
  readonly element: Shape<XMLElement>;

  /** One of these texts, given as arguments or as one array. */
  enumOf<const T extends readonly string[]>(...values: T): ValueShape<T[number]>;
  enumOf<const T extends readonly string[]>(values: T): ValueShape<T[number]>;
  /** `read` gets the text without the blanks around it, and refuses it by throwing or by giving `undefined`. */
  custom<T>(read: ValueDecoder<T | undefined>, write: (value: T) => string): ValueShape<T>;
  /** An attribute of the object's element. */
  attribute(): Field<string>;
  attribute<T>(value: ValueShape<T>): Field<T>;
  /** The text of the object's element. */
  text(): Field<string>;
  text<T>(value: ValueShape<T>): Field<T>;
  /** An element with these fields, which are written in the order of their keys and read in any. */
  object<Fields extends Record<string, Field>>(fields: Fields): Shape<ObjectOf<Fields>>;
  /** Any number of elements called `name`, maybe inside one called `wrapper`. */
  list<T>(item: Shape<T>, options?: { name?: string; wrapper?: string }): Shape<Present<T>[]>;
  /** One of these elements, as an object with that one key. It has an element around it only if it is named. */
  choice<Shapes extends Record<string, Shape>>(alternatives: Shapes): Shape<ChoiceOf<Shapes>>;
  /** For a shape that holds itself. TypeScript needs its type said, as in `const Tree: Shape<Tree> = …`. */
  lazy<T>(get: () => Shape<T>): Shape<T>;
  /** A document whose root has this name. */
  root<T>(name: string, shape: Shape<T>): Shape<T>;
}

/** Every field and shape. Their interfaces document the calls, and keep from the compiler those that do not apply. */
class AnyShape {
  readonly [DEFINITION]: Definition;

  constructor(definition: Definition) {
    this[DEFINITION] = definition;
  }

  named(name: string): AnyShape {
    return this.with({ name: name === ANY_NAME ? name : checkName(name) });
  }

  in(namespaceURI: string): AnyShape {
    if (typeof namespaceURI !== 'string') throw badShape('A namespace must be a string');
    return this.with({ uri: namespaceURI });
  }

  optional(): AnyShape {
    return this.with({ absent: {} });
  }

  default(value: unknown): AnyShape {
    if (value === undefined) throw badShape('A default cannot be undefined; use optional()');
    return this.with({ absent: { value } });
  }

  nullable(): AnyShape {
    const { kind } = this[DEFINITION].body;
    if (kind === 'attribute' || kind === 'text')
      throw badShape(`Only an element can be nullable, not x.${kind}`);
    return this.with({ nullable: true });
  }

  read(reader: XMLStreamReader, options?: StrictOption): unknown {
    const plan = planOf(this[DEFINITION]);
    const strict = isStrict(options);
    const cursor = cursorOf(reader);
    cursor.needWholeElement('read');
    return readShaped(cursor, plan, strict);
  }

  write(writer: XMLStreamWriter, name: string | undefined, value: unknown, options?: StrictOption): void {
    writeShaped(new Target(writer, isStrict(options)), planForWriting(this[DEFINITION], name), value);
  }

  private with(change: Partial<Definition>): AnyShape {
    return new AnyShape({ ...this[DEFINITION], ...change });
  }
}

/** Builds shapes, which say how XML is read as values and how those are written. */
export const x: ShapeBuilders = {
  string: valueShape(STRING),
  boolean: valueShape(builtInType('Boolean', parseBoolean)),
  int: valueShape(builtInType('Int', parseInt32)),
  long: valueShape(builtInType('Long', parseLong)),
  integer: valueShape(builtInType('Integer', parseInteger)),
  float: valueShape(builtInType('Float', parseFloat32)),
  double: valueShape(builtInType('Double', parseDouble)),
  decimal: valueShape(builtInType('Decimal', parseDecimal)),
  qName: valueShape(builtInType('QName', parseQName)),
  binary: valueShape(binaryType('base64')),
  base64url: valueShape(binaryType('base64url')),
  intArray: valueShape(builtInType('IntArray', listParser(parseInt32))),
  longArray: valueShape(builtInType('LongArray', listParser(parseLong))),
  floatArray: valueShape(builtInType('FloatArray', listParser(parseFloat32))),
  doubleArray: valueShape(builtInType('DoubleArray', listParser(parseDouble))),
  element: shapeOf({ body: { kind: 'tree' } }),

  enumOf(...given: unknown[]) {
    const values: unknown[] = given.flat();
    if (
      values.length === 0 ||
      values.some((value) => typeof value !== 'string' || trimBlanks(value) !== value)
    )
      throw badShape('x.enumOf takes one or more strings, without blanks around them');
    return valueShape(enumType(values as string[]));
  },

  custom(read, write) {
    if (typeof read !== 'function' || typeof write !== 'function')
      throw badShape('x.custom takes two functions: one that reads a text, and one that writes it');
    return valueShape(customType(read, write));
  },

  attribute: (value: unknown = x.string) => placeValue('attribute', value),
  text: (value: unknown = x.string) => placeValue('text', value),

  object(fields) {
    const members = membersOf(fields, 'x.object');
    const body: Body = { kind: 'object', members };
    // Compiling now reports a mistake where it is made.
    if (!members.some(([, member]) => waitsForLazy(member))) contentOf(body, NOTHING_INHERITED);
    return shapeOf({ body });
  },

  list(item, options = {}) {
    checkKeys(options, ['name', 'wrapper'], 'list option');
    const { name, wrapper } = options;
    if (wrapper !== undefined) checkName(wrapper);
    const list = new AnyShape({ body: { kind: 'list', item: definitionOf(item, 'An item'), wrapper } });
    return (name === undefined ? list : list.named(name)) as never;
  },

  choice(alternatives) {
    const members = membersOf(alternatives, 'x.choice');
    if (members.length === 0) throw badShape('x.choice needs an alternative');
    return shapeOf({ body: { kind: 'choice', members } });
  },

  lazy(get) {
    if (typeof get !== 'function') throw badShape('x.lazy takes a function that gives a shape');
    let known: Definition | undefined;
    return shapeOf({
      body: { kind: 'lazy', get: () => (known ??= definitionOf(get(), 'What x.lazy gives')) },
    });
  },

  root: (name, shape) =>
    shapeOf({ body: { kind: 'root', inner: definitionOf(shape, 'The root') }, name: checkName(name) }),
};

function shapeOf(definition: Definition): never {
  return new AnyShape(definition) as never;
}

function valueShape(type: ValueType): never {
  return shapeOf({ body: { kind: 'value', type } });
}

function placeValue(kind: 'attribute' | 'text', value: unknown): never {
  const definition = definitionOf(value, `The value of x.${kind}`);
  const { body } = definition;
  if (body.kind !== 'value' || definition.nullable)
    throw badShape(`x.${kind} takes a value that is one text and not nullable, such as x.string or x.int`);
  return shapeOf({ ...definition, body: { kind, type: body.type } });
}

function membersOf(shapes: object, builder: string): Member[] {
  if (typeof shapes !== 'object' || shapes === null || Array.isArray(shapes) || DEFINITION in shapes)
    throw badShape(`${builder} takes an object whose values are shapes`);
  return Object.entries(shapes).map(([key, shape]) => [key, definitionOf(shape, JSON.stringify(key))]);
}

function isStrict(options: StrictOption | undefined): boolean {
  if (options === undefined) return false;
  checkKeys(options, ['strict'], 'option');
  return checkType(options.strict, 'boolean', 'strict') ?? false;
}
