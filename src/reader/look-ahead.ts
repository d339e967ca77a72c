import { Indenter } from '../output/indenter.js';
import { type Ranges, Respell } from '../output/output.js';
import { EventType, isText } from '../xml/event-type.js';
import type { Name } from '../xml/name.js';
import { HeldTokens } from './held-tokens.js';
import { Field, Flag } from './tape/layout.js';
import type { TapeToken, Token } from './tape/token.js';

/** How far ahead an element's content is known when it is written, in bytes that are not blank text. */
export const LOOK_AHEAD = 65536;
/** And at most this far in all. */
const MOST_HELD = 16 * LOOK_AHEAD;

const NOT_AS_WRITTEN = Flag.Rewritten | Flag.Given | Flag.Continued | Flag.Resumed;

/** What is known of an element. It is laid out if it has children and nothing else. */
const enum Note {
  HasChildren = 1,
  HasText = 2,
  Preserved = 4,
}

/** What is done with an event, if it does not start a line of some level. */
export const enum Placing {
  Drop = -2,
  Keep = -1,
}

/** A part of a stride, laid out. */
export interface LaidOut {
  readonly ranges: Ranges;
  /** How many of the elements that were open before it does it end, and which does it leave open. */
  readonly closed: number;
  readonly opened: readonly Name[];
  readonly endsInText: boolean;
}

/** Takes the events when their turn comes. */
export interface LayoutTarget {
  /** `placing` is a `Placing`, or the level of the line that the event starts. `free`: its element may be laid out. */
  emit(token: Token, placing: number, depth: number, free: boolean): void;
  /** How many open elements a run of ranges that starts with this token may end, or -1 if it cannot take one. */
  mayClose(token: Token): number;
  emitRanges(laidOut: LaidOut): void;
}

/**
 * Delays events, so that what comes later in an element is known when its first blank is written. They stay on their
 * tapes meanwhile. What is known depends on the document alone, and not on how many events come at a time.
 */
export class LookAhead {
  private readonly held = new HeldTokens();
  private readonly indenter = new Indenter();
  /** The notes of the elements whose start tags are held, from `firstNote` on. `dropped` have gone before. */
  private notes: Note[] = [];
  private firstNote: number = 0;
  private dropped: number = 0;

  /** Going in: how many bytes are not blank text, how many there are in all, and how many elements are open. */
  private weight: number = 0;
  private total: number = 0;
  private level: number = 0;
  /** For the top level and each open element: its notes, its number, and the two sizes after its start tag. */
  private readonly open: number[] = [Note.HasChildren, -1, 0, 0];

  /** Coming out: the same, and the next event if that has been taken from `held`. */
  private outWeight: number = 0;
  private outTotal: number = 0;
  private outLevel: number = 0;
  private readonly outOpen: Note[] = [Note.HasChildren];
  private current: TapeToken | undefined = undefined;
  /** It stays set if the target throws, which is then given nothing more. */
  private emitting: boolean = false;
  /** Room for `emitRanges` to work in. */
  private readonly positions: number[] = [];
  private readonly starts: number[] = [];

  /** `indents`: whether events start lines. Otherwise the output is one line, and what breaks it is spelled anew. */
  constructor(
    private readonly indents: boolean,
    private readonly target: LayoutTarget,
  ) {}

  /** How many elements are open after the last event that went in. */
  get depth(): number {
    return this.level;
  }

  /** How many bytes have gone in, and have come out. They tell events apart. */
  get added(): number {
    return this.total;
  }

  get emitted(): number {
    return this.outTotal;
  }

  add(token: Token): void {
    const { type } = token;
    const size = sizeOf(token);
    const blank = isLayoutBlank(token);
    this.held.push(token);
    if (type === EventType.START_ELEMENT) this.enter(size, preservesSpace(token));
    else if (type === EventType.END_ELEMENT) this.level--;
    else if (!blank && (isText(type) || type === EventType.ENTITY_REFERENCE)) this.learn(Note.HasText);
    this.total += size;
    if (!blank) this.weight += size;
    this.emitOld();
  }

  /** For an event outside the root, which has nothing to wait for. Everything before it must have come out. */
  passOutside(token: Token): void {
    this.target.emit(token, this.place(token.type, token.type === EventType.SPACE), 0, true);
  }

  addStride(first: Token): void {
    const { bound } = first as TapeToken;
    if (!this.held.extend(first, bound)) this.held.push(first, true);
    this.noteRecords(first, bound);
  }

  /** An event that an earlier step has looked at and left alone can join the stride before it. Says whether it has. */
  joinStride(token: Token): boolean {
    const { type, after } = token as TapeToken;
    const fits =
      type === EventType.END_ELEMENT
        ? this.level > 1 && !token.has(Flag.Empty)
        : type === EventType.CHARACTERS || type === EventType.CDATA;
    if (!fits || token.has(NOT_AS_WRITTEN) || !this.held.extend(token, after)) return false;
    this.noteRecords(token, after);
    return true;
  }

  private noteRecords(first: Token, bound: number): void {
    const { tape, at: from } = first as TapeToken;
    const unsure = first.namespaces ? Flag.PrefixedAttributes : -1;
    tape.markBlanks(from, bound);
    let { records } = tape;
    for (let at = from; at < bound; at += Field.Size) {
      const head = records[at];
      const type = head & Flag.TypeMask;
      let size = records[at + Field.End] - records[at + Field.Start];
      if ((head & Flag.Blank) !== 0) {
        this.total += size;
        continue;
      }
      if (type === EventType.START_ELEMENT) {
        const start = at;
        at += records[at + Field.AttributeCount] * Field.Size;
        const end = endOfLeaf(records, head, at + Field.Size, bound);
        if (end < 0) this.enter(size, (head & unsure) !== 0 && preservesSpace(moved(first, start)));
        else {
          size = leafSize(records, start, end);
          at = end;
          this.learn(Note.HasChildren);
          this.notes.push(Note.HasText);
        }
        records = tape.records;
      } else if (type === EventType.END_ELEMENT) this.level--;
      else if (type === EventType.CHARACTERS || type === EventType.CDATA) {
        this.learn(Note.HasText);
        records = tape.records;
      }
      this.total += size;
      this.weight += size;
    }
    this.emitOld();
  }

  /** Emits the events that are further back than the look-ahead. */
  emitOld(): void {
    if (this.weight - this.outWeight > LOOK_AHEAD || this.total - this.outTotal > MOST_HELD)
      this.emitUpTo(this.weight - LOOK_AHEAD, this.total - MOST_HELD);
  }

  emitAll(): void {
    if (this.emitting) return;
    this.emitUpTo(0, this.total);
    this.held.clear();
  }

  private enter(size: number, preserved: boolean): void {
    const { open } = this;
    this.learn(Note.HasChildren);
    const { notes } = this;
    const at = 4 * ++this.level;
    open[at] = preserved ? Note.Preserved : 0;
    open[at + 1] = this.dropped + notes.length;
    open[at + 2] = this.weight + size;
    open[at + 3] = this.total + size;
    notes.push(open[at]);
  }

  /** Notes something about the innermost open element. */
  private learn(note: Note): void {
    if ((this.open[4 * this.level] & note) === 0) this.addNote(note);
  }

  private addNote(note: Note): void {
    const { open } = this;
    const at = 4 * this.level;
    // Events that are too far back must not learn of it, though they are still held.
    if (this.weight - open[at + 2] > LOOK_AHEAD || this.total - open[at + 3] > MOST_HELD) this.emitOld();
    open[at] |= note;
    const index = open[at + 1] - this.dropped;
    if (index >= this.firstNote) this.notes[index] |= note;
    // An element that has begun to come out as it is goes on that way.
    else this.outOpen[this.level] |= this.outTotal > open[at + 3] ? note | Note.HasText : note;
  }

  /** Emits each event that ends before `weight` bytes that are not blank, or starts before `total` bytes. */
  private emitUpTo(weight: number, total: number): void {
    this.emitting = true;
    while (this.outWeight < weight || this.outTotal < total) {
      const token = (this.current ??= this.held.shift() as TapeToken);
      const mayClose = token.bound === 0 ? -1 : this.target.mayClose(token);
      if (mayClose >= 0 && this.emitRanges(token, mayClose, weight, total)) continue;
      const size = sizeOf(token);
      const blank = isLayoutBlank(token);
      if (this.outWeight + (blank ? 0 : size) >= weight && this.outTotal >= total) break;
      const { outLevel: depth } = this;
      const free = (this.outOpen[depth] & Note.Preserved) === 0 && !this.indenter.isFrozen(depth);
      this.target.emit(token, this.place(token.type, blank), depth, free);
      this.outTotal += size;
      if (!blank) this.outWeight += size;
      if (!token.advance()) this.current = undefined;
    }
    this.emitting = false;
    if (this.firstNote < 1024 || 2 * this.firstNote < this.notes.length) return;
    this.notes.splice(0, this.firstNote);
    this.dropped += this.firstNote;
    this.firstNote = 0;
  }

  /** Emits as much of a stride as it can in one go, and returns whether that was anything. */
  private emitRanges(token: TapeToken, mayClose: number, weight: number, total: number): boolean {
    const { tape, bound, at: first } = token;
    const { records } = tape;
    const { positions, starts, indenter, indents, notes, outOpen, outLevel: before } = this;
    const lineBreak = indents ? 0 : Flag.LineBreak;
    // XML 1.1 has more line ends than are known to `Respell`.
    const { xml11 } = token.document;
    let { outWeight, outTotal, firstNote } = this;
    let level = before;
    let free = this.isFree(level);
    /** How many of `starts` are open, from the lowest depth on the way. */
    let opened = 0;
    let count = 0;
    let from = records[first + Field.Start];
    let to = from;
    let kept = 0;
    let at = first;
    // The end of `<a/>` has no bytes of its own, so it goes with its start or not at all.
    if ((records[at] & (Flag.TypeMask | Flag.Empty)) === (EventType.END_ELEMENT | Flag.Empty)) return false;
    for (; at < bound; at += Field.Size) {
      const head = records[at];
      const type = head & Flag.TypeMask;
      const blank = (head & Flag.Blank) !== 0;
      let end = records[at + Field.End];
      let size = end - to;
      if (outWeight + (blank ? 0 : size) >= weight && outTotal >= total) break;
      const drops = blank && free;
      if ((head & lineBreak) !== 0 && !drops && (xml11 || !isTagOrText(type) || size > LOOK_AHEAD)) break;
      if (type === EventType.CHARACTERS) {
        if (drops || (head & lineBreak) !== 0) {
          count = addRange(positions, count, from, to, Placing.Keep);
          if (!drops) count = addRange(positions, count, to, end, Respell.Text);
          from = end;
        }
        if (!drops) kept = type;
      } else {
        if (type === EventType.END_ELEMENT && level <= before - mayClose) break;
        if ((head & lineBreak) !== 0) {
          count = addRange(
            positions,
            addRange(positions, count, from, to, Placing.Keep),
            to,
            end,
            Respell.Tag,
          );
          from = end;
        }
        const line = free && indents ? indenter.levelOf(type, level) : Placing.Keep;
        if (line >= 0) {
          count = addRange(positions, count, from, to, line);
          from = to;
        }
        kept = type;
        if (type === EventType.START_ELEMENT) {
          const start = at;
          const note = notes[firstNote++];
          at += records[at + Field.AttributeCount] * Field.Size;
          const last = endOfLeaf(records, head, at + Field.Size, bound);
          if (
            last >= 0 &&
            ((head & Flag.Empty) !== 0 || ((records[last] | records[last - Field.Size]) & lineBreak) === 0)
          ) {
            size = leafSize(records, start, last);
            end = records[(at = last) + Field.End];
          } else {
            starts[opened++] = start;
            if (!free) indenter.freeze(level);
            outOpen[++level] = note;
            free = this.isFree(level);
          }
        } else if (type === EventType.END_ELEMENT) {
          if (opened > 0) opened--;
          free = this.isFree(--level);
        }
      }
      to = end;
      outTotal += size;
      if (!blank) outWeight += size;
    }
    if (at === first) return false;
    count = addRange(positions, count, from, to, Placing.Keep);
    this.outLevel = level;
    this.firstNote = firstNote;
    this.outWeight = outWeight;
    this.outTotal = outTotal;
    if (at < bound) token.moveTo(at, records[at]);
    else this.current = undefined;
    if (kept === 0) return true;
    this.target.emitRanges({
      ranges: { segment: tape.segment, positions, count },
      closed: before + opened - level,
      opened: tape.namesAt(starts, opened),
      endsInText: kept === EventType.CHARACTERS,
    });
    return true;
  }

  /** Whether the open element at this depth is laid out. */
  private isFree(depth: number): boolean {
    return !this.indenter.isFrozen(depth) && this.outOpen[depth] === Note.HasChildren;
  }

  /** Takes the next event that comes out, and says what is done with it. */
  private place(type: EventType, blank: boolean): number {
    const { outLevel: depth } = this;
    let placing: number = Placing.Keep;
    if (this.isFree(depth))
      placing = blank ? Placing.Drop : this.indents ? this.indenter.levelOf(type, depth) : placing;
    else if (type === EventType.START_ELEMENT) this.indenter.freeze(depth);
    if (type === EventType.START_ELEMENT) this.outOpen[++this.outLevel] = this.notes[this.firstNote++];
    else if (type === EventType.END_ELEMENT) this.outLevel--;
    return placing;
  }
}

/**
 * Most elements are `<a/>` or have just a text, and a layout leaves them whole. Gives the end tag of such a one, or
 * -1. `head` is that of its start tag, and `next` the index after that.
 */
function endOfLeaf(records: Int32Array, head: number, next: number, bound: number): number {
  if ((head & Flag.Empty) !== 0) return next;
  const isText =
    next + Field.Size < bound && (records[next] & (Flag.TypeMask | Flag.Blank)) === EventType.CHARACTERS;
  return isText && (records[next + Field.Size] & Flag.TypeMask) === EventType.END_ELEMENT
    ? next + Field.Size
    : -1;
}

/** The sum of the sizes of its events. Both of `<a/>` have the size of the tag. */
function leafSize(records: Int32Array, start: number, end: number): number {
  const size = records[end + Field.End] - records[start + Field.Start];
  return (records[start] & Flag.Empty) === 0 ? size : 2 * size;
}

function addRange(positions: number[], count: number, from: number, to: number, kind: number): number {
  positions[count] = from;
  positions[count + 1] = to;
  positions[count + 2] = kind;
  return count + 3;
}

function isTagOrText(type: EventType): boolean {
  return type <= EventType.END_ELEMENT || type === EventType.CHARACTERS;
}

function sizeOf(token: Token): number {
  return Math.max(token.size(), 1);
}

/** A blank that is written as a reference or in CDATA is meant, and is content. */
function isLayoutBlank(token: Token): boolean {
  const { type } = token;
  return (
    type === EventType.SPACE ||
    (type === EventType.CHARACTERS && !token.has(Flag.References) && token.isBlank())
  );
}

function moved(token: Token, at: number): Token {
  (token as TapeToken).moveTo(at, (token as TapeToken).tape.records[at]);
  return token;
}

function preservesSpace(token: Token): boolean {
  if (!token.has(Flag.PrefixedAttributes) && token.namespaces) return false;
  for (let index = 0, count = token.attributeCount(); index < count; index++)
    if (token.attributeName(index).text === 'xml:space') return token.attributeValue(index) === 'preserve';
  return false;
}
