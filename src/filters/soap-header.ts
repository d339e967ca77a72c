import { engineOf } from '../reader/create-reader.js';
import type { Reader } from '../reader/reader.js';
import { Batch } from '../reader/tape/layout.js';
import type { XMLStreamReader } from '../reader/xml-stream-reader.js';
import { markupOf } from '../writer/writer.js';
import type { XMLStreamWriter } from '../writer/xml-stream-writer.js';
import { EventType } from '../xml/event-type.js';
import { type Filter, type Run, Stage, stageOf, type XMLStreamFilter } from './filter.js';
import { Link } from './pipeline.js';

const ENVELOPE_NAMESPACES = [
  'http://schemas.xmlsoap.org/soap/envelope/',
  'http://www.w3.org/2003/05/soap-envelope',
];

/** The scanner must not run far into the body before the cursor gets there. */
const HEADER_BATCH = 1024;

/**
 * Filters a SOAP 1.1 or 1.2 message up to its body. **The body and all after it are copied without being
 * filtered or checked.** Any other message is filtered whole.
 */
export function soapHeader(filter: Filter): XMLStreamFilter {
  const stage = stageOf(filter);
  const findsPatterns = (stage.traits.parts ?? [stage]).some(({ traits }) => traits.findsPatterns === true);
  return new Stage((reader, writer) => new HeaderPass(stage, reader, writer), { findsPatterns });
}

class HeaderPass implements Run {
  private readonly reader: Reader;
  private readonly link: Link;
  private phase: 'envelope' | 'whole' | 'body' = 'envelope';
  private namespace = '';

  constructor(
    stage: Stage,
    private readonly source: XMLStreamReader,
    private readonly writer: XMLStreamWriter,
  ) {
    const reader = (this.reader = engineOf(source));
    this.link = new Link(reader.settings, stage.start, writer);
    this.link.shareNeeds(reader);
    const { mode, coalescing, validator } = reader.settings;
    // These options promise something of the whole input.
    const parsesAll = mode !== 'document' || coalescing || validator !== undefined;
    if (source === reader && reader.hasBytes() && !parsesAll) reader.limitBatches(HEADER_BATCH);
    else this.phase = 'whole';
  }

  get truncated(): boolean {
    return this.link.truncated;
  }

  step(): boolean {
    const { link, source, reader } = this;
    if (this.phase !== 'body') link.carry(() => this.passEvents());
    if (this.phase === 'body') {
      const { output } = markupOf(this.writer);
      reader.takeUnparsed((segment, from, to) => {
        output.copy(segment, from, to);
        output.drainIfFull();
      });
    } else if (source.isFinished()) link.end();
    return link.done || source.isFinished();
  }

  release(): void {
    if (this.phase !== 'body') this.link.release();
  }

  abort(comment: string): void {
    this.link.abort(comment, this.writer);
  }

  private passEvents(): void {
    const { source, link } = this;
    while (source.hasNext()) {
      const type = source.next();
      if (this.phase === 'envelope' && this.reachesBody(type)) return;
      link.writer.copyEventFromReader(source);
    }
  }

  private reachesBody(type: EventType): boolean {
    const { reader } = this;
    if (type === EventType.DTD) return this.filterWhole();
    if (type !== EventType.START_ELEMENT || reader.depth > 2) return false;
    const name = reader.getLocalName();
    if (reader.depth === 1) {
      this.namespace = reader.getNamespaceURI();
      return name === 'Envelope' && ENVELOPE_NAMESPACES.includes(this.namespace) ? false : this.filterWhole();
    }
    if (reader.getNamespaceURI() !== this.namespace || (name !== 'Header' && name !== 'Body'))
      return this.filterWhole();
    if (name === 'Header') return false;

    this.link.release();
    // The body's bytes end with the envelope's end tag, so they fit only if the filter has left it open.
    const markup = markupOf(this.writer);
    const open = markup.depth === 1 && markup.open[0] === this.link.writer.markup.open[0];
    if (this.link.done || !open || markup.oneLine || !markup.takesRanges(reader.document.xml11))
      return this.filterWhole();
    markup.breakOff();
    this.phase = 'body';
    return true;
  }

  private filterWhole(): false {
    this.phase = 'whole';
    this.reader.limitBatches(Batch.Bytes);
    return false;
  }
}
