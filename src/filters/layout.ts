// Blanks between tags: `indent` and `compact`.
import { engineOf, readerOver } from '../reader/create-reader.js';
import { resolveSettings } from '../reader/options.js';
import type { Reader } from '../reader/reader.js';
import { Recording } from '../reader/recording.js';
import { Flag } from '../reader/tape/layout.js';
import type { XMLStreamReader } from '../reader/xml-stream-reader.js';
import { extendRange } from '../writer/copy-range.js';
import { copyDoctype, copyEvent } from '../writer/copy.js';
import { lineStart } from '../writer/indenter.js';
import type { Markup } from '../writer/markup.js';
import { type Layout, resolveLayout } from '../writer/options.js';
import { markupOf, Writer } from '../writer/writer.js';
import { stringToUtf8 } from '../xml/bytes.js';
import { XMLStreamError } from '../xml/errors.js';
import { EventType, isText } from '../xml/event-type.js';
import { XML_NAMESPACE } from '../xml/namespaces.js';
import { checkKeys, checkType } from '../xml/options.js';
import { type Run, Stage, type XMLStreamFilter } from './filter.js';
import { FILTER_OUTPUT } from './pipeline.js';
import { MAX_INNER_DEPTH } from './rules/inner-xml.js';
import { writeText } from './runs.js';

/** Options of `indent`. */
export interface IndentOptions {
  /** A number of spaces, or a string of blanks. Default 2. */
  indent?: number | string;
  /** `'\n'` (the default) or `'\r\n'`. */
  newline?: string;
  /** Also indent a document that is the whole value of an element. Default false. */
  innerXml?: boolean;
}

/** How far ahead an element's content is known when it is written, in bytes that are not blank text. */
const LOOK_AHEAD = 65536;
/** And at most this far in all. */
const MOST_HELD = 16 * LOOK_AHEAD;

interface Style {
  /** Undefined for no line breaks at all. */
  readonly layout: Layout | undefined;
  /** How many more levels of inner XML are indented. */
  readonly innerLevels: number;
  /** The depth that inner XML stands at in the outer document. */
  readonly baseDepth: number;
}

/** What is known of an element, or of the top level. */
interface Block {
  readonly parent: Block | undefined;
  readonly depth: number;
  readonly preserved: boolean;
  hasText: boolean;
  hasChildren: boolean;
  ended: boolean;
  /** Whether its content is written as it is. Once set, it stays. */
  frozen: boolean;
  /** Its text, while that may be a document to indent; undefined once it cannot. */
  value: string | undefined;
  cdata: boolean;
  /** Whether its content has been written by value. */
  replaced: boolean;
}

/**
 * Puts each element on a line of its own. It leaves mixed content, a leaf's value and anything under
 * `xml:space="preserve"` alone, looking 64 KiB ahead to tell.
 */
export function indent(options: IndentOptions = {}): XMLStreamFilter {
  checkKeys(options, ['indent', 'newline', 'innerXml'], 'option');
  const innerLevels = checkType(options.innerXml, 'boolean', 'innerXml') === true ? MAX_INNER_DEPTH : 0;
  const style = { layout: resolveLayout(options.indent, options.newline), innerLevels, baseDepth: 0 };
  return new Stage((reader, writer) => new LayoutPass(style, reader, markupOf(writer)), { oneLine: false });
}

/**
 * Puts the document on one line. Blanks between tags go; any other line break or control character becomes
 * a reference or, where none can stand, a space.
 */
export function compact(): XMLStreamFilter {
  const style = { layout: undefined, innerLevels: 0, baseDepth: 0 };
  return new Stage((reader, writer) => new LayoutPass(style, reader, markupOf(writer)), { oneLine: true });
}

/** A delay line: events are noted as they go in, and laid out as they come out. */
class LayoutPass implements Run {
  private readonly reader: Reader;
  private held: Recording | undefined = undefined;
  /** For each held event its size, negated if it is blank, and the block that it stands in, starts or ends. */
  private sizes: number[] = [];
  private blocks: Block[] = [];
  private head = 0;
  private weight = 0;
  private total = 0;
  private block: Block;
  private readonly lineStarts: Uint8Array[] = [];
  private begun = false;

  constructor(
    private readonly style: Style,
    private readonly source: XMLStreamReader,
    private readonly markup: Markup,
  ) {
    this.reader = engineOf(source);
    this.block = this.createBlock(undefined, false);
    this.block.hasChildren = true;
    if (style.layout !== undefined) return;
    markup.oneLine = true;
    this.reader.replaceEntities();
  }

  step(): boolean {
    const { source, reader } = this;
    while (source.hasNext()) {
      const type = source.next();
      if (type === EventType.END_ELEMENT && this.block.parent === undefined) {
        // The filter was started inside this element.
        this.release();
        this.held = undefined;
        copyEvent(this.markup, reader);
        continue;
      }
      this.hold(type);
      if (
        type === EventType.END_DOCUMENT ||
        (this.block.parent === undefined && reader.settings.mode !== 'fragment')
      )
        this.release();
      while (
        this.head < this.sizes.length &&
        (this.weight - Math.max(this.sizes[this.head], 0) > LOOK_AHEAD || this.total > MOST_HELD)
      ) {
        this.writeOldest();
      }
    }
    return source.isFinished();
  }

  release(): void {
    while (this.head < this.sizes.length) this.writeOldest();
  }

  private hold(type: EventType): void {
    const { reader } = this;
    let { block } = this;
    // A blank that is written as a reference or in CDATA is meant.
    const blank =
      type === EventType.SPACE ||
      (type === EventType.CHARACTERS && !reader.hasFlag(Flag.References) && reader.isWhiteSpace());
    if (type === EventType.START_ELEMENT) {
      block.hasChildren = true;
      block.value = undefined;
      block = this.block = this.createBlock(block, preservesSpace(reader));
    } else if (type === EventType.END_ELEMENT) {
      block.ended = true;
      this.block = block.parent!;
    } else if (isText(type)) {
      block.hasText ||= !blank;
      block.cdata ||= type === EventType.CDATA;
      if (block.value !== undefined)
        block.value = block.value.length > LOOK_AHEAD ? undefined : block.value + reader.getText();
    } else {
      block.hasText ||= type === EventType.ENTITY_REFERENCE;
      block.value = undefined;
    }
    const size = Math.max(reader.eventSize(), 1);
    (this.held ??= new Recording(reader, true)).add(reader);
    this.sizes.push(blank ? -size : size);
    this.blocks.push(block);
    this.total += size;
    if (!blank) this.weight += size;
  }

  private writeOldest(): void {
    const { markup } = this;
    const size = this.sizes[this.head];
    const block = this.blocks[this.head++];
    this.total -= Math.abs(size);
    this.weight -= Math.max(size, 0);
    if (this.head >= 4096 && 2 * this.head >= this.sizes.length) {
      this.sizes = this.sizes.slice(this.head);
      this.blocks = this.blocks.slice(this.head);
      this.head = 0;
    }

    const event = this.held!.replay();
    const type = event.eventType;
    const starts = type === EventType.START_ELEMENT;
    const around = starts ? block.parent! : block;
    const outerFrozen = around.parent?.frozen === true;
    if (!around.frozen && around.ended && around.hasText && !outerFrozen && !around.preserved)
      this.indentValue(around);
    around.frozen ||= outerFrozen || around.preserved || around.hasText || !around.hasChildren;
    if (around.replaced && type !== EventType.END_ELEMENT) return;
    if (!around.frozen) {
      if (size < 0) return;
      if (type !== EventType.END_DOCUMENT)
        this.breakLine(type === EventType.END_ELEMENT ? around.depth - 1 : around.depth, event);
    }
    // Line ends in an entity's value could not be written on one line.
    if (type === EventType.DTD && markup.oneLine) copyDoctype(markup, event, false);
    else if (!extendRange(markup, event)) copyEvent(markup, event);
  }

  private breakLine(depth: number, event: Reader): void {
    const { layout, baseDepth } = this.style;
    if (
      layout === undefined ||
      (event.eventType === EventType.START_DOCUMENT && event.getVersion() === undefined)
    )
      return;
    if (this.begun) {
      this.markup.begin(EventType.SPACE);
      this.markup.output.append(
        (this.lineStarts[depth] ??= stringToUtf8(lineStart(layout, baseDepth + depth))),
      );
    }
    this.begun = true;
  }

  private indentValue(block: Block): void {
    const { layout, innerLevels, baseDepth } = this.style;
    const value = block.value?.trim();
    if (value === undefined || !value.startsWith('<')) return;
    const style = {
      layout: { ...layout!, newline: '\n' },
      innerLevels: innerLevels - 1,
      baseDepth: baseDepth + block.depth,
    };
    const writer = new Writer(FILTER_OUTPUT.document, undefined);
    writer.markup.verbatim = true;
    try {
      new LayoutPass(
        style,
        readerOver(value, resolveSettings({ namespaces: false, replaceEntities: false })),
        writer.markup,
      ).step();
    } catch (error) {
      // It only looks like XML.
      if (error instanceof XMLStreamError) return;
      throw error;
    }
    writeText(this.markup, writer.toString(), block.cdata, false);
    block.replaced = true;
  }

  private createBlock(parent: Block | undefined, preserved: boolean): Block {
    return {
      parent,
      depth: parent === undefined ? 0 : parent.depth + 1,
      preserved,
      hasText: false,
      hasChildren: false,
      ended: false,
      frozen: false,
      value: this.style.innerLevels > 0 && parent !== undefined ? '' : undefined,
      cdata: false,
      replaced: false,
    };
  }
}

function preservesSpace(reader: Reader): boolean {
  if (!reader.settings.namespaces) return reader.getAttributeValue('xml:space') === 'preserve';
  return (
    reader.hasFlag(Flag.PrefixedAttributes) && reader.getAttributeValue('space', XML_NAMESPACE) === 'preserve'
  );
}
