import { stringToUtf8 } from '../xml/bytes.js';
import { EventType } from '../xml/event-type.js';

export interface Layout {
  readonly indent: string;
  readonly newline: string;
}

/** Indentation stops growing here, so that deep input cannot make output of quadratic size. */
const DEEPEST_INDENT = 100;
const NONE = 2 ** 30 - 1;

export function lineStart({ newline, indent }: Layout, level: number): string {
  return newline + indent.repeat(Math.min(level, DEEPEST_INDENT));
}

/**
 * Decides where lines start, for the writer's option `indent` and for the filters `indent` and `compact`. An element
 * is laid out until it is frozen, as it is by its first text. The filters look ahead, and so can freeze it earlier.
 * Each `depth` is that of the element that an event stands in, or ends.
 */
export class Indenter {
  /** The depth of the outermost open element that is frozen. */
  private frozenDepth = NONE;
  private lineStarts: Uint8Array[] | undefined = undefined;

  /** `lineStart` in bytes, for an indenter that keeps to one layout. */
  lineStartOf(layout: Layout, level: number): Uint8Array {
    return ((this.lineStarts ??= [])[Math.min(level, DEEPEST_INDENT)] ??= stringToUtf8(
      lineStart(layout, level),
    ));
  }

  /** Whether the content of this element stays as it is. */
  isFrozen(depth: number): boolean {
    if (depth < this.frozenDepth) this.frozenDepth = NONE;
    return depth >= this.frozenDepth;
  }

  freeze(depth: number): void {
    if (!this.isFrozen(depth)) this.frozenDepth = depth;
  }

  /** The level of the line that an event starts, or -1 if it starts none. */
  levelOf(type: EventType, depth: number): number {
    if (type === EventType.CHARACTERS || type === EventType.CDATA || type === EventType.ENTITY_REFERENCE)
      this.freeze(depth);
    if (this.isFrozen(depth) || type === EventType.SPACE) return -1;
    return type === EventType.END_ELEMENT ? depth - 1 : depth;
  }
}
