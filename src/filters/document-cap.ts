import { engineOf } from '../reader/create-reader.js';
import type { Reader } from '../reader/reader.js';
import { Recording } from '../reader/recording.js';
import { Field, Flag } from '../reader/tape/layout.js';
import { cutBefore } from '../reader/tape/measure.js';
import { extendRange } from '../writer/copy-range.js';
import { copyEvent, copyTextUpTo } from '../writer/copy.js';
import type { Markup } from '../writer/markup.js';
import { markupOf } from '../writer/writer.js';
import { EventType } from '../xml/event-type.js';
import { checkCount, checkKeys, checkType } from '../xml/options.js';
import { encodedLength } from '../xml/utf8.js';
import { composeStages } from './compose.js';
import { type Run, Stage, type XMLStreamFilter } from './filter.js';

/** Options of `maxDocumentLength`. */
export interface DocumentLengthOptions {
  /** Write the end tags of the elements that are open at the cut. Default true. */
  close?: boolean;
}

const MARKER = '<!-- [TRUNCATED] -->';
const CDATA_CLOSE_LENGTH = 3;

/**
 * Lets at most `length` bytes of UTF-8 through, the marker `<!-- [TRUNCATED] -->` and the end tags included,
 * and then stops all reading. In a `compose` it always runs last.
 */
export function maxDocumentLength(length: number, options: DocumentLengthOptions = {}): XMLStreamFilter {
  checkKeys(options, ['close'], 'option');
  const close = checkType(options.close, 'boolean', 'close') ?? true;
  return composeStages([documentCap(checkCount(length, 'The length of a document'), close)]);
}

/** The stage itself, which must read a writer's output. */
export function documentCap(length: number, close: boolean): Stage {
  return new Stage((reader, writer) => new DocumentCap(length, close, engineOf(reader), markupOf(writer)), {
    documentLength: length,
  });
}

class DocumentCap implements Run {
  truncated = false;
  /** Bytes read, and bytes written. */
  private size = 0;
  private written = 0;
  /** For each depth, the bytes that closing it takes. */
  private readonly closing: number[] = [0];
  /** Events that leave no room for the marker. They are written only if the document ends in time. */
  private held: Recording | undefined = undefined;

  constructor(
    private readonly length: number,
    private readonly close: boolean,
    private readonly reader: Reader,
    private readonly markup: Markup,
  ) {
    markup.verbatim = true;
  }

  step(): boolean {
    const { reader, markup } = this;
    while (reader.hasNext()) {
      const type = this.next();
      if (type === undefined) return this.cut();
      const empty = reader.hasFlag(Flag.Empty);
      const size = empty && type === EventType.END_ELEMENT ? 0 : reader.eventSize();
      this.size += size;
      if (this.held === undefined && (size === 0 || this.fits(type, empty))) {
        if (!extendRange(markup, reader)) copyEvent(markup, reader);
        this.written = this.size;
      } else (this.held ??= new Recording(reader, true)).add(reader);
      if (this.size > this.length) return this.cut();
    }
    if (!reader.isFinished()) return false;
    while (this.held !== undefined && this.held.size > 0) copyEvent(markup, this.held.replay());
    return true;
  }

  /** Undefined where the input is not well-formed, which only an unparsed SOAP body can be. */
  private next(): EventType | undefined {
    try {
      return this.reader.next();
    } catch {
      return undefined;
    }
  }

  /** Whether the marker and the end tags would still fit after the current event. */
  private fits(type: EventType, empty: boolean): boolean {
    const { reader, closing } = this;
    const depth = reader.depth - (empty ? 1 : 0);
    if (type === EventType.START_ELEMENT && !empty) {
      closing[depth] = closing[depth - 1] + (this.close ? utf8Length(reader.getPrefixedName()) + 3 : 0);
    }
    const section = type === EventType.CDATA && reader.isTextContinued() ? CDATA_CLOSE_LENGTH : 0;
    return this.size + section + MARKER.length + closing[depth] <= this.length;
  }

  private cut(): true {
    const { markup, held } = this;
    const first = held?.replay();
    if (first?.eventType === EventType.CHARACTERS || first?.eventType === EventType.CDATA) {
      const { records, at, segment } = first.tape;
      const section = first.eventType === EventType.CDATA ? CDATA_CLOSE_LENGTH : 0;
      const room = this.length - this.written - section - MARKER.length - this.closing[markup.depth];
      const from = records[at + Field.From];
      const limit = records[at + Field.Start] + room;
      const end = cutBefore(
        segment.bytes,
        from,
        records[at + Field.To],
        first.hasFlag(Flag.References),
        limit,
      );
      if (end > from) copyTextUpTo(markup, first, end);
    }
    markup.endOpenMarkup();
    if (MARKER.length <= this.length) markup.output.text(MARKER);
    if (this.close) while (markup.depth > 0) markup.endElement(true);
    markup.breakOff();
    this.reader.close();
    return (this.truncated = true);
  }
}

function utf8Length(name: string): number {
  let length = 0;
  for (const character of name) length += encodedLength(character.codePointAt(0)!);
  return length;
}
