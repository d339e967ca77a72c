import { EventType } from '../../xml/event-type.js';
import type { Reader } from '../reader.js';
import { Field } from '../tape/layout.js';
import { Element } from './element.js';

// Most elements have no attributes, and every element starts without content.
const NO_ATTRIBUTES: Readonly<Record<string, string>> = /* @__PURE__ */ Object.freeze({});
const NO_CONTENT = /* @__PURE__ */ Object.freeze([]) as never[];

/** Builds the element whose start tag a reader is on, from the events that follow. */
export class TreeBuilder {
  /** About how long the element is so far, were it written with its entities replaced. */
  size: number = 0;
  private readonly limit: number;
  private current: Element;
  private readonly parents: Element[] = [];
  /** The content of all open elements, and where that of each begins. An array is made once its length is known. */
  private readonly nodes: (Element | string)[] = [];
  private count: number = 0;
  private readonly starts: number[] = [];
  private start: number = 0;

  constructor(reader: Reader) {
    this.limit = reader.settings.limits.maxTextLength;
    this.current = this.begin(reader);
  }

  /** Takes the reader's event, and returns whether that has ended the element. */
  add(reader: Reader): boolean {
    const type = reader.eventType;
    if (type === EventType.END_ELEMENT) return this.end();
    if (type === EventType.START_ELEMENT) {
      this.parents.push(this.current);
      this.starts.push(this.start);
      this.start = this.count;
      this.current = this.begin(reader);
    } else if (type !== EventType.COMMENT && type !== EventType.PROCESSING_INSTRUCTION) {
      const { nodes, count } = this;
      const text = reader.tape.value(reader.tape.at);
      this.size += text.length;
      if (count > this.start && typeof nodes[count - 1] === 'string') nodes[count - 1] += text;
      else if (text !== '') nodes[this.count++] = text;
    }
    if (this.size > this.limit) throw reader.fail(reader.fault('text-limit'));
    return false;
  }

  result(): Element {
    return this.current;
  }

  private begin(reader: Reader): Element {
    const { records, at } = reader.tape;
    const element = startElement(reader);
    this.size += Math.max(records[at + Field.End] - records[at + Field.Start], element.name.length);
    return element;
  }

  private end(): boolean {
    const { current, nodes, start, count } = this;
    if (count > start) current.content = count === start + 1 ? [nodes[start]] : nodes.slice(start, count);
    if (this.parents.length === 0) return true;
    nodes[start] = current;
    this.count = start + 1;
    this.current = this.parents.pop()!;
    this.start = this.starts.pop()!;
    return false;
  }
}

/** The element of the reader's start tag, without its content. */
export function startElement({ tape, scope }: Reader): Element {
  const { records, at } = tape;
  const count = records[at + Field.AttributeCount];
  if (count === 0) return new Element(tape.name(at), scope, NO_ATTRIBUTES, NO_CONTENT);
  const attributes: Record<string, string> = {};
  for (let index = 1; index <= count; index++) {
    const { text } = tape.name(at + index * Field.Size);
    const value = tape.value(at + index * Field.Size);
    if (text !== '__proto__') attributes[text] = value;
    else Object.defineProperty(attributes, text, { value, enumerable: true });
  }
  return new Element(tape.name(at), scope, attributes, NO_CONTENT);
}
