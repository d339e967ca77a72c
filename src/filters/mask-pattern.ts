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
import { checkMask, type Mask } from './mask.js';
import { findSpans, maskMatches, maskOf, type Search } from './patterns.js';
import { EVENT_COST, isAside, writeText } from './runs.js';

/** Options of `maskPattern`. */
export interface MaskPatternOptions {
  /** What stands in for a match. Default `[*****]`. */
  mask?: Mask;
  /** The longest match, in characters, that is sure to be found across the pieces of a long text. Default 4096. */
  maxMatchLength?: number;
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
  return searchStage([search]);
}

/** Neighbouring pattern filters become one. */
export function mergePatterns(stages: readonly Stage[]): Stage {
  return searchStage(stages.flatMap(({ traits }) => traits.searches!));
}

function searchStage(searches: readonly Search[]): Stage {
  return new Stage((reader, writer) => new PatternPass(searches, reader, markupOf(writer)), {
    searches,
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
  /** Where each search goes on. */
  private resume: number[] = [];
  /** Text between the context and this lies in a match that is already masked. */
  private masked = 0;
  private readonly maxMatchLength: number;

  constructor(
    private readonly searches: readonly Search[],
    private readonly source: XMLStreamReader,
    private readonly markup: Markup,
  ) {
    this.reader = engineOf(source);
    this.reader.replaceEntities();
    this.maxMatchLength = Math.max(...searches.map(({ maxMatchLength }) => maxMatchLength));
  }

  step(): boolean {
    const { source, reader, markup } = this;
    while (source.hasNext()) {
      const type = source.next();
      const textual = type === EventType.CHARACTERS || type === EventType.CDATA;
      if (this.held === undefined && textual && source === reader && isBeforeTag(reader)) {
        this.writeChanged(reader, maskMatches(this.searches, reader.getText()));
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
      const value = maskMatches(this.searches, reader.getAttributeValue(index));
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
    if (this.heldSize > WINDOW + 4 * this.maxMatchLength) this.write(this.held, false);
  }

  /** Writes the events in which no match can start that is not yet whole. */
  private write(held: Recording, last: boolean): void {
    const { text, lengths } = this;
    const safe = last ? text.length : text.length - this.maxMatchLength;
    // Comments between a little text could be held without end; then what is held has to go.
    const forced = !last && lengths.length > WINDOW;
    let count = 0;
    let limit = this.context;
    while (count < lengths.length && (forced || limit + lengths[count] <= safe)) limit += lengths[count++];
    const spans = findSpans(this.searches, text, limit, this.resume);

    for (let index = 0, next = 0, at = this.context; index < count; at += lengths[index++]) {
      const end = at + lengths[index];
      const event = held.replay();
      let changed = this.masked > at ? '' : undefined;
      for (; next < spans.length && spans[next].start < end; next++) {
        const span = spans[next];
        if (span.start >= this.masked)
          changed = (changed ?? '') + text.slice(Math.max(at, this.masked), span.start) + maskOf(span, text);
        this.masked = Math.max(this.masked, span.end);
      }
      // An aside that stands inside a match goes with it.
      if (!isAside(event.eventType))
        this.writeChanged(event, changed?.concat(text.slice(Math.max(at, this.masked), end)));
      else if (changed === undefined) this.writeAside(event);
    }
    const gone = last ? limit : Math.max(0, limit - CONTEXT);
    this.text = text.slice(gone);
    this.context = limit - gone;
    this.masked = Math.max(this.masked - gone, 0);
    this.resume = this.resume.map((index) => index - gone);
    this.lengths = lengths.slice(count);
    this.heldSize = 0;
    if (last) this.held = undefined;
  }

  private writeAside(event: Reader): void {
    const value = maskMatches(this.searches, event.tape.value(event.tape.at));
    if (value === undefined) copyEvent(this.markup, event);
    else rewriteAside(this.markup, event, value);
  }

  private writeChanged(event: Reader, text: string | undefined): void {
    const { markup } = this;
    if (text !== undefined)
      writeText(markup, text, event.eventType === EventType.CDATA, event.isTextContinued());
    else if (!extendRange(markup, event)) copyEvent(markup, event);
  }
}
