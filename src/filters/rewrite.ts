// Events that a filter writes with a new value.
import type { Reader } from '../reader/reader.js';
import { copyEvent } from '../writer/copy.js';
import { formatDoctype } from '../writer/doctype.js';
import { Place } from '../writer/escape.js';
import type { Markup } from '../writer/markup.js';
import { EventType } from '../xml/event-type.js';

export function writeText(markup: Markup, text: string, cdata: boolean, continued: boolean): void {
  if (cdata) markup.cdata(text, continued, true);
  else markup.characters(text, true);
}

/** A comment or processing instruction, which may stand inside a run of text. */
export function isAside(type: EventType): boolean {
  return type === EventType.COMMENT || type === EventType.PROCESSING_INSTRUCTION;
}

/**
 * The internal subset may define a secret, so a filter that hides anything leaves it out. The writer then
 * spells out the entities and default attributes that came from it.
 */
export function writeDoctypeWithoutSubset(markup: Markup, reader: Reader): void {
  const { rootName, systemId, publicId, internalSubset } = reader.document.dtd!;
  if (internalSubset === undefined) return copyEvent(markup, reader);
  if (markup.depth > 0 || markup.settings.mode === 'fragment') return;
  const text = formatDoctype(rootName, systemId, publicId);
  markup.begin(EventType.DTD);
  markup.enclosed('', text, Place.Raw, '', true);
  markup.doctype = { text };
}
