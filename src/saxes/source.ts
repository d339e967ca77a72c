import { SaxesParser, type SaxesTag } from 'saxes';
import { Dtd } from '../reader/dtd/model.js';
import { Input } from '../reader/input/input.js';
import { FIRST_LOCATION } from '../reader/input/segment.js';
import { DeclarationScanner } from '../reader/scanner/declaration.js';
import { DOCTYPE_REFUSED, type Settings } from '../reader/settings/options.js';
import { TapeBuilder } from '../reader/tape/builder.js';
import { withDtd } from '../reader/tape/document-info.js';
import { Flag, NameKind } from '../reader/tape/layout.js';
import { nameTable } from '../reader/tape/name-table.js';
import { TapeSpan, wholeTape } from '../reader/tape/tape-span.js';
import { leftOpen } from '../reader/tape/tape.js';
import type { TokenSource } from '../reader/tape/token-source.js';
import { stringToUtf8, utf8ToString } from '../xml/bytes.js';
import { type ErrorCode, type Location, XMLStreamError } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import type { Name } from '../xml/name.js';
import { encodedLength, readCodePoint, Utf8 } from '../xml/utf8.js';
import { codeOf } from './error-codes.js';

const LITERAL = `("[^"]*"|'[^']*')`;
const DOCTYPE = new RegExp(
  `^\\s*([^\\s[]*)\\s*(?:(?:SYSTEM|PUBLIC\\s*${LITERAL})\\s*${LITERAL})?\\s*(?:\\[([^]*)\\])?`,
);

/** saxes is given this many bytes at a time, so that few events wait to be read. */
const SLICE_LENGTH = 16384;

/** Makes tapes of what saxes reports. staxkit only decodes the bytes for it, since saxes takes strings. */
export class SaxesSource implements TokenSource {
  private readonly bytes: Input;
  private readonly builder: TapeBuilder;
  private readonly parser: SaxesParser;
  private declaration: DeclarationScanner | undefined = new DeclarationScanner();
  private done = false;
  private depth = 0;
  /** The end of the last event. */
  private place: Location = FIRST_LOCATION;
  /** The text that saxes has been given since then, and its index in all that it has been given. */
  private text = '';
  private textStart = 0;
  private textOffset = 0;
  /** How many bytes it has been given since a tape was last read. */
  private held = 0;

  constructor(private readonly settings: Settings) {
    this.bytes = new Input(settings, undefined);
    const builder = (this.builder = new TapeBuilder(settings));
    const parser = (this.parser = new SaxesParser({
      xmlns: settings.namespaces,
      fragment: settings.mode === 'fragment',
    }));
    parser.on('opentag', (tag) => this.startTag(tag));
    parser.on('closetag', ({ name, isSelfClosing }) => this.endTag(name, isSelfClosing));
    parser.on('text', (text) => this.characters(text));
    parser.on('cdata', (text) => {
      this.reach(0);
      if (settings.coalescing) builder.joinText(text, Flag.References);
      else builder.addCData(text);
    });
    // saxes reports a comment before it has read the ">".
    parser.on('comment', (text) => this.add(EventType.COMMENT, undefined, text, 1));
    parser.on('processinginstruction', ({ target, body }) =>
      this.add(EventType.PROCESSING_INSTRUCTION, this.name(target, NameKind.Plain), body, 0),
    );
    parser.on('doctype', (text) => this.doctype(text));
    parser.on('error', (error) => {
      throw this.fault(codeOf(error));
    });
  }

  feed(chunk: Uint8Array | string): void {
    this.bytes.feed(chunk);
  }

  end(): void {
    this.bytes.end();
  }

  close(): void {
    this.bytes.close();
  }

  unread(): number {
    return this.held;
  }

  location(): Location {
    return this.place;
  }

  closes(open: number): boolean {
    while (this.parse());
    return this.done || this.builder.tapes.reduce((left, tape) => leftOpen(tape, 0, left), open) === 0;
  }

  read(): TapeSpan | undefined {
    while (this.builder.tapes.length === 0 && this.parse());
    this.held = 0;
    const tape = this.builder.tapes.shift();
    return tape && wholeTape(tape);
  }

  /** Returns whether anything happened. */
  private parse(): boolean {
    if (this.done) return false;
    try {
      nameTable.resetIfFull();
      return this.declaration === undefined ? this.parseSlice() : this.startDocument(this.declaration);
    } catch (error) {
      if (this.declaration !== undefined) this.builder.add(EventType.START_DOCUMENT, undefined, undefined);
      this.builder.fail(error);
      return (this.done = true);
    }
  }

  private startDocument(scanner: DeclarationScanner): boolean {
    const begun = scanner.scan(this.bytes, this.settings);
    if (begun === undefined) return false;
    const { builder } = this;
    this.declaration = undefined;
    builder.document = begun.document;
    builder.start = begun.segment.locate(begun.start);
    builder.end = this.place = begun.segment.locate(begun.end);
    builder.add(EventType.START_DOCUMENT | Flag.Rewritten, undefined, undefined);
    const text = begun.declaration?.text ?? '';
    this.textStart = text.length;
    this.textOffset = this.place.offset;
    this.parser.write(text);
    return true;
  }

  private parseSlice(): boolean {
    const { bytes: input, parser } = this;
    const { segment, position } = input;
    const stop = Math.min(segment.length, position + SLICE_LENGTH);
    let end = position;
    let code = 0;
    while (
      end < stop &&
      (code = segment.bytes[end] < 0x80 ? 0 : readCodePoint(segment.bytes, end, segment.length)) >= 0
    )
      end += encodedLength(code);
    if (end > position) {
      const text = utf8ToString(segment.bytes, position, (input.position = end));
      this.text += text;
      this.held += end - position;
      parser.write(text);
    } else if (code === Utf8.Invalid || (code === Utf8.Cut && input.ended))
      throw segment.error(end, 'invalid-bytes');
    else if (input.ended) {
      parser.close();
      this.builder.start = this.builder.end = input.location();
      this.builder.add(EventType.END_DOCUMENT | Flag.Last, undefined, undefined);
      this.done = true;
    } else return false;
    return true;
  }

  private startTag({ name, attributes, isSelfClosing }: SaxesTag): void {
    const items = Object.entries(attributes).map(([key, attribute]) => ({
      name: this.name(key),
      flags: 0,
      value: typeof attribute === 'string' ? attribute : attribute.value,
    }));
    this.reach(0);
    if (items.length > this.settings.limits.maxAttributes) throw this.fault('attribute-limit');
    this.builder.addStartTag(Flag.Rewritten | (isSelfClosing ? Flag.Empty : 0), this.name(name), items);
    this.depth++;
  }

  private endTag(name: string, empty: boolean): void {
    // At a wrong end tag, saxes reports the right one before the error.
    const written = this.text.slice(0, this.parser.position - this.textStart);
    if (!empty && /^<\/([^ \t\r\n\x85\u2028>]*)/.exec(written.slice(written.lastIndexOf('</')))?.[1] !== name)
      return;
    if (!empty) this.reach(0);
    this.builder.add(
      EventType.END_ELEMENT | Flag.Rewritten | (empty ? Flag.Empty : 0),
      this.name(name),
      undefined,
    );
    this.depth--;
  }

  private characters(text: string): void {
    const { builder, settings } = this;
    this.reach(this.text[this.parser.position - this.textStart - 1] === '<' ? -1 : 0);
    if (this.depth === 0 && settings.mode !== 'fragment')
      return builder.add(EventType.SPACE | Flag.Rewritten, undefined, text);
    builder.joinText(text, 0);
    if (!settings.coalescing) builder.endText();
  }

  private doctype(text: string): void {
    if (this.settings.refusesDoctype)
      throw new XMLStreamError('misplaced-doctype', DOCTYPE_REFUSED, this.place);
    const { builder, place } = this;
    const [, rootName, publicId, systemId, internalSubset] = DOCTYPE.exec(text)!;
    const dtd = Object.assign(new Dtd(`<!DOCTYPE${text}>`, () => place), {
      rootName,
      publicId: publicId?.slice(1, -1),
      systemId: systemId?.slice(1, -1),
      internalSubset,
    });
    builder.document = withDtd(builder.document, dtd);
    this.add(EventType.DTD, undefined, internalSubset ?? '', 0);
  }

  private add(type: EventType, name: Name | undefined, value: string, beyond: number): void {
    this.reach(beyond);
    this.builder.add(type | Flag.Rewritten, name, value);
  }

  /** Gives the next token the place from the last one's end to where saxes is, and so many characters beyond. */
  private reach(beyond: number): void {
    const { parser, place } = this;
    const length = parser.position + beyond - this.textStart;
    // A comment's ">" may not have come yet, and is then cut from the text that follows.
    const passed = this.text.slice(0, length);
    this.text = this.text.slice(passed.length);
    this.textStart += passed.length;
    this.textOffset += stringToUtf8(passed).length;
    this.builder.start = place;
    this.builder.end = this.place = {
      line: parser.line,
      column: parser.column + 1 + beyond,
      offset: this.textOffset + length - passed.length,
    };
  }

  private name(
    text: string,
    kind: NameKind = this.settings.namespaces ? NameKind.Qualified : NameKind.Plain,
  ): Name {
    const id = nameTable.intern(text, kind);
    if (id < 0) throw this.fault('invalid-qname');
    return nameTable.names[id];
  }

  private fault(code: ErrorCode): XMLStreamError {
    const { line, column, position } = this.parser;
    return new XMLStreamError(code, undefined, {
      line,
      column: Math.max(column, 1),
      offset: this.textOffset + stringToUtf8(this.text.slice(0, position - this.textStart)).length,
    });
  }
}
