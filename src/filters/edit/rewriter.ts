import { Flag, type Token } from '../../reader/wall.js';
import {
  changeAttributes,
  copyRenamedEndTag,
  type Markup,
  renameElement,
  writeInside,
  writeToken,
} from '../../writer/wall.js';
import { withPlace, XMLStreamError } from '../../xml/errors.js';
import { EventType, isAside } from '../../xml/event-type.js';
import type { Changes, EditContent } from './changes.js';
import { EntityKeeper } from './entity-keeper.js';

/** An open element whose changes are not all written yet. */
interface EditedElement {
  readonly depth: number;
  readonly changes: Changes;
  readonly outer: EditedElement | undefined;
  /** What stands in for its content, until that is written. */
  content: EditContent | undefined;
}

/** Writes events with the changes that were decided at their start tags. A tag has the depth of its element. */
export class Rewriter {
  private readonly keeper: EntityKeeper;
  private frame: EditedElement | undefined = undefined;

  constructor(
    private readonly markup: Markup,
    limit: number,
  ) {
    this.keeper = new EntityKeeper(markup, limit);
  }

  /** Of the innermost element whose end tag it has to see, or 0. */
  get editedDepth(): number {
    return this.frame?.depth ?? 0;
  }

  /** Whether it is in content that is replaced. */
  isDropping(): boolean {
    return this.frame?.changes.content !== undefined;
  }

  /** Whether it has to see every event. */
  isBusy(): boolean {
    return this.isDropping() || this.keeper.isHolding();
  }

  /** Whether nothing is left of the open element at this depth. */
  dropsAll(depth: number): boolean {
    return this.frame?.depth === depth && this.isDropping() && !this.frame.changes.keepsTags;
  }

  take(token: Token, depth: number): void {
    const { frame } = this;
    if (frame === undefined) return this.keeper.copy(token);
    const ends = token.type === EventType.END_ELEMENT && depth === frame.depth;
    if (!ends && frame.changes.content === undefined) return this.keeper.copy(token);
    try {
      if (ends) this.end(token, frame);
      else if (frame.changes.keepsAsides && depth === frame.depth && isAside(token.type))
        writeToken(this.markup, token);
      else this.writeContent(frame);
    } catch (error) {
      throw withPlace(error, token.location()) ?? error;
    }
  }

  /** Takes a start tag that has changes. */
  change(token: Token, depth: number, changes: Changes): void {
    this.keeper.interrupt(token);
    try {
      this.insert(changes.before);
      if (changes.keepsTags) this.writeStartTag(token, changes);
      this.insert(changes.prepend);
      if (!changes.reachesEnd()) return;
      this.frame = { depth, changes, outer: this.frame, content: changes.content };
      if (!changes.keepsAsides) this.writeContent(this.frame);
    } catch (error) {
      throw withPlace(error, token.location()) ?? error;
    }
  }

  /** Writes the content in the place of a text. */
  replaceText(token: Token, content: EditContent): void {
    this.keeper.interrupt(token);
    try {
      this.write(content);
    } catch (error) {
      throw withPlace(error, token.location()) ?? error;
    }
  }

  flush(): void {
    this.keeper.writeOut();
  }

  private writeStartTag(token: Token, { name, attributes, onTag }: Changes): void {
    const { markup } = this;
    writeToken(markup, token);
    if (attributes !== undefined) changeAttributes(markup, attributes);
    if (name !== undefined) {
      if (token.has(Flag.Defaults)) writeDefaultDeclarations(markup, token);
      renameElement(markup, name.text, name.uri);
    }
    if (onTag !== undefined) for (const work of onTag) work(markup);
    // Later the error would have no place.
    if (attributes !== undefined || name !== undefined || onTag !== undefined) markup.checkOpenMarkup();
  }

  private end(token: Token, frame: EditedElement): void {
    const { changes } = frame;
    this.keeper.interrupt(token);
    this.frame = frame.outer;
    this.writeContent(frame);
    this.insert(changes.append);
    if (changes.keepsTags) (changes.name === undefined ? writeToken : copyRenamedEndTag)(this.markup, token);
    this.insert(changes.after);
    const { settings, order } = this.markup;
    // One of several documents may go, unless its prolog would be left to the next.
    const needsRoot = settings.mode === 'document' || (settings.mode === 'documents' && order.hasProlog());
    if (frame.depth === 1 && needsRoot && !order.hasRoot())
      throw new XMLStreamError('missing-root', 'The edit leaves the document without a root element');
  }

  private writeContent(frame: EditedElement): void {
    const { content } = frame;
    frame.content = undefined;
    if (content !== undefined) this.write(content);
  }

  private insert(contents: readonly EditContent[] | undefined): void {
    if (contents !== undefined) for (const content of contents) this.write(content);
  }

  private write(content: EditContent): void {
    const { markup } = this;
    // No text leaves `<a/>` as it is.
    if (content === '') return;
    if (typeof content === 'string' && markup.depth > 0) return markup.characters(content, false);
    writeInside(markup, (writer) => {
      if (typeof content === 'string') writer.writeCharacters(content);
      else if (typeof content === 'function') checkSynchronous(content(writer));
      else writer.writeElement(content);
    });
  }
}

/** What a handler did after its first `await` would be lost without a word. */
export function checkSynchronous(result: unknown): void {
  if (!(result instanceof Promise)) return;
  result.catch(() => {});
  throw new XMLStreamError('invalid-argument', 'The function of an edit cannot be async');
}

/** The DTD gives them to the old name only, and the names inside the element need them. */
function writeDefaultDeclarations(markup: Markup, token: Token): void {
  const tag = markup.openTag()!;
  const first = token.attributeCount();
  for (let index = first; index < first + token.declarationCount(); index++) {
    const { text } = token.attributeName(index);
    if (tag.has(text)) continue;
    markup.attribute(text, token.attributeValue(index), true);
    tag.add(text);
  }
}
