/** What a reader is on. The names and numbers are StAX's; `EventType[type]` gives the name. */
export enum EventType {
  START_ELEMENT = 1,
  END_ELEMENT = 2,
  PROCESSING_INSTRUCTION = 3,
  CHARACTERS = 4,
  COMMENT = 5,
  /** Blanks before or after the root element. */
  SPACE = 6,
  START_DOCUMENT = 7,
  END_DOCUMENT = 8,
  ENTITY_REFERENCE = 9,
  ATTRIBUTE = 10,
  DTD = 11,
  CDATA = 12,
  NAMESPACE = 13,
  NOTATION_DECLARATION = 14,
  ENTITY_DECLARATION = 15,
  /** No event is at hand: the reader has not started, or needs more input. */
  INCOMPLETE = 257,
}

export function isText(type: EventType): boolean {
  return type === EventType.CHARACTERS || type === EventType.CDATA || type === EventType.SPACE;
}

/** A comment or processing instruction, which may stand inside a run of text. */
export function isAside(type: EventType): boolean {
  return type === EventType.COMMENT || type === EventType.PROCESSING_INSTRUCTION;
}

/** Whether it adds to the text of its element. */
export function isTextual(type: EventType): boolean {
  return isText(type) || type === EventType.ENTITY_REFERENCE;
}

/** By how much it changes the depth. */
export function levelsOf(type: EventType): number {
  return type === EventType.START_ELEMENT ? 1 : type === EventType.END_ELEMENT ? -1 : 0;
}
