import { type ErrorCode, XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { Settings } from '../settings/options.js';
import { Flag } from '../tape/layout.js';
import type { Token } from '../tape/token.js';
import { Element } from './element.js';

// Most elements have no attributes, and every element starts without content.
const NO_ATTRIBUTES: Readonly<Record<string, string>> = /* @__PURE__ */ Object.freeze({});
const NO_CONTENT = /* @__PURE__ */ Object.freeze([]) as never[];

const SHORTEST_TAG = '<a>'.length;

interface Parents {
  readonly element: Element;
  readonly outer: Parents | undefined;
}

/** What a builder needs of a cursor. */
export interface TreeSource {
  readonly token: Token;
  readonly settings: Settings;
  fail(error: unknown): unknown;
  fault(code: ErrorCode): XMLStreamError;
}

/** Builds the element whose start tag a cursor is on, from the events that follow. */
export class TreeBuilder {
  /** About how long the element is so far, were it written with its entities replaced. */
  size: number = 0;
  private readonly limit: number;
  private current: Element;
  /** The open elements around `current`. A list, since growing an array for each record costs more. */
  private parents: Parents | undefined = undefined;

  constructor(private readonly cursor: TreeSource) {
    this.limit = cursor.settings.limits.maxTextLength;
    this.current = this.begin(cursor.token);
    this.checkSize();
  }

  /** Takes the cursor's event, and returns whether that has ended the element. */
  add(): boolean {
    const { cursor, current, parents } = this;
    const { type } = cursor.token;
    if (type === EventType.END_ELEMENT) {
      if (parents === undefined) return true;
      this.current = parents.element;
      this.parents = parents.outer;
      return false;
    }
    if (type === EventType.START_ELEMENT) {
      this.parents = { element: current, outer: parents };
      append(current, (this.current = this.begin(cursor.token)));
    } else if (type !== EventType.COMMENT && type !== EventType.PROCESSING_INSTRUCTION) {
      const { content } = current;
      const text = cursor.token.content();
      this.size += text.length;
      if (content !== NO_CONTENT && typeof content[content.length - 1] === 'string')
        content[content.length - 1] += text;
      else if (text.length > 0) append(current, text);
      if (cursor.token.isUnreadEntity()) noteUnread(current, cursor.token.name().text);
    }
    this.checkSize();
    return false;
  }

  result(): Element {
    return this.current;
  }

  private checkSize(): void {
    const { cursor } = this;
    if (this.size > this.limit) throw cursor.fail(cursor.fault('text-limit'));
  }

  private begin(token: Token): Element {
    // A tag that an entity gave has no length in the input, and must count too.
    this.size += Math.max(token.size(), SHORTEST_TAG);
    return startElement(token);
  }
}

/** Most elements hold one text, and a literal makes an array of just that size. */
function append(element: Element, node: Element | string): void {
  if (element.content === NO_CONTENT) element.content = [node];
  else element.content.push(node);
}

/** Call when the reference has been added to the element's last text. */
function noteUnread(element: Element, name: string): void {
  const index = element.content.length - 1;
  const to = (element.content[index] as string).length;
  element.noteUnread(index, { name, from: to - `&${name};`.length, to });
}

/** The element of a start tag, without its content. */
export function startElement(token: Token): Element {
  const { scope } = token;
  const count = token.attributeCount();
  if (count === 0) return new Element(token.name(), scope, NO_ATTRIBUTES, NO_CONTENT);
  const attributes: Record<string, string> = {};
  for (let index = 0; index < count; index++) {
    const { text } = token.attributeName(index);
    const value = token.attributeValue(index);
    if (text !== '__proto__') attributes[text] = value;
    else Object.defineProperty(attributes, text, { value, enumerable: true });
  }
  const element = new Element(token.name(), scope, attributes, NO_CONTENT);
  for (let index = 0; index < count && token.has(Flag.Entities | Flag.Defaults); index++)
    for (const reference of token.references(index) ?? [])
      element.noteUnread(token.attributeName(index).text, reference);
  return element;
}
