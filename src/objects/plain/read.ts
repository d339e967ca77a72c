// Reads one element without a shape, event by event.
import type { Engine, Token } from '../../reader/engine.js';
import { isSpace } from '../../xml/characters.js';
import { EventType } from '../../xml/event-type.js';
import { defineKey } from '../keys.js';
import { RecordSize, tagSize } from '../record-size.js';
import { attributeKey, TEXT_KEY, type XMLObject, type XMLValue } from './form.js';

/** Says which elements are in an array even if they are alone. It is told of every tag inside a record. */
export interface ArrayRule {
  enter(tag: Token): boolean;
  leave(): void;
}

/** An open element that has children. */
interface Parent {
  readonly object: XMLObject;
  /** Of the child that is open: its key, and whether it is always in an array. */
  readonly key: string;
  readonly listed: boolean;
  readonly outer: Parent | undefined;
}

export class PlainRecord {
  private readonly held: RecordSize;
  private parent: Parent | undefined = undefined;
  /** Of the innermost open element, once it has an attribute or a child. */
  private object: XMLObject | undefined = undefined;
  private hasChildren: boolean = false;
  /** The text since the last tag. */
  private text: string = '';

  /** It is made on a start tag. With `isDocument`, it is made before the first event, and ends with the last. */
  constructor(
    private readonly reader: Pick<Engine, 'token' | 'passLeaf' | 'settings' | 'fail' | 'fault'>,
    private readonly arrays: ArrayRule | undefined,
    isDocument: boolean = false,
  ) {
    this.held = new RecordSize(reader);
    if (isDocument) this.hasChildren = true;
    this.object = isDocument ? {} : this.begin(reader.token);
  }

  get size(): number {
    return this.held.size;
  }

  /** Takes the reader's event, and returns whether that has ended the element. */
  add(): boolean {
    const { token } = this.reader;
    switch (token.type) {
      case EventType.START_ELEMENT:
        this.startChild(token);
        return false;
      case EventType.END_ELEMENT:
        if (this.parent === undefined) return true;
        this.endChild(this.parent);
        return false;
      case EventType.CHARACTERS:
      case EventType.CDATA:
      case EventType.ENTITY_REFERENCE: {
        const text = token.content();
        this.held.add(text.length);
        this.text += text;
      }
    }
    return false;
  }

  /** The value of the innermost open element. */
  result(): XMLValue {
    const { object, text } = this;
    if (object === undefined) return text;
    if (text !== '') this.keepText(object, text);
    return object;
  }

  private begin(tag: Token): XMLObject | undefined {
    this.held.add(tagSize(tag));
    const count = tag.attributeCount();
    const all = count + tag.declarationCount();
    if (all === 0) return undefined;
    const object: XMLObject = {};
    for (let index = count; index < all; index++)
      object[attributeKey(tag.attributeName(index).text)] = tag.attributeValue(index);
    for (let index = 0; index < count; index++)
      object[attributeKey(tag.attributeName(index).text)] = tag.attributeValue(index);
    return object;
  }

  private startChild(tag: Token): void {
    const object = this.object ?? {};
    this.hasChildren = true;
    if (this.text !== '') this.keepText(object, this.text);
    const listed = this.arrays !== undefined && this.arrays.enter(tag);
    const key = tag.name().text;
    const child = this.begin(tag);
    const text = this.reader.passLeaf();
    if (text === undefined) {
      this.parent = { object, key, listed, outer: this.parent };
      this.object = child;
      this.hasChildren = false;
      return;
    }
    this.held.add(text.length);
    if (child !== undefined && text !== '') child[TEXT_KEY] = text;
    this.object = object;
    this.addChild(object, key, listed, child ?? text);
  }

  private endChild({ object, key, listed, outer }: Parent): void {
    const value = this.result();
    this.parent = outer;
    this.object = object;
    this.hasChildren = true;
    this.text = '';
    this.addChild(object, key, listed, value);
  }

  private addChild(object: XMLObject, key: string, listed: boolean, value: XMLValue): void {
    this.arrays?.leave();
    const earlier = object[key];
    if (earlier === undefined) object[key] = listed ? [value] : value;
    else if (Array.isArray(earlier)) earlier.push(value);
    else if (Object.hasOwn(object, key)) object[key] = [earlier, value];
    else defineKey(object, key, listed ? [value] : value);
  }

  /** Blanks alone beside a child are layout. */
  private keepText(object: XMLObject, text: string): void {
    this.text = '';
    if (!this.hasChildren) object[TEXT_KEY] = text;
    else if (!isLayout(text)) object[TEXT_KEY] = ((object[TEXT_KEY] as string | undefined) ?? '') + text;
  }
}

function isLayout(text: string): boolean {
  for (let index = 0; index < text.length; index++) if (!isSpace(text.charCodeAt(index))) return false;
  return true;
}
