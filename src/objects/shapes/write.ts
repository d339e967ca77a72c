// Writes one value by a shape. It does not recurse, since values may nest deeper than the stack.
import type { XMLElement } from '../../reader/element/element.js';
import type { XMLStreamWriter } from '../../writer/xml-stream-writer.js';
import { XMLStreamError } from '../../xml/errors.js';
import { XSI_NAMESPACE } from '../../xml/namespaces.js';
import { type Data, ownValue } from '../keys.js';
import { cycleError, lookBack, misfit, withPath } from '../problem.js';
import type { Target } from '../target.js';
import { badShape, type Definition } from './definition.js';
import { ANY_NAME, type Content, type FieldPlan, Place, type Plan, planOf, type Route } from './plan.js';
import type { ValueType } from './value-types.js';

/** An open element, and how far its fields have been written. */
interface Frame {
  readonly content: Content;
  readonly value: unknown;
  /** The field that is being written, and its route once that is known. */
  field: number;
  route: Route | undefined;
  /** While that is a list: its items, and how many of them have been begun. */
  items: readonly unknown[] | undefined;
  count: number;
}

export function planForWriting(definition: Definition, name?: string): Plan {
  const plan = planOf(definition, name);
  if (plan.named || plan.route === undefined) return plan;
  if (plan.route.element!.isTree) return planOf(definition, ANY_NAME);
  throw badShape('The element needs a name; give the shape one with x.root(name, shape)');
}

export function writeShaped(target: Target, plan: Plan, value: unknown): void {
  const walk = new Walk(target);
  try {
    walk.run(plan.content, value);
  } catch (error) {
    throw withPath(error, target.fullPath(walk.path()), walk.type?.expected);
  }
}

class Walk {
  /** Of the value that is being written. */
  type: ValueType | undefined = undefined;
  /** The first stands for no element: its one field is the whole value. */
  private readonly frames: Frame[] = [];
  private readonly writer: XMLStreamWriter;

  constructor(private readonly target: Target) {
    this.writer = target.writer;
  }

  run(content: Content, value: unknown): void {
    const { frames } = this;
    this.push(content, value);
    for (;;) {
      const frame = frames[frames.length - 1];
      if (frame.items !== undefined && frame.count < frame.items.length)
        this.writeChild(frame, frame.items[frame.count++]);
      else if (++frame.field < frame.content.fields.length) this.writeField(frame);
      else {
        frames.pop();
        if (frames.length === 0) return;
        this.writer.writeEndElement();
      }
    }
  }

  path(): string {
    const step = ({ content, field, route, items, count }: Frame): string => {
      const plan: FieldPlan | undefined = content.fields[field];
      if (plan === undefined || plan.place === Place.Text) return '';
      const name = route?.name ?? (plan.routes.length === 1 ? plan.routes[0].name : ANY_NAME);
      return `/${plan.place === Place.Attribute ? '@' : ''}${name}${items === undefined ? '' : `[${count}]`}`;
    };
    return this.frames.map(step).join('');
  }

  private push(content: Content, value: unknown): Frame {
    const frame: Frame = { content, value, field: -1, route: undefined, items: undefined, count: 0 };
    this.frames.push(frame);
    return frame;
  }

  private writeField(frame: Frame): void {
    const field = frame.content.fields[frame.field];
    frame.route = frame.items = undefined;
    if (field.place === Place.Attribute) return;
    const value = valueOf(frame, field);
    if (value === undefined) return;
    if (field.place === Place.Text) return this.writeValue(field.type!, value);
    if (!field.list) return this.writeChild(frame, value);
    if (!Array.isArray(value)) throw misfit('an array', value);
    frame.items = value;
    frame.count = 0;
  }

  private writeChild(parent: Frame, given: unknown): void {
    const { writer } = this;
    const { routes } = parent.content.fields[parent.field];
    parent.route = undefined;
    const route = (parent.route =
      routes[0].alternative === undefined ? routes[0] : this.choose(routes, given));
    const value = route.alternative === undefined ? given : (given as Data)[route.alternative];
    const element = route.element!;
    // A text, even an empty one, keeps `indent` from adding blanks to the element's own.
    if (parent.content.text !== undefined) writer.writeCharacters('');
    if (value === undefined) throw new XMLStreamError('invalid-value', 'The value is undefined');
    if (value === null && !element.nullable)
      throw new XMLStreamError('invalid-value', 'The value is null, but its shape is not nullable()');
    if (element.isTree && value !== null) return writer.writeElement(checkTree(value, route));
    writer.writeStartElement(route.name, route.uri);
    if (this.frames.length === 1) this.target.declare();
    if (value === null) writer.writeAttribute('xsi:nil', 'true', XSI_NAMESPACE);
    else if (element.type !== undefined) this.writeValue(element.type, value);
    else return this.open(element.content, value);
    writer.writeEndElement();
  }

  private writeValue(type: ValueType, value: unknown): void {
    this.type = type;
    type.write(this.writer, value);
    this.type = undefined;
  }

  private open(content: Content, value: unknown): void {
    const { frames } = this;
    if (!content.holder) {
      checkObject(value);
      if (this.target.strict)
        checkKnownKeys(value, (key) => content.fields.some((field) => field.key === key));
    }
    const earlier = frames[lookBack(frames.length)];
    if (earlier.value === value && earlier.content === content) throw cycleError();
    const frame = this.push(content, value);
    for (const field of content.attributeFields) {
      frame.field = field.index;
      const attribute = valueOf(frame, field);
      if (attribute === undefined) continue;
      const { name, uri } = field.routes[0];
      (this.type = field.type!).writeAttribute(this.writer, name, attribute, uri);
      this.type = undefined;
    }
    frame.field = -1;
  }

  private choose(routes: readonly Route[], value: unknown): Route {
    checkObject(value);
    if (this.target.strict)
      checkKnownKeys(value, (key) => routes.some(({ alternative }) => alternative === key));
    const chosen = routes.filter(({ alternative }) => ownValue(value, alternative!) !== undefined);
    if (chosen.length === 1) return chosen[0];
    const keys = routes.map(({ alternative }) => alternative).join(', ');
    throw new XMLStreamError('invalid-value', `The value must have exactly one of these keys: ${keys}`);
  }
}

/** Undefined if nothing is to be written for the field. */
function valueOf({ content, value }: Frame, field: FieldPlan): unknown {
  const { key, inherited, absent } = field;
  const own = content.holder ? value : inherited ? ownValue(value as Data, key) : (value as Data)[key];
  if (own !== undefined) return own;
  if (absent !== undefined) return absent.value;
  const code = field.place === Place.Attribute ? 'missing-attribute' : 'incomplete-element';
  throw new XMLStreamError(code, content.holder ? 'The value is undefined' : `The key "${key}" is missing`);
}

function checkObject(value: unknown): asserts value is Data {
  // The tag rules out a Date, a Map or a promise, which would pass as an object whose fields are all absent.
  if (typeof value !== 'object' || Object.prototype.toString.call(value) !== '[object Object]')
    throw misfit('an object', value);
}

/** A key may be data, so it is told by its number. */
function checkKnownKeys(value: Data, isKnown: (key: string) => boolean): void {
  const index = Object.keys(value).findIndex((key) => value[key] !== undefined && !isKnown(key));
  if (index >= 0)
    throw new XMLStreamError('unexpected-element', `The shape has no field for key number ${index + 1}`);
}

function checkTree(value: unknown, { localName, uri }: Route): XMLElement {
  const tree = value as XMLElement | undefined;
  if (typeof tree?.getNamespaceContext !== 'function') throw misfit('an XMLElement', value);
  if (
    (localName === ANY_NAME || localName === tree.localName) &&
    (uri ?? tree.namespaceURI) === tree.namespaceURI
  )
    return tree;
  throw new XMLStreamError('invalid-value', 'The XMLElement has another name or namespace than its field');
}
