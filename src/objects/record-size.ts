import type { Cursor, Token } from '../reader/wall.js';

const SHORTEST_TAG = '<a>'.length;

/** About how many bytes of XML a record holds. Like a tree, it may not pass `limits.maxTextLength`. */
export class RecordSize {
  size: number = 0;
  private readonly limit: number;

  constructor(private readonly reader: Pick<Cursor, 'settings' | 'fail' | 'fault'>) {
    this.limit = reader.settings.limits.maxTextLength;
  }

  add(size: number): void {
    if ((this.size += size) > this.limit) throw this.reader.fail(this.reader.fault('text-limit'));
  }
}

export function tagSize(tag: Token): number {
  // A tag that an entity gave has no length in the input, and must count too.
  return Math.max(tag.end - tag.start, SHORTEST_TAG);
}
