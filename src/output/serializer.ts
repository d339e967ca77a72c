import { Byte } from '../xml/characters.js';
import { Place, type Repertoire, writeEscaped } from './escape.js';
import type { Output } from './output.js';

/**
 * Spells markup and values: all XML that staxkit makes by value is made here. It knows nothing of their order and
 * checks no name. With `replace`, a character that cannot be written becomes U+FFFD; without, it is an error.
 */
export class Serializer implements Repertoire {
  private version11: boolean = false;
  private lineless: boolean = false;

  /** `highest` is the highest code point that the output's encoding has. */
  constructor(
    private readonly output: Output,
    readonly highest: number = 0x10ffff,
  ) {}

  get xml11(): boolean {
    return this.version11;
  }

  setXml11(xml11: boolean): void {
    this.version11 = xml11;
  }

  /** Whether line breaks and other controls are kept out of the output. */
  get oneLine(): boolean {
    return this.lineless;
  }

  setOneLine(oneLine: boolean): void {
    this.lineless = oneLine;
  }

  declaration(version: string, encoding: string | undefined, standalone: boolean | undefined): void {
    const encodingField = encoding === undefined ? '' : ` encoding="${encoding}"`;
    const standaloneField = standalone === undefined ? '' : ` standalone="${standalone ? 'yes' : 'no'}"`;
    this.output.text(`<?xml version="${version}"${encodingField}${standaloneField}?>`);
  }

  openStartTag(name: string): void {
    this.output.byte(Byte.Less);
    this.output.text(name);
  }

  attribute(name: string, value: string, replace: boolean): void {
    const { output } = this;
    output.byte(Byte.Space);
    const start = output.end - 1;
    output.text(name);
    this.enclosed('="', value, Place.Attribute, '"', replace, start);
  }

  /** A value between quotes that are already there. */
  attributeValue(value: string, quote: number): void {
    this.enclosed('', value, quote === Byte.Quote ? Place.Attribute : Place.SingleQuoted, '', true);
  }

  closeStartTag(empty: boolean): void {
    this.output.text(empty ? '/>' : '>');
  }

  endTag(name: string): void {
    this.output.text('</');
    this.output.text(name);
    this.output.byte(Byte.Greater);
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

  /** Writes all three, or throws and takes back all from `start` on. */
  private enclosed(
    opening: string,
    value: string,
    place: Place,
    closing: string,
    replace: boolean,
    start?: number,
  ): void {
    const { output } = this;
    output.reserve(0);
    const end = start ?? output.end;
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
