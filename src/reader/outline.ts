import { EventType } from '../xml/event-type.js';
import type { Name } from '../xml/name.js';
import { isPlainStartTag } from './check/namespaces.js';
import type { Limits } from '../xml/limits.js';
import { Field, Flag } from './tape/layout.js';
import { afterStartTag, afterToken, type Tape } from './tape/tape.js';
import { MAY_HOLD_MARKUP, type TapeToken, type Token } from './tape/token.js';

/** An event on the cursor's tape. Gates are told of the elements of a stride by these. */
export type Node = number;

export const NO_NODE: Node = -1;

/** Elements inside one another are each walked by themselves, so this bounds the work for one event. */
const MAX_LEVELS = 16;

const RECORD_BITS = Math.log2(Field.Size);
const NO_ENDS = new Int32Array(0);

/** A cursor, as far as its outline needs it. */
interface Place {
  readonly token: Token;
  /** Where its span ends, or 0 if any event may still be refused. */
  soundUntil(): number;
}

/** Lets a test walk an element that lies whole in the cursor's span, before the cursor gets there. */
export class Outline {
  private readonly position: TapeToken;
  private readonly viewer: TapeToken;
  /** The element that is covered, and those that are open on the way through it. */
  private root: Node = 0;
  private readonly open: Node[] = [];
  /** The end tags of the elements in it, by their distance from it. */
  private ends: Int32Array = NO_ENDS;
  /** Whether all of it `isPlain`. */
  plain: boolean = false;
  private tape: Tape;
  private records: Int32Array;

  constructor(
    private readonly cursor: Place,
    private readonly limits: Limits,
  ) {
    this.position = cursor.token as TapeToken;
    this.viewer = this.position.fork(false);
    this.tape = this.position.tape;
    this.records = this.tape.records;
  }

  /** The node of a token, if that is the cursor's own. */
  nodeOf(token: Token): Node {
    return token === this.cursor.token ? this.position.at : NO_NODE;
  }

  /** Call before the others, whenever the cursor may have moved. */
  refresh(): void {
    const { position } = this;
    this.records = (this.tape = position.tape).records;
    this.viewer.enter(position.tape, position.document);
    this.viewer.setScope(position.scope);
  }

  /**
   * Whether the element, at this depth, has at most `size` bytes and ends in the span, and the cursor is sure to read
   * it without an error. Only then may its content be walked. Content that declares namespaces is left alone.
   */
  covers(element: Node, depth: number, size: number): boolean {
    const { records, open } = this;
    const { names } = this.tape;
    const end = this.cursor.soundUntil();
    const levels = Math.min(MAX_LEVELS, this.limits.maxDepth - depth + 1);
    let level = 1;
    let heads = records[element];
    this.root = open[0] = element;
    for (let at = afterStartTag(records, element); at < end; at += Field.Size) {
      const head = records[at];
      const type = head & Flag.TypeMask;
      heads |= head;
      if (type === EventType.START_ELEMENT) {
        const name = names[records[at + Field.Name]];
        const usual = (head & (Flag.Declares | Flag.PrefixedAttributes)) === 0 && !name.prefixed;
        if (level === levels || !(usual || isPlainStartTag(name, records, names, at, this.position.scope)))
          return false;
        open[level++] = at;
        at += records[at + Field.AttributeCount] * Field.Size;
      } else if (type === EventType.END_ELEMENT) {
        const start = open[--level];
        if (records[at + Field.Name] !== records[start + Field.Name]) return false;
        this.noteEnd(start, at);
        if (level > 0) continue;
        this.plain = (heads & MAY_HOLD_MARKUP) === 0;
        // The bytes of a value that is given do not say how large it is.
        return (heads & Flag.Given) === 0 && records[at + Field.End] - records[element + Field.Start] <= size;
      } else if (type !== EventType.CHARACTERS) heads |= Flag.References;
    }
    return false;
  }

  type(node: Node): EventType {
    return this.records[node] & Flag.TypeMask;
  }

  name(node: Node): Name {
    return this.tape.names[this.records[node + Field.Name]];
  }

  /** Whether it is a tag or a text, with no "<" and no "&" in any value. */
  isPlain(node: Node): boolean {
    const head = this.records[node];
    const type = head & Flag.TypeMask;
    return (head & MAY_HOLD_MARKUP) === 0 && (type <= EventType.END_ELEMENT || type === EventType.CHARACTERS);
  }

  /** See `Tape.mayHaveEscapes`. */
  mayHaveEscapes(): boolean {
    return this.tape.mayHaveEscapes();
  }

  /** The event that follows. */
  next(node: Node): Node {
    return afterToken(this.records, node);
  }

  /** The end tag of an element. */
  endOf(element: Node): Node {
    return this.ends[(element - this.root) >> RECORD_BITS];
  }

  /** The event after an element's end tag. */
  after(element: Node): Node {
    return this.endOf(element) + Field.Size;
  }

  /** A token on the node, which is good until the next call. */
  token(node: Node): Token {
    this.viewer.moveTo(node, this.records[node]);
    return this.viewer;
  }

  private noteEnd(element: Node, end: Node): void {
    const index = (element - this.root) >> RECORD_BITS;
    if (index >= this.ends.length) {
      const grown = new Int32Array(2 * index + 16);
      grown.set(this.ends);
      this.ends = grown;
    }
    this.ends[index] = end;
  }
}
