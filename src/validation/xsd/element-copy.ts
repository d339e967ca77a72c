import { ByteBuffer } from '../../async/byte-buffer.js';
import type { Reader } from '../../reader/reader.js';
import { stringToUtf8 } from '../../xml/bytes.js';
import type { Location } from '../../xml/errors.js';
import { EventType, isText } from '../../xml/event-type.js';

/** An element of the original input. */
export interface Origin {
  readonly at: Location;
  readonly name: string;
  readonly parent: Origin | undefined;
}

const ESCAPED = /[&<>"\t\n\r]/;
const ALL_ESCAPED = new RegExp(ESCAPED, 'g');
const FLUSH_LENGTH = 16384;

/**
 * An element as a document of its own, for libxml2: in UTF-8, with its inherited namespaces, and with entities
 * and default attributes written out. Its only line ends are one inside each start tag, so a line of the copy
 * names one element, however the original was laid out.
 */
export class ElementCopy {
  /** In document order. */
  readonly origins: Origin[] = [];
  private open: Origin | undefined = undefined;
  private readonly bytes: ByteBuffer;
  private text: string = '';
  /** The path of the element's parent, and so the start of every path inside. */
  private outerPath: string = '';

  constructor(
    private readonly reader: Reader,
    private readonly maxLength: number,
  ) {
    this.bytes = new ByteBuffer(maxLength);
  }

  /** Adds the reader's event, and returns whether the element has ended. */
  add(type: EventType, replaced?: { index: number; value: string }): boolean {
    const { reader } = this;
    if (type === EventType.START_ELEMENT) this.startTag(replaced);
    else if (isText(type)) this.text += escape(reader.getText());
    else if (type === EventType.END_ELEMENT) {
      this.text += `</${this.open!.name}>`;
      this.open = this.open!.parent;
    }
    const ended = this.open === undefined;
    if (ended || this.text.length > FLUSH_LENGTH) this.flush();
    return ended;
  }

  take(): Uint8Array {
    return this.bytes.take();
  }

  /** The element whose start tag ends on this line of the copy. */
  static indexOfLine(line: number): number {
    return line - 2;
  }

  pathOf(origin: Origin): string {
    let path = '';
    for (let step: Origin | undefined = origin; step !== undefined; step = step.parent)
      path = `/${step.name}${path}`;
    return this.outerPath + path;
  }

  /** Call it on the element's end tag, if paths are going to be asked for. */
  notePath(): void {
    this.outerPath = this.reader.openPath();
  }

  private startTag(replaced: { index: number; value: string } | undefined): void {
    const { reader, open: parent } = this;
    const name = reader.getPrefixedName();
    this.origins.push((this.open = { at: reader.getLocation(), name, parent }));
    let tag = `<${name}`;
    if (parent === undefined)
      for (const [prefix, uri] of reader.scope.getBindings()) tag += declaration(prefix, uri);
    else {
      for (let index = 0, count = reader.getNamespaceCount(); index < count; index++)
        tag += declaration(reader.getNamespacePrefix(index), reader.getNamespaceURI(index));
    }
    for (let index = 0, count = reader.getAttributeCount(); index < count; index++) {
      const value = index === replaced?.index ? replaced.value : reader.getAttributeValue(index);
      tag += ` ${reader.getAttributePrefixedName(index)}="${escape(value)}"`;
    }
    this.text += `${tag}\n>`;
  }

  private flush(): void {
    const bytes = stringToUtf8(this.text);
    this.text = '';
    if (this.bytes.length + bytes.length > this.maxLength) {
      throw this.reader.fault(
        'text-limit',
        `More than ${this.maxLength} bytes would be held for schema validation; validate one element at a time (at), or raise the limit (maxLength)`,
      );
    }
    this.bytes.add(bytes);
  }
}

function declaration(prefix: string, uri: string): string {
  if (prefix === '') return ` xmlns="${escape(uri)}"`;
  // XML 1.1 can undeclare a prefix, which libxml2 cannot read; the reader has checked that it is not used.
  return uri === '' ? '' : ` xmlns:${prefix}="${escape(uri)}"`;
}

function escape(text: string): string {
  return ESCAPED.test(text)
    ? text.replace(ALL_ESCAPED, (character) => `&#${character.charCodeAt(0)};`)
    : text;
}
