import { internalize } from '../../reader/tape/name-table.js';

/** How many names are tried before the map. */
const TRIES = 4;

/**
 * A map by name that is quick if names are asked for in their order, as they mostly stand in a document. It goes
 * on from the last one that was found, and compares by address, which costs a fraction of a lookup in a `Map`.
 */
export class NameIndex<T> {
  private readonly names: string[];
  private readonly values: T[];
  private readonly positions: Map<string, number>;
  private last: number = 0;

  constructor(entries: ReadonlyMap<string, T>) {
    this.names = Array.from(entries.keys(), internalize);
    this.values = [...entries.values()];
    this.positions = new Map(this.names.map((name, position) => [name, position]));
  }

  get(name: string): T | undefined {
    const { names } = this;
    let at = this.last;
    for (let left = Math.min(names.length, TRIES); left > 0; left--) {
      if (names[at] === name) return this.values[(this.last = at)];
      if (++at === names.length) at = 0;
    }
    const position = names.length > TRIES ? this.positions.get(name) : undefined;
    return position === undefined ? undefined : this.values[(this.last = position)];
  }
}
