import { EventType } from '../xml/event-type.js';
import type { Layout } from './options.js';
import type { Output } from './output.js';

/** Indentation stops growing here, so that deep input cannot make output of quadratic size. */
const DEEPEST_INDENT = 100;

export function lineStart({ newline, indent }: Layout, depth: number): string {
  return newline + indent.repeat(Math.min(depth, DEEPEST_INDENT));
}

/** The writer's `indent` option. It cannot look ahead: an element is laid out until text is written in it. */
export class Indenter {
  /** The depth of the outermost open element that has text or preserves space, or Infinity. */
  private frozenDepth = Infinity;
  /** The depth of the element that was started last, if nothing has been written since. */
  private emptyDepth = 0;

  constructor(
    private readonly layout: Layout,
    private readonly output: Output,
  ) {}

  /** `depth` is that of the element that the event stands in, or ends. */
  before(type: EventType, depth: number): void {
    if (depth < this.frozenDepth) this.frozenDepth = Infinity;
    if (type === EventType.CHARACTERS || type === EventType.CDATA || type === EventType.ENTITY_REFERENCE) {
      this.frozenDepth = Math.min(this.frozenDepth, depth);
    } else if (depth < this.frozenDepth && type !== EventType.SPACE && this.output.size() > 0) {
      if (type !== EventType.END_ELEMENT) this.output.text(lineStart(this.layout, depth));
      else if (depth !== this.emptyDepth) this.output.text(lineStart(this.layout, depth - 1));
    }
    this.emptyDepth = type === EventType.START_ELEMENT ? depth + 1 : 0;
  }

  preserve(depth: number, preserve: boolean): void {
    if (preserve) this.frozenDepth = Math.min(this.frozenDepth, depth);
  }
}
