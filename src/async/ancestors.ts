import type { Ancestor } from '../reader/element/element.js';
import { startElement } from '../reader/element/tree-builder.js';
import type { Engine } from '../reader/engine.js';

/** The start tags around a selector's records. */
export class Ancestors {
  private readonly open: (Ancestor | undefined)[] = [undefined];

  /** The selector's `Descend`. */
  readonly descend = ({ depth, token }: Engine): void => {
    this.open[depth] = { element: startElement(token), parent: this.open[depth - 1], depth };
  };

  /** For a reader on a start tag. */
  parentOf(reader: Engine): Ancestor | undefined {
    return this.open[reader.depth - 1];
  }
}
