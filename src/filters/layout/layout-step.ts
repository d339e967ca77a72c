// A layout drops the blanks in each element that has children and nothing else, and `indent` puts in its own. Whether
// an element is such a one shows only later, so there are two loops. The first notes what each element holds. The
// second follows 64 KiB behind, and marks the records by those notes.
import { Indenter, type Layout, lineStart } from '../../output/indenter.js';
import { afterToken, Backlog, Field, Flag, Mark, setValue, type Span } from '../../reader/wall.js';
import { EventType, isTextual } from '../../xml/event-type.js';
import { bounds } from '../../xml/sizes.js';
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

/** What is known of an element. */
const enum Note {
  Nothing = 0,
  HasChildren = 1,
  HasText = 2,
  Preserved = 4,
}

/** For an element whose start tag is `Spared`, because it is prose or a leaf. It needs no entry among the notes. */
const AS_IT_IS = Note.HasChildren | Note.HasText;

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
    const { to } = span;
    let { records } = span;
    for (let at = span.from; at < to; at += Field.Size) {
      const head = records[at];
      const type = head & Flag.TypeMask;
      if (type === Mark.Dropped) continue;
      let size = sizeOf(span, records, at);
      if (inner?.gathers === true) records = this.gather(inner, span, at);
      if ((head & Flag.Blank) !== 0) {
        this.total += size;
        if (this.level === 0 && !this.fragment) this.settled = this.total;
        continue;
      }
      const note =
        type === EventType.START_ELEMENT
          ? Note.HasChildren
          : size > 0 && isTextual(type)
            ? Note.HasText
            : Note.Nothing;
      if ((open[4 * this.level] & note) !== note) records = this.learn(note, span);
      if (type === EventType.START_ELEMENT) {
        const end = inner === undefined ? endOfLeaf(records, at, to) : -1;
        if (end < 0) this.enter(span, at, size);
        else {
          records[at] |= Flag.Spared;
          size += sizeOfLeaf(records, at, end);
        }
        at = end < 0 ? afterToken(records, at) - Field.Size : end;
      } else if (type === EventType.END_ELEMENT) {
        // A filter that was started inside an element meets its end tag too.
        if (this.level > 0) this.level--;
        else {
          this.flush();
          records = span.records;
        }
      }
      this.total += size;
      this.weight += size;
      if (this.level === 0 && (!this.fragment || type === EventType.END_DOCUMENT)) this.settled = this.total;
    }
  }

  private enter(span: Span, at: number, size: number): void {
    const { open } = this;
    const entry = 4 * ++this.level;
    const spared = (span.records[at] & Flag.Spared) !== 0;
    open[entry] = spared ? AS_IT_IS : preservesSpace(span, at) ? Note.Preserved : 0;
    open[entry + 1] = spared ? -1 : this.notesGone + this.notes.push(open[entry]) - 1;
    open[entry + 2] = this.weight + size;
    open[entry + 3] = this.total + size;
    if (!spared) this.inner?.begin(this.total + size);
  }

  /** Like `learn`, it returns the span's records, which may have moved if it has handed anything on. */
  private gather(inner: InnerDocuments, span: Span, at: number): Int32Array {
    this.placeIfFarBack();
    inner.gather(span.tokenAt(at), this.outTotal, bounds.layout);
    return span.records;
  }

  /** Notes something about the innermost open element. */
  private learn(note: Note, span: Span): Int32Array {
    const { open } = this;
    const entry = 4 * this.level;
    if (this.level === 0 && !this.fragment) return span.records;
    this.placeIfFarBack();
    open[entry] |= note;
    const index = open[entry + 1] - this.notesGone;
    if (index >= this.firstNote) this.notes[index] |= note;
    // An element that has begun to come out as it is goes on that way.
    else this.outOpen[this.level] |= this.outTotal > open[entry + 3] ? note | Note.HasText : note;
    return span.records;
  }

  /** Call before anything is learned of the innermost open element. Events that are too far back must not learn of it. */
  private placeIfFarBack(): void {
    const { open } = this;
    const entry = 4 * this.level;
    if (
      this.weight - open[entry + 2] > bounds.layout ||
      this.total - open[entry + 3] > bounds.layoutWithBlanks
    )
      this.placeOld();
  }

  /** Marks and hands on the events that are settled, or further back than the look-ahead. */
  private placeOld(): void {
    const { backlog, outbox } = this;
    const weight = this.weight - bounds.layout;
    const total = Math.max(this.total - bounds.layoutWithBlanks, this.settled);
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
    const { to } = span;
    let { outWeight, outTotal, outLevel: level } = this;
    let { records } = span;
    let free = this.isFree(level);
    let at = span.from;
    for (; at < to; at += Field.Size) {
      const head = records[at];
      const type = head & Flag.TypeMask;
      if (type === Mark.Dropped) continue;
      let size = sizeOf(span, records, at);
      const blank = (head & Flag.Blank) !== 0;
      if (outTotal >= total && outWeight + (blank ? 0 : size) >= weight) break;
      if (size === 0 || (blank && free && (level > 0 || this.fragment || type === EventType.SPACE))) {
        records[at] = Mark.Dropped;
        outTotal += size;
        continue;
      }
      if (inner !== undefined) {
        const mayIndent = (outOpen[level] & Note.Preserved) === 0 && !indenter.isFrozen(level);
        inner.replace(span.tokenAt(at), outTotal, mayIndent ? level : -1);
        records = span.records;
      }
      if (lineOf !== undefined && free && !(type === EventType.END_ELEMENT && level === 0)) {
        this.startLine(span, at, level);
        free = this.isFree(level);
      }
      if (type === EventType.START_ELEMENT) {
        const spared = (head & Flag.Spared) !== 0;
        const end = spared ? endOfLeaf(records, at, to) : -1;
        records[at] = head & ~Flag.Spared;
        if (!free) indenter.freeze(level);
        if (end >= 0) size += sizeOfLeaf(records, at, end);
        else {
          outOpen[++level] = spared ? AS_IT_IS : this.notes[this.firstNote++];
          free = this.isFree(level);
        }
        at = end < 0 ? afterToken(records, at) - Field.Size : end;
      } else if (type === EventType.END_ELEMENT && level > 0) free = this.isFree(--level);
      // Line ends in an entity's value could not be written on one line.
      else if (type === EventType.DTD && lineOf === undefined) setValue(span.tokenAt(at), '');
      outTotal += size;
      if (!blank) outWeight += size;
    }
    this.outWeight = outWeight;
    this.outTotal = outTotal;
    this.outLevel = level;
    return at;
  }

  /** Whether the element that has come out at this depth is laid out. */
  private isFree(depth: number): boolean {
    return !this.indenter.isFrozen(depth) && this.outOpen[depth] === Note.HasChildren;
  }

  private startLine(span: Span, at: number, depth: number): void {
    const type = span.records[at] & Flag.TypeMask;
    const level = this.indenter.levelOf(type, depth);
    const unwritten =
      type === EventType.END_DOCUMENT ||
      (type === EventType.START_DOCUMENT && span.document.version === undefined);
    if (level < 0 || unwritten) return;
    const blanks = depth === 0 && !this.fragment ? EventType.SPACE : EventType.CHARACTERS;
    if (this.hasLine) this.outbox.insert(at, blanks | Flag.Blank, this.lineOf!(level));
    this.hasLine = true;
  }
}

/** Every event counts for something, but for a text of which an earlier step has left nothing. */
function sizeOf(span: Span, records: Int32Array, at: number): number {
  if ((records[at] & (Flag.Given | Flag.Spliced)) === 0)
    return Math.max(records[at + Field.End] - records[at + Field.Start], 1);
  const token = span.tokenAt(at);
  return Math.max(token.size(), token.type === EventType.CHARACTERS ? 0 : 1);
}

/** Most elements are `<a/>` or have just a plain text, and a layout leaves them whole. Gives the end tag of such a one, or -1. */
function endOfLeaf(records: Int32Array, at: number, to: number): number {
  const end = at + records[at + Field.EndDistance];
  if (end <= at || end >= to || (records[end] & (Flag.Given | Flag.Spliced)) !== 0) return -1;
  // Its size is taken from its positions, which not every source gives as indexes into bytes.
  if (records[at + Field.Start] < 0 || sizeOfLeaf(records, at, end) <= 0) return -1;
  if ((records[at] & Flag.Empty) !== 0) return end;
  const text = records[end - Field.Size] & (Flag.TypeMask | Flag.Blank | Flag.Given | Flag.Spliced);
  return text === EventType.CHARACTERS && afterToken(records, at) === end - Field.Size ? end : -1;
}

/** The sizes of its events after the start tag. Both events of `<a/>` have the size of the tag. */
function sizeOfLeaf(records: Int32Array, at: number, end: number): number {
  return (
    records[end + Field.End] - records[at + ((records[at] & Flag.Empty) === 0 ? Field.End : Field.Start)]
  );
}

function preservesSpace(span: Span, at: number): boolean {
  const { records, names } = span;
  for (let index = 0; index < records[at + Field.AttributeCount]; index++) {
    const { text } = names[records[at + (1 + index) * Field.Size + Field.Name]];
    if (text === 'xml:space') return span.tokenAt(at).rareAttributeValue(index) === 'preserve';
  }
  return false;
}
