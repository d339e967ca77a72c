import { EventType } from '../../xml/event-type.js';
import type { Reader } from '../reader.js';
import { Field } from '../tape/layout.js';
import { Element } from './element.js';

// Most elements have no attributes, and every element starts without content.
const NO_ATTRIBUTES: Readonly<Record<string, string>> = /* @__PURE__ */ Object.freeze({});
const NO_CONTENT = /* @__PURE__ */ Object.freeze([]) as never[];

const SHORTEST_TAG = '<a>'.length;

interface Parents {
  readonly element: Element;
  readonly outer: Parents | undefined;
}

/** Builds the element whose start tag a reader is on, from the events that follow. */
export class TreeBuilder {
  /** About how long the element is so far, were it written with its entities replaced. */
  size: number = 0;
  private readonly limit: number;
  private current: Element;
  /** The open elements around `current`. A list, since growing an array for each record costs more. */
  private parents: Parents | undefined = undefined;

  constructor(reader: Reader) {
    this.limit = reader.settings.limits.maxTextLength;
    this.current = this.begin(reader);
  }

  /** Takes the reader's event, and returns whether that has ended the element. */
  add(reader: Reader): boolean {
    const { current, parents } = this;
    const type = reader.eventType;
    if (type === EventType.END_ELEMENT) {
      if (parents === undefined) return true;
      this.current = parents.element;
      this.parents = parents.outer;
      return false;
    }
    if (type === EventType.START_ELEMENT) {
      this.parents = { element: current, outer: parents };
      append(current, (this.current = this.begin(reader)));
    } else if (type !== EventType.COMMENT && type !== EventType.PROCESSING_INSTRUCTION) {
      const { content } = current;
      const text = reader.tape.value(reader.tape.at);
      this.size += text.length;
      if (content !== NO_CONTENT && typeof content[content.length - 1] === 'string')
        content[content.length - 1] += text;
      else if (text.length > 0) append(current, text);
    }
    if (this.size > this.limit) throw reader.fail(reader.fault('text-limit'));
    return false;
  }

  result(): Element {
    return this.current;
  }

  private begin(reader: Reader): Element {
    const { records, at } = reader.tape;
    // A tag that an entity gave has no length in the input, and must count too.
    this.size += Math.max(records[at + Field.End] - records[at + Field.Start], SHORTEST_TAG);
    return startElement(reader);
  }
}

/** Most elements hold one text, and a literal makes an array of just that size. */
function append(element: Element, node: Element | string): void {
  if (element.content === NO_CONTENT) element.content = [node];
  else element.content.push(node);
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
