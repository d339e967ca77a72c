// A layout drops the blanks in each element that has children and nothing else, and `indent` puts in its own. Whether
// an element is such a one shows only later, so there are two loops. The first notes what each element holds. The
// second follows 64 KiB behind, and marks the records by those notes.
import { Indenter, type Layout, lineStart } from '../../output/indenter.js';
import {
  afterToken,
  Backlog,
  DROPPED,
  Field,
  Flag,
  setValue,
  type Span,
  type Token,
} from '../../reader/wall.js';
import { EventType, isTextual } from '../../xml/event-type.js';
import { Outbox } from '../pipeline/outbox.js';
import type { Receiver, Step, StepPlan } from '../pipeline/step.js';
import { InnerDocuments } from './inner-documents.js';

export interface Style {
  /** Undefined for no line breaks at all. */
  readonly layout: Layout | undefined;
  /** How many more levels of inner XML are indented. */
  readonly innerLevels: number;
  /** The depth that inner XML stands at in the outer document. */
  readonly baseDepth: number;
}

/** Indents a value that stands at this depth, if it is XML. */
export type IndentValue = (xml: string, style: Style, depth: number) => string | undefined;

/** How far ahead an element's content is known when it is written, in bytes that are not blank text. */
const LOOK_AHEAD = 65536;
/** And at most this far in all. */
const MOST_HELD = 16 * LOOK_AHEAD;

/** What is known of an element. */
const enum Note {
  HasChildren = 1,
  HasText = 2,
  Preserved = 4,
}

export function layoutPlan(style: Style, indentValue: IndentValue): StepPlan {
  const lineStarts: string[] = [];
  const lineOf = (level: number): string =>
    (lineStarts[level] ??= lineStart(style.layout!, style.baseDepth + level));
  return (next, { cursor }) => {
    const inner =
      style.innerLevels > 0 ? new InnerDocuments((xml, depth) => indentValue(xml, style, depth)) : undefined;
    return new LayoutStep(style.layout && lineOf, cursor.settings.mode === 'fragment', inner, next);
  };
}

/** What it knows of an event depends on the document alone, and not on how many events come at a time. */
class LayoutStep implements Step {
  private readonly backlog = new Backlog();
  private readonly outbox: Outbox;
  private readonly indenter = new Indenter();
  /** The notes of the elements whose start tags wait, from `firstNote` on. `notesGone` have gone before. */
  private notes: Note[] = [];
  private firstNote: number = 0;
  private notesGone: number = 0;

  /** Going in: how many bytes are not blank text, how many there are in all, and how many elements are open. */
  private weight: number = 0;
  private total: number = 0;
  private level: number = 0;
  /** For the top level and each open element: its notes, its number, and the two sizes after its start tag. */
  private readonly open: number[] = [Note.HasChildren, -1, 0, 0];
  /** Nothing more can be learned about the events before this many bytes. */
  private settled: number = 0;

  /** Coming out: the same. */
  private outWeight: number = 0;
  private outTotal: number = 0;
  private outLevel: number = 0;
  private readonly outOpen: Note[] = [Note.HasChildren];
  private hasLine: boolean = false;

  /** `lineOf` gives what starts a line of a level. Without it the output is one line. */
  constructor(
    private readonly lineOf: ((level: number) => string) | undefined,
    private readonly fragment: boolean,
    private readonly inner: InnerDocuments | undefined,
    next: Receiver,
  ) {
    this.outbox = new Outbox(next);
  }

  take(span: Span): void {
    span.markBlanks();
    this.backlog.push(span);
    this.survey(span);
    this.placeOld();
  }

  flush(): void {
    this.settled = this.total;
    this.placeOld();
  }

  private survey(span: Span): void {
    const { open, inner } = this;
    for (let at = span.from; at < span.to; at += Field.Size) {
      const { records } = span;
      const head = records[at];
      const type = head & Flag.TypeMask;
      if (type === DROPPED) continue;
      const size = sizeOf(span, at);
      if (inner?.gathers === true) this.gather(inner, span.tokenAt(at));
      if (type === EventType.START_ELEMENT) {
        this.learn(Note.HasChildren);
        const entry = 4 * ++this.level;
        const preserved = records[at + Field.AttributeCount] !== 0 && preservesSpace(span, at);
        open[entry] = (preserved ? Note.Preserved : 0) | ((head & Flag.Spared) === 0 ? 0 : Note.HasText);
        open[entry + 1] = this.notesGone + this.notes.push(open[entry]) - 1;
        open[entry + 2] = this.weight + size;
        open[entry + 3] = this.total + size;
        if ((head & Flag.Spared) === 0) inner?.begin(this.total + size);
        at = afterToken(span.records, at) - Field.Size;
      } else if (type === EventType.END_ELEMENT) {
        // A filter that was started inside an element meets its end tag too.
        if (this.level > 0) this.level--;
        else this.flush();
      } else if (
        (head & Flag.Blank) === 0 &&
        size > 0 &&
        isTextual(type) &&
        (this.level > 0 || this.fragment)
      )
        this.learn(Note.HasText);
      this.total += size;
      if ((head & Flag.Blank) === 0) this.weight += size;
      if (this.level === 0 && (!this.fragment || type === EventType.END_DOCUMENT)) this.settled = this.total;
    }
  }

  private gather(inner: InnerDocuments, token: Token): void {
    this.placeOld();
    inner.gather(token, this.outTotal, LOOK_AHEAD);
  }

  /** Notes something about the innermost open element. */
  private learn(note: Note): void {
    const { open } = this;
    const entry = 4 * this.level;
    if ((open[entry] & note) !== 0) return;
    // Events that are too far back must not learn of it, though they still wait.
    if (this.weight - open[entry + 2] > LOOK_AHEAD || this.total - open[entry + 3] > MOST_HELD)
      this.placeOld();
    open[entry] |= note;
    const index = open[entry + 1] - this.notesGone;
    if (index >= this.firstNote) this.notes[index] |= note;
    // An element that has begun to come out as it is goes on that way.
    else this.outOpen[this.level] |= this.outTotal > open[entry + 3] ? note | Note.HasText : note;
  }

  /** Marks and hands on the events that are settled, or further back than the look-ahead. */
  private placeOld(): void {
    const { backlog, outbox } = this;
    const weight = this.weight - LOOK_AHEAD;
    const total = Math.max(this.total - MOST_HELD, this.settled);
    for (
      let span;
      (this.outWeight < weight || this.outTotal < total) && (span = backlog.at(0)) !== undefined;
    ) {
      const { to } = span;
      outbox.begin(span);
      const stop = this.place(span, weight, total);
      outbox.end(stop);
      backlog.advance(stop);
      if (stop < to) break;
    }
    if (this.firstNote < 1024 || 2 * this.firstNote < this.notes.length) return;
    this.notes.splice(0, this.firstNote);
    this.notesGone += this.firstNote;
    this.firstNote = 0;
  }

  /** Marks each event that ends before `weight` bytes that are not blank, or starts before `total` bytes. */
  private place(span: Span, weight: number, total: number): number {
    const { indenter, outOpen, inner, lineOf } = this;
    let free = this.isFree();
    let at = span.from;
    for (; at < span.to; at += Field.Size) {
      const { records } = span;
      const head = records[at];
      const type = head & Flag.TypeMask;
      if (type === DROPPED) continue;
      const size = sizeOf(span, at);
      const blank = (head & Flag.Blank) !== 0;
      const { outLevel: level, outTotal } = this;
      if (this.outWeight + (blank ? 0 : size) >= weight && outTotal >= total) break;
      this.outTotal += size;
      if (!blank) this.outWeight += size;
      if (size === 0 || (blank && free && (level > 0 || this.fragment || type === EventType.SPACE))) {
        records[at] = DROPPED;
        continue;
      }
      if (type === EventType.END_ELEMENT && level === 0) continue;
      if (inner !== undefined) {
        const mayIndent = (outOpen[level] & Note.Preserved) === 0 && !indenter.isFrozen(level);
        inner.replace(span.tokenAt(at), outTotal, mayIndent ? level : -1);
      }
      if (lineOf !== undefined && free) {
        this.startLine(span, at, indenter.levelOf(type, level));
        free = this.isFree();
      }
      if (type === EventType.START_ELEMENT) {
        if (!free) indenter.freeze(level);
        outOpen[++this.outLevel] = this.notes[this.firstNote++];
        span.records[at] &= ~Flag.Spared;
        at = afterToken(span.records, at) - Field.Size;
        free = this.isFree();
      } else if (type === EventType.END_ELEMENT) {
        this.outLevel--;
        free = this.isFree();
      }
      // Line ends in an entity's value could not be written on one line.
      else if (type === EventType.DTD && lineOf === undefined) setValue(span.tokenAt(at), '');
    }
    return at;
  }

  /** Whether the innermost element that has come out is laid out. */
  private isFree(): boolean {
    return !this.indenter.isFrozen(this.outLevel) && this.outOpen[this.outLevel] === Note.HasChildren;
  }

  private startLine(span: Span, at: number, level: number): void {
    const type = span.records[at] & Flag.TypeMask;
    const unwritten =
      type === EventType.END_DOCUMENT ||
      (type === EventType.START_DOCUMENT && span.document.version === undefined);
    if (level < 0 || unwritten) return;
    const blanks = this.outLevel === 0 && !this.fragment ? EventType.SPACE : EventType.CHARACTERS;
    if (this.hasLine) this.outbox.insert(at, blanks | Flag.Blank, this.lineOf!(level));
    this.hasLine = true;
  }
}

/** Every event counts for something, but for a text of which an earlier step has left nothing. */
function sizeOf(span: Span, at: number): number {
  const { records } = span;
  if ((records[at] & (Flag.Given | Flag.Spliced)) === 0)
    return Math.max(records[at + Field.End] - records[at + Field.Start], 1);
  const token = span.tokenAt(at);
  return Math.max(token.size(), token.type === EventType.CHARACTERS ? 0 : 1);
}

function preservesSpace(span: Span, at: number): boolean {
  const { records, names } = span;
  for (let index = 0; index < records[at + Field.AttributeCount]; index++) {
    const { text } = names[records[at + (1 + index) * Field.Size + Field.Name]];
    if (text === 'xml:space') return span.tokenAt(at).rareAttributeValue(index) === 'preserve';
  }
  return false;
}
