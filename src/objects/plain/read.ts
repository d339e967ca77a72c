// Reads one element without a shape, event by event.
import type { Gatherer, Gathering } from '../../async/candidates.js';
import type { Matcher } from '../../paths/matcher.js';
import type { Cursor, Token } from '../../reader/wall.js';
import { isSpace } from '../../xml/characters.js';
import { EventType } from '../../xml/event-type.js';
import { defineKey } from '../keys.js';
import { RecordSize, tagSize } from '../record-size.js';
import type { Arrays } from './arrays.js';
import { attributeKey, TEXT_KEY, type XMLObject, type XMLValue } from './form.js';

/** An open element that has children. */
interface Parent {
  readonly object: XMLObject;
  /** Of the child that is open: its key, and whether it is always in an array. */
  readonly key: string;
  readonly listed: boolean;
  readonly outer: Parent | undefined;
}

export function readPlainDocument(reader: Cursor, arrays: Arrays | undefined): XMLObject {
  const document = new PlainRecord(reader, true, arrays?.forDocument(), undefined);
  while (reader.hasNext()) {
    reader.next();
    document.add();
  }
  return document.result() as XMLObject;
}

/** The selector must also call `arrays.descend`. */
export function plainGathering(arrays: Arrays | undefined): Gathering<XMLValue> {
  return {
    element: (reader, alone) => new PlainRecord(reader, alone, arrays?.forRecord(reader), reader.token),
    value: (value) => value,
  };
}

class PlainRecord implements Gatherer<XMLValue> {
  private readonly held: RecordSize;
  private parent: Parent | undefined = undefined;
  /** Of the innermost open element, once it has an attribute or a child. */
  private object: XMLObject | undefined;
  private hasChildren: boolean;
  /** The text since the last tag. */
  private text: string = '';

  /** Without a start tag it is the document, which has no end tag either. */
  constructor(
    private readonly reader: Cursor,
    private readonly alone: boolean,
    private readonly arrays: Matcher<true> | undefined,
    tag: Token | undefined,
  ) {
    this.held = new RecordSize(reader);
    this.hasChildren = tag === undefined;
    this.object = tag === undefined ? {} : this.begin(tag);
  }

  get size(): number {
    return this.held.size;
  }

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
    const object = (this.object ??= {});
    this.hasChildren = true;
    if (this.text !== '') this.keepText(object, this.text);
    const key = tag.name().text;
    const listed = this.arrays !== undefined && this.arrays.enter(tag).length > 0;
    const child = this.begin(tag);
    const text = this.alone ? this.reader.passLeaf() : undefined;
    if (text === undefined) {
      this.parent = { object, key, listed, outer: this.parent };
      this.object = child;
      this.hasChildren = false;
      return;
    }
    this.held.add(text.length);
    if (child !== undefined && text !== '') child[TEXT_KEY] = text;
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

/** For the short texts between tags, a loop is faster than the pattern of `isBlank`. */
function isLayout(text: string): boolean {
  for (let index = 0; index < text.length; index++) if (!isSpace(text.charCodeAt(index))) return false;
  return true;
}
