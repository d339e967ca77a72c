import { Indenter } from '../output/indenter.js';
import type { Drain, Output } from '../output/output.js';
import { Serializer } from '../output/serializer.js';
import { type Cursor, Flag, type Token } from '../reader/wall.js';
import { type Base64Variant, encodeBase64 } from '../xml/base64.js';
import { concatenate, NO_BYTES, utf8ToString } from '../xml/bytes.js';
import { Byte } from '../xml/characters.js';
import { XMLStreamError } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import { declarationName, Scope } from '../xml/namespaces.js';
import { sizes } from '../xml/sizes.js';
import { isHighSurrogate, isLowSurrogate, Utf8 } from '../xml/utf8.js';
import { DocumentOrder } from './document-order.js';
import { OpenTags } from './open-tags.js';
import type { WriterSettings } from './options.js';
import { StartTag } from './start-tag.js';
import { type NextStage, Track } from './track.js';

/** What was written last. Those after `CopiedTag` have to be ended before the next event. */
const enum Last {
  Markup,
  /** Text, which a reader takes for one with any text that follows. */
  Text,
  /** `<a>`, to which attributes can still be added. */
  CopiedTag,
  /** `<a/>`, whose end has not been copied yet. */
  CopiedEmptyTag,
  OpenTag,
  OpenCData,
  /** Base64, of which more may follow. */
  OpenBinary,
  /** Text that ended in the first half of a surrogate pair, which is held back for the second. */
  OpenPair,
}

const UNSAFE_JOIN = /^(?:\]\]?>|\r\n)/;

/** Keeps a writer's output well-formed: it knows where in the document that is, and what is still open there. */
export class Markup {
  readonly track: Track;
  readonly output: Output;
  readonly spell: Serializer;
  readonly tags: OpenTags = new OpenTags();
  readonly order: DocumentOrder;
  private readonly indenter: Indenter | undefined;
  /** For the indenter: the depth of the element that was started last, if nothing has been written since. */
  private emptyDepth: number = 0;
  /** Whether the encoding and the layout let input stand as it is written. */
  readonly plain: boolean;
  /** What the filters that write here keep with it. */
  filterState: object | undefined = undefined;
  private last: Last = Last.Markup;
  private tag: StartTag | undefined = undefined;
  /** The last open tag before which all has been handed on. */
  private pausedIn: StartTag | undefined = undefined;
  /** Under `OpenBinary`, the last bytes, which do not fill a group of three. */
  private tail: { readonly bytes: Uint8Array; readonly variant: Base64Variant } | undefined = undefined;
  /** Under `OpenPair`, the first half. */
  private half: string = '';

  constructor(
    readonly settings: WriterSettings,
    target: Drain | NextStage | undefined,
  ) {
    this.track = new Track(settings, target);
    this.output = this.track.output;
    this.spell = this.track.spell;
    this.order = new DocumentOrder(settings);
    this.indenter = settings.layout === undefined ? undefined : new Indenter();
    this.plain = settings.encoding.highest > 0xffff && settings.layout === undefined;
  }

  /** How many elements are open, an empty one that is still taking attributes aside. */
  get depth(): number {
    return this.tags.depth - (this.tag?.empty === true ? 1 : 0);
  }

  // Copying

  /** Whether input can stand in the output as it is written. */
  takesBytes(xml11: boolean): boolean {
    return this.plain && xml11 === this.spell.xml11;
  }

  /** Runs work whose output is kept on one line, or is not. Undefined leaves that as it is. */
  withOneLine(oneLine: boolean | undefined, work: () => void): void {
    const before = this.spell.oneLine;
    this.spell.oneLine = oneLine ?? before;
    try {
      work();
    } finally {
      this.spell.oneLine = before;
    }
  }

  /** After `begin`, copies an event. The caller keeps `tags` up to date. */
  copyToken(token: Token): void {
    this.track.copy(token, this.tags.depth);
    this.noteCopied(token);
  }

  /** Notes that this token's bytes were written last. */
  noteCopied(token: Token): void {
    const { type } = token;
    if (type === EventType.START_ELEMENT)
      this.last = token.has(Flag.Empty) ? Last.CopiedEmptyTag : Last.CopiedTag;
    else if (type === EventType.CDATA) this.last = token.has(Flag.Continued) ? Last.OpenCData : Last.Markup;
    else this.last = type === EventType.CHARACTERS || type === EventType.SPACE ? Last.Text : Last.Markup;
  }

  noteOpenCData(): void {
    this.last = Last.OpenCData;
  }

  /** Whether a reader would take a text that came now for one with the last. */
  followsText(): boolean {
    return this.last === Last.Text;
  }

  /** Whether something is open that has to be ended before the next event. */
  hasOpenMarkup(): boolean {
    return this.last > Last.CopiedTag;
  }

  /** In place of `begin`, inside the root and with no open markup. */
  makeRoom(): void {
    this.last = Last.Markup;
    this.track.makeRoom();
  }

  /** Takes the end of a copied `<a/>`, which needs no bytes, if the token is that. */
  endEmptyElement(token: Token): boolean {
    if (
      this.last !== Last.CopiedEmptyTag ||
      token.type !== EventType.END_ELEMENT ||
      !token.has(Flag.Empty) ||
      !this.track.endsAt(token, token.end)
    )
      return false;
    this.last = Last.Markup;
    this.tags.pop();
    if (this.track.endsInLink()) this.track.copy(token, this.tags.depth);
    return true;
  }

  // The start and end of every event

  /** Ends what is open, checks that an event of this type may come next, and notes that it has. */
  begin(type: EventType): void {
    this.endOpenMarkup();
    if (this.tags.depth === 0) this.beginOutside(type);
    const textual =
      type === EventType.CHARACTERS || type === EventType.SPACE || type === EventType.ENTITY_REFERENCE;
    if (textual && this.last === Last.Text) this.track.takeBack(EventType.CHARACTERS);
    this.last = textual ? Last.Text : Last.Markup;
    this.track.makeRoom();
    if (this.indenter !== undefined) this.startLine(this.indenter, type);
  }

  /** The start tag that attributes can be added to, if any. A copied one has its meaning in `scope`. */
  openTag(scope: Scope = this.tags.scope): StartTag | undefined {
    const { last, output } = this;
    if (last !== Last.CopiedTag && last !== Last.CopiedEmptyTag) return this.tag;
    this.last = Last.OpenTag;
    this.track.takeBack(EventType.START_ELEMENT);
    const tag = (this.tag = new StartTag());
    tag.noteCopy(utf8ToString(output.reserve(0), this.startOfTag(), output.end), scope);
    tag.full = last === Last.CopiedTag;
    output.setEnd(output.end - (tag.full ? '>' : '/>').length);
    return tag;
  }

  endOpenMarkup(): void {
    const { last } = this;
    if (last <= Last.Text) return;
    if (last === Last.OpenTag || last === Last.CopiedEmptyTag) {
      const tag = this.openTag()!;
      tag.check(this.tags.scope);
      this.tag = undefined;
      this.spell.closeStartTag(tag.empty);
      if (tag.empty) this.tags.pop();
    } else if (last === Last.OpenPair) {
      const ending = this.textEnding();
      // The half is dropped first, so that the writer can go on after the error.
      this.last = Last.Text;
      if (!this.settings.replaceIllegal) throw loneHalf();
      this.output.text(ending);
    } else if (last !== Last.CopiedTag) this.output.text(this.textEnding());
    this.last = last >= Last.OpenCData ? Last.Text : Last.Markup;
  }

  /** Ends an element that takes no content, if one is still taking attributes. */
  endEmptyTag(): void {
    if (this.tag?.empty === true) this.endOpenMarkup();
  }

  isInCData(): boolean {
    return this.last === Last.OpenCData;
  }

  // Events by value. Names are not checked here.

  startElement(name: string): StartTag {
    this.begin(EventType.START_ELEMENT);
    this.spell.openStartTag(name);
    this.tags.push(name);
    this.last = Last.OpenTag;
    return (this.tag = new StartTag());
  }

  endElement(full: boolean): void {
    const { tags } = this;
    this.endEmptyTag();
    if (tags.depth === 0) throw new XMLStreamError('wrong-state', 'There is no open element to end');
    const tag = this.last === Last.CopiedEmptyTag ? this.openTag() : this.tag;
    if (tag !== undefined && !full && !tag.full) {
      tag.check(tags.scope);
      tag.empty = true;
      return this.endOpenMarkup();
    }
    this.begin(EventType.END_ELEMENT);
    this.spell.endTag(tags.nameAt(tags.depth));
    tags.pop();
  }

  /** Writes a child that holds only this text in one go, unless its name or the layout needs a closer look. */
  textElementQuickly(name: string, prefix: string, text: string): boolean {
    const { tags } = this;
    if (!this.plain || prefix === 'xmlns') return false;
    this.endOpenMarkup();
    if (tags.depth === 0 || (prefix !== '' && tags.scope.getNamespaceURI(prefix) === undefined)) return false;
    this.makeRoom();
    this.spell.textElement(name, text, this.settings.replaceIllegal);
    return true;
  }

  /** Throws what writing the text would throw, and writes none of it. */
  checkText(text: string): void {
    const { output } = this;
    this.endOpenMarkup();
    const { end } = output;
    this.spell.text(text, this.settings.replaceIllegal, false);
    output.setEnd(end);
  }

  /** Adds to the open tag. */
  attribute(name: string, value: string, replace: boolean): void {
    this.spell.attribute(name, value, replace);
    this.noteAttribute(name, value);
  }

  /** For a value that the open tag has been given. */
  noteAttribute(name: string, value: string): void {
    if (name === 'xml:space' && value === 'preserve') this.indenter?.freeze(this.tags.depth);
  }

  declare(prefix: string, uri: string, replace: boolean): void {
    const name = declarationName(prefix);
    this.attribute(name, uri, replace);
    this.tag!.add(name);
    this.tags.enterScope(new Scope(prefix, uri, this.tags.scope), undefined);
  }

  characters(text: string, replace: boolean): void {
    this.begin(EventType.CHARACTERS);
    // At the very start, U+FEFF would be read as a byte order mark.
    const marks = this.tags.depth === 0 && text.startsWith('\ufeff') && this.output.size() === 0;
    // After a return that was copied, a line feed would be read as part of the same line end.
    this.spell.text(
      text,
      replace,
      marks || (text.startsWith('\n') && this.output.lastByte() === Byte.Return),
    );
  }

  /** With `continued` the section stays open, and the next piece joins it. */
  cdata(text: string, continued: boolean, replace: boolean): void {
    const joins =
      this.isInCData() && !UNSAFE_JOIN.test(String.fromCharCode(this.output.lastByte()) + text.slice(0, 2));
    if (joins) this.track.makeRoom();
    else {
      // A reader that coalesces takes the section for one with the text around it.
      if (this.last === Last.Text) this.track.takeBack(EventType.CHARACTERS);
      this.begin(EventType.CDATA);
    }
    this.spell.cdata(text, !joins, !continued, replace);
    this.last = continued ? Last.OpenCData : Last.Text;
  }

  /** The text, after the half of a surrogate pair that the last one ended in, if it may complete that. */
  resumePair(text: string): string {
    if (this.last !== Last.OpenPair || (text !== '' && !isLowSurrogate(text.charCodeAt(0)))) return text;
    this.last = Last.Text;
    return this.half + text;
  }

  /** Call when `withoutHalf(text)` has been written. */
  holdHalf(text: string): void {
    if (!endsInHalf(text)) return;
    this.half = text.slice(-1);
    this.last = Last.OpenPair;
  }

  binary(bytes: Uint8Array, variant: Base64Variant): void {
    const joins = this.last === Last.OpenBinary && this.tail!.variant === variant;
    if (!joins) this.begin(EventType.CHARACTERS);
    const all = concatenate(joins ? this.tail!.bytes : NO_BYTES, bytes);
    const whole = all.length - (all.length % 3);

    for (let at = 0; at < whole; at += sizes.binary) {
      this.output.text(encodeBase64(all.subarray(at, Math.min(at + sizes.binary, whole)), variant));
      this.track.makeRoom();
    }
    this.tail = { bytes: new Uint8Array(all.subarray(whole)), variant };
    this.last = Last.OpenBinary;
  }

  comment(text: string, replace: boolean): void {
    this.begin(EventType.COMMENT);
    this.spell.comment(text, replace);
  }

  instruction(target: string, data: string, replace: boolean): void {
    this.begin(EventType.PROCESSING_INSTRUCTION);
    this.spell.instruction(target, data, replace);
  }

  declaration(version: string, encoding: string | undefined, standalone: boolean | undefined): void {
    this.begin(EventType.START_DOCUMENT);
    this.spell.declaration(version, encoding, standalone);
    this.spell.setXml11(version === '1.1');
    this.order.noteDeclaration(standalone);
  }

  // Ending and pausing

  endDocument(): void {
    while (this.depth > 0) this.endElement(false);
    this.endOpenMarkup();
    this.order.end();
  }

  /** Ends the open markup even if a failed filter left a tag without a declaration that it needs. */
  abandonTag(): void {
    this.tag?.waiveChecks();
    if (this.last === Last.OpenPair) this.last = Last.Text;
    this.endOpenMarkup();
  }

  /** Leaves the elements above this depth without end tags. */
  abandonElements(depth: number): void {
    this.endOpenMarkup();
    while (this.tags.depth > depth) this.tags.pop();
  }

  /** Hands on all that is final. A text stays open, and a start tag stays here, where it can still be changed. */
  pause(): void {
    if (!this.track.endsInLink()) this.openTag();
    const { tag, output } = this;
    if (tag === undefined) return this.track.flush(this.last === Last.Markup);
    if (tag === this.pausedIn || !output.mayLeave()) return;
    this.pausedIn = tag;
    const text = this.takeTag();
    try {
      this.track.flush(false);
    } finally {
      output.text(text);
    }
  }

  /** Takes the text of the open start tag out of the output. */
  takeTag(): string {
    const { output } = this;
    const start = this.startOfTag();
    const text = utf8ToString(output.reserve(0), start, output.end);
    output.setEnd(start);
    return text;
  }

  /** Ends an open start tag, and hands on all that is written. */
  flush(): void {
    if (this.last < Last.OpenCData) this.endOpenMarkup();
    this.track.flush(this.last === Last.Markup);
  }

  /** Throws what ending the open markup would throw. */
  checkOpenMarkup(): void {
    this.openTag()?.check(this.tags.scope);
    if (this.last === Last.OpenPair && !this.settings.replaceIllegal) throw loneHalf();
  }

  /** What would end the open markup and every open element, were it written now. */
  closingText(): string {
    const { tag, tags } = this;
    const endsWithTag = this.last === Last.CopiedEmptyTag || (tag !== undefined && !tag.full);
    let text = tag === undefined ? this.textEnding() : tag.full ? '>' : '/>';
    for (let depth = tags.depth - (endsWithTag ? 1 : 0); depth > 0; depth--)
      text += `</${tags.nameAt(depth)}>`;
    return text;
  }

  /** What would bring a new reader to this place in the document, an open start tag aside. */
  openingText(): string {
    const { tags } = this;
    const depth = tags.depth - (this.last === Last.OpenTag ? 1 : 0);
    let text = this.spell.xml11 ? '<?xml version="1.1"?>' : '';
    for (let level = 1; level <= depth; level++) text += `<${tags.nameAt(level)}>`;
    return tags.depth === 0 && this.order.hasRoot() ? `${text}<_/>` : text;
  }

  /** Starts inside the elements that are open in a reader, as if their start tags had been written. */
  startInside(cursor: Cursor): void {
    this.order.note(EventType.START_ELEMENT);
    this.spell.setXml11(cursor.token.document.xml11);
    cursor.openScopes().forEach((scope, index) => {
      this.tags.push(cursor.openName(index + 1).text);
      this.tags.enterScope(scope, scope);
    });
  }

  /** Where the start tag that was written last begins in the output. It has no "<" but its first. */
  private startOfTag(): number {
    const bytes = this.output.reserve(0);
    let start = this.output.end - 1;
    while (start > 0 && bytes[start] !== Byte.Less) start--;
    return start;
  }

  /** What would end the open CDATA section, base64 text or surrogate pair, if there is one. */
  private textEnding(): string {
    if (this.last === Last.OpenBinary) return encodeBase64(this.tail!.bytes, this.tail!.variant);
    if (this.last === Last.OpenPair) return this.spell.has(Utf8.Replacement, true) ? '\ufffd' : '&#65533;';
    return this.isInCData() ? ']]>' : '';
  }

  private startLine(indenter: Indenter, type: EventType): void {
    const { depth } = this.tags;
    if (type === EventType.END_ELEMENT && depth === this.emptyDepth) indenter.freeze(depth);
    this.emptyDepth = type === EventType.START_ELEMENT ? depth + 1 : 0;
    const level = indenter.levelOf(type, depth);
    if (level >= 0 && this.output.size() > 0)
      this.output.append(indenter.lineStartOf(this.settings.layout!, level));
  }

  private beginOutside(type: EventType): void {
    const { order } = this;
    const { encoding } = this.settings;
    // A drain may ask where in the document its bytes end, so they leave before this event is noted.
    this.output.drainIfFull();
    if (order.restartsFor(type)) {
      this.spell.setXml11(false);
      this.track.endDocument();
    }
    order.check(type);
    // Without a declaration, a reader would take a legacy encoding for UTF-8.
    if (order.isAtStart() && type !== EventType.START_DOCUMENT && encoding.needsDeclaration === true)
      this.declaration('1.0', encoding.name, undefined);
    order.note(type);
  }
}

/** The text without the first half of a surrogate pair that it may end in. */
export function withoutHalf(text: string): string {
  return endsInHalf(text) ? text.slice(0, -1) : text;
}

function endsInHalf(text: string): boolean {
  return text !== '' && isHighSurrogate(text.charCodeAt(text.length - 1));
}

function loneHalf(): XMLStreamError {
  return new XMLStreamError(
    'invalid-character',
    "The last text ends in half of a surrogate pair; the option illegalCharacters: 'replace' writes U+FFFD for it",
  );
}
