import { Output } from '../../output/output.js';
import { Serializer } from '../../output/serializer.js';
import type { Engine } from '../../reader/engine.js';
import type { Location } from '../../xml/errors.js';
import { EventType, isText } from '../../xml/event-type.js';
import { declarationName, declarationsSince } from '../../xml/namespaces.js';

/** An element of the original input. */
export interface Origin {
  readonly at: Location;
  readonly name: string;
  readonly parent: Origin | undefined;
}

/**
 * An element as a document of its own, for libxml2: in UTF-8, with its inherited namespaces, and with entities
 * and default attributes written out. Its only line ends are one inside each start tag, so a line of the copy
 * names one element, however the original was laid out.
 */
export class ElementCopy {
  /** In document order. */
  readonly origins: Origin[] = [];
  private open: Origin | undefined = undefined;
  private readonly output = new Output(undefined);
  private readonly spell = new Serializer(this.output);
  /** The path of the element's parent, and so the start of every path inside. */
  private outerPath: string = '';

  constructor(
    private readonly reader: Engine,
    private readonly maxLength: number,
  ) {
    this.spell.setOneLine(true);
    // A control character stays in the copy, which libxml2 then refuses, and does not pass as U+FFFD.
    this.spell.setXml11(true);
  }

  /** Adds the reader's event, and returns whether the element has ended. */
  add(type: EventType, replaced?: { index: number; value: string }): boolean {
    const { reader } = this;
    if (type === EventType.START_ELEMENT) this.startTag(replaced);
    else if (isText(type)) this.spell.text(reader.token.value(), true);
    else if (type === EventType.END_ELEMENT) {
      this.spell.endTag(this.open!.name);
      this.open = this.open!.parent;
    }
    if (this.output.size() > this.maxLength) {
      throw reader.fault(
        'text-limit',
        `More than ${this.maxLength} bytes would be held for schema validation; validate one element at a time (at), or raise the limit (maxLength)`,
      );
    }
    return this.open === undefined;
  }

  take(): Uint8Array {
    return this.output.held();
  }

  /** The element whose start tag ends on this line of the copy. */
  static indexOfLine(line: number): number {
    return line - 2;
  }

  pathOf(origin: Origin): string {
    let path = '';
    for (let step: Origin | undefined = origin; step !== undefined; step = step.parent)
      path = `/${step.name}${path}`;
    return this.outerPath + path;
  }

  /** Call it on the element's end tag, if paths are going to be asked for. */
  notePath(): void {
    this.outerPath = this.reader.openPath();
  }

  private startTag(replaced: { index: number; value: string } | undefined): void {
    const { spell, open: parent } = this;
    const { token } = this.reader;
    const name = token.name().text;
    this.origins.push((this.open = { at: token.location(), name, parent }));
    spell.openStartTag(name);
    const declared =
      parent === undefined
        ? token.scope.getBindings()
        : declarationsSince(token.scope, token.outerScope()).map(({ prefix, uri }) => [prefix, uri]);
    // XML 1.1 can undeclare a prefix, which libxml2 cannot read; the reader has checked that it is not used.
    for (const [prefix, uri] of declared)
      if (prefix === '' || uri !== '') spell.attribute(declarationName(prefix), uri, true);
    for (let index = 0, count = token.attributeCount(); index < count; index++) {
      const value = index === replaced?.index ? replaced.value : token.attributeValue(index);
      spell.attribute(token.attributeName(index).text, value, true);
    }
    this.output.text('\n');
    spell.closeStartTag(false);
  }
}
