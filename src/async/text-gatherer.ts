import type { Cursor } from '../reader/wall.js';
import { EventType, isTextual } from '../xml/event-type.js';
import type { Gatherer, Gathering } from './candidates.js';

/** An element gives all the text in it. */
export const AS_TEXT: Gathering<string> = {
  element: (reader) => new TextGatherer(reader),
  value: (value) => value,
};

class TextGatherer implements Gatherer<string> {
  private text: string = '';
  private readonly depth: number;

  constructor(private readonly reader: Cursor) {
    this.depth = reader.depth;
  }

  /** An element without text is held too. */
  get size(): number {
    return this.text.length + '<a/>'.length;
  }

  add(): boolean {
    const { reader } = this;
    const { token } = reader;
    if (isTextual(token.type)) this.text += token.content();
    if (this.text.length > reader.settings.limits.maxTextLength)
      throw reader.fail(reader.fault('text-limit'));
    return token.type === EventType.END_ELEMENT && reader.depth < this.depth;
  }

  result(): string {
    return this.text;
  }
}
