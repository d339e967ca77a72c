import type { Ancestor } from '../reader/element/element.js';
import { startElement } from '../reader/element/tree-builder.js';
import type { Cursor } from '../reader/wall.js';

/** The start tags around a selector's records. */
export class Ancestors {
  private readonly open: (Ancestor | undefined)[] = [undefined];

  /** The selector's `Descend`. */
  readonly descend = ({ depth, token }: Cursor): void => {
    this.open[depth] = { element: startElement(token), parent: this.open[depth - 1], depth };
  };

  /** For a reader on a start tag. */
  parentOf(reader: Cursor): Ancestor | undefined {
    return this.open[reader.depth - 1];
  }
}
