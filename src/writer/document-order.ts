import { XMLStreamError } from '../xml/errors.js';
import { EventType, isAside } from '../xml/event-type.js';
import type { WriterSettings } from './options.js';

const enum Phase {
  Start,
  Prolog,
  /** From the root's start tag on. */
  Body,
  Ended,
  Closed,
}

/** The DOCTYPE that was written. */
export interface WrittenDoctype {
  readonly text: string;
  /** A reader's DTD, if it was copied whole from there. */
  readonly copiedFrom?: object;
  /** A reader's DTD, if this names the same external subset. */
  readonly namesSubsetOf?: object;
  usableEntities?: Set<string>;
}

/** What may stand outside all elements, and in which order: section 2.1, the production "document". */
export class DocumentOrder {
  private phase: Phase = Phase.Start;
  private declared: boolean = false;
  private declaredStandalone: boolean = false;
  private written: WrittenDoctype | undefined = undefined;
  private rootOptional: boolean;

  constructor(private readonly settings: WriterSettings) {
    this.rootOptional = settings.rootOptional;
  }

  get standalone(): boolean {
    return this.declaredStandalone;
  }

  get doctype(): WrittenDoctype | undefined {
    return this.written;
  }

  /** Whether nothing of the document has been written. */
  isAtStart(): boolean {
    return this.phase === Phase.Start;
  }

  /** Whether it has a declaration or a DOCTYPE. */
  hasProlog(): boolean {
    return this.declared || this.written !== undefined;
  }

  hasRoot(): boolean {
    return this.phase >= Phase.Body;
  }

  isBeforeRoot(): boolean {
    return this.phase < Phase.Body;
  }

  /** Whether an event of this type may come next outside all elements, with no error and in the same document. */
  allows(type: EventType): boolean {
    const { phase } = this;
    if (this.settings.mode === 'fragment') return false;
    if (type === EventType.START_ELEMENT) return phase < Phase.Body;
    if (type === EventType.START_DOCUMENT) return phase === Phase.Start;
    return phase < Phase.Ended && (type === EventType.SPACE || isAside(type));
  }

  noteDeclaration(standalone: boolean | undefined): void {
    this.declared = true;
    this.declaredStandalone = standalone === true;
  }

  noteDoctype(doctype: WrittenDoctype): void {
    this.written = doctype;
  }

  /** Starts afresh if an event of this type begins a further document, and says whether it does. */
  restartsFor(type: EventType): boolean {
    const { phase } = this;
    const begins =
      type === EventType.START_DOCUMENT || type === EventType.DTD || type === EventType.START_ELEMENT;
    if (this.settings.mode !== 'documents' || !(phase === Phase.Ended || (phase === Phase.Body && begins)))
      return false;
    this.phase = Phase.Start;
    this.declared = this.declaredStandalone = false;
    this.written = undefined;
    return true;
  }

  /** Throws unless an event of this type may come next, outside all elements. */
  check(type: EventType): void {
    const { phase } = this;
    const fragment = this.settings.mode === 'fragment';
    if (phase >= Phase.Ended) throw new XMLStreamError('wrong-state', 'The document has been ended');
    if (type === EventType.START_DOCUMENT && phase !== Phase.Start)
      throw new XMLStreamError(
        'misplaced-declaration',
        'The XML declaration must be the first thing written',
      );
    if (type === EventType.DTD && (phase === Phase.Body || fragment || this.written !== undefined))
      throw new XMLStreamError('misplaced-doctype');
    if (fragment) return;
    if (type === EventType.START_ELEMENT && phase === Phase.Body)
      throw new XMLStreamError(
        'multiple-roots',
        "A document has one root element; the option mode: 'fragment' allows more",
      );
    if (type === EventType.CHARACTERS || type === EventType.CDATA || type === EventType.ENTITY_REFERENCE) {
      const reason = "Text is not allowed outside the root element; the option mode: 'fragment' allows it";
      throw new XMLStreamError('text-outside-root', reason);
    }
  }

  note(type: EventType): void {
    if (this.phase !== Phase.Body) this.phase = type === EventType.START_ELEMENT ? Phase.Body : Phase.Prolog;
  }

  /** For output that a cap has cut before the root. */
  allowMissingRoot(): void {
    this.rootOptional = true;
  }

  end(): void {
    if (this.phase >= Phase.Ended) return;
    if (this.phase < Phase.Body && this.settings.mode !== 'fragment' && !this.rootOptional)
      throw new XMLStreamError('missing-root');
    this.phase = Phase.Ended;
  }

  close(): void {
    this.phase = Phase.Closed;
  }

  /** Lets a last comment follow, though a filter has ended its output. */
  reopen(): void {
    if (this.phase > Phase.Body) this.phase = Phase.Body;
  }
}
