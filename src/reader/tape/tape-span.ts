import { isBlank } from '../../xml/characters.js';
import type { Location } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import { Name } from '../../xml/name.js';
import { ROOT_SCOPE, Scope } from '../../xml/namespaces.js';
import { Segment } from '../input/segment.js';
import type { RequiredCharacters } from '../kernel/kernel.js';
import type { DocumentInfo } from './document-info.js';
import { nextEdge } from './edges.js';
import { Batch, Field, Flag, Mark } from './layout.js';
import { dropRecords, replaceValue } from './marks.js';
import type { Insertion, Span } from './span.js';
import { type Owner, TapeToken } from './tape-token.js';
import { endBefore, isEvent, markTape, Tape } from './tape.js';
import type { Token } from './token.js';
import { isBlankValue } from './written-values.js';

/** `Span`, which documents the calls. */
export class TapeSpan implements Span {
  constructor(
    readonly tape: Tape,
    public from: number,
    public to: number,
    public document: DocumentInfo,
    /** The cursor that has checked it, if any has. */
    readonly owner: Owner | undefined = undefined,
    /** What ends the input after these tokens. */
    readonly error: unknown = undefined,
  ) {}

  get records(): Int32Array {
    return this.tape.records;
  }

  get names(): readonly Name[] {
    return this.tape.names;
  }

  get segment(): Segment {
    return this.tape.segment;
  }

  get skips(): boolean {
    return this.tape.kernel !== undefined;
  }

  mayHave(flags: Flag): boolean {
    return (this.tape.flags & flags) !== 0;
  }

  tokenAt(at: number): TapeToken {
    const { tape } = this;
    const head = tape.records[at];
    const scope = (head & Flag.TypeMask) === EventType.START_ELEMENT ? tape.scopeAt(at) : ROOT_SCOPE;
    const token = new TapeToken(this.owner!, tape, this.document, scope);
    token.moveTo(at, head);
    return token;
  }

  lastEvent(): number {
    const { records } = this.tape;
    let at = this.to - Field.Size;
    while (at >= this.from && !isEvent(records[at])) at -= Field.Size;
    return at < this.from ? -1 : at;
  }

  endOf(at: number): number {
    const distance = this.tape.records[at + Field.EndDistance];
    return distance > 0 && at + distance < this.to ? at + distance : -1;
  }

  nextEdge(at: number): number {
    return nextEdge(this.tape, at, this.to);
  }

  isBeforeTag(at: number): boolean {
    const type =
      at + Field.Size < this.to ? this.tape.records[at + Field.Size] & Flag.TypeMask : Mark.Dropped;
    return type === EventType.START_ELEMENT || type === EventType.END_ELEMENT;
  }

  outerScope(at: number): Scope {
    return this.tape.outerScope(at, this.tape.scopeAt(at));
  }

  slice(from: number, to: number): TapeSpan {
    return new TapeSpan(this.tape, from, to, this.document, this.owner);
  }

  /** Whether the other span goes on where this one ends, so that this one could take it in. */
  leadsTo(next: TapeSpan): boolean {
    return this.tape === next.tape && this.to === next.from && this.document === next.document;
  }

  hold(): void {
    this.tape.hold();
  }

  release(): void {
    this.tape.release();
  }

  drop(from: number, to: number): void {
    dropRecords(this.tape, from, to);
  }

  replace(at: number, head: number, value: string): void {
    replaceValue(this.tape, at, head, value);
  }

  withInsertions(insertions: readonly Insertion[]): TapeSpan {
    const source = this.tape.records;
    const tape = this.tape.sibling(this.to - this.from + insertions.length * Field.Size);
    const { records } = tape;
    let length = 0;
    for (let at = this.from, index = 0; at < this.to || index < insertions.length; length += Field.Size) {
      if (index < insertions.length && insertions[index].at === at) {
        const { head, value, startTag } = insertions[index++];
        // It takes no bytes, and stands where the next event starts or the last one ends.
        const place = at < this.tape.length ? source[at + Field.Start] : endBefore(source, at);
        tape.write(
          length,
          head,
          place,
          place,
          startTag === undefined ? 0 : source[startTag + Field.Name],
          0,
          0,
        );
        replaceValue(tape, length, head, value);
        // The element's own end tag is going to be dropped, and its start tag then has no partner on the tape.
        if (startTag !== undefined) this.tape.edges = undefined;
        continue;
      }
      for (let field = 0; field < Field.Size; field++) records[length + field] = source[at++];
      if ((records[length] & Flag.TypeMask) === EventType.START_ELEMENT)
        records[length + Field.EndDistance] = 0;
    }
    return new TapeSpan(tape, 0, length, this.document, this.owner);
  }

  skipPlain(at: number, to: number, flags: number, longest: number = Batch.Bytes): number {
    return this.tape.skipPlain(at, to, flags, longest);
  }

  markBlanks(): void {
    const { tape, to } = this;
    if (tape.kernel?.markBlanks(this.from, to) === true) return;
    for (let at = this.from; at < to; at += Field.Size) {
      const head = tape.records[at];
      const type = head & Flag.TypeMask;
      const text = type === EventType.CHARACTERS && (head & (Flag.References | Flag.Spliced)) === 0;
      if (type === EventType.SPACE || (text && this.isBlank(at))) tape.records[at] = head | Flag.Blank;
    }
  }

  batchedValues(): string {
    return this.tape.batchedValues();
  }

  mayHaveRun(at: number, run: RequiredCharacters): boolean {
    return this.tape.kernel?.mayHaveRun(this.records[at + Field.Start], run) ?? true;
  }

  mayHaveEscapes(): boolean {
    return this.tape.mayHaveEscapes();
  }

  private isBlank(at: number): boolean {
    const asWritten = (this.records[at] & Flag.Given) === 0 && !this.document.xml11;
    return asWritten ? isBlankValue(this.tape, at) : isBlank(this.tape.valueApart(at));
  }
}

/** The span of one event. */
export function spanOf(token: Token): Span {
  const { tape, at, after, document, owner } = token as TapeToken;
  return new TapeSpan(tape, at, after, document, owner);
}

/** A span without records, to insert events into when there is no other. */
export function emptySpan(owner: Owner, document: DocumentInfo, place: Location): Span {
  return new TapeSpan(markTape(Mark.Dropped, place), 0, 0, document, owner);
}

export function wholeTape(tape: Tape, document: DocumentInfo = tape.document): TapeSpan {
  return new TapeSpan(tape, 0, tape.length, document, undefined, tape.error);
}
