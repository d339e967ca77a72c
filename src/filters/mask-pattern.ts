import { engineOf } from '../reader/create-reader.js';
import type { Reader } from '../reader/reader.js';
import { Recording } from '../reader/recording.js';
import { isBeforeTag } from '../reader/stride.js';
import type { XMLStreamReader } from '../reader/xml-stream-reader.js';
import { extendRange } from '../writer/copy-range.js';
import { copyStartTag } from '../writer/copy-tags.js';
import { copyDoctype, copyEvent, rewriteAside } from '../writer/copy.js';
import type { Markup } from '../writer/markup.js';
import { markupOf } from '../writer/writer.js';
import { EventType } from '../xml/event-type.js';
import { checkCount, checkKeys, invalidOption } from '../xml/options.js';
import { type Run, Stage, type XMLStreamFilter } from './filter.js';
import { applyMask, checkMask, type Mask } from './mask.js';
import { EVENT_COST, isAside, writeText } from './runs.js';

/** Options of `maskPattern`. */
export interface MaskPatternOptions {
  /** What stands in for a match. Default `[*****]`. */
  mask?: Mask;
  /** The longest match, in characters, that is sure to be found across the pieces of a long text. Default 4096. */
  maxMatchLength?: number;
}

interface Search {
  readonly pattern: RegExp;
  readonly mask: Mask;
  readonly maxMatchLength: number;
  readonly onMatch: (() => void) | undefined;
}

/** A run is searched once it is this much longer than the longest match. */
const WINDOW = 65536;
/** How much text that is already written stays visible to a look-behind or `\b`. */
const CONTEXT = 256;

/**
 * Masks the matches in text, attribute values, comments and processing instructions. A match is found in the
 * decoded text, across references, CDATA borders, comments and pieces.
 */
export function maskPattern(pattern: RegExp, options: MaskPatternOptions = {}): XMLStreamFilter {
  return patternStage(pattern, options, undefined);
}

export function patternStage(
  pattern: RegExp,
  options: MaskPatternOptions,
  onMatch: Search['onMatch'],
): Stage {
  if (typeof pattern?.source !== 'string') throw invalidOption('The pattern', 'a regular expression');
  checkKeys(options, ['mask', 'maxMatchLength'], 'option');
  const search: Search = {
    pattern: new RegExp(pattern.source, `${pattern.flags.replace(/[gy]/g, '')}g`),
    mask: checkMask(options.mask),
    maxMatchLength: checkCount(options.maxMatchLength ?? 4096, 'maxMatchLength', 1),
    onMatch,
  };
  return new Stage((reader, writer) => new PatternPass(search, reader, markupOf(writer)), {
    findsPatterns: true,
  });
}

class PatternPass implements Run {
  private readonly reader: Reader;
  /** The run that is held, and the length of each of its events' text. */
  private held: Recording | undefined = undefined;
  private lengths: number[] = [];
  private heldSize = 0;
  /** Its text, after some context that is already written. */
  private text = '';
  private context = 0;
  /** Where the search goes on. Text between the context and this lies in a match that is already masked. */
  private searched = 0;

  constructor(
    private readonly search: Search,
    private readonly source: XMLStreamReader,
    private readonly markup: Markup,
  ) {
    this.reader = engineOf(source);
    this.reader.replaceEntities();
  }

  step(): boolean {
    const { source, reader, markup } = this;
    while (source.hasNext()) {
      const type = source.next();
      const textual = type === EventType.CHARACTERS || type === EventType.CDATA;
      if (this.held === undefined && textual && source === reader && isBeforeTag(reader)) {
        this.writeChanged(reader, this.replace(reader.getText()));
      } else if (textual || (this.held !== undefined && isAside(type)))
        this.hold(textual ? reader.getText() : '');
      else {
        if (this.held !== undefined) this.write(this.held, true);
        if (type === EventType.START_ELEMENT) this.startElement();
        else if (type === EventType.DTD) copyDoctype(markup, reader, false);
        else if (isAside(type)) this.writeAside(reader);
        else this.writeChanged(reader, undefined);
      }
    }
    return source.isFinished();
  }

  private startElement(): void {
    const { reader, markup } = this;
    let values: (string | undefined)[] | undefined;
    for (let index = 0, count = reader.getAttributeCount(); index < count; index++) {
      const value = this.replace(reader.getAttributeValue(index));
      if (value !== undefined) (values ??= [])[index] = value;
    }
    if (values !== undefined || !extendRange(markup, reader)) copyStartTag(markup, reader, values);
  }

  private hold(text: string): void {
    const { reader } = this;
    (this.held ??= new Recording(reader)).add(reader);
    this.lengths.push(text.length);
    this.text += text;
    this.heldSize += reader.eventSize() + EVENT_COST;
    if (this.heldSize > WINDOW + 4 * this.search.maxMatchLength) this.write(this.held, false);
  }

  /** Writes the events in which no match can start that is not yet whole. */
  private write(held: Recording, last: boolean): void {
    const { text, lengths } = this;
    const safe = last ? text.length : text.length - this.search.maxMatchLength;
    // Comments between a little text could be held without end; then what is held has to go.
    const forced = !last && lengths.length > WINDOW;
    let at = this.context;
    let count = 0;
    let match = this.find(text, this.searched);
    for (; count < lengths.length && (forced || at + lengths[count] <= safe); at += lengths[count++]) {
      const end = at + lengths[count];
      const event = held.replay();
      let changed = this.searched > at ? '' : undefined;
      let from = Math.min(Math.max(at, this.searched), end);
      for (; match !== null && match.index < end; match = this.find(text, this.searched)) {
        changed = (changed ?? '') + text.slice(from, match.index) + this.maskOf(match);
        this.searched = match.index + match[0].length;
        from = Math.min(this.searched, end);
      }
      // An aside that stands inside a match goes with it.
      if (!isAside(event.eventType)) this.writeChanged(event, changed?.concat(text.slice(from, end)));
      else if (changed === undefined) this.writeAside(event);
    }
    const gone = last ? at : Math.max(0, at - CONTEXT);
    this.text = text.slice(gone);
    this.context = at - gone;
    this.searched = Math.max(this.searched, at) - gone;
    this.lengths = lengths.slice(count);
    this.heldSize = 0;
    if (last) this.held = undefined;
  }

  private writeAside(event: Reader): void {
    const value = this.replace(event.tape.value(event.tape.at));
    if (value === undefined) copyEvent(this.markup, event);
    else rewriteAside(this.markup, event, value);
  }

  private writeChanged(event: Reader, text: string | undefined): void {
    const { markup } = this;
    if (text !== undefined)
      writeText(markup, text, event.eventType === EventType.CDATA, event.isTextContinued());
    else if (!extendRange(markup, event)) copyEvent(markup, event);
  }

  /** The value with its matches masked, or undefined if it has none. */
  private replace(value: string): string | undefined {
    let changed: string | undefined;
    let from = 0;
    for (let match = this.find(value, 0); match !== null; match = this.find(value, from)) {
      changed = (changed ?? '') + value.slice(from, match.index) + this.maskOf(match);
      from = match.index + match[0].length;
    }
    return changed?.concat(value.slice(from));
  }

  /** The next match that is not empty. */
  private find(text: string, from: number): RegExpExecArray | null {
    const { pattern } = this.search;
    for (;;) {
      pattern.lastIndex = from;
      const match = pattern.exec(text);
      if (match === null || match[0] !== '') return match;
      from = match.index + ((text.codePointAt(match.index) ?? 0) > 0xffff ? 2 : 1);
    }
  }

  private maskOf(match: RegExpExecArray): string {
    this.search.onMatch?.();
    return applyMask(this.search.mask, () => match[0]);
  }
}
