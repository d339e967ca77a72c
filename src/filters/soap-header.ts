import { sendInChunks } from '../output/output.js';
import { type Cursor, type Mover, UNBOUNDED } from '../reader/wall.js';
import { type Markup, markupOf, writeToken } from '../writer/wall.js';
import { concatenate, NO_BYTES, view } from '../xml/bytes.js';
import { EventType } from '../xml/event-type.js';
import { sizes } from '../xml/sizes.js';
import { wholeLength } from '../xml/utf8.js';
import { filterOf } from './compose.js';
import type { Filter, Run, XMLStreamFilter } from './filter.js';
import { checkCalled, type Inlet, partsOf, type Wrapper } from './pipeline/parts.js';
import { Pass } from './pipeline/pass.js';

const ENVELOPE_NAMESPACES = [
  'http://schemas.xmlsoap.org/soap/envelope/',
  'http://www.w3.org/2003/05/soap-envelope',
];

/**
 * Filters a SOAP 1.1 or 1.2 message up to its body. **The body and all after it are copied without being
 * filtered or checked.** Any other message is filtered whole.
 */
export function soapHeader(filter: Filter): XMLStreamFilter {
  checkCalled('soapHeader', filter);
  const start: Wrapper['start'] = (source, writer, inner, oneLine) =>
    new HeaderStage(source, markupOf(writer), inner, oneLine);
  return filterOf({ kind: 'wrapper', parts: partsOf(filter), start });
}

class HeaderStage implements Run {
  private readonly cursor: Cursor;
  private phase: 'envelope' | 'whole' | 'body' = 'envelope';
  private namespace = '';
  /** Copies a body that an earlier stage has parsed already. */
  private copy: Pass | undefined = undefined;
  /** The start of a character of the body that a chunk has cut. A writer hands on only whole ones. */
  private cut: Uint8Array = NO_BYTES;

  constructor(
    private readonly source: Mover,
    private readonly markup: Markup,
    private readonly inner: Inlet,
    private readonly oneLine: boolean | undefined,
  ) {
    const cursor = (this.cursor = source.cursor);
    const { mode, coalescing, validator, ofInput } = cursor.settings;
    // These options promise something of the whole input.
    const parsesAll = mode !== 'document' || coalescing || validator !== undefined;
    const respells = oneLine === true || !markup.takesBytes(markup.spell.xml11);
    if (
      source !== (cursor as unknown) ||
      parsesAll ||
      respells ||
      (cursor.input === undefined && ofInput === undefined)
    )
      this.phase = 'whole';
    else cursor.input?.limitBatches(sizes.headerWindow);
  }

  step(): boolean {
    const { cursor, inner, markup } = this;
    let atBody = false;
    if (this.phase !== 'body' && inner.carry(() => !(atBody = this.passEvents()) && this.source.isFinished()))
      return true;
    if (atBody) {
      inner.flush();
      if (inner.done) return true;
      if (!this.beginBody()) return this.step();
    }
    if (this.phase !== 'body') return false;
    if (this.copy !== undefined) return this.copy.step();
    const { output } = markup;
    cursor.takeUnparsed((unparsed) => {
      const bytes = concatenate(this.cut, unparsed);
      const whole = wholeLength(bytes);
      sendInChunks((chunk) => (output.append(chunk), markup.track.makeRoom()), bytes, 0, whole);
      this.cut = new Uint8Array(view(bytes, whole, bytes.length));
    });
    if (cursor.isFinished() && this.cut.length > 0) output.append(this.cut);
    return cursor.isFinished();
  }

  flush(): void {
    if (this.phase !== 'body') this.inner.flush();
  }

  /** Returns whether it has stopped on the start tag of the body. */
  private passEvents(): boolean {
    const { source, cursor } = this;
    const markup = markupOf(this.inner.writer);
    while (source.hasNext() && source.next() !== EventType.INCOMPLETE) {
      if (this.phase === 'envelope' && this.isBody()) return true;
      writeToken(markup, cursor.token);
    }
    return false;
  }

  private isBody(): boolean {
    const { token, depth } = this.cursor;
    if (token.type === EventType.DTD) return this.filterWhole();
    if (token.type !== EventType.START_ELEMENT || depth > 2) return false;
    const name = token.name();
    const uri = token.namespaceOf(name) ?? '';
    if (depth === 1) {
      this.namespace = uri;
      return name.localName === 'Envelope' && ENVELOPE_NAMESPACES.includes(uri) ? false : this.filterWhole();
    }
    if (uri !== this.namespace || (name.localName !== 'Header' && name.localName !== 'Body'))
      return this.filterWhole();
    return name.localName === 'Body';
  }

  private beginBody(): boolean {
    const { markup, cursor, inner } = this;
    const { token } = cursor;
    // The body's bytes end with the envelope's end tag, so they fit only if the filter has left it open.
    const open = markup.depth === 1 && markup.tags.nameAt(1) === cursor.openName(1).text;
    if (!open || (this.oneLine ?? markup.spell.oneLine) || !markup.takesBytes(token.document.xml11)) {
      writeToken(markupOf(inner.writer), token);
      return this.filterWhole();
    }
    this.phase = 'body';
    if (cursor.input === undefined) {
      writeToken(markup, token);
      this.copy = new Pass({ steps: [] }, this.source, markup);
    } else {
      markup.abandonElements(0);
      markup.track.beginRaw();
    }
    return true;
  }

  private filterWhole(): false {
    this.phase = 'whole';
    this.cursor.input?.limitBatches(UNBOUNDED);
    return false;
  }
}
