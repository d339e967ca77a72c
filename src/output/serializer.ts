import { Byte } from '../xml/characters.js';
import { XMLStreamError } from '../xml/errors.js';
import { writeString } from '../xml/utf8.js';
import { type Alphabet, Place, type Repertoire, writeEscaped } from './escape.js';
import type { Output } from './output.js';

/** A reference to an entity, and the range of a value that stands for it. */
export interface WrittenReference {
  readonly name: string;
  readonly from: number;
  readonly to: number;
}

const UNICODE: Alphabet = { highest: 0x10ffff };

/**
 * Spells markup and values: all XML that staxkit makes by value is made here. It knows nothing of their order and
 * checks no name. With `replace`, a character that cannot be written becomes U+FFFD; without, it is an error.
 */
export class Serializer implements Repertoire {
  readonly highest: number;
  private version11: boolean = false;
  /** Whether line breaks and other controls are kept out of the output. */
  oneLine: boolean = false;

  constructor(
    private readonly output: Output,
    private readonly alphabet: Alphabet = UNICODE,
    readonly lossy: boolean = false,
  ) {
    this.highest = alphabet.highest;
  }

  has(code: number, referable: boolean): boolean {
    return code <= this.highest || this.alphabet.hasAbove?.(code, referable) === true;
  }

  get xml11(): boolean {
    return this.version11;
  }

  setXml11(xml11: boolean): void {
    this.version11 = xml11;
  }

  declaration(version: string, encoding: string | undefined, standalone: boolean | undefined): void {
    const encodingField = encoding === undefined ? '' : ` encoding="${encoding}"`;
    const standaloneField = standalone === undefined ? '' : ` standalone="${standalone ? 'yes' : 'no'}"`;
    this.output.text(`<?xml version="${version}"${encodingField}${standaloneField}?>`);
  }

  openStartTag(name: string): void {
    const { output } = this;
    const bytes = output.reserve(3 * name.length + 1);
    bytes[output.end] = Byte.Less;
    output.setEnd(writeString(bytes, output.end + 1, name));
  }

  attribute(name: string, value: string, replace: boolean): void {
    const { output } = this;
    const bytes = output.reserve(3 * name.length + 3);
    const start = output.end;
    bytes[start] = Byte.Space;
    const at = writeString(bytes, start + 1, name);
    bytes[at] = Byte.Equals;
    bytes[at + 1] = Byte.Quote;
    output.setEnd(at + 2);
    try {
      writeEscaped(output, value, Place.Attribute, this, replace);
    } catch (error) {
      output.setEnd(start);
      throw aboutAttribute(name, error);
    }
    output.byte(Byte.Quote);
  }

  /** A text, or with a name an attribute, in which these references take the place of their ranges. */
  withReferences(value: string, references: readonly WrittenReference[], attribute?: string): void {
    const { output } = this;
    const place = attribute === undefined ? Place.Text : Place.Attribute;
    let at = 0;
    if (attribute !== undefined) output.text(` ${attribute}="`);
    for (const { name, from, to } of references) {
      this.enclosed('', value.slice(at, from), place, '', true);
      output.text(`&${name};`);
      at = to;
    }
    this.enclosed('', value.slice(at), place, attribute === undefined ? '' : '"', true);
  }

  /** A value between quotes that are already there. */
  attributeValue(value: string, quote: number, replace: boolean = true): void {
    this.enclosed('', value, quote === Byte.Quote ? Place.Attribute : Place.SingleQuoted, '', replace);
  }

  closeStartTag(empty: boolean): void {
    if (empty) this.output.byte(Byte.Slash);
    this.output.byte(Byte.Greater);
  }

  endTag(name: string): void {
    const { output } = this;
    const bytes = output.reserve(3 * name.length + 3);
    bytes[output.end] = Byte.Less;
    bytes[output.end + 1] = Byte.Slash;
    const at = writeString(bytes, output.end + 2, name);
    bytes[at] = Byte.Greater;
    output.setEnd(at + 1);
  }

  /** A whole element without attributes. If it throws, nothing is written. */
  textElement(name: string, text: string, replace: boolean): void {
    const { output } = this;

    const start = output.end;
    this.openStartTag(name);
    output.byte(Byte.Greater);
    const tagEnd = output.end;
    try {
      writeEscaped(output, text, Place.Text, this, replace);
    } catch (error) {
      output.setEnd(start);
      throw error;
    }
    // The end tag is copied from the start tag, which is faster than encoding the name again.
    const bytes = output.reserve(tagEnd - start + 1);
    let at = output.end;
    bytes[at++] = Byte.Less;
    bytes[at++] = Byte.Slash;
    for (let from = start + 1; from < tagEnd; from++) bytes[at++] = bytes[from];
    output.setEnd(at);
  }

  /** With `guarded`, its first character is written as a reference. */
  text(text: string, replace: boolean, guarded: boolean = false): void {
    this.enclosed(
      guarded ? `&#${text.charCodeAt(0)};` : '',
      guarded ? text.slice(1) : text,
      Place.Text,
      '',
      replace,
    );
  }

  /** A section, or a part of one. */
  cdata(text: string, opens: boolean, closes: boolean, replace: boolean): void {
    this.enclosed(opens ? '<![CDATA[' : '', text, Place.CData, closes ? ']]>' : '', replace);
  }

  /** What would end it early is broken up by a space. */
  comment(text: string, replace: boolean): void {
    const safe = text.includes('-') ? text.replace(/-(?=-|$)/g, '- ') : text;
    this.enclosed('<!--', safe, Place.Literal, '-->', replace);
  }

  /** What would end it early is broken up by a space. */
  instruction(target: string, data: string, replace: boolean): void {
    const opening = data === '' ? `<?${target}` : `<?${target} `;
    this.enclosed(opening, data.replaceAll('?>', '? >'), Place.Literal, '?>', replace);
  }

  /** Text in which only the characters are checked. */
  raw(text: string, replace: boolean): void {
    this.enclosed('', text, Place.Raw, '', replace);
  }

  /** Writes all three, or throws and takes them back. */
  private enclosed(opening: string, value: string, place: Place, closing: string, replace: boolean): void {
    const { output } = this;

    const end = output.end;
    try {
      if (opening !== '') output.text(opening);
      writeEscaped(output, value, place, this, replace);
      if (closing !== '') output.text(closing);
    } catch (error) {
      output.setEnd(end);
      throw error;
    }
  }
}

/** An error about a value, with the name of the attribute that the value was meant for. */
export function aboutAttribute(name: string, error: unknown): unknown {
  // One that has a place comes from a reader that the caller takes the values from.
  if (!(error instanceof XMLStreamError) || error.line !== 0) return error;
  return new XMLStreamError(error.code, `In the attribute "${name}": ${error.reason}`);
}
