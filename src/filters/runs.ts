// What the filters that work on runs of text share.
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

/** What holding one event costs, beyond its bytes. */
export const EVENT_COST = 32;
