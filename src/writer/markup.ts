import type { Segment } from '../reader/segment.js';
import { Flag } from '../reader/tape/layout.js';
import { type Base64Variant, encodeBase64 } from '../xml/base64.js';
import { concatenate, NO_BYTES, utf8ToString } from '../xml/bytes.js';
import { Byte } from '../xml/characters.js';
import { XMLStreamError } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import { ROOT_SCOPE, Scope } from '../xml/namespaces.js';
import { Place, type Repertoire, writeEscaped } from './escape.js';
import { Indenter } from './indenter.js';
import type { WriterSettings } from './options.js';
import { type Drain, Output } from './output.js';
import { declarationName, StartTag } from './start-tag.js';

export const enum Phase {
  Start,
  Prolog,
  /** From the root's start tag on. */
  Body,
  Ended,
  Closed,
}

/** What `last` holds after anything that leaves nothing open. */
export const NOTHING_OPEN = 0;
/** What it holds while `tag` is open. */
const TAG_OPEN = EventType.ATTRIBUTE;
export const CDATA_OPEN = EventType.CDATA | Flag.Continued;
/** What it holds while more base64 may follow. */
export const BINARY_OPEN = EventType.ATTRIBUTE | Flag.Continued;
export const EMPTY_START = EventType.START_ELEMENT | Flag.Empty;

/** Bytes are encoded this many at a time: whole groups of three, and about a chunk of output. */
const BINARY_STEP = 49152;

const UNSAFE_JOIN = /^(?:\]\]?>|\r\n)/;

/** What an open element changed, to be undone at its end. */
interface ScopeFrame {
  readonly depth: number;
  readonly scope: Scope;
  readonly mirror: Scope | undefined;
  readonly previous: ScopeFrame | undefined;
}

/** The state of a writer's output: where in the document it is, and what is still open there. */
export class Markup implements Repertoire {
  readonly output: Output;
  readonly highest: number;
  xml11: boolean = false;
  standalone: boolean = false;
  /** Whether line breaks and other controls are kept out of the output. */
  oneLine: boolean = false;
  /** Whether tokens are copied as they are written even if they were repaired, for output that is a text. */
  verbatim: boolean = false;
  phase: Phase = Phase.Start;
  readonly open: string[] = [];
  depth: number = 0;
  scope: Scope = ROOT_SCOPE;
  /** A reader's scope whose bindings all hold in the output, so that its tags can be copied as they are. */
  mirror: Scope | undefined = ROOT_SCOPE;
  frameDepth: number = 0;
  private frame: ScopeFrame | undefined = undefined;
  /** The head of the last token if it was copied, or one of the constants above. */
  last: number = NOTHING_OPEN;
  /** Where the last start tag that was copied begins, in the segment of the output's range. */
  tagStart: number = 0;
  tag: StartTag | undefined = undefined;
  /** The DOCTYPE that was written, and the reader's document if it was copied from one. */
  doctype: { readonly text: string; readonly copiedFrom?: object; usableEntities?: Set<string> } | undefined =
    undefined;
  /** Under `BINARY_OPEN`, the last bytes, which do not fill a group of three. */
  private tail: { readonly bytes: Uint8Array; readonly variant: Base64Variant } | undefined = undefined;
  readonly indenter: Indenter | undefined;

  constructor(
    readonly settings: WriterSettings,
    drain: Drain | undefined,
  ) {
    this.output = new Output(drain, this);
    this.highest = settings.encoding.highest;
    this.indenter = settings.layout === undefined ? undefined : new Indenter(settings.layout, this.output);
  }

  /** Whether input can stand in the output as it is written. */
  takesRanges(xml11: boolean): boolean {
    return xml11 === this.xml11 && this.highest > 0xffff && this.indenter === undefined;
  }

  /** Ends what is open, checks that an event of this type may come next, and notes that it has. */
  begin(type: EventType): void {
    this.endOpenMarkup();
    if (this.depth === 0) this.beginOutside(type);
    this.output.drainIfFull();
    this.indenter?.before(type, this.depth);
  }

  /** The start tag that attributes can be added to, if any. A copied one has its meaning in `scope`. */
  openTag(scope: Scope = this.scope): StartTag | undefined {
    const { last, output } = this;
    if ((last & Flag.TypeMask) !== EventType.START_ELEMENT) return this.tag;
    const tag = StartTag.copied(utf8ToString(output.segment.bytes, this.tagStart, output.to), scope);
    tag.full = (last & Flag.Empty) === 0;
    output.retract(tag.full ? 1 : 2);
    this.last = TAG_OPEN;
    return (this.tag = tag);
  }

  endOpenMarkup(): void {
    const { last } = this;
    if (last === TAG_OPEN || last === EMPTY_START) {
      const tag = this.openTag()!;
      tag.check(this.scope);
      this.tag = undefined;
      this.output.text(tag.empty ? '/>' : '>');
      if (tag.empty) this.pop();
    } else if (last === CDATA_OPEN || last === BINARY_OPEN) this.output.text(this.textEnding());
    this.last = NOTHING_OPEN;
  }

  isInCData(): boolean {
    return this.last === CDATA_OPEN;
  }

  /** Writes "<" and the name, which is not checked here. */
  startElement(name: string): StartTag {
    this.begin(EventType.START_ELEMENT);
    this.output.byte(Byte.Less);
    this.output.text(name);
    this.open[this.depth++] = name;
    this.last = TAG_OPEN;
    return (this.tag = new StartTag());
  }

  endElement(full: boolean): void {
    if (this.tag?.empty === true) this.endOpenMarkup();
    if (this.depth === 0) throw this.wrongState('There is no open element to end');
    const tag = this.last === EMPTY_START ? this.openTag() : this.tag;
    if (tag !== undefined && !full && !tag.full) {
      tag.check(this.scope);
      tag.empty = true;
      this.endOpenMarkup();
      return;
    }
    this.begin(EventType.END_ELEMENT);
    this.output.text('</');
    this.output.text(this.open[this.depth - 1]);
    this.output.byte(Byte.Greater);
    this.pop();
  }

  pop(): void {
    if (this.depth === this.frameDepth) {
      const frame = this.frame!;
      this.scope = frame.scope;
      this.mirror = frame.mirror;
      this.frame = frame.previous;
      this.frameDepth = frame.previous?.depth ?? 0;
    }
    this.depth--;
  }

  /** Changes the scope until the current element ends. */
  enterScope(scope: Scope, mirror: Scope | undefined): void {
    if (this.frameDepth !== this.depth) {
      this.frame = { depth: this.depth, scope: this.scope, mirror: this.mirror, previous: this.frame };
      this.frameDepth = this.depth;
    }
    this.scope = scope;
    this.mirror = mirror;
  }

  /** Adds to the open tag. The name is not checked here. */
  attribute(name: string, value: string, replace: boolean): void {
    this.enclosed(` ${name}="`, value, Place.Attribute, '"', replace);
    if (name === 'xml:space') this.indenter?.preserve(this.depth, value === 'preserve');
  }

  declare(prefix: string, uri: string, replace: boolean): void {
    const name = declarationName(prefix);
    this.attribute(name, uri, replace);
    this.tag!.add(name);
    this.enterScope(new Scope(prefix, uri, this.scope), undefined);
  }

  /** Writes all three, or throws and writes nothing. */
  enclosed(opening: string, value: string, place: Place, closing: string, replace: boolean): void {
    const { output } = this;
    output.reserve(0);
    const { length } = output;
    try {
      output.text(opening);
      writeEscaped(output, value, place, this, replace);
      output.text(closing);
    } catch (error) {
      output.length = length;
      throw error;
    }
  }

  characters(text: string, replace: boolean): void {
    this.begin(EventType.CHARACTERS);
    // After a return that was copied, a line feed would be read as part of the same line end.
    const pairsUp = this.output.lastByte() === Byte.Return && text.startsWith('\n');
    // At the very start, U+FEFF would be read as a byte order mark.
    const refers = pairsUp || (this.depth === 0 && text.startsWith('\ufeff') && this.output.size() === 0);
    this.enclosed(
      refers ? `&#${text.charCodeAt(0)};` : '',
      refers ? text.slice(1) : text,
      Place.Text,
      '',
      replace,
    );
  }

  /** With `continued` the section stays open, and the next piece joins it. */
  cdata(text: string, continued: boolean, replace: boolean): void {
    const joins =
      this.isInCData() && !UNSAFE_JOIN.test(String.fromCharCode(this.output.lastByte()) + text.slice(0, 2));
    if (joins) this.output.drainIfFull();
    else this.begin(EventType.CDATA);
    this.enclosed(joins ? '' : '<![CDATA[', text, Place.CData, continued ? '' : ']]>', replace);
    this.last = continued ? CDATA_OPEN : NOTHING_OPEN;
  }

  binary(bytes: Uint8Array, variant: Base64Variant): void {
    const joins = this.last === BINARY_OPEN && this.tail!.variant === variant;
    if (!joins) this.begin(EventType.CHARACTERS);
    const all = concatenate(joins ? this.tail!.bytes : NO_BYTES, bytes);
    const whole = all.length - (all.length % 3);
    // A range that was copied must not grow past the tail.
    this.output.reserve(0);
    for (let at = 0; at < whole; at += BINARY_STEP) {
      this.output.text(encodeBase64(all.subarray(at, Math.min(at + BINARY_STEP, whole)), variant));
      this.output.drainIfFull();
    }
    this.tail = { bytes: new Uint8Array(all.subarray(whole)), variant };
    this.last = BINARY_OPEN;
  }

  /** What would end it early is broken up by a space. */
  comment(text: string, replace: boolean = true): void {
    this.begin(EventType.COMMENT);
    this.enclosed(
      '<!--',
      text.includes('-') ? text.replace(/-(?=-|$)/g, '- ') : text,
      Place.Literal,
      '-->',
      replace,
    );
  }

  /** What would end it early is broken up by a space. */
  instruction(target: string, data: string, replace: boolean = true): void {
    this.begin(EventType.PROCESSING_INSTRUCTION);
    this.enclosed(
      data === '' ? `<?${target}` : `<?${target} `,
      data.replaceAll('?>', '? >'),
      Place.Literal,
      '?>',
      replace,
    );
  }

  declaration(version: string, encoding: string | undefined, standalone: boolean | undefined): void {
    const encodingField = encoding === undefined ? '' : ` encoding="${encoding}"`;
    const standaloneField = standalone === undefined ? '' : ` standalone="${standalone ? 'yes' : 'no'}"`;
    this.begin(EventType.START_DOCUMENT);
    this.output.text(`<?xml version="${version}"${encodingField}${standaloneField}?>`);
    this.xml11 = version === '1.1';
    this.standalone = standalone === true;
  }

  endDocument(): void {
    if (this.phase >= Phase.Ended) return;
    if (this.tag?.empty === true) this.endOpenMarkup();
    while (this.depth > 0) this.endElement(false);
    this.endOpenMarkup();
    const { mode, rootOptional } = this.settings;
    if (this.phase < Phase.Body && mode !== 'fragment' && !rootOptional)
      throw new XMLStreamError('missing-root');
    this.phase = Phase.Ended;
  }

  /** Ends the open markup even if a failed filter left a tag without a declaration that it needs. */
  abandonTag(): void {
    this.tag?.waiveChecks();
    this.endOpenMarkup();
  }

  /** Ends the output as it is, with no end tags. */
  breakOff(): void {
    this.endOpenMarkup();
    while (this.depth > 0) this.pop();
    this.phase = Phase.Closed;
  }

  /** Gives the drain all that is final. A start tag stays open, as it would have without this call. */
  pause(): void {
    this.openTag();
    this.output.flush();
  }

  /** What would end the open markup and every open element, were it written now. */
  closingText(): string {
    const { last, tag } = this;
    const endsWithTag = last === EMPTY_START || (tag !== undefined && !tag.full);
    let text = tag === undefined ? this.textEnding() : tag.full ? '>' : '/>';
    for (let depth = this.depth - (endsWithTag ? 1 : 0); depth > 0; depth--)
      text += `</${this.open[depth - 1]}>`;
    return text;
  }

  copyRange(segment: Segment, from: number, to: number, head: number): void {
    this.output.copy(segment, from, to);
    this.last = head;
  }

  wrongState(reason: string): XMLStreamError {
    return new XMLStreamError('wrong-state', reason);
  }

  /** What would end the open CDATA section or base64 text, if there is one. */
  private textEnding(): string {
    if (this.last === BINARY_OPEN) return encodeBase64(this.tail!.bytes, this.tail!.variant);
    return this.isInCData() ? ']]>' : '';
  }

  private beginOutside(type: EventType): void {
    const { mode, encoding } = this.settings;
    const beginsDocument =
      type === EventType.START_DOCUMENT || type === EventType.DTD || type === EventType.START_ELEMENT;
    if (
      mode === 'documents' &&
      this.phase !== Phase.Closed &&
      (this.phase === Phase.Ended || (this.phase === Phase.Body && beginsDocument))
    ) {
      this.phase = Phase.Start;
      this.xml11 = this.standalone = false;
      this.doctype = undefined;
    }
    const { phase } = this;
    if (phase >= Phase.Ended) throw this.wrongState('The document has been ended');
    if (type === EventType.START_DOCUMENT) {
      if (phase !== Phase.Start)
        throw new XMLStreamError(
          'misplaced-declaration',
          'The XML declaration must be the first thing written',
        );
    } else if (type === EventType.DTD) {
      if (phase === Phase.Body || mode === 'fragment' || this.doctype !== undefined)
        throw new XMLStreamError('misplaced-doctype');
    } else if (mode !== 'fragment') {
      if (type === EventType.START_ELEMENT && phase === Phase.Body) {
        throw new XMLStreamError(
          'multiple-roots',
          "A document has one root element; the option mode: 'fragment' allows more",
        );
      }
      if (type === EventType.CHARACTERS || type === EventType.CDATA || type === EventType.ENTITY_REFERENCE) {
        throw new XMLStreamError(
          'text-outside-root',
          "Text is not allowed outside the root element; the option mode: 'fragment' allows it",
        );
      }
    }
    // Without a declaration, a reader would take ISO-8859-1 for UTF-8.
    if (phase === Phase.Start && type !== EventType.START_DOCUMENT && encoding.highest === 0xff) {
      this.declaration('1.0', encoding.name, undefined);
    }
    if (phase !== Phase.Body) this.phase = type === EventType.START_ELEMENT ? Phase.Body : Phase.Prolog;
  }
}
