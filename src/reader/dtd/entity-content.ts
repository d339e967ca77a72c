// An entity's replacement text as tokens. It is scanned once, and replayed for each reference.
import { utf8ToString } from '../../xml/bytes.js';
import { XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { Name } from '../../xml/name.js';
import { Scanner } from '../scanner/scanner.js';
import { Field, Flag } from '../tape/layout.js';
import { afterStartTag, type Tape } from '../tape/tape.js';
import type { Expansion } from './expansion.js';

export interface ContentToken {
  readonly head: number;
  readonly name: Name;
  readonly value: string | undefined;
  readonly attributes: readonly EntityAttribute[];
}

export interface EntityAttribute {
  readonly name: Name;
  /** Whether `value` is still as it is written, because it refers to an entity. */
  readonly unexpanded: boolean;
  /** Undefined for one that can stay the record that it is. */
  readonly value: string | undefined;
  readonly record?: number;
}

const NO_ATTRIBUTES: readonly EntityAttribute[] = [];

export function scanContent(text: string, expansion: Expansion): ContentToken[] {
  const scanner = Scanner.forReplacementText(text, expansion.settings, expansion.xml11);
  const tokens: ContentToken[] = [];
  for (let tape = scanner.read(); tape !== undefined; tape = scanner.read()) {
    const { records, error } = tape;
    for (let at = 0; at < tape.length;) {
      const type = records[at] & Flag.TypeMask;
      const head =
        records[at] &
        (Flag.TypeMask | Flag.Empty | Flag.References | Flag.Continued | Flag.Resumed | Flag.Repaired);
      const starts = type === EventType.START_ELEMENT;
      const value = type > EventType.END_ELEMENT ? tape.valueApart(at) : undefined;
      const attributes = starts ? writtenAttributes(tape, at, true) : NO_ATTRIBUTES;
      if (type !== EventType.END_DOCUMENT) tokens.push({ head, name: tape.name(at), value, attributes });
      at = starts ? afterStartTag(records, at) : at + Field.Size;
    }
    tape.release();
    if (error instanceof XMLStreamError) {
      const unbalanced = error.code === 'unexpected-end' || error.code === 'mismatched-end-tag';
      const reason = unbalanced
        ? 'An element or other markup must begin and end in the same entity'
        : `${error.reason} (in an entity)`;
      throw expansion.fault(unbalanced ? 'malformed-entity' : error.code, reason);
    }
    if (error !== undefined) throw error;
  }
  return tokens;
}

/** The attributes and declarations of the start tag at `at`. Only `byValue` makes strings of them all. */
export function writtenAttributes(tape: Tape, at: number, byValue: boolean): EntityAttribute[] {
  const { records, segment } = tape;
  const attributes: EntityAttribute[] = [];
  for (let record = at + Field.Size, end = afterStartTag(records, at); record < end; record += Field.Size) {
    const unexpanded = (records[record] & Flag.Entities) !== 0;
    let value: string | undefined;
    if (unexpanded)
      value = utf8ToString(segment.bytes, records[record + Field.From], records[record + Field.To]);
    else if (byValue) value = tape.valueApart(record);
    attributes.push({ name: tape.name(record), unexpanded, value, record: byValue ? undefined : record });
  }
  return attributes;
}
